// The ways on from a refusal, in this valuation or in the earlier one.
// `pick(pair)` gives the valuation that is meant, of the state or of a draft.
import { h } from "/common.js";
import { button, picker } from "/controls.js";
import { fileButton, TABLES } from "/files.js";
import { choices } from "/server.js";
import { state } from "/store.js";
import { spareFiles, supply, useSpare } from "/value/opening.js";
import { edited, put, update } from "/value/work.js";

const MOST_BUTTONS = 3;
export const thisValuation = (pair) => pair;
export const earlierValuation = (pair) => (pair === state ? pair.earlier : (pair.earlier = { ...pair.earlier, project: structuredClone(pair.earlier.project) }));

const withoutCurve = (project, index) => put(project, project.curves.length > 1 ? ["curves", index] : ["curves"], null);
export const removeCurve = (index) => update(({ project }) => withoutCurve(project, index));

export function missingFile(path, pick) {
  return h("div", { class: "notice", role: "alert" },
    h("p", {}, `The project needs the file ${path}. Choose it, or a newer version of it.`),
    h("div", { class: "row" },
      fileButton(`Choose ${path}`, (files) => supply(path, files, pick), { primary: true, multiple: true, accept: `${TABLES},.toml` }),
      spareFiles(pick(state)).map((name) => button(`Use ${name}`, () => useSpare(path, name, pick)))));
}

// `path` leads to the key at fault. If that holds an unknown name, `names` are those that there are, the likeliest first.
export function remedies(path, names, pick) {
  const use = (name) => update((draft) => rename(pick(draft).project, path, name));
  const [label, edit] = removal(path, pick(state).project) ?? [];
  return [
    names.slice(0, MOST_BUTTONS).map((name, at) => button(`Use '${name}'`, () => use(name), { class: at === 0 && "primary" })),
    picker("Or another name", "Use it", names.slice(MOST_BUTTONS), use),
    label && button(label, () => update((draft) => edit(pick(draft)))),
  ].flat();
}

// The holders of `lines` to which a fault at `path` applies. A line that the project lacks is lacking everywhere.
function holdersOfLine(project, [key, index]) {
  const holders = key === "lines" ? [project, ...project.options, ...(project.sensitivities ?? [])] : [project[key][index]];
  return holders.filter((each) => each.lines);
}

function rename(project, path, name) {
  const old = path.at(-1);
  if (path.at(-2) !== "lines") return put(project, old === "name" ? path.with(-1, "part") : path, name); // An option keeps its own name.
  for (const { lines } of holdersOfLine(project, path).filter((each) => Object.hasOwn(each.lines, old))) {
    put(lines, [name], { ...lines[name], ...lines[old] });
    put(lines, [old], null);
  }
}

// The label of a button that takes away the key at fault, and its edit.
function removal(path, project) {
  const [key, index, own] = path;
  const clearing = (setting, line = null) => [`Clear “${choices.fields[setting]}”`, async (pair) => {
    pair.project = await edited(pair, [{ do: "say", keys: { [setting]: null }, line }]);
  }];
  if (key === "sensitivities") return index === undefined ? null : ["Remove this sensitivity", (pair) => put(pair.project, [key, index], null)];
  if (key === "curves" && project.curves) return ["Remove this curve", (pair) => withoutCurve(pair.project, index)];
  if (path.includes("lines")) {
    const [name, setting] = path.slice(path.indexOf("lines") + 1);
    if (choices.fields[setting]) return clearing(setting, name);
    return [`Forget my choices for ${name}`, (pair) => holdersOfLine(pair.project, path).forEach((each) => put(each.lines, [name], null))];
  }
  if (key === "options" && ["sheet", "part", "name", "file", "cell"].includes(own) && project.options.length > 1) {
    return ["Remove this option", (pair) => put(pair.project, [key, index], null)];
  }
  const setting = key === "options" ? own : key;
  const isSet = [project, ...project.options].some((each) => each[setting] != null);
  return isSet && choices.fields[setting] ? clearing(setting) : null;
}
