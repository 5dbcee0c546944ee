// The user's work: a project, with the keys of a project file, and the files by name, in base 64.
// It is what is sent, what this browser keeps, and what is saved. `earlier` is another such pair, to compare with.
import { byId } from "/common.js";

const MOST_UNDONE = 50;
const watchers = [];
const past = [];
let queue = Promise.resolve();
let queued = 0;

const database = await done(() => Object.assign(indexedDB.open("longrate"), {
  onupgradeneeded: ({ target }) => target.result.createObjectStore("kept"),
}));

function done(request) {
  return new Promise((resolve, reject) => Object.assign(request(), { onsuccess: ({ target }) => resolve(target.result), onerror: reject }))
    .catch(cannotKeep);
}

function cannotKeep() {
  byId("cannot-keep").hidden = false;
}

function storeFor(mode) {
  return Object.assign(database.transaction("kept", mode), { onabort: cannotKeep }).objectStore("kept");
}

// What a view keeps in this browser, apart from the project.
export const recall = (name) => done(() => storeFor("readonly").get(name));
export const keep = (name, value) => done(() => storeFor("readwrite").put(value, name));

export const fresh = () => ({ project: { curves: ["uk-2026"], options: [] }, files: {}, earlier: null });
export let state = (await recall("state")) ?? fresh();

export const watch = (watcher) => watchers.push(watcher);
export const isChanging = () => queued > 0;
export const canUndo = () => past.length > 0;
export const settled = () => queue;

// `edit` changes a copy of the state, and may wait for the server. Edits take their turns.
export function change(edit) {
  return inTurn(async () => {
    const draft = { project: structuredClone(state.project), files: { ...state.files }, earlier: state.earlier };
    await edit(draft);
    past.push(state);
    past.splice(0, past.length - MOST_UNDONE);
    return draft;
  });
}

export const undo = () => inTurn(() => past.pop() ?? state);

function inTurn(next) {
  queued++;
  const main = Object.assign(document.querySelector("main"), { ariaBusy: true });
  const turn = queue.then(next).then((changed) => {
    state = changed;
    keep("state", state);
  }).finally(() => {
    queued--;
    if (queued > 0) return;
    main.ariaBusy = false;
    for (const watcher of watchers) watcher();
  });
  queue = turn.catch(() => {});
  return turn;
}

// `curve` is a catalog name, a rate or a model's table. It takes the place of any of the same name, and leads.
export const addCurve = (curve) => change(({ project }) => {
  const name = (each) => each.name ?? each;
  project.curves = [curve, ...(project.curves ?? []).filter((each) => name(each) !== name(curve))];
});

export async function clear() {
  await done(() => storeFor("readwrite").clear());
  location.replace("/");
}
