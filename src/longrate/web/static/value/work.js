// What the Value view knows beyond the stored state, and the ways in which it changes that state.
import { newest, post } from "/server.js";
import { change, isChanging, state, watch } from "/store.js";
import { auditor } from "/value/auditing.js";

export const view = {
  step: "sheet",
  asked: null, // The state that `document`, `questions` and `refusal` answer.
  document: null,
  questions: [],
  refusal: null,
  reading: null, // The last that succeeded, so that a refused field stays in reach.
  isRead: false, // Whether `reading` belongs to `asked`.
  notice: null, // { text, failed, actions }, about the user's last action.
};

let drawing = () => {};
export const drawWith = (draw) => (drawing = draw);
export const isStale = () => view.asked !== state;

export function redraw(changes) {
  Object.assign(view, changes);
  if (!isChanging()) drawing();
}

export const notify = (text, ...actions) => redraw({ notice: { text, actions } });
export const attempt = (promise) => promise.catch((error) => redraw({ notice: { text: error.message, failed: true, actions: [] } }));

export function update(edit) {
  view.notice = null;
  return attempt(change(edit));
}

export const edited = (draft, edits) => post("/api/project/edit", { project: draft.project, files: draft.files, edits });
export const apply = (...edits) => update(async (draft) => (draft.project = await edited(draft, edits)));
export const setKeys = (keys, line = null, options = null) => apply({ do: "say", keys, line, options });
export const set = (path, value) => update(({ project }) => put(project, path, value));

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
  refusal: error ? { error: error.message, key: [], ...error } : reply.refusal ?? null,
  reading: reply?.reading ?? view.reading,
  isRead: Boolean(reply),
}));

const keepAudited = auditor(redraw);

export function compute() {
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

watch(compute);
