// What a click may do, on every view: it acts once, and on whatever was typed before it.
import { drawWaiting } from "/common.js";
import { whenIdle } from "/server.js";

const REPEATS = "header button, [type=text], textarea"; // Undo may be pressed quickly, and a double click picks a word.
const AT_ONCE = "header button, footer button, dialog button, [role=tab], [aria-expanded]"; // These use nothing that is typed.
const held = new Set();
let isTakingUp = false;

function ignore(event) {
  event.preventDefault();
  event.stopPropagation();
}

// A box gives up its text as it loses the focus. Buttons then wait until the page shows what follows from that text.
addEventListener("change", async ({ target }) => {
  if (!target.matches("[type=text], textarea")) return;
  isTakingUp = true;
  await whenIdle();
  isTakingUp = false;
  const buttons = [...held];
  held.clear();
  for (const button of buttons) if (button.isConnected) button.click();
});

addEventListener("click", (event) => {
  if (event.detail > 1 && !event.target.closest(REPEATS)) return ignore(event);
  const button = event.target.closest("button");
  if (!button || button.matches(AT_ONCE)) return;
  drawWaiting(); // The button's handler is then that of the newest drawing.
  if (isTakingUp) held.add(button);
  if (isTakingUp || !button.isConnected) ignore(event);
}, true);

addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter" && !event.target.closest(REPEATS)) ignore(event);
}, true);
