// The project's options and files: naming them, leaving them out and bringing them back.
import { h } from "/common.js";
import { button, textBox } from "/controls.js";
import { blobOf, fileButton, save } from "/files.js";
import { state } from "/store.js";
import { addOptions, supply } from "/value/opening.js";
import { thisValuation } from "/value/remedies.js";
import { apply, edited, redraw, setKeys, update, view } from "/value/work.js";

export const leavingOut = (name) => ({ do: "leave out", what: "name", name });

// Of the options that were left out, those that are not in the project again.
export const leftOut = () => state.leftOut.filter(({ name }) => !view.reading?.options.includes(name));

export async function bringBack(draft, options) {
  draft.project = await edited(draft, options.map(({ name, project }) => ({ do: "bring back", name, earlier: project })));
  draft.leftOut = draft.leftOut.filter((each) => !options.includes(each));
}

export function optionsAndFiles() {
  const names = view.isRead ? view.reading.options : [];
  return h("div", { class: "columns" },
    h("div", { class: "stack" }, h("h3", {}, "Options"),
      names.map((name, at) => optionRow(name, at, names.length > 1)),
      leftOut().map((option) => h("div", { class: "row", key: `left out ${option.name}` },
        h("span", { class: "grow" }, `${option.name} is left out.`),
        button("Bring back", () => update((draft) => bringBack(draft, [option])), { "aria-label": `Bring back ${option.name}` }))),
      h("p", { class: "small" }, "Options with the same name are added together."),
      h("div", {}, fileButton("Add options from another file", addOptions, { multiple: true }))),
    h("div", { class: "stack" }, h("h3", {}, "Files"),
      Object.entries(state.files).map(([name, content]) => h("div", { class: "row", key: name },
        h("span", { class: "grow" }, name),
        fileButton("Replace", (list) => supply(name, list, thisValuation), { "aria-label": `Replace ${name}` }),
        button("Save a copy", () => save(name, blobOf(content)), { "aria-label": `Save a copy of ${name}` })))));
}

function optionRow(name, at, hasOthers) {
  const entries = state.project.options.filter((entry) => entry.name === name);
  const pointedAt = entries.flatMap((entry) => [entry.time_cells, entry.name_cells]).filter(Boolean);
  const findAfresh = () => apply(...entries.map(({ file, sheet }) => ({ do: "take", file, where: sheet ? { sheet } : {}, instead_of: [name] })));
  return h("div", { class: "row", key: at },
    textBox(name, (text) => (text ? setKeys({ name: text }, null, [name]) : redraw()), { "aria-label": `Name of option ${at + 1}`, class: "grow" }),
    hasOthers && button("Leave out", () => apply(leavingOut(name)), { "aria-label": `Leave out ${name}` }),
    entries[0]?.cell && h("small", {}, `The flows behind ${entries[0].cell}.`),
    pointedAt.length > 0 && h("small", {}, `Read from ${pointedAt.join(" and ")}. `, button("Find the table afresh", findAfresh, { class: "link" })));
}
