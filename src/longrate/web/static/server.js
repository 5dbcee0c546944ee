// Asking the server, and showing that it is at work.
import { byId } from "/common.js";
import { complain } from "/notices.js";

const PATIENCE = 250; // Milliseconds for which a request may hold up a newer one.
const awaitingIdle = [];
let busy = 0;

export const choices = await (await fetch("/choices.json")).json();

export async function working(task) {
  const show = () => (byId("working").textContent = busy ? "Working…" : "");
  busy++;
  show();
  try {
    return await task();
  } finally {
    busy--;
    show();
    if (!busy) for (const resolve of awaitingIdle.splice(0)) resolve();
  }
}

export const whenIdle = () => new Promise((resolve) => (busy ? awaitingIdle.push(resolve) : resolve()));

export const stopped = () => Object.assign(new Error("longrate does not answer. Start it again, then reload this page: your work is kept."), { isStopped: true });

// The response, unread. A refusal is thrown, with `message`, `key` and `missing`.
export async function send(path, body, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal }).catch(() => {
    throw stopped();
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: "longrate failed. The window that started it says why." }));
  throw Object.assign(new Error(refusal.error), refusal);
}

// The reply: JSON, or a Blob.
export const post = (path, body, signal) => working(async () => {
  const response = await send(path, body, signal);
  return response.headers.get("Content-Type") === "application/json" ? response.json() : response.blob();
});

// A function `ask(path, body)`. Of all its calls, only the newest reaches `show(reply, error)`.
// `ask()` alone drops whatever is outstanding.
export function newest(show) {
  let latest = null;
  let running = null;
  return (path, body) => working(async () => {
    const mine = (latest = new AbortController());
    if (running) await Promise.race([running.done, new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
    if (mine !== latest) return;
    running?.mine.abort();
    if (!path) return;
    running = { mine, done: post(path, body, mine.signal).then((reply) => [reply, null], (error) => [null, error]) };
    const [reply, error] = await running.done;
    if (mine !== latest) return;
    show(reply, error);
    if (error?.isStopped) complain(error);
  });
}
