// Making elements, and bringing the page into step with them. Text always goes in as text, never as markup.
import { keepingFocus } from "/focus.js";

const SHAPES = new Set(["svg", "path", "line"]);
const given = new WeakMap(); // The properties that each element was last drawn with.
const typing = new WeakSet(); // Fields that hold text not yet entered.
const waiting = new Map();
let pressed = false;

export const byId = (id) => document.getElementById(id);

// Properties are attributes, but for handlers, `value` and `checked`. Children may be nested lists, or false.
export function h(tag, properties = {}, ...children) {
  const made = SHAPES.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  apply(made, properties);
  return made;
}

export function withProperties(node, properties) {
  apply(node, { ...given.get(node), ...properties });
  return node;
}

// Gives `parent` these children, keeping each element that is already there, and so its focus and scroll.
// Nothing moves while a button of the mouse is down, or the click would land elsewhere.
export function draw(parent, ...children) {
  waiting.set(parent, children);
  if (!pressed) drawWaiting();
}

export function drawWaiting() {
  pressed = false;
  for (const [parent, children] of waiting) {
    waiting.delete(parent);
    keepingFocus(parent, () => patch(parent, h("div", {}, children)));
  }
}

function patch(parent, model) {
  const spare = Map.groupBy(parent.childNodes, identity);
  const pairs = [...model.childNodes].map((wanted) => [spare.get(identity(wanted))?.shift(), wanted]);
  for (const unused of [...spare.values()].flat()) unused.remove();
  let next = parent.firstChild;
  for (const [kept, wanted] of pairs) {
    if (kept && kept === next) next = next.nextSibling;
    else parent.insertBefore(kept ?? wanted, next);
    if (kept instanceof Element) {
      patch(kept, wanted);
      apply(kept, given.get(wanted));
    } else if (kept && kept.data !== wanted.data) kept.data = wanted.data;
  }
}

function identity(node) {
  const { key, id, name, class: kind } = given.get(node) ?? {};
  return `${node.nodeName} ${key ?? id ?? name ?? kind}`;
}

function apply(node, properties) {
  const before = given.get(node) ?? {};
  given.set(node, properties);
  for (const name of Object.keys({ ...before, ...properties })) {
    const value = properties[name];
    if (name.startsWith("on")) node[name] = value ?? null;
    else if (name === "checked") node.checked = value;
    else if (name === "value" && node.matches("input, select, textarea")) {
      if (!typing.has(node) && node.value !== String(value ?? "")) node.value = value ?? "";
    } else if (name === "key" || value === before[name]) continue;
    else if (name.startsWith("aria-") && value != null) node.setAttribute(name, value);
    else if (value == null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value === true ? "" : value);
  }
}

addEventListener("input", ({ target }) => typing.add(target), true);
for (const event of ["change", "focusout"]) addEventListener(event, ({ target }) => typing.delete(target), true);
addEventListener("pointerdown", ({ target, button }) => {
  pressed = button === 0 && !target.closest("select, [type=range], [data-live]");
}, true);
for (const event of ["pointerup", "pointercancel", "dragend", "keydown"]) addEventListener(event, () => pressed && setTimeout(drawWaiting), true);
