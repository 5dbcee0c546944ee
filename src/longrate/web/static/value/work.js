// What the Value view knows beyond the stored state, and the ways in which it changes that state.
import { attempt } from "/notices.js";
import { newest, post } from "/server.js";
import { change, isChanging, state, watch } from "/store.js";
import { auditor } from "/value/auditing.js";

export const view = {
  step: "sheet",
  asked: null, // The state that `document`, `questions` and `refusal` answer.
  document: null,
  questions: [],
  answered: [], // The facts of the questions that have been answered since.
  refusal: null,
  reading: null, // The last that succeeded, so that a refused field stays in reach.
  isRead: false, // Whether `reading` belongs to `asked`.
};

let drawing = () => {};
export const drawWith = (draw) => (drawing = draw);
export const isStale = () => view.asked !== state;

export function redraw(changes) {
  Object.assign(view, changes);
  if (!isChanging("state")) drawing();
}

export const update = (edit) => attempt(change(edit));
export const edited = (draft, edits) => post("/api/project/edit", { project: draft.project, files: draft.files, edits });
export const apply = (...edits) => update((draft) => applyTo(draft, edits));
export const setKeys = (keys, line = null, options = null) => apply({ do: "say", keys, line, options });
export const set = (path, value) => update(({ project }) => put(project, path, value));

// An option that the edits leave out is remembered, with the project as it was then.
export async function applyTo(draft, edits) {
  const gone = edits.flatMap(optionsLeftOutBy).map((option) => ({ ...option, project: draft.project }));
  draft.project = await edited(draft, edits);
  draft.leftOut = [...draft.leftOut.filter(({ name }) => !gone.some((each) => each.name === name)), ...gone];
}

// Each has a `name`, and the `file` and `sheet` of its first table.
function optionsLeftOutBy(edit) {
  const tables = view.isRead ? view.reading.tables : [];
  const dropped = (edit.settings ?? []).filter(({ name }) => name === "drop").flatMap(({ options }) => options);
  const isGone = ({ option, sheet }) => (edit.do === "leave out" ? edit.name === (edit.what === "sheet" ? sheet : option) : dropped.includes(option));
  return [...Map.groupBy(tables.filter(isGone), ({ option }) => option)].map(([name, [{ file, sheet }]]) => ({ name, file, sheet }));
}

// Null takes the key away. The user's names may be anything, so only an object's own keys count.
export function put(holder, [key, ...rest], value) {
  const define = (item) => Object.defineProperty(holder, key, { value: item, enumerable: true, writable: true, configurable: true });
  if (rest.length) put((Object.hasOwn(holder, key) ? holder : define({}))[key], rest, value);
  else if (value !== null) define(value);
  else if (Array.isArray(holder)) holder.splice(key, 1);
  else delete holder[key];
}

let sent = null;
const ask = newest((reply, error) => redraw({
  asked: sent,
  document: reply?.document ?? null,
  questions: reply?.questions ?? [],
  answered: [],
  refusal: error ? { error: error.message, key: [], names: [], ...error } : reply.refusal ?? null,
  reading: reply?.reading ?? view.reading,
  isRead: Boolean(reply),
}));

const keepAudited = auditor(redraw);

export function compute() {
  if (!isStale()) view.answered = []; // The answer was refused, or changed nothing.
  const sources = ({ project }) => JSON.stringify([...new Set(project.options.map(({ file }) => file))]);
  if (sent && sources(sent) !== sources(state)) Object.assign(view, { document: null, questions: [], refusal: null, reading: null, isRead: false });
  if (sent !== state || view.refusal) {
    sent = state;
    if (state.project.options.length) ask("/api/project/answer", { project: state.project, files: state.files });
    else ask();
  }
  keepAudited(state);
  redraw();
}

watch((part) => part === "state" && compute());
