// The History view: from downloads of rates, prices and consumption to a proposed table.
import { chart } from "/charts.js";
import { byId, draw, h } from "/common.js";
import { button, more, problem, step } from "/controls.js";
import { list, table } from "/document.js";
import { blobOf, fileButton, readFiles, save } from "/files.js";
import { fields, isFaulty, modelFields, routeFields } from "/history/fields.js";
import { cancel, change, drawWith, goBackToTable, isStale, labels, proposal, propose, readRequest, redraw, setKeys, view, work } from "/history/work.js";
import { attempt, notify } from "/notices.js";
import { post } from "/server.js";
import { valueUnder } from "/valuing.js";

const OUTPUTS = { ".xlsx": "Excel workbook", ".csv": "CSV table", ".html": "Report", ".toml": "Curve file" };
const curveKeys = Object.keys(labels.fields).filter((key) => key.startsWith("curve_"));
const STEPS = [
  ["Drop your downloads", "Interest rates, prices and consumption per head, as a central bank or a statistics office gives them. You need 40 years or so."],
  ["Confirm the columns", "See the real rate and the growth that they give, and leave out any years that should not count."],
  ["Shape the table", "Choose its bands, and any of your own views. A rate from markets is then mixed with a rate from growth."],
  ["Take the table", "With its derivation, and how far it could move."],
];

export function start(section) {
  drawWith(() => draw(section, Object.keys(work.files).length
    ? h("div", { class: "history stack" }, h("h2", { id: "history-title", tabindex: -1 }, "Propose a table of discount rates from history"), files(), columns(), settings(), result())
    : welcome()));
  return { show: redraw, drop: add };
}

const refocus = () => byId("history-title").focus();

// A file of the same name takes the old one's place. One that cannot be read does not take away a finished table.
const add = (chosen) => change(async () => {
  const files = { ...work.files, ...(await readFiles(chosen)) };
  const { refusal } = proposal() ? await post("/api/history/read", readRequest(files)) : {};
  if (refusal) throw Object.assign(new Error(`Nothing was added. ${refusal.error}`), { actions: [["Add it anyway", () => change(() => ({ files }))]] });
  return { files };
}).then(refocus);

const startWith = (files) => change(async () => ({ files: await files(), keys: {}, made: null })).then(refocus);

async function startAgain() {
  await startWith(() => ({}));
  notify("Your history is closed. Undo brings it back.");
}

function remove(name) {
  const { [name]: _, ...rest } = work.files;
  if (!Object.keys(rest).length) return startAgain();
  const { market, ...others } = work.keys;
  return change(() => ({ files: rest, keys: market === name ? others : work.keys }));
}

const welcome = () => h("div", { class: "welcome stack" },
  h("h2", { id: "history-title", tabindex: -1 }, "What discount rates does your country's history support?"),
  h("p", { class: "lede" }, "longrate turns a history of interest rates and growth into a table of a few rates, with the evidence for it."),
  h("div", { class: "drop" },
    h("b", {}, "Drop one file or several here"),
    fileButton("Choose files", add, { primary: true, multiple: true }),
    button("Or try a made-up history", () => startWith(() => post("/api/project/example", { name: "history" })), { class: "link" })),
  h("ol", { class: "how" }, STEPS.map(([title, words]) => h("li", {}, h("b", {}, title), h("p", {}, words)))));

const files = () => h("div", { class: "card stack", key: "files" },
  h("div", { class: "row" },
    step(1, "Your downloads"),
    h("ul", { class: "row chips" }, Object.keys(work.files).map((name) => h("li", { key: name }, name, button("×", () => remove(name), { class: "link", "aria-label": `Remove ${name}` })))),
    fileButton("Add files", add, { multiple: true }),
    button("Start again", startAgain, { class: "link" })));

// A folded group of fields. It opens by itself when it holds a choice that was made, or a field that a refusal names.
const opened = new Set();
function foldedFields(title, keys, ...children) {
  if (keys.some((key) => key in work.keys || isFaulty(key))) opened.add(title);
  return h("details", { key: title, open: opened.has(title) }, h("summary", {}, title), children.length ? children : fields(keys));
}

// A setting that repeats comes as a list, and adds to what is there.
function answerWith({ settings }) {
  const keys = { ...work.keys };
  for (const [key, value] of settings) {
    const all = Array.isArray(value) ? [keys[key] ?? [], value].flat() : value;
    keys[key] = key === "exclude" ? all.join(",") : all;
  }
  setKeys(keys);
}

