// The History view's state. `work` is what the browser keeps: the files, the keywords of `propose`,
// and the last proposal with the keywords that made it.
import { newest, post, send } from "/server.js";
import { keep, recall } from "/store.js";

export const labels = await post("/api/history/labels", {});
export let work = (await recall("history")) ?? { files: {}, keys: {}, made: null };
export const view = { reading: null, failure: null, refusal: null, run: null, notice: null };
let [sent, answered, redraw] = [];

const inOrder = (keys) => JSON.stringify(Object.entries(keys).sort());
export const isStale = () => answered !== sent;
export const proposal = () => (work.made && inOrder(work.made.keys) === inOrder(work.keys) ? work.made.result : null);
export const attempt = (promise) => promise.catch((error) => show({ failure: error.message }));

function show(changes) {
  Object.assign(view, changes);
  redraw();
}

const ask = newest((reply, error) => {
  answered = sent;
  show({ reading: reply ?? { refusal: { error: error.message } } });
});

function read() {
  const wanted = Object.fromEntries(Object.entries(work.keys).filter(([key]) => labels.of_data.includes(key)));
  if (sent?.files !== work.files || sent.keys !== inOrder(wanted) || view.reading?.refusal) {
    sent = { files: work.files, keys: inOrder(wanted) };
    if (Object.keys(work.files).length) {
      ask("/api/history/read", { ...wanted, files: work.files });
    } else {
      ask();
      view.reading = null;
    }
  }
  redraw();
}

// A run belongs to the choices that it began with, so any change ends it.
export function change(changes) {
  Object.assign(view, { failure: null, refusal: null, notice: null });
  cancel("Stopped, because you changed something.");
  work = { ...work, ...changes };
  keep("history", work);
  read();
}

export const setKeys = (keys) => change({ keys: Object.fromEntries(Object.entries({ ...work.keys, ...keys }).filter(([, value]) => value !== null)) });

export function cancel(notice) {
  if (!view.run) return;
  view.run.controller.abort();
  show({ run: null, notice });
}

// The server stops the work when this request is dropped. It resolves to whether there is a new table.
export async function propose() {
  const run = { controller: new AbortController(), share: null };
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
    change({ made: { keys: work.keys, result } });
    return true;
  } catch (error) {
    const refusal = error instanceof TypeError ? "longrate stopped answering. Start it again, then reload this page: your work is kept." : error.message;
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

export function onChange(drawing) {
  redraw = drawing;
  read();
}
