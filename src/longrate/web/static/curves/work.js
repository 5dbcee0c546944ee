// The Curves view's state. `work` is what is sent and what the browser keeps; `view` is what came back.
// A path is the list of keys that leads to a value within the draft.
import { newest, post } from "/server.js";
import { keep, recall } from "/store.js";

const MOST_UNDONE = 50;
export const forms = await post("/api/curve/forms", {});
export let work = (await recall("curves")) ?? { draft: null, files: {}, name: null, beside: "uk-2026" };
export const view = { reply: null, refusal: null, failure: null, parts: null };
const past = [];
let [sent, answered, asking, sliding, redraw] = [];

export const isStale = () => answered !== work;
export const answer = () => asking;
export const canUndo = () => past.length > 0;
export const at = (path) => path.reduce((holder, key) => holder?.[key], work.draft);

function filesOf(draft) {
  if (draft?.file) return [draft.file];
  return typeof draft === "object" ? Object.values(draft ?? {}).flatMap(filesOf) : [];
}

export const request = () => ({ ...work, files: Object.fromEntries(filesOf(work.draft).map((name) => [name, work.files[name]])) });
export const attempt = (promise) => promise.catch((error) => {
  view.failure = error.message;
  redraw();
});

const ask = newest((reply, refusal) => {
  answered = sent;
  Object.assign(view, { reply, refusal, parts: reply?.parts ?? view.parts });
  redraw();
});

function become(next) {
  work = next;
  work = sent = request();
  view.failure = null;
  keep("curves", work);
  asking = ask("/api/curve/show", work);
  redraw();
}

// All the moves of one `slider` are undone together.
export function change(changes, slider = null) {
  if (work.draft && !(slider && slider === sliding)) past.push(work);
  past.splice(0, past.length - MOST_UNDONE);
  sliding = slider;
  become({ ...work, ...changes });
}

export function undo() {
  sliding = null;
  if (canUndo()) become(past.pop());
}

// A copy of `holder`, with `value` at `path`.
export function withValue(holder, [key, ...rest], value) {
  if (key === undefined) return value;
  return Object.assign(Array.isArray(holder) ? [...holder] : { ...holder }, { [key]: withValue(holder?.[key], rest, value) });
}

// `edits` are pairs of a path and its new value.
export const edit = (edits, slider) => change({ draft: edits.reduce((draft, [path, value]) => withValue(draft, path, value), work.draft) }, slider);
export const opened = (spec, files = {}) => post("/api/curve/open", { spec, files });

export async function onChange(drawing) {
  redraw = drawing;
  become(work.draft ? work : { ...work, draft: await opened("gollier-climate") });
}
