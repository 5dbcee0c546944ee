// A workbook's audit, which stands above its valuation.
import { chart } from "/charts.js";
import { byId, h } from "/common.js";
import { button, more, problem } from "/controls.js";
import { fewWarnings, table } from "/document.js";
import { download } from "/files.js";
import { attempt } from "/notices.js";
import { settled, state } from "/store.js";
import { audit, auditRequest } from "/value/auditing.js";
import { redraw, view } from "/value/work.js";

// An old schedule has no bearing on a value under a curve that the user has chosen. Any other finding may have.
export function findingsThatBear() {
  const kinds = audit.reply?.kinds ?? [];
  return state.project.curves ? kinds.filter((kind) => kind !== "superseded").length : kinds.length;
}

export function findingsWarning() {
  const count = findingsThatBear();
  const findings = count === 1 ? "1 finding" : `${count} findings`;
  return count > 0 && h("div", { class: "warnings", id: "findings-warning" },
    h("p", {}, `The audit above has ${findings} that may move this value. Check the cells, mend the workbook, and drop it here again.`),
    h("div", {}, button("Go to the audit", () => byId("audit-title").focus(), { class: "link" })));
}

export function auditCard() {
  const { document, error, kinds } = audit.reply ?? {};
  if (!document) return error && followsPresentValue() && problem(`The workbook's discounting was not checked. ${error}`);
  const [restated, ...lines] = document.tables;
  return h("section", { class: "card stack", id: "audit", "aria-labelledby": "audit-title", "aria-busy": audit.isWaiting, "data-findings": kinds.length > 0 },
    h("h2", { id: "audit-title", class: "eyebrow", tabindex: -1 }, document.title),
    h("p", { class: "answer", "aria-live": "polite" }, document.answer),
    fewWarnings([...document.unsettled, ...document.warnings]),
    document.sections.map(({ title, entries }) => h("div", { class: "part", key: title }, h("h3", {}, title), entries.map(entry))),
    restated && table(restated),
    h("div", { class: "row" }, button("Download audit report", () => save(".html")), button("Download audit workbook", () => save(".xlsx"))),
    more("Lines, factors and every present value", h("div", { class: "stack" },
      h("div", { class: "columns" }, lines.map(table), document.charts.map(chart)),
      document.appendix.map(table),
      h("p", { class: "small" }, [...document.conventions, ...document.notes].join(" ")))));
}

const followsPresentValue = () => view.isRead && view.reading.tables.some((each) => each.present_value);

function save(output) {
  attempt(settled().then(() => {
    const request = auditRequest(state);
    const stem = request.file.split(/[\\/]/).at(-1).replace(/\.[^.]*$/, "");
    return download(`${stem}-audit${output}`, "/api/project/audit", { ...request, output });
  }));
}

function entry({ heading, text, excerpts }) {
  if (!heading) return h("p", {}, text);
  if (!excerpts.length) return h("div", { class: "finding", key: heading }, h("h4", {}, heading), h("p", {}, text));
  const isOpen = audit.open.has(heading);
  const toggle = ({ currentTarget }) => {
    if (isOpen) audit.open.delete(heading);
    else audit.open.add(heading);
    redraw();
    setTimeout(() => revealMarks(currentTarget.closest(".finding"))); // The page is drawn once the mouse is released.
  };
  const label = [h("b", {}, heading), " ", h("span", {}, isOpen ? "Hide the cells" : "Show the cells")];
  return h("div", { class: "finding", key: heading },
    h("h4", {}, button(label, toggle, { "aria-expanded": isOpen })),
    h("p", {}, text),
    isOpen && excerpts.map(excerpt));
}

// On a narrow screen, the first marked cell may lie off to the right.
function revealMarks(finding) {
  for (const scroller of finding.querySelectorAll(".scroll")) {
    const cell = scroller.querySelector("[data-marked]");
    if (cell) scroller.scrollLeft = cell.offsetLeft + 1.5 * cell.offsetWidth - scroller.clientWidth;
  }
}

// A double line stands where rows or columns are left out.
function excerpt({ sheet, columns, rows, left_out }) {
  const marked = rows.flatMap(({ cells }) => cells).filter((cell) => cell.is_marked);
  return h("div", { class: "excerpt" },
    h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": `Cells of ${sheet}` }, h("table", {},
      h("thead", {}, h("tr", {},
        h("th", { scope: "col" }, sheet),
        columns.map(({ name, follows_gap }) => h("th", { scope: "col", "data-gap": follows_gap }, name)))),
      h("tbody", {}, rows.map(({ name, follows_gap, cells }) => h("tr", { "data-gap": follows_gap },
        h("th", { scope: "row" }, name),
        cells.map((cell, at) => h("td", { "data-gap": columns[at].follows_gap, "data-marked": cell.is_marked, title: cell.formula || null }, content(cell)))))))),
    h("ul", { class: "formulas", "aria-label": `What the marked cells of ${sheet} hold` }, marked.map((cell) => h("li", {}, h("b", {}, cell.name), " ", holding(cell)))),
    left_out > 0 && h("p", { class: "small" }, `Cells of the finding that are not shown: ${left_out}.`));
}

function content({ text, is_marked }) {
  return is_marked ? [h("mark", {}, text || "(blank)"), h("span", { class: "unseen" }, " (marked)")] : text;
}

function holding({ text, formula }) {
  if (formula) return h("code", {}, formula);
  return text ? [h("code", {}, text), ", with no formula"] : "is blank";
}
