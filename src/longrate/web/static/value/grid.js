// A sheet as a grid in which cells are picked as in a spreadsheet. Only the cells in view are drawn.
import { byId, h } from "/common.js";

const [HEIGHT, GUTTER, MARGIN] = [26, 48, 4];
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };
const NUMERAL = /^(?![£$€]000$)[-+(£$€\s]*[\d.,\s]+(e[-+]?\d+)?[%)]*$/;

const letters = (number) => (number ? letters(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26)) : "");
const clamp = (value, count) => Math.max(0, Math.min(value, count - 1));
const span = (first, last) => Array.from({ length: Math.max(last - first + 1, 0) }, (_, at) => first + at);
export const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
export const holds = ([top, left, bottom, right], row, column) => top <= row && row <= bottom && left <= column && column <= right;

export class Grid {
  // `sheet` has the numbers of its `rows` and `columns`, and the text of its `cells`.
  constructor(sheet, changed) {
    Object.assign(this, sheet, { changed, anchor: [0, 0], active: [0, 0], others: [], scroll: [0, 0], picked: false });
    const longest = (column) => Math.max(...this.cells.slice(0, 300).map((row) => (row[column + 1] === "" && !NUMERAL.test(row[column]) ? 0 : row[column].length)));
    this.edges = [0];
    for (const column of this.columns.keys()) this.edges.push(this.edges.at(-1) + Math.max(64, Math.min(7.6 * longest(column) + 16, 230, innerWidth / 2.4)));
  }

