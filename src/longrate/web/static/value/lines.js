// The second step: what each line counts as in each option, and the terms on which it is valued.
import { h } from "/common.js";
import { button, field, select, textBox } from "/controls.js";
import { choices } from "/server.js";
import { common, curveNamed, keyFields, MIXED, roleKeys, ROLES } from "/value/fields.js";
import { ofLine } from "/value/places.js";
import { isStale, redraw, view } from "/value/work.js";

export const TERMS = ["prices", "cap", "floor", "uplift", "growth", "price", "price_column", "unit", "delay", "life", "beta", "curve", "category", "public", "weight", "scale"];
const MOST_SHOWN = 60;
const opened = new Map(); // By line, the option whose terms are on show; null for all.
let sought = "";

const across = () => view.reading.options.slice(0, 4);

// The menu shows the role that was computed. Until that is known, it shows the one that was chosen.
export function roleSelect(line, option, properties) {
  const place = ofLine(line, option);
  const computed = common(line.places.filter((each) => option === null || each.option === option).map(({ role }) => role));
  const asked = place.get("credit") === true ? "credit" : place.get("role");
  const role = (isStale() || !view.isRead ? asked : null) ?? computed;
  const items = Object.entries(ROLES);
  if (role === MIXED) items.unshift(["", "Differs by option"]);
  return select(role === MIXED ? "" : role, items, (chosen) => place.set(roleKeys(chosen)), {
    "aria-label": `${line.name}${option ? ` in ${option}` : ""} counts as`, "data-role": role !== MIXED && role, ...properties,
  });
}

function seek(text) {
  sought = text;
  redraw();
}

export function linesStep() {
  if (!view.reading) return h("p", {}, "The lines appear here once the sheet can be read.");
  const { lines, values_under: under } = view.reading;
  const found = lines.filter(({ name }) => lines.length <= MOST_SHOWN || name.toLowerCase().includes(sought.toLowerCase()));
  return [
    h("p", {}, "A cost or a damage counts against an option, whether typed positive or negative. A benefit counts as written.",
      under && view.isRead && ` Present values are under ${under}.`),
    lines.length > MOST_SHOWN && field("Find a line", textBox(sought, () => {}, { oninput: ({ target }) => seek(target.value) }),
      `${Math.min(found.length, MOST_SHOWN)} of the ${lines.length} lines are shown.`),
    h("ul", { class: "lines", style: `--across: ${across().length}` },
      h("li", { class: "line heads small", "aria-hidden": true }, h("b", {}, "Line"), h("b", {}, "Counts as"),
        h("div", { class: "worth" }, across().map((option) => h("b", {}, view.reading.options.length > 1 ? option : "Present value")))),
      found.slice(0, MOST_SHOWN).map(row)),
  ];
}

function row(line) {
  const { name, places } = line;
  const [several, isOpen] = [view.reading.options.length > 1, opened.has(name)];
  const differs = common(places.map(({ role }) => role)) === MIXED;
  const reason = common(places.map((each) => each.reason));
  const toggle = () => {
    if (isOpen) opened.delete(name);
    else opened.set(name, null);
    redraw();
  };
  const worth = (own) => h("div", { class: "worth", "aria-busy": isStale() }, across().map((option) => {
    const value = view.isRead && own.filter((each) => each.option === option).map((each) => each.value).join(" ");
    return h("span", { class: "figure" }, value && several && h("small", {}, `${option} `), value);
  }));
  return h("li", { key: name },
    h("div", { class: "line" },
      h("div", {}, h("b", {}, name), h("div", { class: "small" }, [reason !== MIXED && `Why: ${reason}`, ...terms(line)].filter(Boolean).join(" · "))),
      roleSelect(line, null),
      worth(places),
      button(isOpen ? "Close" : "Adjust", toggle, { key: "adjust", "aria-expanded": isOpen, "aria-label": `${isOpen ? "Close" : "Adjust"} ${name}` })),
    several && (isOpen || differs) && places.map(({ option, reason: why, value }) => h("div", { class: "line within", key: option },
      h("div", {}, option, h("div", { class: "small" }, `Why: ${why}`)), roleSelect(line, option),
      !across().includes(option) && h("span", { class: "figure" }, view.isRead && value))),
    isOpen && details(line));
}

function details(line) {
  const options = [...new Set(line.places.map(({ option }) => option))];
  const option = options.includes(opened.get(line.name)) ? opened.get(line.name) : null;
  const place = ofLine(line, option);
  const showTermsOf = (chosen) => {
    opened.set(line.name, chosen);
    redraw();
  };
  return h("div", { class: "terms stack", role: "group", "aria-label": `Terms of ${line.name}` },
    options.length > 1 && h("div", { class: "fields", key: "scope" },
      field("Applies to", select(option, [["", "Every option"], ...options.map((each) => [each, each])], showTermsOf))),
    keyFields(place, [...TERMS, ...(place.get("includes_uplift") == null ? [] : ["includes_uplift"])]));
}

// A line's terms, in a few words each.
function terms(line) {
  return TERMS.flatMap((key) => {
    const value = ofLine(line).get(key);
    if (value == null) return [];
    if (value.distribution) return "Uncertain";
    if (typeof value === "boolean") return value ? choices.fields[key] : [];
    if (value === MIXED) return `${choices.fields[key]}: differs by option`;
    return `${choices.fields[key]}: ${key === "curve" ? curveNamed(value).title : value}`;
  });
}
