// The Curves view's state. `work` is what is sent and what the browser keeps; `view` is what came back.
// A path is the list of keys that leads to a value within the draft.
import { attempt } from "/notices.js";
import { newest, post } from "/server.js";
import { begin, curvesWork as work, isChanging, revise, settled, watch } from "/store.js";

export { work };
export const forms = await post("/api/curve/forms", {});
export const view = { reply: null, refusal: null, parts: null };
let [sent, answered, asking, drawing] = [];

export const isStale = () => answered !== work;
export const answer = () => settled().then(() => asking);
export const redraw = () => isChanging("curves") || drawing();
export const at = (path) => path.reduce((holder, key) => holder?.[key], work.draft);

function filesOf(draft) {
  if (draft?.file) return [draft.file];
  return typeof draft === "object" ? Object.values(draft ?? {}).flatMap(filesOf) : [];
}

const ask = newest((reply, refusal) => {
  answered = sent;
  Object.assign(view, { reply, refusal, parts: reply?.parts ?? view.parts });
  redraw();
});

function compute() {
  if (sent !== work || view.refusal) asking = ask("/api/curve/show", (sent = work));
  redraw();
}

// `changes()` gives the keys of `work` that change, and is called in its turn. All the moves of one `slider` are undone together.
export const change = (changes, slider) => attempt(revise("curves", async () => {
  const next = { ...work, ...(await changes()) };
  return { ...next, files: Object.fromEntries(filesOf(next.draft).map((name) => [name, next.files[name]])) };
}, slider));

// A copy of `holder`, with `value` at `path`.
export function withValue(holder, [key, ...rest], value) {
  if (key === undefined) return value;
  return Object.assign(Array.isArray(holder) ? [...holder] : { ...holder }, { [key]: withValue(holder?.[key], rest, value) });
}

// `edits` are pairs of a path and its new value.
export const edit = (edits, slider) => change(() => ({ draft: edits.reduce((draft, [path, value]) => withValue(draft, path, value), work.draft) }), slider);
export const opened = (spec, files = {}) => post("/api/curve/open", { spec, files });

export async function drawWith(draw) {
  drawing = draw;
  if (!work.draft) begin("curves", { ...work, draft: await opened("gollier-climate") });
  watch((part) => part === "curves" && compute());
  compute();
}
