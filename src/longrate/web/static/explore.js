// The Curves view: any curve as a form, beside what it gives.
import { chart } from "/charts.js";
import { draw, h } from "/common.js";
import { button, select, step, textBox } from "/controls.js";
import { builds } from "/curves/builds.js";
import { catalogGroups, chooser, editor, upload, uploadButton } from "/curves/editor.js";
import { answer, change, drawWith, isStale, redraw, view, work } from "/curves/work.js";
import { list, table } from "/document.js";
import { download } from "/files.js";
import { attempt } from "/notices.js";
import { post } from "/server.js";
import { valueUnder } from "/valuing.js";

const OUTPUTS = { ".xlsx": "Excel workbook", ".csv": "CSV table", ".html": "Report", ".toml": "Curve file" };

export async function start(section) {
  await drawWith(() => draw(section, h("div", { class: "curves" },
    h("div", { class: "intro" },
      h("h2", {}, "Look at a curve, change it, or build your own"),
      h("p", {}, "A curve says how much less a later amount counts. Start from an official or a research curve, or from a market's rates in a file.")),
    h("div", { class: "stack making" },
      h("div", { class: "card stack" },
        step(1, "Choose a curve"),
        h("div", { class: "row" }, chooser([], "Start from"), uploadButton([], "Or open a file"))),
      work.draft && [
        h("div", { class: "card stack" },
          step(2, "Change it"),
          editor([])),
        h("div", { class: "card stack" },
          step(3, "Extend or mix it"),
          builds([]))]),
    work.draft && result()), view.reply && workings(view.reply)));
  return { show: redraw, drop: (files) => upload([], files) };
}

// The file takes its name from the newest answer. If that is a refusal, so is the download.
async function save(output) {
  await answer();
  const stem = view.reply?.name.replace(/[^\p{L}\p{N}%.]+/gu, "-").replace(/^[-.]+|[-.]+$/g, "").slice(0, 80);
  await download(`${stem || "curve"}${output}`, "/api/curve/take", { ...work, output });
}

async function value() {
  await answer();
  await valueUnder((await post("/api/curve/take", work)).spec);
}

function result() {
  const { reply, refusal } = view;
  const busy = { "aria-busy": isStale() };
  if (!reply) {
    return h("div", { class: "gives" }, h("div", { class: "card stack summary", role: "status", ...busy },
      h("h3", {}, refusal ? "No curve yet" : "Working out the curve…"),
      refusal && h("p", { class: "problem" }, refusal.message)));
  }
  return h("div", { class: "gives" },
    h("div", { class: "card summary", role: "status", ...busy },
      h("h3", {}, reply.unsettled.length > 0 && h("b", { class: "flag" }, "Provisional "), reply.name, " ", h("small", {}, reply.prices_stated ? `${reply.nominal ? "Nominal" : "Real"} spot rates` : "Spot rates")),
      h("dl", { class: "figures" }, reply.figures.map(([label, rate]) => h("div", {}, h("dt", {}, label), h("dd", {}, rate))))),
    h("div", { class: "card stack picture", ...busy },
      chart(reply.charts[0]),
      h("div", { class: "row small" },
        h("label", {}, "Show ", select(work.until, [["", "All years"], ["50", "50 years"], ["150", "150 years"]], (until) => change(() => ({ until: until && Number(until) })), { class: "spread" })),
        h("label", {}, "Beside ", h("select", { class: "spread", value: work.beside ?? "", onchange: ({ target: { value } }) => change(() => ({ beside: value || null })) },
          h("option", { value: "" }, "No other curve"), catalogGroups()))),
      list([...reply.unsettled, ...reply.warnings], "warnings"),
      list(reply.remarks, "notice")),
    h("div", { class: "card stack using" },
      h("div", { class: "row naming" },
        step(4, "Use it"),
        textBox(work.name, (name) => change(() => ({ name })), { "aria-label": "Its name", placeholder: "Give it a name, if you like" }),
        button("Value my file under it", () => attempt(value()), { class: "primary" })),
      h("div", { class: "row" }, "Save it as", Object.entries(OUTPUTS).map(([output, words]) => button(words, () => attempt(save(output)))))));
}

const workings = (reply) => h("div", { class: "card columns workings", "aria-busy": isStale() },
  h("div", { class: "stack" }, h("p", {}, reply.answer), reply.tables.map(table), list([...reply.conventions, ...reply.notes], "notes small")),
  chart(reply.charts[1]));
