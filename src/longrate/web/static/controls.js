// Labelled controls. Each shows `value`, and calls `set` with the new one, or with null when it is emptied.
import { h, withProperties } from "/common.js";
import { asNumber, fromPercent, inPercent } from "/typed.js";

export function field(label, control, hint) {
  return h("div", { class: "field", key: label }, h("label", {}, h("span", {}, label), withProperties(control, { "aria-description": hint || null })),
    hint && h("small", {}, hint));
}

export const textBox = (value, set, properties = {}) => h("input", {
  type: "text", autocomplete: "off", spellcheck: "false", value, onchange: ({ target }) => set(target.value.trim() || null), ...properties,
});

// `read` is one of the functions of typed.js.
export const numberBox = (value, set, properties, read = asNumber) => textBox(value, (text) => set(text && read(text)), properties);

// The user types 3.5 beside a % sign, and `set` is given 0.035.
export const percentBox = (value, set, properties) => h("span", { class: "percent" },
  textBox(inPercent(value), (text) => set(text && fromPercent(text)), properties), h("span", {}, "%"));

// `items` are pairs of a value and its words. The value "" stands for null.
export const select = (value, items, set, properties = {}) => h("select",
  { value: value ?? "", onchange: ({ target }) => set(target.value || null), ...properties },
  items.map(([item, words]) => h("option", { value: item }, words)));

export const tick = (label, checked, set, properties = {}) => h("label", { class: "tick" },
  h("input", { type: "checkbox", checked: Boolean(checked), onchange: ({ target }) => set(target.checked), ...properties }),
  h("span", {}, label));

// A button is known by its label, so that a redrawing never turns it into another. One whose label changes needs a `key`.
export const button = (label, onclick, properties = {}) => h("button", { type: "button", key: typeof label === "string" ? label : null, onclick, ...properties }, label);

// A menu of names, and a button that acts on the one chosen.
export function picker(label, action, names, pick) {
  const choose = ({ target }) => pick(target.parentElement.querySelector("select").value);
  return names.length > 0 && h("div", { class: "row picker" },
    field(label, h("select", {}, names.map((name) => h("option", { key: name, value: name }, name)))), button(action, choose));
}

export const step = (number, title) => h("h3", { class: "step-title" }, h("span", {}, number), title);
export const more = (title, ...children) => h("details", { key: title }, h("summary", {}, title), children);
export const problem = (message, ...actions) => message && h("div", { class: "problem", role: "alert" },
  h("p", {}, message), actions.flat().some(Boolean) && h("div", { class: "row" }, actions));
