// The fifth step: named sensitivities, and lines whose size is uncertain.
import { h } from "/common.js";
import { button, field, picker, select, textBox } from "/controls.js";
import { table } from "/document.js";
import { state } from "/store.js";
import { GROUPS, keyFields, MIXED, otherKeys, scaleFields, spread } from "/value/fields.js";
import { TERMS } from "/value/lines.js";
import { at, ofLine } from "/value/places.js";
import { isStale, set, update, view } from "/value/work.js";

const VARIED = ["curves", "baseline", "inflation", "base", "price_year", "timing", "beta"];
const USUAL = ["scale", "delay"];

const counted = () => (view.reading?.lines ?? []).filter(({ places }) => places.some(({ role }) => role !== "ignore"));
const added = new Set(); // The sensitivities added in this visit start open.

const linePicker = (label, action, lines, pick) => picker(label, action, lines.map(({ name }) => name), (name) => pick(lines.find((line) => line.name === name)));

function risk(line) {
  const places = ofLine(line).get("scale") === MIXED ? ofLine(line).byOption() : [ofLine(line)];
  return places.map((place) => {
    const title = place.option ? `${line.name} in ${place.option}` : line.name;
    return h("div", { class: "terms stack", key: title, role: "group", "aria-label": `Risk of ${title}` }, h("b", {}, title), h("div", { class: "fields" }, scaleFields(place)));
  });
}

export function testingStep() {
  const tests = state.project.sensitivities ?? [];
  const uncertain = counted().filter((line) => line.places.some(({ option }) => (ofLine(line, option).get("scale") ?? ofLine(line).get("scale"))?.distribution));
  const add = () => update(({ project }) => {
    const all = (project.sensitivities ??= []);
    let number = all.length + 1;
    while (all.some(({ name }) => name === `Sensitivity ${number}`)) number++;
    added.add(all.length);
    all.push({ name: `Sensitivity ${number}` });
  });
  const columns = h("div", { class: "columns" },
    h("div", { class: "stack" },
      h("h3", {}, "Sensitivities"),
      h("p", {}, "Each asks “what if?”. All of them are run again whenever the workbook changes."),
      tests.map(sensitivity),
      h("div", {}, button("Add a sensitivity", add))),
    h("div", { class: "stack" },
      h("h3", {}, "Risk"),
      h("p", {}, "Give a line a range, to see the spread of values and each option's chance of being best. The answer uses the mean."),
      uncertain.map(risk),
      linePicker("An uncertain line", "Give it a range", counted().filter((line) => !uncertain.includes(line)), (line) => spread(ofLine(line), "triangular")),
      (uncertain.length > 0 || GROUPS.risk.some((key) => key in state.project)) && keyFields(at(), GROUPS.risk)));
  return [columns, h("div", { class: "stack", "aria-busy": isStale() }, view.document?.tables.slice(1).map(table))];
}

function sensitivity(keys, index) {
  const path = ["sensitivities", index];
  const { name, lines = {}, option } = keys;
  const options = [...new Set([...(view.reading?.options ?? []), option ?? []].flat())];
  const toVary = (view.reading?.lines ?? []).filter((line) => !Object.hasOwn(lines, line.name) && line.places.some((each) => !option || each.option === option));
  const few = (place, usual, all, title) => {
    const rest = all.filter((key) => !usual.includes(key));
    const open = rest.some((key) => place.get(key) != null);
    return [keyFields(place, usual), h("details", { key: title, open }, h("summary", {}, title), keyFields(place, rest))];
  };
  return h("details", { class: "terms", key: index, open: added.has(index) },
    h("summary", {}, name),
    h("div", { class: "stack", role: "group", "aria-label": name },
      field("Name", textBox(name, (text) => set([...path, "name"], text ?? name))),
      (options.length > 1 || option) && field("Its lines vary in", select(option, [["", "Every option"], ...options.map((each) => [each, each])], (chosen) => set([...path, "option"], chosen))),
      Object.entries(lines).map(([line, lineKeys]) => h("div", { class: "stack", key: line, role: "group", "aria-label": line },
        h("div", { class: "row between" }, h("b", {}, line), button("Remove", () => set([...path, "lines", line], null), { class: "link", "aria-label": `Remove ${line}` })),
        few(at(...path, "lines", line), USUAL, ["role", ...TERMS], "More about this line"),
        otherKeys(lineKeys, [...TERMS, "role", "credit", "driver"], (key) => set([...path, "lines", line, key], null)))),
      linePicker("A line to vary", "Vary it", toVary, (line) => set([...path, "lines", line.name], {})),
      few(at(...path), ["curves"], VARIED, "Change the baseline, prices or timing"),
      otherKeys(keys, [...VARIED, "name", "option", "lines"], (key) => set([...path, key], null)),
      h("div", {}, button("Remove this sensitivity", () => set(path, null), { class: "link" }))));
}
