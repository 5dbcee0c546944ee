// The places in a project where keys stand, each with a way to read them and a way to set them.
import { state } from "/store.js";
import { common } from "/value/fields.js";
import { edited, put, update } from "/value/work.js";

const place = (get, write, rest) => ({
  get, write, set: (keys) => update((draft) => write(draft, keys)), owns: (path) => !path.includes("lines") && path[0] !== "sensitivities", ...rest,
});
const writerFor = (line, options) => async (draft, keys) => (draft.project = await edited(draft, [{ do: "say", keys, line, options }]));

export const at = (...path) => place(
  (key) => [...path, key].reduce((holder, step) => holder?.[step], state.project),
  ({ project }, keys) => Object.entries(keys).forEach(([key, value]) => put(project, [...path, key], value)),
  path.length === 0 ? {} : { whenEmpty: "Unchanged", isOfLine: path.includes("lines"), owns: (fault) => path.every((step, depth) => step === fault[depth]) },
);

export const everyOption = place((key) => common(state.project.options.map((entry) => entry[key] ?? state.project[key])), writerFor(null, null));

export const ofOption = (name) => place((key) => state.project.options.find((entry) => entry.name === name)?.[key], writerFor(null, [name]));

// A line of the reading, in one option or in all.
export function ofLine(line, option = null) {
  const keysIn = (holder) => Object.entries(holder?.lines ?? {}).find(([name]) => line.spellings.includes(name))?.[1] ?? {};
  const { options } = state.project;
  const own = ({ option: name, entry }) => keysIn(options.find((each) => each.name === name) ?? options[entry]);
  const shared = (key) => keysIn(state.project)[key];
  const places = line.places.filter((each) => option === null || each.option === option);
  const get = (key) => common(places.map((each) => own(each)[key] ?? (option === null ? shared(key) : undefined)));
  return place(get, writerFor(line.name, option && [option]), {
    option,
    isOfLine: true,
    owns: (path) => path[0] !== "sensitivities" && line.spellings.includes(path[path.indexOf("lines") + 1]),
    inherited: option && shared,
    byOption: () => [...new Set(places.map((each) => each.option))].map((name) => ofLine(line, name)),
  });
}
