// The control for each keyword of `propose`.
import { h } from "/common.js";
import { asNumber, field, numberBox, percentBox, select, textBox, tick } from "/controls.js";
import { isStale, labels, setKeys, view, work } from "/history/work.js";
import { choices } from "/server.js";

const TICKS = ["real", "keep_hyperinflation", "declining"];
const RATES = ["start_rate", "round_to", "floor", "trend_volatility"];
const NUMBERS = ["start", "end", "bands", "until", "every", "seed"];
const LISTS = { edges: /[,; ]/, horizons: /[,; ]/, columns: ";", as_written: ";", read_as: ";" };
const VALUES = {
  ...choices.values,
  units: { percent: "Percent, as in 3.5", fraction: "Fractions, as in 0.035" },
  rates_are: choices.values.compounding,
  prices_are: { index: "A price index", inflation: "The rate of inflation" },
};
const WHEN_EMPTY = {
  start: "The first in the files", end: "The last in the files", exclude: "None", bands: "4", edges: "Chosen for the best fit", until: "400",
  round_to: "Not rounded", floor: "0", trend_volatility: "0.2", horizons: "10, 30, 50", every: "10", seed: "0", columns: "All of them",
  as_written: "None", read_as: "As found", ignore_cells: "None", rates_are: "Annually (usual)", compounding: "Annually (usual)", country: "Choose one",
};
const HINTS = {
  short: "Such as a 3-month bill.",
  long: "Such as a 10-year bond.",
  prices: "A price index, or inflation.",
  exclude: "Such as 1914-1919, 1923.",
  start_rate: "Such as an index-linked bond's yield.",
  edges: "Such as 30, 75, 125.",
  round_to: "Such as 0.25.",
  trend_volatility: "The data hardly pin it, and it drives the far bands.",
  time_cells: "Such as A2:A.",
  name_cells: "Such as B1:D1.",
  columns: "Their names, with ; between.",
  as_written: "Their names, with ; between.",
  read_as: "Such as cpi=ln, with ; between.",
};

export const isFaulty = (key) => [view.refusal, view.reading?.refusal?.error].some((text) => new RegExp(`“${labels.fields[key]}[”:]`).test(text));
export const fields = (keys) => h("div", { class: "fields" }, keys.map(keyField));

function columnFoundText(key) {
  const used = view.reading?.used;
  if (!used) return "Choose a column";
  return used[key] ? `${used[key]} (found by name)` : "None found";
}

function keyField(key) {
  const [label, value, set] = [labels.fields[key], work.keys[key], (given) => setKeys({ [key]: given })];
  const { used = {}, columns = [], countries = [], latest } = view.reading ?? {};
  const properties = { name: key, "aria-invalid": isFaulty(key) };
  const empty = key === "start_rate" ? latest ?? "The last in the files" : WHEN_EMPTY[key] ?? "As found";
  const among = (names, blank) => select(value, [["", blank], ...[...new Set([...names, value ?? []].flat())].map((name) => [name, name === "none" ? "None" : name])], set, properties);
  const control = () => {
    if (key === "country") return among(countries, empty);
    if (["short", "long", "prices"].includes(key)) {
      return among(key === "prices" ? columns : ["none", ...columns], value ? "Find it by its name" : columnFoundText(key));
    }
    if (VALUES[key]) return select(value, [["", empty], ...Object.entries(VALUES[key])], set, properties);
    properties.placeholder = empty;
    if (RATES.includes(key)) return percentBox(value, set, properties);
    if (NUMBERS.includes(key)) return numberBox(value, set, properties);
    if (!LISTS[key]) return textBox(value, set, properties);
    const items = (text) => text.split(LISTS[key]).map((each) => each.trim()).filter(Boolean).map(LISTS[key] === ";" ? String : asNumber);
    return textBox(value?.join(LISTS[key] === ";" ? "; " : ", "), (text) => set(text && items(text)), properties);
  };
  if (key === "real" && used.real && !value && !isStale()) return tick(`${label} (found by name)`, true, set, { ...properties, disabled: true });
  return TICKS.includes(key) ? tick(label, value, (on) => set(on || null), properties) : field(label, control(), HINTS[key]);
}

export function modelFields() {
  const all = Object.keys(labels.models);
  const { models = all, weights = {} } = work.keys;
  const weighed = (given, kinds) => {
    const kept = Object.entries(given).filter(([kind, weight]) => weight !== null && kinds.includes(kind));
    return kept.length ? Object.fromEntries(kept) : null;
  };
  const toggle = (kind) => (on) => {
    const kinds = all.filter((each) => (each === kind ? on : models.includes(each)));
    setKeys(kinds.length ? { models: kinds.length < all.length ? kinds : null, weights: weighed(weights, kinds) } : {});
  };
  return h("div", { class: "stack" },
    h("p", { class: "small" }, "The models count equally, unless the backtest shows one to be worse. If you give weights, a model without one gets none."),
    h("div", { class: "models" }, Object.entries(labels.models).map(([kind, title]) => h("div", { key: kind },
      tick([title, " ", h("small", {}, kind)], models.includes(kind), toggle(kind)),
      numberBox(weights[kind], (weight) => setKeys({ weights: weighed({ ...weights, [kind]: weight }, models) }),
        { placeholder: "Weight", "aria-label": `Weight of ${title}`, disabled: !models.includes(kind) })))));
}
