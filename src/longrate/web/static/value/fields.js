// The control for each key of a project, wherever that key stands.
import { h } from "/common.js";
import { button, field, numberBox, select, textBox, tick } from "/controls.js";
import { fileButton } from "/files.js";
import { choices } from "/server.js";
import { isSame, state } from "/store.js";
import { asAmount, asRate, asScale, asYear, inPercent } from "/typed.js";
import { attach } from "/value/opening.js";
import { respread, SPREADS } from "/value/scales.js";
import { update, view } from "/value/work.js";

export const MIXED = Symbol("It differs between options.");
export const ROLES = { cost: "Cost", benefit: "Benefit", damage: "Damage", credit: "Credit against costs", payment: "Payment, in a provision", output: "Output, not money", ignore: "Left out" };
export const roleKeys = (role) => (role === "credit" ? { role: "cost", credit: true } : { role, credit: null });

export const common = (values) => (values.every((value) => isSame(value, values[0])) ? values[0] : MIXED);

export function curveNamed(spec) {
  const entry = choices.curves.find(({ name }) => name === spec);
  if (entry) return entry;
  if (typeof spec === "object") return { title: spec.name ?? spec.model, description: spec.description ?? "A model of your own" };
  return isRate(spec) ? { title: `${spec}`, description: "The same rate in every year" } : { title: spec, description: "From your file" };
}

// The curves, in an order that no choice changes, so that the arrow keys can run through them.
export function curvesOnOffer() {
  const names = choices.curves.map(({ name }) => name);
  return [...new Set([...(state.project.curves ?? []).filter((spec) => !names.includes(spec)), ...names])].sort((a, b) => curveNamed(a).title.localeCompare(curveNamed(b).title));
}

export const isRate = (spec) => typeof spec === "number" || /^[-+−\d.,\s]*%?$/.test(spec);

const WHEN_EMPTY = {
  baseline: "None: each on its own", base: "The first in the file", origin: "The base", price_year: "The base's", inflation: "Such as 2%",
  timing: "At the start (usual)", past: "Left out (usual)", compounding: "Annually (usual)", draws: "10000", seed: "0",
  unit: "Such as £000", columns: "All of them", beta: "The curve's own", curve: "The same as the rest",
  prices: "As its heading says", uplift: "Such as 44%", scale: "1", delay: "0", driver: "Lines of the same name",
  price: "None", project: "For the report", ignore_cells: "None", differs_from: "None", includes_uplift: "Not said",
  year_start: "Such as 04-01", rank_by: "Not said", growth: "Such as 2%", deflator: "None", cap: "Such as 5%", floor: "Such as 0%",
  life: "No residual value", weight: "1", category: "Such as Capital", public: "Not said", price_column: "Its only one",
  residual_at: "Not said", preferred: "None", judgement: "For the report", description: "For the report", unmonetised: "For the report",
};
const HINTS = {
  base: "Values are stated as at this time.",
  price_year: "Values are stated in this year's prices.",
  inflation: "Brings amounts to one year's prices.",
  deflator: "Years, and an index or rates of inflation. Inflation continues it.",
  unit: "Of one line, or of all amounts for which the file states none.",
  columns: "Their names, with ; between.",
  differs_from: "Their names or places, with ; between.",
  beta: "How strongly amounts move with the economy.",
  prices: "A year, or nominal.",
  price: "If the line is a quantity, such as tonnes.",
  uplift: "A percentage, or an allowance for optimism bias.",
  life: "What is left when the option ends is a residual value.",
  weight: "The weighted value is shown beside the unweighted one.",
  category: "Its row in the summary table.",
  scale: "1.2 makes it 20% larger.",
  driver: "Lines with the same word here rise and fall together.",
};
export const GROUPS = {
  reading: ["unit", "decimal", "dates", "short_years", "year_ranges", "periods", "time", "columns", "ignore_cells", "differs_from", "interpolate", "hold"],
  curves: ["beta", "origin", "compounding", "extend"],
  curveFiles: ["curve_kind", "curve_unit", "curve_compounding", "curve_sheet", "curve_column", "curve_frequency", "curve_credit_adjustment", "curve_years", "curve_start", "curve_nominal"],
  timing: ["base", "timing", "year_start", "past", "rank_by", "residual_at"],
  prices: ["price_year", "inflation", "deflator", "deflator_kind", "prices"],
  risk: ["draws", "seed"],
  output: ["project"],
  judgement: ["preferred", "judgement"],
};
export const TICKS = ["interpolate", "hold", "extend", "curve_nominal"];
const TEXTS = ["project", "unit", "time", "driver", "ignore_cells", "base", "origin", "year_start", "curve_column", "curve_sheet", "curve_start",
  "category", "price_column", "judgement", "description", "unmonetised"];
const READERS = {
  price_year: asYear, prices: asYear, scale: asScale, price: asAmount, draws: asAmount, seed: asAmount,
  inflation: asRate, growth: asRate, uplift: asRate, cap: asRate, floor: asRate, curve_credit_adjustment: asRate,
};
const FROM_A_FILE = { price: "Prices by year, from a file", beta: "By year, from a table", deflator: "Choose an index", inflation: "Rates by year, from a file" };
const SUGGESTED = {
  uplift: Object.entries(choices.allowances).map(([name, rate]) => [name, `${Math.round(100 * rate)}%`]),
  prices: [["nominal", "Cash terms"], ["real", "The project's prices"]],
};

export const suggestions = () => Object.entries(SUGGESTED).map(([key, items]) => h("datalist", { id: `${key}-suggested` },
  items.map(([value, words]) => h("option", { value }, words))));

// What an empty field stands for.
function emptyText(place, key) {
  const inherited = place.inherited?.(key);
  if (inherited != null) return `${inherited.name ?? inherited.distribution ?? inherited}, as for all`;
  return place.whenEmpty ?? WHEN_EMPTY[key] ?? "As found";
}

