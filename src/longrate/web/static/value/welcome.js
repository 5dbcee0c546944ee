// The Value view before a file is chosen.
import { h } from "/common.js";
import { button } from "/controls.js";
import { fileButton, TABLES } from "/files.js";
import { choices } from "/server.js";
import { state } from "/store.js";
import { curveNamed } from "/value/fields.js";
import { open, openExample } from "/value/opening.js";

const STEPS = [
  ["Drop your workbook", "As it is: a sheet for each option, years across or down, with titles, totals and formulas."],
  ["Read the answer", "It comes at once. Whatever had to be guessed is put to you as a question."],
  ["Take it away", "A workbook with live formulas, a report, and a project to run again next time."],
];

export const openButton = (label, primary) => fileButton(label, open, { id: "file", primary, multiple: true, accept: `${TABLES},.toml` });
const titled = (name) => name[0].toUpperCase() + name.slice(1).replace("-", " ");

export const welcome = () => h("div", { class: "welcome stack" },
  h("h2", {}, "What are your future costs and benefits worth today?"),
  h("p", { class: "lede" }, "longrate values your own spreadsheet under official discount rates and the models from research, and shows whether the choice between your options depends on them."),
  h("div", { class: "drop" },
    h("b", {}, "Drop a workbook, a CSV file or a saved project here"),
    openButton("Choose a file", true),
    state.project.curves && h("p", { class: "small" }, `It will be valued under ${curveNamed(state.project.curves[0]).title}. You can change that next.`)),
  h("h3", {}, "Or try a made-up example"),
  h("div", { class: "examples" }, Object.entries(choices.examples).map(([name, about]) => button([h("b", {}, titled(name)), " ", h("small", {}, about)], () => openExample(name)))),
  h("ol", { class: "how" }, STEPS.map(([title, words]) => h("li", {}, h("b", {}, title), h("p", {}, words)))));
