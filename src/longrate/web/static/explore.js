// The Curves view: a model's curve beside the official schedules.
import { chart } from "/charts.js";
import { draw, h } from "/common.js";
import { field, numberBox, problem, select } from "/controls.js";
import { list, table } from "/document.js";
import { choices, newest } from "/server.js";

const LABELS = { beta: "Beta", risk_aversion: "Risk aversion", price_of_risk: "Price of risk" };
const COLUMNS = [{ title: "When" }, { title: "Spot rate", numeric: true }, { title: "Value today of 1", numeric: true }];

export function start(section) {
  const models = choices.curves.filter(({ controls }) => Object.keys(controls).length);
  let model, values;
  const ask = newest((reply, error) => draw(section, h("div", { class: "card stack" },
    h("div", { class: "fields" },
      field("Model", select(model.name, models.map(({ name, title }) => [name, title]), choose), model.description),
      Object.keys(values).map((key) => field(LABELS[key], numberBox(values[key], (value) => update({ [key]: value }))))),
    problem(error?.message),
    reply && [
      chart({ title: "Spot rates", x_label: "Years ahead", y_label: "% a year", traces: reply.traces.map((x) => ({ ...x, y: x.y.map((y) => 100 * y) })) }),
      list(reply.notes, "warnings"),
      table({ title: "The model's curve", columns: COLUMNS, rows: reply.rows }),
    ])));
  const update = (changes) => ask("/api/explore", { model: model.name, ...Object.assign(values, changes) });
  function choose(name) {
    model = models.find((each) => each.name === name);
    update((values = { ...model.controls }));
  }
  choose("gollier-climate");
}
