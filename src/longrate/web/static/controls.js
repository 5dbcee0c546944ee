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

// Moving the point in the text is exact, where multiplying is not.
const moved = (number, places) => Number(number.toExponential().replace(/e(.*)/, (_, power) => `e${Number(power) + places}`));
export const inPercent = (value) => (typeof value === "number" ? moved(value, 2) : value && asNumber(value.replace(/\s*%$/, "")));
export function fromPercent(text) {
  const number = inPercent(`${text}`);
  return typeof number === "number" && Math.abs(number) < 100 ? moved(number, -2) : `${number}%`;
}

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

export const button = (label, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, label);
export const step = (number, title) => h("h3", { class: "step-title" }, h("span", {}, number), title);
export const more = (title, ...children) => h("details", { key: title }, h("summary", {}, title), children);
export const problem = (message, ...actions) => message && h("div", { class: "problem", role: "alert" },
  h("p", {}, message), actions.flat().some(Boolean) && h("div", { class: "row" }, actions));
