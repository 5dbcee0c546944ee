// The Curves view: any curve as a form, beside what it gives.
import { chart } from "/charts.js";
import { draw, h } from "/common.js";
import { button, problem, select, step, textBox } from "/controls.js";
import { builds } from "/curves/builds.js";
import { catalogGroups, chooser, editor, upload, uploadButton } from "/curves/editor.js";
import { attempt, canUndo, change, isStale, onChange, request, undo, view, work } from "/curves/work.js";
import { list, table } from "/document.js";
import { download } from "/files.js";
import { post } from "/server.js";
import { addCurve } from "/store.js";

const OUTPUTS = { ".xlsx": "Excel workbook", ".csv": "CSV table", ".html": "Report", ".toml": "Curve file" };

export async function start(section) {
  const redraw = () => draw(section, h("div", { class: "curves" },
    h("div", { class: "intro" },
      h("h2", {}, "Look at a curve, change it, or build your own"),
      h("p", {}, "A curve says how much less a later amount counts. Start from an official or a research curve, or from a market's rates in a file.")),
    h("div", { class: "stack making" },
      h("div", { class: "card stack" },
        step(1, "Choose a curve"),
        h("div", { class: "row" }, chooser([], "Start from"), uploadButton([], "Or open a file")),
        problem(view.failure)),
      work.draft && [
        h("div", { class: "card stack" },
          h("div", { class: "row spread" }, step(2, "Change it"), button("Undo", undo, { "aria-disabled": !canUndo() })),
          editor([])),
        h("div", { class: "card stack" },
          step(3, "Extend or mix it"),
          builds([]))]),
    work.draft && result()));
  await onChange(redraw);
  return { show: redraw, drop: (files) => upload([], files) };
}

function result() {
  const { reply, refusal } = view;
  const busy = { "aria-busy": isStale() };
  if (!reply) {
    return h("div", { class: "gives" }, h("div", { class: "card stack summary", role: "status", ...busy },
      h("h3", {}, refusal ? "No curve yet" : "Working out the curve…"),
      refusal && h("p", { class: "problem" }, refusal.message)));
  }
  const take = (output) => () => attempt(download(`${reply.name.replace(/[^\p{L}\p{N}%.]+/gu, "-").replace(/^[-.]+|[-.]+$/g, "").slice(0, 80) || "curve"}${output}`, "/api/curve/take", { ...request(), output }));
  const value = () => attempt(post("/api/curve/take", request()).then(({ spec }) => addCurve(spec)).then(() => (location.hash = "#value")));
  return [h("div", { class: "gives" },
    h("div", { class: "card summary", role: "status", ...busy },
      h("h3", {}, reply.unsettled.length > 0 && h("b", { class: "flag" }, "Provisional "), reply.name, " ", h("small", {}, reply.prices_stated ? `${reply.nominal ? "Nominal" : "Real"} spot rates` : "Spot rates")),
      h("dl", { class: "figures" }, reply.figures.map(([label, rate]) => h("div", {}, h("dt", {}, label), h("dd", {}, rate))))),
    h("div", { class: "card stack picture", ...busy },
      chart(reply.charts[0]),
      h("div", { class: "row small" },
        h("label", {}, "Show ", select(work.until, [["", "All years"], ["50", "50 years"], ["150", "150 years"]], (until) => change({ until: until && Number(until) }), { class: "spread" })),
        h("label", {}, "Beside ", h("select", { class: "spread", value: work.beside ?? "", onchange: ({ target }) => change({ beside: target.value || null }) },
          h("option", { value: "" }, "No other curve"), catalogGroups()))),
      list([...reply.unsettled, ...reply.warnings], "warnings"),
      list(reply.remarks, "notice")),
    h("div", { class: "card stack using" },
      h("div", { class: "row naming" },
        step(4, "Use it"),
        textBox(work.name, (name) => change({ name }), { "aria-label": "Its name", placeholder: "Give it a name, if you like" }),
        button("Value my file under it", value, { class: "primary" })),
      h("div", { class: "row" }, "Save it as", Object.entries(OUTPUTS).map(([output, words]) => button(words, take(output)))))),
  h("div", { class: "card columns workings", ...busy },
    h("div", { class: "stack" }, h("p", {}, reply.answer), reply.tables.map(table), list([...reply.conventions, ...reply.notes], "notes small")),
    chart(reply.charts[1]))];
}