  get blocks() {
    const [[a, b], [c, d]] = [this.anchor, this.active];
    return this.picked ? [...this.others, [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)]] : [];
  }

  address = (row, column) => `${letters(this.columns[column])}${this.rows[row]}`;

  // As a spreadsheet writes it: C4:DR4, or A6:A12,A15.
  get selection() {
    return this.blocks.map(([top, left, bottom, right]) => [...new Set([this.address(top, left), this.address(bottom, right)])].join(":")).join(",");
  }

  moveTo([row, column], { extend = false, add = false } = {}) {
    if (!extend) this.others = add ? this.blocks : [];
    this.active = [clamp(row, this.rows.length), clamp(column, this.columns.length)];
    if (!extend) this.anchor = this.active;
    this.picked = true;
    const [box, [top, left]] = [byId("grid"), this.active];
    box.scrollTop = Math.min(Math.max(box.scrollTop, (top + 2) * HEIGHT - box.clientHeight), top * HEIGHT);
    box.scrollLeft = Math.min(Math.max(box.scrollLeft, this.edges[left + 1] + GUTTER - box.clientWidth), this.edges[left]);
    this.scrolled(box);
  }

  // The blocks that a text such as A6:A12,A15 stands for. A corner that the grid lacks is passed over.
  blocksOf(text) {
    const cell = ([, name, number]) => [this.rows.indexOf(Number(number)), this.columns.findIndex((column) => letters(column) === name)];
    const corners = (range) => [...range.toUpperCase().matchAll(/([A-Z]+)\$?(\d+)/g)].map(cell).filter((each) => !each.includes(-1));
    return text.split(",").map(corners).filter(({ length }) => length).map((ends) => [...ends[0], ...ends.at(-1)]);
  }

  // The end of the run of filled cells, or the start of the next.
  endOfRun([down, along]) {
    let [row, column] = this.active;
    const next = () => this.cells[row + down]?.[column + along];
    const inRun = Boolean(this.cells[row][column] && next());
    while (next() !== undefined && (!inRun || next())) {
      [row, column] = [row + down, column + along];
      if (!inRun && this.cells[row][column]) break;
    }
    return [row, column];
  }

  extend = (arrow) => this.moveTo(this.endOfRun(ARROWS[arrow]), { extend: true });

  scrolled(box) {
    this.scroll = [box.scrollTop, box.scrollLeft];
    this.changed();
  }

  onkeydown = (event) => {
    const [step, far, [row, column]] = [ARROWS[event.key], event.ctrlKey || event.metaKey, this.active];
    const ends = { Home: [far ? 0 : row, 0], End: [far ? Infinity : row, Infinity], " ": this.active };
    let to = ends[event.key];
    if (step) to = far ? this.endOfRun(step.map(Math.sign)) : [row + step[0], column + step[1]];
    if (!to) return;
    event.preventDefault();
    if (event.key === " " && this.picked) this.kept = this.kept ? null : this.blocks; // Space keeps these, to add others.
    this.moveTo(to, { extend: event.shiftKey || event.key === " " });
    if (this.kept) this.others = this.kept;
    this.changed();
  };

  onpointer = (event) => {
    const cell = event.target.closest("[data-at]")?.dataset.at.split(" ").map(Number);
    const mouse = event.pointerType === "mouse";
    if (event.type === "pointerdown") this.dragging = mouse && event.button === 0 && Boolean(cell);
    if (!cell) return;
    if (event.type === "pointermove") {
      const isDragging = this.dragging && event.buttons === 1;
      if (isDragging && `${cell}` !== `${this.active}`) this.moveTo(cell, { extend: true });
    } else if (event.type === (mouse ? "pointerdown" : "pointerup") && event.button === 0) {
      this.kept = null;
      this.moveTo(cell, { extend: event.shiftKey, add: event.ctrlKey || event.metaKey });
    }
  };

  // `marks` are { cells, role, assumed, words }, and `cells` are blocks.
  element(marks, label) {
    const [top, left] = this.scroll;
    const first = clamp(Math.floor(top / HEIGHT) - MARGIN, this.rows.length);
    const rows = span(first, clamp(first + 16 + 2 * MARGIN, this.rows.length));
    const columns = [...this.columns.keys()].filter((at) => this.edges[at + 1] > left - 300 && this.edges[at] < left + Math.min(innerWidth, 1300) + 200);
    const near = marks.map((mark) => ({ ...mark, cells: mark.cells.filter(([from, , to]) => from <= rows.at(-1) && to >= first) })).filter(({ cells }) => cells.length);
    const width = (column) => `width: ${this.edges[column + 1] - this.edges[column]}px`;
    const gutter = `width: ${GUTTER}px; margin-right: ${this.edges[columns[0]]}px`;
    const { blocks } = this;
    const cell = (row, column) => {
      const [text, mark] = [this.cells[row][column], near.find(({ cells }) => cells.some((block) => holds(block, row, column)))];
      const spills = text && !mark && !NUMERAL.test(text) && this.cells[row][column + 1] === "";
      return h("div", {
        role: "gridcell", id: `cell-${this.address(row, column)}`, "aria-colindex": column + 2, style: width(column), "data-at": `${row} ${column}`,
        "aria-selected": blocks.some((block) => holds(block, row, column)), "aria-description": mark?.words, "data-role": mark?.role,
        "data-assumed": mark?.assumed, "data-active": `${[row, column]}` === `${this.active}`,
        class: NUMERAL.test(text) ? "n" : spills && "spills",
      }, spills ? h("span", {}, text) : text);
    };
    const inView = rows.includes(this.active[0]) && columns.includes(this.active[1]);
    return h("div", {
      id: "grid", key: label, role: "grid", tabindex: 0, "aria-label": label, "aria-describedby": "grid-keys", "aria-multiselectable": true, "data-live": true,
      "aria-rowcount": this.rows.length + 1, "aria-colcount": this.columns.length + 1, "aria-activedescendant": inView ? `cell-${this.address(...this.active)}` : null,
      onscroll: ({ target }) => this.scrolled(target), onkeydown: this.onkeydown,
      onpointerdown: this.onpointer, onpointermove: this.onpointer, onpointerup: this.onpointer,
    }, h("div", { role: "rowgroup", style: `width: ${this.edges.at(-1) + GUTTER}px; height: ${(this.rows.length + 1) * HEIGHT}px` },
      h("div", { role: "row", class: "letters", "aria-rowindex": 1, style: `margin-bottom: ${first * HEIGHT}px` },
        h("div", { role: "columnheader", class: "number", style: gutter }, h("span", { class: "unseen" }, "Row")),
        columns.map((column) => h("div", { role: "columnheader", key: column, "aria-colindex": column + 2, style: width(column) }, letters(this.columns[column])))),
      rows.map((row) => h("div", { role: "row", key: row, "aria-rowindex": row + 2 },
        h("div", { role: "rowheader", class: "number", style: gutter }, this.rows[row]),
        columns.map((column) => cell(row, column))))));
  }
}
