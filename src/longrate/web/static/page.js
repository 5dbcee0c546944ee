// The shell: which view is on show, files dropped on it, Undo, and clearing what the browser keeps.
// A view's module exports `start(section)`, which returns { show(), drop(files) }. Both are optional.
import "/clicks.js";
import { byId } from "/common.js";
import { isOnShow } from "/focus.js";
import { attempt, dismiss } from "/notices.js";
import { stopped } from "/server.js";
import { canRedo, canUndo, clear, redo, undo, watch } from "/store.js";

const MODULES = { value: "/value.js", curves: "/explore.js", history: "/history.js" };
const VIEW_OF_PART = { state: "value", curves: "curves", history: "history" };
const started = new Map();
let current;

async function showView() {
  const wanted = location.hash.slice(1).replace("explore", "curves");
  const name = Object.hasOwn(MODULES, wanted) ? wanted : "value";
  const focused = document.activeElement;
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
    byId(`${link.hash.slice(1)}-view`).hidden = !link.ariaCurrent;
    if (link.ariaCurrent) document.title = `${link.textContent} · longrate`;
  }
  if (!isOnShow(focused)) document.querySelector("header nav [aria-current]").focus();
  if (!started.has(name)) started.set(name, startView(name));
  (await (current = attempt(started.get(name))))?.show?.();
}

async function startView(name) {
  const { start } = await import(MODULES[name]).catch(() => Promise.reject(stopped()));
  return start(byId(`${name}-view`));
}

// Whatever is undone or redone is put on show.
async function travel(direction) {
  const part = await direction();
  if (part && byId(`${VIEW_OF_PART[part]}-view`).hidden) location.hash = VIEW_OF_PART[part];
}

function showUndo() {
  byId("undo").ariaDisabled = !canUndo();
  byId("redo").ariaDisabled = !canRedo();
}

const overWithFiles = (event) => event.dataTransfer.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!overWithFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || document.body.classList.remove("dragging"));
addEventListener("drop", async (event) => {
  if (!overWithFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  const files = [...event.dataTransfer.files];
  const focused = document.activeElement;
  focused.blur(); // Any text that is being typed is taken up first.
  focused.focus({ preventScroll: true });
  (await current)?.drop?.(files);
});

byId("undo").onclick = () => travel(undo);
byId("redo").onclick = () => travel(redo);
for (const link of document.querySelectorAll("header nav a")) link.onclick = dismiss;
byId("clear").onclick = () => byId("clearing").showModal();
byId("keep-it").onclick = () => byId("clearing").close();
byId("clear-it").onclick = clear;
addEventListener("hashchange", () => {
  scrollTo(0, 0);
  showView();
});
watch(showUndo);
showUndo();
showView();