// `place` is where keys stand: { get(key), set(keys), write(draft, keys), inherited(key), owns(path), whenEmpty, isOfLine }.
export function keyField(place, key) {
  const [label, found] = [choices.fields[key], place.get(key)];
  const value = found === MIXED ? null : found;
  const set = (given) => place.set({ [key]: given });
  const { key: fault = [] } = view.refusal ?? {};
  const properties = { name: key, "aria-invalid": found != null && fault.includes(key) && place.owns(fault) };
  const empty = found === MIXED ? "Differs by option" : emptyText(place, key);
  const among = (items, shown = value, take = set) => select(shown, [["", empty], ...items], take, properties);
  if (TICKS.includes(key)) return tick(label, value, (on) => set(on || null), properties);
  const control = () => {
    if (choices.values[key]) return among(Object.entries(choices.values[key]));
    if (key === "baseline" || key === "preferred") return among([...new Set([...(view.reading?.options ?? []), value ?? []].flat())].map((name) => [name, name]));
    if (key === "role") return among(Object.entries(ROLES), place.get("credit") ? "credit" : value, (role) => place.set(roleKeys(role)));
    if (key === "includes_uplift" || key === "public") return among([["true", "Yes"], ["false", "No"]], value?.toString(), (text) => set(JSON.parse(text)));
    if (key === "curve" || key === "curves") {
      const own = key === "curve" && value != null ? [value] : value ?? null;
      const all = curvesOnOffer().map((spec) => [spec]);
      if (own && !all.some((specs) => isSame(specs, own))) all.push(own);
      const items = all.map((specs, at) => [`${at}`, specs.map((spec) => (spec === "" ? WHEN_EMPTY.curve : curveNamed(spec).title)).join(", ")]);
      return among(items, own && `${all.findIndex((specs) => isSame(specs, own))}`, (at) => set(at && (key === "curves" ? all[at] : all[at][0])));
    }
    const typed = { ...properties, placeholder: empty, list: SUGGESTED[key] && `${key}-suggested` };
    if (key === "columns" || key === "differs_from") return textBox(value?.join("; "), (text) => set(text && text.split(";").map((name) => name.trim()).filter(Boolean)), typed);
    if (TEXTS.includes(key) || key === "deflator") return textBox(value, set, { ...typed, readonly: key === "deflator" });
    return numberBox(READERS[key] === asRate && typeof value === "number" ? `${inPercent(value)}%` : value, set, typed, READERS[key]);
  };
  const made = field(label, control(), HINTS[key]);
  if (key === "curve" || key === "curves") {
    const useRate = (text) => text && set(key === "curves" ? [asRate(text)] : asRate(text));
    made.append(textBox("", useRate, { placeholder: "Or type a rate, such as 3.5%", "aria-label": `A flat rate as “${label}”` }));
  }
  if (FROM_A_FILE[key] && (key !== "beta" || place.isOfLine)) {
    made.append(h("div", { class: "row" },
      fileButton(FROM_A_FILE[key], (list) => attach(list, (draft, name) => place.write(draft, { [key]: name }))),
      found != null && button("Remove", () => set(null), { class: "link", "aria-label": `Remove ${label}` })));
  }
  return made;
}

export const keyFields = (place, keys) => h("div", { class: "fields" }, keys.map((key) => (key === "scale" ? scaleFields(place) : keyField(place, key))));

const PARAMETERS = {
  low: "Lowest scale", mode: "Likeliest scale", high: "Highest scale", mean: "Mean scale", sd: "Standard deviation",
  values: "Scales, with ; between", probabilities: "Their chances",
};

// Where the scale differs by option, each option gets a range round its own.
export function spread(place, kind) {
  const places = place.get("scale") === MIXED ? place.byOption() : [place];
  const scales = places.map((each) => respread(each.get("scale") ?? each.inherited?.("scale"), kind));
  return update(async (draft) => {
    for (const [at, each] of places.entries()) await each.write(draft, { scale: scales[at] });
  });
}

export function scaleFields(place) {
  const scale = place.get("scale");
  if (place.whenEmpty && !scale?.distribution) return keyField(place, "scale");
  const { distribution: kind, ...parameters } = scale?.distribution ? scale : {};
  const kinds = Object.entries(SPREADS).map(([name, [words]]) => [name, words]);
  const parameter = (name) => {
    const many = name === "values" || name === "probabilities";
    const read = (text) => (many ? text.split(";").map((each) => asScale(each.trim())) : asScale(text));
    const set = (text) => place.set({ scale: { ...place.get("scale"), [name]: text === null ? undefined : read(text) } });
    return field(PARAMETERS[name] ?? name, textBox(many ? parameters[name]?.join("; ") : parameters[name], set, { name }));
  };
  if (kind && !SPREADS[kind]) kinds.push([kind, kind]);
  const noRisk = place.inherited?.("scale") ? "As for all" : "None: it is certain";
  return [
    field("Risk", select(kind, [["", scale === MIXED ? "Differs by option" : noRisk], ...kinds], (name) => spread(place, name))),
    kind ? [Object.keys({ ...SPREADS[kind]?.[1], ...parameters }).map(parameter), keyField(place, "driver")] : keyField(place, "scale"),
  ];
}

// Keys of a project file for which there is no control here. They count, so they are shown.
export function otherKeys(keys, known, remove) {
  const rest = Object.keys(keys).filter((key) => !known.includes(key));
  return rest.length > 0 && h("ul", { class: "notes" }, rest.map((key) => h("li", {},
    `${choices.fields[key] ?? key}: ${JSON.stringify(keys[key])} `, button("Remove", () => remove(key), { class: "link" }))));
}
