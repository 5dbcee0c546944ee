// The focus is never lost to a redrawing, nor hidden behind a bar that is pinned to the screen.

const CONTROLS = "button, summary, a[href], select, input:not([type=text]), [tabindex]"; // A text box would call up a phone's keyboard.
const PINNED = "body > header, #notice, .reminder, .gives .summary";

export const isOnShow = (node) => node.isConnected && node.checkVisibility();

// If `redraw` takes away the element that has the focus, the nearest control that is left gets it.
export function keepingFocus(parent, redraw) {
  const focused = document.activeElement;
  if (!parent.contains(focused)) return redraw();
  const around = [];
  for (let node = focused.parentElement; node; node = node.parentElement) around.push(node);
  const controls = [...document.querySelectorAll(CONTROLS)];
  const later = controls.filter((each) => focused.compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING);
  const earlier = controls.filter((each) => !later.includes(each)).reverse();
  redraw();
  if (isOnShow(focused)) return focused.focus({ preventScroll: true }); // It may have been moved.
  for (const holder of around.filter(isOnShow)) {
    const heir = [...later, ...earlier, ...holder.querySelectorAll(CONTROLS)].find((each) => holder.contains(each) && isOnShow(each) && !each.disabled);
    if (heir) return passFocus(heir);
  }
}

function passFocus(heir) {
  heir.focus({ preventScroll: true });
  if (heir.matches(":focus-visible")) revealFocus();
}

function isHidden(node) {
  const { left, width, top, bottom, height } = node.getBoundingClientRect();
  if (node.closest(PINNED) || height > innerHeight / 2) return false;
  const across = Math.min(Math.max(left + width / 2, 0), innerWidth - 1);
  return [top + 1, bottom - 1].some((down) => down < 0 || down >= innerHeight || document.elementFromPoint(across, down)?.closest(PINNED));
}

function revealFocus() {
  const node = document.activeElement.closest("label.button") ?? document.activeElement;
  if (isHidden(node)) node.scrollIntoView({ block: "center" });
}

// This is only for the keyboard. The page never scrolls under a mouse.
addEventListener("keyup", ({ key }) => ["Tab", "Enter"].includes(key) && revealFocus());
