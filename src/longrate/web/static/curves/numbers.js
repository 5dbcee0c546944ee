// A number that can be typed or slid. The box holds the number itself: a slider changes it only when it is moved.
import { h } from "/common.js";
import { numberBox, percentBox } from "/controls.js";
import { at, edit } from "/curves/work.js";
import { asAmount, asNumber, fromPercent, inPercent } from "/typed.js";

const reaches = new Map();
export const forgetReaches = () => reaches.clear();
export const tidy = (number) => Number(number.toPrecision(12));
const readerOf = (form) => (form.whole ? asAmount : asNumber);
export const typed = (form, text) => (form.percent ? fromPercent : readerOf(form))(text);
export const shown = (form, value) => (form.percent ? inPercent(value) : value);

// How far a slider reaches when its value is zero or empty.
function usualSize({ percent, key }) {
  if (percent) return 5;
  return { until: 200, convergence: 200, alpha: 0.5 }[key] ?? 2;
}

// A slider spans a few times the first value that it meets, and stays so until a typed one lies outside it.
function reach(id, form, value) {
  const known = reaches.get(id);
  if (known && (value === null || (value >= known.min && value <= known.max))) return known;
  const bound = (limit) => (limit == null ? null : shown(form, limit));
  const wanted = 2 * Math.abs(value) || usualSize(form);
  const power = 10 ** Math.floor(Math.log10(wanted));
  const size = Math.min(tidy([1, 2, 5, 10].find((n) => n * power >= wanted) * power), bound(form.most) ?? Infinity);
  const fine = tidy(10 ** Math.floor(Math.log10(size / 50)));
  const step = form.whole ? Math.max(1, fine) : fine;
  const lowest = form.above == null ? bound(form.least) ?? -Infinity : tidy(bound(form.above) + step);
  const made = { min: Math.max(lowest, value < 0 ? -size : tidy(-Math.round(size / 2 / step) * step)), max: size, step };
  reaches.set(id, made);
  return made;
}

// Sliding one chance rescales the others, since they must add up to 1.
function rebalanced(path, chance) {
  const depth = path.findLastIndex((key) => typeof key === "number");
  const others = at(path.slice(0, depth)).map((_, n) => path.with(depth, n)).filter((other) => other[depth] !== path[depth]);
  const sizes = others.map((other) => Number(inPercent(at(other))) || 0);
  const total = sizes.reduce((a, b) => a + b, 0);
  return others.map((other, n) => [other, tidy((1 - chance) * (total ? sizes[n] / total : 1 / sizes.length))]);
}

// `form.twins(path)` gives any other paths that hold the same number.
export function numberField(form, path, value, { invalid, name = form.label }) {
  const id = `curve-${path.join("-")}`;
  const edits = (number) => [path, ...(form.twins?.(path) ?? [])].map((each) => [each, number]);
  const known = typeof shown(form, value) === "number" ? shown(form, value) : null;
  const slide = ({ target }) => {
    const number = typed(form, target.value);
    const isChance = ["probabilities", "probability"].includes(form.key);
    edit([...edits(number), ...(isChance ? rebalanced(path, target.value / 100) : [])], id);
  };
  const properties = { id, "aria-label": name + (form.percent ? ", in percent" : ""), "aria-invalid": invalid, "aria-describedby": form.hint ? `${id}-hint` : null };
  return h("div", { class: known === null ? "slid unset" : "slid", key: id },
    h("label", { for: id }, form.label),
    (form.percent ? percentBox : numberBox)(value, (number) => edit(edits(number)), properties, readerOf(form)),
    h("input", {
      type: "range", ...reach(`${id} ${form.key}`, form, known), value: known ?? 0, "aria-label": name,
      "aria-valuetext": known === null ? "Not set" : `${known}${form.percent ? "%" : ""}`,
      oninput: slide,
    }),
    form.hint && h("small", { id: `${id}-hint` }, form.hint));
}
