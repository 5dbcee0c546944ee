// The user's work, in one part for each view, and the one Undo that covers them all. A part is replaced, never altered.
// The Value view's part is `state`: a project, with the keys of a project file, and the files by name, in base 64.
// Its `earlier` is another such pair, to compare with, and `leftOut` has the options that could be brought back.
import { forgetAll, keep, keepSteps, recall, recallSteps } from "/kept.js";
import { dismiss } from "/notices.js";
import { working } from "/server.js";

export { recall };

const MOST_UNDONE = 100;
export const fresh = () => ({ project: { curves: ["uk-2026"], options: [] }, files: {}, earlier: null, leftOut: [] });

const parts = {
  state: { ...fresh(), ...(await recall("state")) },
  curves: (await recall("curves")) ?? { draft: null, files: {}, name: null, beside: "uk-2026" },
  history: (await recall("history")) ?? { files: {}, keys: {}, made: null },
};
export let { state, curves: curvesWork, history: historyWork } = parts;

const { past = [], future = [] } = await recallSteps(); // A step is the name of a `part`, and its `work`.
const watchers = [];
const waiting = []; // The part of each change that is yet to be made.
let queue = Promise.resolve();
let lastGesture = null;

// `watcher(part)` is called once the changes that were waiting for a part have been made, or refused.
export const watch = (watcher) => watchers.push(watcher);
export const isChanging = (part) => waiting.includes(part);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const settled = () => queue;

export function isSame(a, b) {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  return Object.keys({ ...a, ...b }).every((key) => isSame(a[key], b[key]));
}

function inTurn(task) {
  dismiss();
  const turn = queue.then(task);
  queue = turn.catch(() => {});
  return working(() => turn);
}

function become(part, work) {
  parts[part] = work;
  ({ state, curves: curvesWork, history: historyWork } = parts);
  working(() => Promise.all([keep(part, work), keepSteps({ past, future })]));
}

function announce(part) {
  document.querySelector("main").ariaBusy = waiting.length > 0;
  if (!isChanging(part)) for (const watcher of watchers) watcher(part);
}

// `next(work)` gives the part's new work, and may wait for the server. If it throws, nothing changes.
// Changes that follow one another with the same `gesture`, such as the moves of a slider, are undone together.
export function revise(part, next, gesture = null) {
  waiting.push(part);
  document.querySelector("main").ariaBusy = true;
  return inTurn(async () => {
    try {
      const work = await next(parts[part]);
      if (isSame(work, parts[part])) return;
      if (gesture === null || gesture !== lastGesture) past.push({ part, work: parts[part] });
      past.splice(0, past.length - MOST_UNDONE);
      future.length = 0;
      lastGesture = gesture;
      become(part, work);
    } finally {
      waiting.shift();
      announce(part);
    }
  });
}

// What a view shows before the user has done anything is no step to undo.
export const begin = become;

// `edit` alters a copy of the state.
export const change = (edit) => revise("state", async (before) => {
  const draft = { ...before, project: structuredClone(before.project), files: { ...before.files } };
  await edit(draft);
  return draft;
});

// It resolves to the part that changed, if any did.
const travel = (from, to) => inTurn(() => {
  if (!from.length) return null;
  const { part, work } = from.pop();
  to.push({ part, work: parts[part] });
  lastGesture = null;
  become(part, work);
  announce(part);
  return part;
});
export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

export async function clear() {
  await forgetAll();
  location.replace("/");
}
