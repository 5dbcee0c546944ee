// The shell: which view is on show, files dropped on it, and clearing what the browser keeps.
// A view's module exports `start(section)`, which returns { show(), drop(files) }. Both are optional.
import { byId } from "/common.js";
import { clear } from "/store.js";

const MODULES = { value: "/value.js", curves: "/explore.js", history: "/history.js" };
const started = new Map();
let current;

async function showView() {
  const wanted = location.hash.slice(1).replace("explore", "curves");
  const name = Object.hasOwn(MODULES, wanted) ? wanted : "value";
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
    byId(`${link.hash.slice(1)}-view`).hidden = !link.ariaCurrent;
    if (link.ariaCurrent) document.title = `${link.textContent} · longrate`;
  }
  if (!started.has(name)) started.set(name, import(MODULES[name]).then(({ start }) => start(byId(`${name}-view`))));
  (await (current = started.get(name)))?.show?.();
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
  (await current)?.drop?.(files);
});

byId("clear").onclick = () => byId("clearing").showModal();
byId("keep-it").onclick = () => byId("clearing").close();
byId("clear-it").onclick = clear;
addEventListener("hashchange", showView);
showView();
