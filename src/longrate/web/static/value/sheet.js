// The first step: the user's own sheet, coloured by how it was read, and corrected by pointing at cells.
import { byId, h } from "/common.js";
import { button, field, more, problem, select, textBox } from "/controls.js";
import { blobOf, fileButton, save } from "/files.js";
import { choices, newest } from "/server.js";
import { change, state } from "/store.js";
import { GROUPS, keyFields, ROLES } from "/value/fields.js";
import { Grid, holds } from "/value/grid.js";
import { roleSelect } from "/value/lines.js";
import { addOptions, sourcesOf, supply } from "/value/opening.js";
import { everyOption } from "/value/places.js";
import { apply, edited, redraw, setKeys, view } from "/value/work.js";

const KEY = { time: "Years", cost: "Cost", benefit: "Benefit", damage: "Damage", ignore: "Left out" };
let shown = {}; // The file, its content and the sheet that were asked for.
let [wanted, grid, failure, pointed] = [{}, null, null, {}];

const ask = newest((sheet, error) => {
  if (error && shown.sheet) return showSheet(shown.file, null); // A newer file lacks it.
  [grid, failure, pointed] = [sheet && new Grid(sheet, redraw), error?.missing ? null : error, {}];
  byId("grid")?.scrollTo(0, 0);
  redraw();
});

function showSheet(file, sheet) {
  wanted = { file, sheet };
  redraw();
}

function showPointed(cells) {
  pointed = cells;
  redraw();
}

function fetchSheet(tables) {
  const files = sourcesOf(state.project);
  if (!files.includes(wanted.file)) wanted = { file: files[0], sheet: tables[0]?.sheet ?? view.refusal?.likely?.sheet ?? null };
  const next = { ...wanted, content: state.files[wanted.file] };
  if (Object.keys(next).every((key) => next[key] === shown[key])) return;
  if (next.file !== shown.file || next.content !== shown.content) grid = null;
  shown = next;
  ask("/api/project/sheet", { name: next.file, sheet: next.sheet, files: state.files });
}

export function sheetStep() {
  const all = view.isRead ? view.reading.tables : [];
  if (view.reading || view.refusal) fetchSheet(all);
  const tables = all.filter(({ file, sheet }) => file === shown.file && sheet === grid?.sheet);
  const isCurrent = grid && sourcesOf(state.project).includes(shown.file);
  return [
    h("p", {}, "Check that the colours match what you meant. If not, pick cells and say what they are."),
    sheetButtons(all),
    failure?.message !== view.refusal?.error && problem(failure?.message),
    isCurrent && (grid.rows.length ? pointing(tables) : h("p", {}, "This sheet is empty.")),
    more("Options and files", optionsAndFiles()),
    more("Units, numbers and dates", keyFields(everyOption, GROUPS.reading)),
  ];
}

function sheetButtons(tables) {
  const files = sourcesOf(state.project);
  const isUsed = (name) => !view.isRead || tables.some(({ file, sheet }) => file === shown.file && sheet === name);
  return h("div", { class: "row between" },
    h("div", { class: "row sheets", role: "group", "aria-label": "Sheets" },
      files.length > 1 && select(shown.file, files.map((file) => [file, file]), (file) => showSheet(file, null), { "aria-label": "File on show" }),
      grid?.sheets.map((name) => button([name, !isUsed(name) && h("small", {}, " (not used)")], () => showSheet(shown.file, name), { key: name, "aria-pressed": name === grid.sheet }))),
    h("ul", { class: "legend", "aria-label": "Colours" },
      tables.some((table) => table.present_value) && h("li", { "data-role": "value" }, "Present value"),
      Object.entries(KEY).map(([role, words]) => h("li", { "data-role": role }, words)), h("li", { "data-assumed": true }, "Guessed")));
}

