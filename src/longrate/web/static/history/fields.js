// The control for each keyword of `propose`.
import { h } from "/common.js";
import { field, numberBox, percentBox, select, textBox, tick } from "/controls.js";
import { isStale, labels, setKeys, view, work } from "/history/work.js";
import { choices } from "/server.js";
import { asAmount, asNumber, asYear } from "/typed.js";

const TICKS = ["real", "keep_hyperinflation", "declining", "disasters"];
const COLUMNS = ["short", "long", "prices", "consumption"];
const READERS = {
  start: asYear, end: asYear, bands: asAmount, until: asAmount, every: asAmount, seed: asAmount, curve_frequency: asAmount, risk_aversion: asNumber,
};
const ROUTES = { markets: "Weight of markets", growth: "Weight of growth" };
const LISTS = { edges: /[,; ]/, beta: /[,; ]/, horizons: /[,; ]/, columns: ";", as_written: ";", read_as: ";" };
const VALUES = {
  ...choices.values,
  units: { percent: "Percent, as in 3.5", fraction: "Fractions, as in 0.035" },
  rates_are: choices.values.compounding,
  prices_are: { index: "A price index", inflation: "The rate of inflation" },
};
const WHEN_EMPTY = {
  start: "The first in the files", end: "The last in the files", exclude: "None", bands: "4", edges: "Chosen for the best fit", until: "125",
  round_to: "Not rounded", floor: "0", model_floor: "0", trend_volatility: "Learnt from the data", horizons: "10, 30, 50", every: "10", seed: "0", columns: "All of them",
  as_written: "None", read_as: "As found", ignore_cells: "None", rates_are: "Annually (usual)", compounding: "Annually (usual)", country: "Choose one",
  market: "None", population: "None", start_rate: "The estimated trend", impatience: "0.5", risk_aversion: "1.25", growth: "The recent trend",
  disaster_adjustment: "From the data", threshold: "10", bound: "5", premium: "The growth model's", beta: "0, 0.5, 1, 1.5",
};
const HINTS = {
  short: "Such as a 3-month bill.",
  long: "Such as a 10-year bond.",
  prices: "A price index, or inflation.",
  exclude: "Such as 1914-1919, 1923.",
  consumption: "In real terms. GDP per head will do.",
  market: "Add a file of index-linked yields by maturity, and choose it here.",
  start_rate: "If you have no curve.",
  impatience: "HM Treasury's is 0.5.",
  risk_aversion: "HM Treasury's is 1.25.",
  growth: "HM Treasury's is 1.5.",
  disaster_adjustment: "HM Treasury's is -0.5.",
  premium: "The UK adds 1, and France 2.",
  edges: "Such as 30, 75, 125.",
  round_to: "Such as 0.25.",
  trend_volatility: "It drives the far bands. The published method takes 0.2.",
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
  const { used = {}, columns = [], countries = [] } = view.reading ?? {};
  const properties = { name: key, "aria-invalid": isFaulty(key) };
  const empty = WHEN_EMPTY[key] ?? "As found";
  const among = (names, blank) => select(value, [["", blank], ...[...new Set([...names, value ?? []].flat())].map((name) => [name, name === "none" ? "None" : name])], set, properties);
  const control = () => {
    if (key === "country") return among(countries, empty);
    if (key === "market") return among(Object.keys(work.files), empty);
    if (key === "population") return among(columns, empty);
    if (COLUMNS.includes(key)) return among(key === "prices" ? columns : ["none", ...columns], value ? "Find it by its name" : columnFoundText(key));
    if (key === "curve_nominal") return select(value === false ? "real" : null, [["", empty], ["real", "Real"]], (real) => set(real && false), properties);
    if (VALUES[key]) return select(value, [["", empty], ...Object.entries(VALUES[key])], set, properties);
    properties.placeholder = empty;
    if (labels.rates.includes(key)) return percentBox(value, set, properties);
    if (READERS[key]) return numberBox(value, set, properties, READERS[key]);
    if (!LISTS[key]) return textBox(value, set, properties);
    const items = (text) => text.split(LISTS[key]).map((each) => each.trim()).filter(Boolean).map(LISTS[key] === ";" ? String : asNumber);
    return textBox(value?.join(LISTS[key] === ";" ? "; " : ", "), (text) => set(text && items(text)), properties);
  };
  if (key === "real" && used.real && !value && !isStale()) return tick(`${label} (found by name)`, true, set, { ...properties, disabled: true });
  return TICKS.includes(key) ? tick(label, value, (on) => set(on || null), properties) : field(label, control(), HINTS[key]);
}

// The weights that are filled in, of the routes and of these kinds of model; or null if there are none.
function weighed(given, kinds = Object.keys(labels.models)) {
  const kept = Object.entries(given).filter(([name, weight]) => weight !== null && (name in ROUTES || kinds.includes(name)));
  return kept.length ? Object.fromEntries(kept) : null;
}

export function routeFields() {
  const { weights = {} } = work.keys;
  const placeholder = Object.keys(ROUTES).some((route) => route in weights) ? "0" : "Equal";
  return h("div", { class: "fields" }, Object.entries(ROUTES).map(([route, label]) => field(label,
    numberBox(weights[route], (weight) => setKeys({ weights: weighed({ ...weights, [route]: weight }) }), { placeholder, "aria-invalid": isFaulty("weights") }))));
}

export function modelFields() {
  const all = Object.keys(labels.models);
  const { models = labels.usual_models, weights = {} } = work.keys;
  const toggle = (kind) => (on) => {
    const kinds = all.filter((each) => (each === kind ? on : models.includes(each)));
    setKeys(kinds.length ? { models: `${kinds}` === `${labels.usual_models}` ? null : kinds, weights: weighed(weights, kinds) } : {});
  };
  return h("div", { class: "stack" },
    h("p", { class: "small" }, "Within the markets route, the models that pass their own tests count equally. If you give weights, a model without one gets none."),
    h("div", { class: "models" }, Object.entries(labels.models).map(([kind, title]) => h("div", { key: kind },
      tick([title, " ", h("small", {}, kind)], models.includes(kind), toggle(kind)),
      numberBox(weights[kind], (weight) => setKeys({ weights: weighed({ ...weights, [kind]: weight }, models) }),
        { placeholder: "Weight", "aria-label": `Weight of ${title}`, disabled: !models.includes(kind) })))));
}
