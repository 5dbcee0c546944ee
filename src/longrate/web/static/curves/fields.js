// The control for each type of key in a model's form.
// `context` has the `prefix` of a control's spoken name, `isFaulty(path)`, `part(path, title)` for a part's form, and `another()` part.
import { h } from "/common.js";
import { button, field, more, select, tick } from "/controls.js";
import { numberField, shown, tidy, typed } from "/curves/numbers.js";
import { at, edit, forms } from "/curves/work.js";
import { choices } from "/server.js";
import { asNumber } from "/typed.js";

const PAIRED = { values: "probabilities", parts: "weights" }; // Lists that are shown row by row together.
const WORDS = {
  forward: "Forward: each for its own years", spot: "Spot: each from today", annual: "Annual", continuous: "Continuous",
  real: "Real", nominal: "Nominal", "mean-reverting": "Mean-reverting", "random-walk": "A random walk",
};
const SPREADS = {
  discrete: ["One of a few values", (c, d) => ({ values: [tidy(c - d), tidy(c + d)], probabilities: [0.5, 0.5] })],
  uniform: ["Anywhere in a range", (c, d) => ({ low: c - d, high: c + d })],
  triangular: ["Lowest, likeliest and highest", (c, d) => ({ low: c - d, mode: c, high: c + d })],
  normal: ["Normal, a bell curve", (c, d) => ({ mean: c, sd: d / 2, low: c - d, high: c + d })],
  beta: ["Beta distribution", (c, d) => ({ low: c - d, high: c + d, a: 2, b: 2 })],
  gamma: ["Gamma distribution", (c, d) => ({ shape: 4, scale: d / 2 })],
  "inverse-gamma": ["Inverse gamma distribution", (c, d) => ({ shape: 5, scale: 8 * d })],
};

const set = (path) => (value) => edit([[path, value]]);
const mean = (values) => values.reduce((a, b) => a + Number(b), 0) / values.length;
const inside = (context, label) => ({ ...context, prefix: `${context.prefix}${label}, ` });
const group = (title, ...children) => h("fieldset", { key: title }, h("legend", {}, title), children);

export function controls(fields, path, context) {
  const twin = (key) => fields.find((form) => form.key === PAIRED[key]);
  return fields.filter(({ key }) => !fields.some((other) => PAIRED[other.key] === key))
    .map((form) => control({ ...form, twin: twin(form.key) }, [...path, form.key], context));
}

function control(form, path, context) {
  const value = at(path) ?? form.default ?? null;
  const invalid = context.isFaulty(path);
  const properties = { "aria-label": context.prefix + form.label, "aria-invalid": invalid };
  switch (form.type) {
    case "number": return numberField(form, path, value, { invalid, name: properties["aria-label"] });
    case "uncertain": return uncertain(form, path, value, context);
    case "choice": return field(form.label, select(value, form.values.map((each) => [each, choices.values[form.key]?.[each] ?? WORDS[each] ?? each]), set(path), properties));
    case "tick": return tick(form.label, value, set(path), properties);
    case "part": return context.part(path, form.label);
    case "mapping": return mapping(form, path, value ?? {}, properties);
    case "record": return controls(form.fields, path, context);
    default: return listed(form, path, value === null ? null : [value].flat(), context);
  }
}

function centre(value) {
  if (!value?.distribution) return Number(value) || 0;
  const { values, mean: given, mode, low, high, shape, scale, distribution } = value;
  const skewed = distribution === "gamma" ? shape * scale : scale / (shape - 1);
  return Number((values ? mean(values) : given ?? mode ?? (shape ? skewed : (low + high) / 2)).toPrecision?.(4)) || 0;
}

function uncertain(form, path, value, context) {
  const kind = value?.distribution;
  const choose = (name) => {
    const middle = centre(value);
    const keys = name && Object.entries(SPREADS[name][1](middle, Math.abs(middle) / 2 || 0.001)).map(([key, x]) => [key, Array.isArray(x) ? x : tidy(x)]);
    set(path)(name ? { distribution: name, ...Object.fromEntries(keys) } : middle);
  };
  const sure = select(kind, [["", "Known for sure"], ...Object.entries(SPREADS).map(([name, [words]]) => [name, words])], choose,
    { class: "spread", "aria-label": `How sure: ${context.prefix}${form.label}` });
  const inUnit = (each) => (each.percent && each.key !== "probabilities" ? { ...each, percent: form.percent, least: each.least ?? form.least } : each);
  const fields = kind && forms.distributions[kind].map((each) => (each.key === "values" ? { ...each, item: inUnit(each.item) } : inUnit(each)));
  return h("div", { class: kind ? "uncertain boxed" : "uncertain", key: form.key },
    kind ? h("b", {}, form.label) : control({ ...form, type: "number" }, path, context),
    value !== null && sure,
    kind && controls(fields, path, inside(context, form.label)));
}

