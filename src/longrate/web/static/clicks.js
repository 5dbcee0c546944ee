// What a click may do, on every view: it acts once, and on whatever was typed before it.
import { drawWaiting } from "/common.js";
import { whenIdle } from "/server.js";

const REPEATS = "header button, [type=text], textarea"; // Undo may be pressed quickly, and a double click picks a word.
const AT_ONCE = "header button, footer button, dialog button, [role=tab], [aria-expanded]"; // These use nothing that is typed.
const held = new Map(); // Each button that waits, with the label that it had when it was pressed.
let isTakingUp = false;

function ignore(event) {
  event.preventDefault();
  event.stopPropagation();
}

// The text may have done away with a button, or given it another job, as when a change cancels a run.
const isStillOnOffer = (button, label) => button.isConnected && button.textContent === label;

// A box gives up its text as it loses the focus. Buttons then wait until the page shows what follows from that text.
addEventListener("change", async ({ target }) => {
  if (!target.matches("[type=text], textarea")) return;
  isTakingUp = true;
  await whenIdle();
  isTakingUp = false;
  const buttons = [...held];
  held.clear();
  for (const [button, label] of buttons) if (isStillOnOffer(button, label)) button.click();
});

addEventListener("click", (event) => {
  if (event.detail > 1 && !event.target.closest(REPEATS)) return ignore(event);
  const button = event.target.closest("button");
  if (button?.matches("header button")) held.clear(); // Undo withdraws whatever waits.
  if (!button || button.matches(AT_ONCE)) return;
  const label = button.textContent;
  drawWaiting(); // The button's handler is then that of the newest drawing.
  if (isTakingUp) held.set(button, label);
  if (isTakingUp || !isStillOnOffer(button, label)) ignore(event);
}, true);

addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter" && !event.target.closest(REPEATS)) ignore(event);
}, true);
