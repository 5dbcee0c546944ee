// Labelled controls. Each shows `value`, and calls `set` with the new one, or with null when it is emptied.
import { h, withProperties } from "/common.js";

export function field(label, control, hint) {
  return h("div", { class: "field", key: label }, h("label", {}, h("span", {}, label), withProperties(control, { "aria-description": hint || null })),
    hint && h("small", {}, hint));
}

export const textBox = (value, set, properties = {}) => h("input", {
  type: "text", autocomplete: "off", spellcheck: "false", value, onchange: ({ target }) => set(target.value.trim() || null), ...properties,
});

// Text that is no number is passed on as it is, for the server to refuse by name.
export const asNumber = (text) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(text) ? Number(text) : text);
export const numberBox = (value, set, properties) => textBox(value, (text) => set(asNumber(text)), properties);

// `items` are pairs of a value and its words. The value "" stands for null.
export const select = (value, items, set, properties = {}) => h("select",
  { value: value ?? "", onchange: ({ target }) => set(target.value || null), ...properties },
  items.map(([item, words]) => h("option", { value: item }, words)));

export const tick = (label, checked, set, properties = {}) => h("label", { class: "tick" },
  h("input", { type: "checkbox", checked: Boolean(checked), onchange: ({ target }) => set(target.checked), ...properties }),
  h("span", {}, label));

export const button = (label, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, label);
export const more = (title, ...children) => h("details", { key: title }, h("summary", {}, title), children);
export const problem = (message, ...actions) => message && h("div", { class: "problem", role: "alert" },
  h("p", {}, message), actions.flat().some(Boolean) && h("div", { class: "row" }, actions));
