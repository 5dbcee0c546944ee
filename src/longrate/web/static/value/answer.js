// The answer, and beside it whatever is still open.
import { chart } from "/charts.js";
import { byId, h } from "/common.js";
import { button, problem } from "/controls.js";
import { fewWarnings, FIRST_FEW } from "/document.js";
import { choices } from "/server.js";
import { canUndo, undo } from "/store.js";
import { findingsThatBear, findingsWarning } from "/value/audit.js";
import { audit } from "/value/auditing.js";
import { GROUPS, keyField, keyFields, TICKS } from "/value/fields.js";
import { at, everyOption, ofLine } from "/value/places.js";
import { missingFile, remedies, thisValuation } from "/value/remedies.js";
import { sheetAtFault, showFault } from "/value/sheet.js";
import { apply, isStale, redraw, view } from "/value/work.js";

let showAll = false;

export function answerCard() {
  const { document, refusal } = view;
  return h("section", { class: "card stack", id: "answer", "aria-labelledby": "answer-title", "aria-busy": isStale() || audit.isWaiting },
    h("h2", { id: "answer-title", class: "eyebrow", tabindex: -1 }, answerTitle()),
    h("p", { class: "answer", "aria-live": "polite" }, document ? headline() : !refusal && "Reading your file…"),
    document && findingsWarning(),
    refusal?.missing && missingFile(refusal.missing, thisValuation),
    refusal && !refusal.missing && [
      problem(refusal.error, remedies(refusal.key, refusal.names, thisValuation),
        refusal.cell && sheetAtFault() && button(`Show cell ${refusal.cell.address}`, showFault), canUndo() && button("Undo my last change", undo)),
      fieldsNamedIn([refusal.error], Object.values(GROUPS).flat()),
    ],
    document && [chart(mainChart(document)), h("p", { class: "small" }, document.conventions.slice(0, 2).join(" "))],
    document && view.reading.checked.map((text) => h("p", { class: "small", id: "checked" }, text)));
}

function answerTitle() {
  if (view.refusal) return "No answer yet";
  return audit.reply?.document ? "The valuation" : "The answer";
}

// The first chart that is not one of sensitivities, whose figures are not the answer's.
export const mainChart = ({ charts }) => charts.find((each) => each.bars_from === null);

// A field that a message names is put within reach of it.
function fieldsNamedIn(texts, among) {
  const named = among.filter((key) => texts.some((text) => ["”", ":"].some((end) => text.includes(`“${choices.fields[key]}${end}`))));
  return named.length > 0 && keyFields(everyOption, named);
}

const isProvisional = () => view.document.unsettled.length > 0 || findingsThatBear() > 0;
export const headline = () => [isProvisional() && h("b", { class: "flag" }, "Provisional "), view.document.answer];

function showAllQuestions() {
  showAll = true;
  redraw();
}

export function questionsCard() {
  const { questions, document } = view;
  const hidden = showAll ? 0 : Math.max(questions.length - FIRST_FEW, 0);
  if (!questions.length && !document) return false;
  return h("section", { class: "card stack", id: "questions", "aria-labelledby": "questions-title", "aria-busy": isStale() || audit.isWaiting, "data-findings": findingsThatBear() > 0 },
    h("h2", { id: "questions-title", class: "eyebrow", tabindex: -1 }, questions.length ? `${questions.length} open question${questions.length > 1 ? "s" : ""}` : "Open questions"),
    questions.slice(0, questions.length - hidden).map(question),
    hidden > 0 && button(`Show ${hidden} more`, showAllQuestions, { class: "link" }),
    document && !questions.length && noQuestions(),
    document && fewWarnings(document.warnings),
    document && fieldsNamedIn(document.warnings, TICKS));
}

function noQuestions() {
  if (findingsThatBear() > 0) return h("p", {}, "None about how the file was read, but the audit's findings are still open.");
  if (audit.isWaiting) return h("p", {}, "None about how the file was read. Its formulas are being checked…");
  return h("p", { class: "settled" }, "None. Nothing that moves the answer had to be guessed.");
}

function question({ fact, advice, choices: answers, fields, line }) {
  const isAnswered = () => view.answered.includes(fact); // It stays on show until the new value comes.
  const settle = (edits) => {
    if (isAnswered()) return;
    view.answered.push(fact);
    byId("questions-title").focus({ preventScroll: true });
    apply(...edits);
  };
  const row = view.reading.lines.find(({ spellings }) => spellings.includes(line));
  const ofProject = fields.filter((key) => ["inflation", "deflator", "base", "year_start"].includes(key));
  return h("div", { class: "question", role: "group", "aria-label": fact, key: fact },
    h("p", {}, fact),
    answers.map(({ label, effect, edits }) => h("div", { class: "choice" }, button(label, () => settle(edits), { "aria-disabled": isAnswered() }), h("span", { class: "small" }, effect))),
    advice && h("p", { class: "small" }, advice),
    ofProject.length > 0 && h("details", { open: !answers.length }, h("summary", {}, "Give my own"), keyFields(at(), ofProject)),
    row && fields.includes("unit") && keyField(ofLine(row), "unit"));
}
