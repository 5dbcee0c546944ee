// The answer, and beside it whatever is still open.
import { chart } from "/charts.js";
import { byId, h } from "/common.js";
import { button, problem } from "/controls.js";
import { fewWarnings, FIRST_FEW } from "/document.js";
import { fileButton, TABLES } from "/files.js";
import { choices } from "/server.js";
import { canUndo, state, undo } from "/store.js";
import { findingsThatBear, findingsWarning } from "/value/audit.js";
import { audit } from "/value/auditing.js";
import { GROUPS, keyField, keyFields, TICKS } from "/value/fields.js";
import { spareFiles, supply, useSpare } from "/value/opening.js";
import { at, everyOption, ofLine } from "/value/places.js";
import { apply, isStale, put, redraw, setKeys, set, update, view } from "/value/work.js";

let showAll = false;

export function answerCard() {
  const { document, refusal } = view;
  return h("section", { class: "card stack", id: "answer", "aria-labelledby": "answer-title", "aria-busy": isStale() || audit.isWaiting },
    h("h2", { id: "answer-title", class: "eyebrow", tabindex: -1 }, answerTitle()),
    h("p", { class: "answer", "aria-live": "polite" }, document ? headline() : !refusal && "Reading your file…"),
    document && findingsWarning(),
    refusal?.missing && missingFile(refusal.missing, (pair) => pair),
    refusal && !refusal.missing && [
      problem(refusal.error, remedy(refusal.key), canUndo() && button("Undo my last change", undo)),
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

export function missingFile(path, pick) {
  return h("div", { class: "notice", role: "alert" },
    h("p", {}, `The project needs the file ${path}. Choose it, or a newer version of it.`),
    h("div", { class: "row" },
      fileButton(`Choose ${path}`, (files) => supply(path, files, pick), { primary: true, multiple: true, accept: `${TABLES},.toml` }),
      spareFiles(pick(state)).map((name) => button(`Use ${name}`, () => useSpare(path, name, pick)))));
}

// A button that takes away the key at fault.
function remedy(path) {
  const [key, index, own] = path;
  const line = path.indexOf("lines");
  if (key === "sensitivities") return index !== undefined && button("Remove this sensitivity", () => set([key, index], null));
  if (key === "curves" && state.project.curves) return button("Remove this curve", () => removeCurve(index));
  if (line >= 0) {
    const [name, setting] = path.slice(line + 1);
    if (choices.fields[setting]) return button(`Clear “${choices.fields[setting]}”`, () => setKeys({ [setting]: null }, name));
    return button(`Forget my choices for ${name}`, () => update(({ project }) => [project, ...project.options].forEach((each) => each.lines && put(each, ["lines", name], null))));
  }
  const setting = key === "options" ? own : key;
  if (key === "options" && ["sheet", "part", "name", "file"].includes(own)) {
    return state.project.options.length > 1 && button("Remove this option", () => set([key, index], null));
  }
  const isSet = [state.project, ...state.project.options].some((each) => each[setting] != null);
  return isSet && choices.fields[setting] && button(`Clear “${choices.fields[setting]}”`, () => setKeys({ [setting]: null }));
}

export const removeCurve = (index) => update(({ project }) => put(project, project.curves.length > 1 ? ["curves", index] : ["curves"], null));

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
  const settle = (edits) => {
    byId("questions-title").focus({ preventScroll: true });
    apply(...edits);
  };
  const row = view.reading.lines.find(({ spellings }) => spellings.includes(line));
  const ofProject = fields.filter((key) => ["inflation", "deflator", "base", "year_start"].includes(key));
  return h("div", { class: "question", role: "group", "aria-label": fact, key: fact },
    h("p", {}, fact),
    answers.map(({ label, effect, edits }) => h("div", { class: "choice" }, button(label, () => settle(edits)), h("span", { class: "small" }, effect))),
    advice && h("p", { class: "small" }, advice),
    ofProject.length > 0 && h("details", { open: !answers.length }, h("summary", {}, "Give my own"), keyFields(at(), ofProject)),
    row && fields.includes("unit") && keyField(ofLine(row), "unit"));
}