function pointing(tables) {
  const marks = tables.flatMap(({ option, times, lines, present_value: own = [] }) => [
    { cells: own, role: "value", words: `The present value of ${option}` },
    { cells: times, role: "time", words: "Year" },
    ...lines.map((line) => ({ ...line, option, words: `${line.name}: ${ROLES[line.role] ?? "Payment"}` })),
  ]);
  const mark = grid.picked && marks.find(({ cells }) => cells.some((block) => holds(block, ...grid.active)));
  const line = mark?.name && view.reading.lines.find(({ spellings }) => spellings.includes(mark.name));
  const point = (key, text) => showPointed({ ...pointed, [key]: text, error: null });
  const whenPicked = (label, action) => button(label, () => grid.picked && action(), { "aria-disabled": !grid.picked });
  const otherSheets = grid.sheets.length > 1;
  const isTraced = tables.some((table) => table.present_value);
  const ofFile = [...new Set((view.isRead ? view.reading.tables : []).filter(({ file }) => file === shown.file).map(({ option }) => option))];
  const follow = (insteadOf) => take({ cell: `${grid.sheet}!${grid.selection}` }, insteadOf, null);
  const { sheet: atFault, ...likely } = view.refusal?.likely ?? {};
  return [
    grid.element(marks, `${shown.file}${grid.sheet ? `, sheet ${grid.sheet}` : ""}`),
    !grid.whole && h("p", { class: "small" }, "This is only the start of a large sheet. All of it is read. To point past it, type a range such as A2:A, which runs to the end."),
    h("div", { class: "row picked" },
      h("output", { "aria-label": "Cells picked" }, grid.selection || "No cells picked", grid.kept && " (adding)"),
      whenPicked("Extend right", () => grid.extend("ArrowRight")),
      whenPicked("Extend down", () => grid.extend("ArrowDown")),
      whenPicked("These are the years", () => point("time_cells", grid.selection)),
      whenPicked("These name the lines", () => point("name_cells", grid.selection)),
      grid.sheet && whenPicked("This is the present value", () => follow(ofFile)),
      isTraced && whenPicked("This is another option's", () => follow([])),
      likely.time_cells && atFault === grid.sheet && button("Use the suggested cells", () => showPointed(likely)),
      line && h("label", { class: "row" }, `${line.name} counts as`, roleSelect(line, view.reading.options.length > 1 ? mark.option : null, { "aria-label": null }))),
    (pointed.time_cells || pointed.name_cells) && rereading(tables, point),
    h("div", { class: "row between" },
      h("p", { class: "small", id: "grid-keys" }, "Drag, or use the arrow keys with Shift. Ctrl and an arrow jumps to the end. To add more cells, Ctrl-click or press Space."),
      otherSheets && !tables.length && button("Use this sheet as an option", () => take({}, []), { class: "link" }),
      otherSheets && !isTraced && (tables.length > 0 || !view.isRead) && button("Leave this sheet out", () => apply({ do: "leave out", what: "sheet", name: grid.sheet }), { class: "link" })),
    !pointed.time_cells && !pointed.name_cells && problem(pointed.error),
  ];
}

async function take(cells, insteadOf, sheet = grid.sheet) {
  const where = Object.fromEntries(Object.entries({ sheet, ...cells }).filter(([, value]) => value));
  const edit = { do: "take", file: shown.file, where, instead_of: insteadOf };
  view.notice = null;
  await change(async (draft) => (draft.project = await edited(draft, [edit])))
    .then(() => (pointed = {}), (error) => (pointed.error = error.message));
  redraw();
}

function rereading(tables, point) {
  const options = [...new Set(tables.map(({ option }) => option))];
  const uses = [
    ...options.map((name) => [`For ${name}`, [name]]),
    [options.length ? "For a new option" : "For this sheet", []],
    ...(grid.sheets.length > 1 ? [["For every sheet", view.reading?.options ?? [], null]] : []),
  ];
  const [, ...use] = uses[pointed.use ?? 0] ?? uses[0];
  const found = tables.find(({ option }) => option === use[0][0]) ?? tables[0]; // A range that was not picked stays as it is.
  const { time_cells: times = found?.time_cells, name_cells: names = found?.name_cells } = pointed;
  const cells = { time_cells: times, name_cells: names };
  return h("div", { class: "notice" },
    h("div", { class: "fields" },
      Object.entries(cells).map(([key, value]) => field(choices.fields[key], textBox(value, (text) => point(key, text), { name: key, placeholder: "As found" }))),
      uses.length > 1 && field("Use these cells", select(pointed.use ?? "0", uses.map(([words], at) => [`${at}`, words]), (at) => point("use", at)))),
    problem(pointed.error),
    h("div", { class: "row" },
      button("Read it this way", () => take(cells, ...use), { class: "primary" }),
      button("Cancel", () => showPointed({}))));
}

function optionsAndFiles() {
  const names = view.isRead ? view.reading.options : [];
  const pointedAt = (name) => state.project.options.filter((entry) => entry.name === name).flatMap((entry) => [entry.time_cells, entry.name_cells]).filter(Boolean);
  const cellOf = (name) => state.project.options.find((entry) => entry.name === name)?.cell;
  const findAfresh = (name) => apply(...state.project.options.filter((entry) => entry.name === name)
    .map(({ file, sheet }) => ({ do: "take", file, where: sheet ? { sheet } : {}, instead_of: [name] })));
  return h("div", { class: "columns" },
    h("div", { class: "stack" }, h("h3", {}, "Options"),
      names.map((name, at) => h("div", { class: "row", key: at },
        textBox(name, (text) => (text ? setKeys({ name: text }, null, [name]) : redraw()), { "aria-label": `Name of option ${at + 1}`, class: "grow" }),
        names.length > 1 && button("Leave out", () => apply({ do: "leave out", what: "name", name }), { "aria-label": `Leave out ${name}` }),
        cellOf(name) && h("small", {}, `The flows behind ${cellOf(name)}.`),
        pointedAt(name).length > 0 && h("small", {}, `Read from ${pointedAt(name).join(" and ")}. `, button("Find the table afresh", () => findAfresh(name), { class: "link" })))),
      h("p", { class: "small" }, "Options with the same name are added together."),
      h("div", {}, fileButton("Add options from another file", addOptions, { multiple: true }))),
    h("div", { class: "stack" }, h("h3", {}, "Files"),
      Object.entries(state.files).map(([name, content]) => h("div", { class: "row", key: name },
        h("span", { class: "grow" }, name),
        fileButton("Replace", (list) => supply(name, list, (draft) => draft), { "aria-label": `Replace ${name}` }),
        button("Save a copy", () => save(name, blobOf(content)), { "aria-label": `Save a copy of ${name}` })))));
}
