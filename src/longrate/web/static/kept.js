// What this browser keeps, so that a reload loses nothing.
import { byId } from "/common.js";

const LONG = 2000; // A text of this length, such as a file, is kept once however many steps hold it.
const PIECES = IDBKeyRange.bound("piece ", "piece ~");
const piecesOfStep = new WeakMap();
let keyOfText = new Map();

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

// `write(store)` makes its requests. All of them take effect, or none does.
function written(write) {
  return new Promise((oncomplete, onabort) => write(Object.assign(database.transaction("kept", "readwrite"), { oncomplete, onabort }).objectStore("kept")))
    .catch(cannotKeep);
}

export const recall = (name) => done(() => database.transaction("kept").objectStore("kept").get(name));
export const keep = (name, value) => written((store) => store.put(value, name));
export const forgetAll = () => written((store) => store.clear());

const newKey = () => `piece ${crypto.randomUUID()}`;

// Pairs of a key and a text: first the step as JSON, and then each long text that it refers to.
function pieces(step) {
  if (piecesOfStep.has(step)) return piecesOfStep.get(step);
  const texts = [];
  const json = JSON.stringify(step, (_, value) => {
    if (typeof value !== "string" || value.length < LONG) return value;
    if (!keyOfText.has(value)) keyOfText.set(value, newKey());
    texts.push([keyOfText.get(value), value]);
    return { keptAs: keyOfText.get(value) };
  });
  piecesOfStep.set(step, [[newKey(), json], ...texts]);
  return piecesOfStep.get(step);
}

// `lists` holds lists of steps by name. Only the pieces that the browser lacks are written.
export function keepSteps(lists) {
  const wanted = new Map(Object.values(lists).flat().flatMap(pieces));
  const index = Object.fromEntries(Object.entries(lists).map(([name, steps]) => [name, steps.map((step) => pieces(step)[0][0])]));
  keyOfText = new Map([...keyOfText].filter(([, key]) => wanted.has(key)));
  return written((store) => {
    store.getAllKeys(PIECES).onsuccess = ({ target }) => {
      for (const key of target.result) if (!wanted.delete(key)) store.delete(key);
      for (const [key, text] of wanted) store.put(text, key);
      store.put(index, "steps");
    };
  });
}

export async function recallSteps() {
  if (!database) return {};
  const store = database.transaction("kept").objectStore("kept");
  const [index = {}, keys = [], texts = []] = await Promise.all([() => store.get("steps"), () => store.getAllKeys(PIECES), () => store.getAll(PIECES)].map(done));
  const textOf = new Map(keys.map((key, at) => [key, texts[at]]));
  keyOfText = new Map(keys.map((key, at) => [texts[at], key]));
  const step = (key) => JSON.parse(textOf.get(key), (_, value) => textOf.get(value?.keptAs) ?? value);
  return Object.fromEntries(Object.entries(index).map(([name, list]) => [name, list.map(step)]));
}