function blank(form) {
  if (form.type === "list") return Array.from({ length: form.length ?? 1 }, () => blank(form.item));
  if (form.type === "record") return {};
  return form.type === "number" ? 0 : null;
}

function rowTitle({ key, label, item, length }, n) {
  if (key === "bounds") return n === 0 ? "Lowest" : "Highest";
  return length && item.type === "number" ? `Number ${n + 1}` : `${label} ${n + 1}`;
}

function listed(form, path, items, context) {
  const { label, item, twin, length, key } = form;
  const noun = label.toLowerCase();
  if (!items) return h("div", { key }, button(`Add: ${noun}`, () => set(path)(blank(form)), { class: "link" }), form.hint && h("small", {}, ` ${form.hint}`));
  const drop = !form.needed && form.default === null && button(`Remove: ${noun}`, () => set(path)(null), { class: "link" });
  const cell = (own, where, words, within = context) => control({ key, ...own, label: words }, where, within);
  if (item.type === "list") {
    const twins = key.endsWith("covariance") ? (own) => [[...path, own.at(-1), own.at(-2)]] : null;
    return more(label, h("div", { class: "stack" }, items.map((row, i) => row.map((_, j) => (!twins || j >= i)
      && cell({ ...item.item, twins }, [...path, i, j], `Row ${i + 1}, column ${j + 1}`, inside(context, label)))), drop));
  }
  if (item.type === "number" && !length && !twin) return column(form, path, items, context);
  const paired = twin && path.with(-1, twin.key);
  const resize = (change, other = change) => edit([[path, change(items)], ...(twin ? [[paired, other(at(paired))]] : [])]);
  const add = async () => {
    let added = items.at(-1);
    if (item.type === "part") added = await context.another();
    if (item.type === "record") added = { ...added, until: undefined };
    resize((own) => [...own, added], (own) => [...own, item.type === "part" ? own.at(-1) : 0]);
  };
  const rows = items.map((_, n) => {
    const title = rowTitle(form, n);
    const weight = twin && cell({ ...twin.item, key: twin.key }, [...paired, n], `${twin.label} of ${title.toLowerCase()}`);
    const remove = !length && items.length > 1 && button(`Remove ${title.toLowerCase()}`, () => resize((own) => own.toSpliced(n, 1)), { class: "link" });
    if (item.type === "record") return group(title, cell(item, [...path, n], title, inside(context, title)), remove);
    if (item.type === "part") return context.part([...path, n], title, weight, remove);
    return length ? cell(item, [...path, n], title, inside(context, label)) : h("div", { class: "stack pair" }, cell(item, [...path, n], title), weight, remove);
  });
  if (length && item.type === "number") return group(label, form.hint && h("small", {}, form.hint), rows, drop);
  return [rows, !length && h("div", { class: "row", key }, button(`Add a ${noun}`, add), drop)];
}

// Shares by maturity, one on each line. Two columns of a spreadsheet can be pasted in. A bare number is a fraction.
function mapping({ label, hint }, path, shares, properties) {
  const lines = Object.entries(shares).map(([t, share]) => `${Number(t) || t} = ${typeof share === "number" ? `${tidy(100 * share)}%` : share}`);
  const entry = (line) => {
    const [t, ...rest] = line.trim().split(/\s*[=:\t ]\s*/);
    return [t, asNumber(rest.join(""))];
  };
  const onchange = ({ target }) => set(path)(Object.fromEntries(target.value.split("\n").filter((line) => line.trim()).map(entry)));
  return field(label, h("textarea", { rows: 5, value: lines.join("\n"), onchange, ...properties }), hint);
}

// A list that may be long is a box into which a spreadsheet's column can be pasted.
function column({ key, label, hint, item }, path, items, context) {
  const isSets = !["t", "discount"].includes(key);
  if (isSets && items.length === 1) return numberField({ ...item, key, label, hint }, path, items[0], { invalid: context.isFaulty(path), name: context.prefix + label });
  const onchange = ({ target }) => set(path)(target.value.split(/[\n\t;]/).map((text) => text.trim()).filter(Boolean).map((text) => typed(item, text)));
  const box = h("textarea", { rows: Math.min(items.length + 1, isSets ? 2 : 6), value: items.map((each) => shown(item, each)).join("\n"), onchange, "aria-invalid": context.isFaulty(path) });
  return h("div", { key },
    field(`${label}${item.percent ? ", in percent" : ""}`, box, `${items.length} ${isSets ? "equally likely values" : "values"}, one on each line. ${hint}`),
    isSets && items.length > 1 && button("Slide one value in their place", () => set(path)([Number(mean(items).toPrecision(4))]), { class: "link", "aria-label": `Slide one value in their place: ${label}` }));
}
