// The first step: the user's own sheet, coloured by how it was read, and corrected by pointing at cells.
import { byId, h } from "/common.js";
import { button, field, more, problem, select, textBox } from "/controls.js";
import { choices, newest, whenIdle } from "/server.js";
import { change, state } from "/store.js";
import { GROUPS, keyFields, ROLES } from "/value/fields.js";
import { Grid, holds, overlap } from "/value/grid.js";
import { roleSelect } from "/value/lines.js";
import { sourcesOf } from "/value/opening.js";
import { bringBack, leavingOut, leftOut, optionsAndFiles } from "/value/options.js";
import { everyOption } from "/value/places.js";
import { apply, applyTo, redraw, view } from "/value/work.js";

const KEY = { time: "Years", cost: "Cost", benefit: "Benefit", damage: "Damage", ignore: "Left out" };
let shown = {}; // The file, its content and the sheet that were asked for.
let [wanted, grid, failure, pointed] = [{}, null, null, {}];
let faultShown = null; // The refusal to whose place the grid last went.

const ask = newest((sheet, error) => {
  if (error && shown.sheet) return showSheet(shown.file, null); // A newer file lacks it.
  [grid, failure, pointed] = [sheet && new Grid(sheet, redraw), error?.missing ? null : error, {}];
  byId("grid")?.scrollTo(0, 0);
  redraw();
  pickFault();
});

function pickFault() {
  const { sheet, address } = view.refusal?.cell ?? {};
  const [block] = grid && sheet === grid.sheet && byId("grid") ? grid.blocksOf(address) : [];
  if (block) grid.moveTo(block);
}

// The sheet of the cash flows that a refusal is about, if it names one.
export function sheetAtFault() {
  const { cell, likely, error, key: [key, entry] = [] } = view.refusal ?? {};
  const sheet = cell?.sheet ?? likely?.sheet;
  const file = sheet && (key === "options" ? state.project.options[entry]?.file : sourcesOf(state.project).find((each) => error.includes(each)));
  return file && { file, sheet };
}

export async function showFault() {
  faultShown = null;
  redraw({ step: "sheet" });
  await whenIdle();
  byId("grid")?.focus();
}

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
  if (view.refusal?.error !== faultShown && sheetAtFault()) {
    wanted = sheetAtFault();
    shown = {}; // It is fetched afresh, and its cell is then picked.
  }
  faultShown = view.refusal?.error;
  if (!files.includes(wanted.file)) wanted = { file: files[0], sheet: tables[0]?.sheet ?? null };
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
  const table = tables.length > 1 && tableAt(grid.blocks, tables);
  const isTraced = tables.some((each) => each.present_value);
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
      table && !isTraced && button("Use only this table", () => useOnly(table, tables)),
      likely.time_cells && atFault === grid.sheet && button("Use the suggested cells", () => showPointed(likely)),
      line && h("label", { class: "row" }, `${line.name} counts as`, roleSelect(line, view.reading.options.length > 1 ? mark.option : null, { "aria-label": null }))),
    (pointed.time_cells || pointed.name_cells) && rereading(tables, point),
    h("div", { class: "row between" },
      h("p", { class: "small", id: "grid-keys" }, "Drag, or use the arrow keys with Shift. Ctrl and an arrow jumps to the end. To add more cells, Ctrl-click or press Space."),
      otherSheets && !tables.length && button("Use this sheet as an option", useSheet, { class: "link" }),
      otherSheets && !isTraced && (tables.length > 0 || !view.isRead) && button("Leave this sheet out", () => apply({ do: "leave out", what: "sheet", name: grid.sheet }), { class: "link" })),
    !pointed.time_cells && !pointed.name_cells && problem(pointed.error),
  ];
}

async function take(cells, insteadOf, sheet = grid.sheet, ...first) {
  const where = Object.fromEntries(Object.entries({ sheet, ...cells }).filter(([, value]) => value));
  await change((draft) => applyTo(draft, [...first, { do: "take", file: shown.file, where, instead_of: insteadOf }]))
    .then(() => (pointed = {}), (error) => (pointed.error = error.message));
  redraw();
}

// A sheet that was left out comes back as it was, if it still can.
function useSheet() {
  const options = leftOut().filter(({ file, sheet }) => file === shown.file && sheet === grid.sheet);
  return options.length ? change((draft) => bringBack(draft, options)).catch(() => take({}, [])) : take({}, []);
}

const optionsOf = (tables) => [...new Set(tables.map(({ option }) => option))];

function useOnly({ option, time_cells, name_cells }, tables) {
  take({ time_cells, name_cells }, [option], grid.sheet, ...optionsOf(tables).filter((name) => name !== option).map(leavingOut));
}

// The table in which any of these blocks lies.
function tableAt(blocks, tables) {
  const cellsOf = ({ times, lines }) => [...times, ...lines.filter(({ role }) => role !== "ignore").flatMap(({ cells }) => cells)];
  return tables.find((table) => cellsOf(table).some((own) => blocks.some((block) => overlap(own, block))));
}

// The ways to use the cells that were pointed at, the likeliest first: each has its words, and the arguments of `take`.
// Cells that lie apart from a table that the user has pointed at are likely to be another option.
function uses(tables, touched) {
  const options = optionsOf(touched ? [touched, ...tables] : tables);
  const count = (name) => tables.filter(({ option }) => option === name).length;
  const replacing = options.map((name) => [count(name) > 1 ? `For ${name}, in place of all its ${count(name)} tables` : `For ${name}`, [name]]);
  const adding = [options.length ? "For a new option" : "For this sheet", []];
  const wasPointedAt = state.project.options.some((entry) => options.includes(entry.name) && (entry.time_cells || entry.name_cells));
  const isAnother = !touched && (wasPointedAt || options.length > 1) && pointed.time_cells && pointed.name_cells;
  return [
    ...(isAnother ? [adding, ...replacing] : [...replacing, adding]),
    ...(options.length > 1 ? [["As the only table of this sheet", [options[0]], grid.sheet, ...options.slice(1).map(leavingOut)]] : []),
    ...(grid.sheets.length > 1 ? [["For every sheet", view.reading?.options ?? [], null]] : []),
  ];
}

function rereading(tables, point) {
  const touched = tableAt(grid.blocksOf(pointed.name_cells ?? pointed.time_cells), tables);
  const all = uses(tables, touched);
  const [words, ...use] = all.find(([each]) => each === pointed.use) ?? all[0];
  const found = [touched, ...tables].find((table) => table && table.option === use[0][0]) ?? touched ?? tables[0]; // A range that was not picked stays as it is.
  const { time_cells: times = found?.time_cells, name_cells: names = found?.name_cells } = pointed;
  const cells = { time_cells: times, name_cells: names };
  return h("div", { class: "notice" },
    h("div", { class: "fields" },
      Object.entries(cells).map(([key, value]) => field(choices.fields[key], textBox(value, (text) => point(key, text), { name: key, placeholder: "As found" }))),
      all.length > 1 && field("Use these cells", select(words, all.map(([each]) => [each, each]), (chosen) => point("use", chosen)))),
    problem(pointed.error),
    h("div", { class: "row" },
      button("Read it this way", () => take(cells, ...use), { class: "primary" }),
      button("Cancel", () => showPointed({}))));
}