function columns() {
  const { refusal, countries = [], notes = [], finding, charts = [], table: held } = view.reading ?? {};
  const main = ["short", "long", "prices", "consumption", "market", "start", "end", "exclude", "real"];
  if (countries.length > 1 || work.keys.country || isFaulty("country")) main.unshift("country");
  const remarks = (level) => notes.filter((note) => note.level === level).map(({ text, choices }) => [text, choices.length > 0
    && h("div", { class: "row" }, choices.map((choice) => button(choice.label, () => answerWith(choice))))]);
  return h("div", { class: "card stack", key: "columns" },
    step(2, "Confirm the columns"),
    h("div", { class: "columns" },
      h("div", { class: "stack" },
        fields(main),
        foldedFields("How the files are read", labels.of_data.filter((key) => !["country", "growth", ...main].includes(key))),
        (work.keys.market || curveKeys.some((key) => key in work.keys)) && foldedFields("How the yield curve is read", curveKeys)),
      h("div", { class: "stack", "aria-busy": isStale() },
        h("p", { role: "status" }, view.reading ? finding : "Reading the files…", " ", h("small", {}, remarks("columns").map((each) => [each, " "]))),
        problem(refusal?.error),
        charts.map(chart),
        list([...remarks("question"), ...remarks("warning")], "warnings"),
        held && h("details", { open: Boolean(refusal) }, h("summary", {}, held.title), table(held), list(remarks("note"), "notes small")))));
}

async function run() {
  if (view.run) return cancel("Cancelled. Nothing is running.");
  if (view.reading?.refusal && !isStale()) return document.querySelector("#history-view [aria-invalid=true]")?.focus();
  if (!(await propose())) return;
  byId("proposal")?.parentNode.scrollIntoView();
  byId("proposal")?.focus();
}

function statusText(running, blocked) {
  if (running) return running.share === null ? "Starting…" : "Fitting and testing the models. This can take a minute: keep the page open.";
  return blocked ? "First settle the message in step 2." : view.notice;
}

function settings() {
  const { run: running, reading } = view;
  const blocked = Boolean(reading?.refusal);
  const weighsModels = Object.keys(work.keys.weights ?? {}).some((name) => name in labels.models);
  const ofModels = ["trend_volatility", "model_floor", "horizons", "every", "seed"];
  return h("div", { class: "card stack", key: "settings" },
    step(3, "Shape the table"),
    fields(["bands", "until", "round_to", "start_rate"]),
    fields(["impatience", "risk_aversion", "growth", "premium"]),
    routeFields(),
    foldedFields("More about the table", ["edges", "floor", "compounding", "declining", "beta"]),
    foldedFields("More about growth", ["disaster_adjustment", "disasters", "threshold", "bound"]),
    foldedFields("Models and the backtest", ["models", ...(weighsModels ? ["weights"] : []), ...ofModels], modelFields(), fields(ofModels)),
    h("div", { class: "row running" },
      button(running ? "Cancel" : "Propose a table", run, { key: "run", class: running || blocked || proposal() ? null : "primary", "aria-disabled": blocked }),
      running && h("progress", { max: 1, value: running.share, "aria-label": "Progress" }),
      h("span", { role: "status" }, statusText(running, blocked))),
    problem(view.refusal),
    work.made && !proposal() && !running && h("div", { class: "notice" }, h("p", {}, "Your files or choices have changed since the last table, so it is not shown. ",
      button("Go back to it", goBackToTable, { class: "link" }))));
}

function result() {
  const made = proposal();
  if (!made) return null;
  const { answer, unsettled, warnings, tables, charts, appendix, conventions, notes } = made.document;
  const use = (model) => () => attempt(valueUnder(model));
  const shown = [made.derivation?.title, made.table.title];
  const take = (output) => () => save(`proposed-table${output}`, blobOf(made.outputs[output]));
  return h("div", { class: "card stack", key: "result" },
    step(4, "Take the table"),
    h("p", { id: "proposal", class: "answer", tabindex: -1 }, unsettled.length > 0 && h("b", { class: "flag" }, "Provisional "), answer),
    h("div", { class: "columns" },
      h("div", { class: "stack" },
        table(made.table),
        h("div", { class: "row" }, "Save it as", Object.entries(OUTPUTS).map(([output, words]) => button(words, take(output)))),
        h("div", { class: "row" }, button("Value my file under it", use(made.model), { class: "primary" }),
          (made.by_beta ?? []).map(({ beta, model }) => button(`At a beta of ${beta}`, use(model))))),
      chart(made.chart)),
    made.derivation && table(made.derivation),
    h("h3", {}, "What would change it"),
    list(made.points, "notes"),
    list([...unsettled, ...warnings], "warnings"),
    [...tables, ...appendix].filter((each) => !shown.includes(each.title)).map((each) => more(each.title, table(each))),
    more("Charts", h("div", { class: "charts" }, charts.map(chart))),
    more("Conventions and notes", list([...conventions, ...notes], "notes")));
}
