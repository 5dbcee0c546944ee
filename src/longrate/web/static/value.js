// The Value view: the answer first, then the steps that shape it.
import { byId, draw, h } from "/common.js";
import { button, more } from "/controls.js";
import { workings } from "/document.js";
import { download } from "/files.js";
import { attempt, notify } from "/notices.js";
import { fresh, settled, state } from "/store.js";
import { answerCard, headline, mainChart, questionsCard } from "/value/answer.js";
import { auditCard } from "/value/audit.js";
import { basisCard } from "/value/basis.js";
import { comparingStep } from "/value/comparing.js";
import { curvesStep } from "/value/curves.js";
import { GROUPS, keyFields, otherKeys, suggestions } from "/value/fields.js";
import { linesStep } from "/value/lines.js";
import { open, sourcesOf } from "/value/opening.js";
import { datedName } from "/value/ordering.js";
import { at, ofOption } from "/value/places.js";
import { sheetStep } from "/value/sheet.js";
import { testingStep } from "/value/testing.js";
import { openButton, welcome } from "/value/welcome.js";
import { compute, drawWith, isStale, redraw, set, update, view } from "/value/work.js";

const STRUCTURE = ["options", "lines", "curves", "baseline", "sensitivities", "leave_out", "ask_about_changes", "tables_first", "accepted", "files_when_saved", "strict"];
const STEPS = {
  sheet: ["Sheet", sheetStep],
  lines: ["Lines", linesStep],
  curves: ["Curves", curvesStep],
  prices: ["Prices and timing", pricesStep],
  testing: ["Sensitivities and risk", testingStep],
  results: ["Full results", resultsStep],
  compare: ["Compare", comparingStep],
};
let answerIsInView = true;

export function start(section) {
  const watcher = new IntersectionObserver((seen) => {
    answerIsInView = seen.at(-1).isIntersecting;
    redraw();
  }, { threshold: 0.9, rootMargin: "-48px 0px 100000px 0px" }); // The header hides the top. An answer still to come, below an audit, needs no reminder.
  drawWith(() => {
    const wasWelcome = section.querySelector(".welcome");
    const hadAudit = byId("audit");
    draw(section, state.project.options.length ? workspace() : welcome());
    const title = byId("answer-title");
    if (title) watcher.observe(title);
    const auditIsNew = !hadAudit && byId("audit");
    if (title && (wasWelcome || (auditIsNew && document.activeElement === title))) backToTop();
  });
  compute();
  return { drop: open };
}

function backToTop() {
  (byId("audit-title") ?? byId("answer-title")).focus();
  scrollTo(0, 0);
}

function workspace() {
  return h("div", { class: "workspace stack" },
    toolbar(),
    auditCard(),
    h("div", { class: "outcome" }, answerCard(), questionsCard(), basisCard()),
    h("section", { class: "card steps", "aria-label": "Steps" },
      h("div", { role: "tablist", "aria-label": "Steps", onkeydown: moveBetweenSteps }, Object.entries(STEPS).map(([step, [title]]) => button(title, () => redraw({ step }), {
        role: "tab", id: `tab-${step}`, "aria-selected": step === view.step, "aria-controls": "step", tabindex: step === view.step ? 0 : -1,
      }))),
      h("div", { role: "tabpanel", id: "step", key: view.step, class: "stack", "aria-labelledby": `tab-${view.step}` }, STEPS[view.step][1]())),
    !answerIsInView && (view.document || view.refusal) && h("div", { class: "reminder", "data-failed": !view.document },
      h("p", { "aria-hidden": true, "aria-busy": isStale() }, view.document ? headline() : view.refusal.error),
      button("Back to the top", backToTop)),
    suggestions());
}

const startAnew = () => update((draft) => {
  Object.assign(draft, fresh());
  notify("Your valuation is closed. Undo brings it back.");
});

function toolbar() {
  const save = (name, output) => () => attempt(settled().then(() => download(name + output, "/api/project/download", { project: state.project, files: state.files, output })));
  const freeze = () => attempt(settled().then(() => download(datedName("valuation", ".zip"), "/api/project/freeze", { project: state.project, files: state.files })));
  return h("div", { class: "toolbar" },
    h("h2", {}, state.project.project ?? sourcesOf(state.project).join(", ")),
    h("div", { class: "row" },
      button("New", startAnew),
      openButton("Open a file"),
      button("Save project", save("project", ".toml")),
      button("Freeze with its files", freeze),
      button("Download report", save("longrate-results", ".html")),
      button("Download for Word", save("longrate-results", ".docx")),
      button("Download workbook", save("longrate-results", ".xlsx"), { class: "primary" })));
}

function moveBetweenSteps(event) {
  const steps = Object.keys(STEPS);
  const now = steps.indexOf(view.step);
  const to = { ArrowRight: (now + 1) % steps.length, ArrowLeft: now - 1, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  redraw({ step: steps.at(to) });
  byId(`tab-${view.step}`).focus();
}

function pricesStep() {
  return [
    h("h3", {}, "Timing"),
    keyFields(at(), GROUPS.timing),
    h("h3", {}, "Prices"),
    h("p", {}, "Leave these empty if every amount is already in the same year's prices. Each line's own prices are under Lines."),
    keyFields(at(), GROUPS.prices),
    otherKeys(state.project, [...Object.values(GROUPS).flat(), ...STRUCTURE], (key) => set([key], null)),
  ];
}

function resultsStep() {
  const { document } = view;
  return [
    document ? h("div", { class: "stack", "aria-busy": isStale() }, workings({ ...document, charts: document.charts.filter((each) => each !== mainChart(document)) })) : h("p", {}, "The results appear here once there is an answer."),
    more("The title, and provisional answers", keyFields(at(), GROUPS.output)),
    view.reading && more("My own words, for the summary table", ownWords()),
  ];
}

const ownWords = () => h("div", { class: "stack" },
  view.reading.options.map((name) => h("div", { class: "terms stack", key: name, role: "group", "aria-label": `Words on ${name}` },
    h("b", {}, name), keyFields(ofOption(name), ["description", "unmonetised"]))),
  keyFields(at(), GROUPS.judgement));
