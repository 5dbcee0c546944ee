import { byId } from "/common.js";
import { startExplore } from "/explore.js";
import { startValue } from "/value.js";

const choices = await (await fetch("/api/choices")).json();
startValue(choices);
const redraw = startExplore(choices);

function showView() {
  const view = location.hash === "#explore" ? "#explore" : "#value";
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === view ? "page" : null;
    byId(`${link.hash.slice(1)}-view`).hidden = link.hash !== view;
  }
  if (view === "#explore") redraw();
}
addEventListener("hashchange", showView);
showView();
