// The History view's state. `work` is what the browser keeps: the files, the keywords of `propose`,
// and the last proposal with the files and keywords that made it.
import { attempt } from "/notices.js";
import { newest, post, send, stopped } from "/server.js";
import { historyWork as work, isChanging, isSame, revise, watch } from "/store.js";

export { work };
export const labels = await post("/api/history/labels", {});
export const view = { reading: null, refusal: null, run: null, notice: null };
let [sent, answered, drawing] = [];

const choicesOf = ({ files, keys }) => ({ files, keys });
const lastMade = () => work.made && { files: work.files, ...work.made }; // The first release did not record its files.
export const isStale = () => answered !== sent;
export const proposal = () => (work.made && isSame(choicesOf(lastMade()), choicesOf(work)) ? work.made.result : null);
export const redraw = () => isChanging("history") || drawing();

function show(changes) {
  Object.assign(view, changes);
  redraw();
}

const ask = newest((reply, error) => {
  answered = sent;
  show({ reading: reply ?? { refusal: { error: error.message } } });
});

export function readRequest(files) {
  const keys = Object.entries(work.keys).filter(([key]) => labels.of_data.includes(key));
  return { ...Object.fromEntries(keys), files };
}

// A run belongs to the choices that it began with, so any change ends it.
function read() {
  if (view.run && !isSame(view.run.choices, choicesOf(work))) cancel("Stopped, because you changed something.");
  else if (!view.run) Object.assign(view, { refusal: null, notice: null });
  if (!isSame(sent, readRequest(work.files)) || view.reading?.refusal) {
    sent = readRequest(work.files);
    if (Object.keys(work.files).length) {
      ask("/api/history/read", sent);
    } else {
      ask();
      view.reading = null;
    }
  }
  redraw();
}

// `changes()` gives the keys of `work` that change, and is called in its turn.
export const change = (changes) => attempt(revise("history", async () => {
  const changed = await changes();
  return isSame({ ...work, ...changed }, work) ? work : { ...work, made: lastMade(), ...changed };
}));

export const setKeys = (keys) => change(() => ({ keys: Object.fromEntries(Object.entries({ ...work.keys, ...keys }).filter(([, value]) => value !== null)) }));
export const goBackToTable = () => change(() => choicesOf(lastMade()));

export function cancel(notice) {
  if (!view.run) return;
  view.run.controller.abort();
  show({ run: null, notice });
}

// The server stops the work when this request is dropped. It resolves to whether there is a new table.
export async function propose() {
  const run = { controller: new AbortController(), share: null, choices: choicesOf(work) };
  show({ run, refusal: null, notice: null });
  try {
    const response = await send("/api/history/propose", { ...work.keys, files: work.files }, run.controller.signal);
    let result;
    for await (const line of lines(response)) {
      if (line.error) throw new Error(line.error);
      result = line.result;
      run.share = line.share ?? 1;
      redraw();
    }
    if (view.run !== run) return false;
    if (!result) throw new Error("longrate failed. The window that started it says why.");
    view.run = null;
    await change(() => ({ made: { ...run.choices, result } }));
    return true;
  } catch (error) {
    const refusal = (error instanceof TypeError ? stopped() : error).message;
    if (view.run === run) show({ run: null, refusal });
    return false;
  }
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done;) {
    const whole = (rest + piece.value).split("\n");
    rest = whole.pop();
    yield* whole.map((line) => JSON.parse(line));
  }
}

export function drawWith(draw) {
  drawing = draw;
  watch((part) => part === "history" && read());
  read();
}
