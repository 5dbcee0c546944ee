// The two choices that shape the answer most, and its main table.
import { h } from "/common.js";
import { field, select } from "/controls.js";
import { table } from "/document.js";
import { state } from "/store.js";
import { curveNamed, curvesOnOffer, keyField } from "/value/fields.js";
import { at } from "/value/places.js";
import { isStale, set, view } from "/value/work.js";

export function basisCard() {
  const { curves, baseline } = state.project;
  return view.reading && h("section", { class: "card stack", id: "basis", "aria-label": "Main choices and figures" },
    h("div", { class: "fields" }, leadingCurve(), (view.reading.options.length > 1 || baseline) && keyField(at(), "baseline")),
    curves && h("p", { class: "small" }, curveNamed(curves[0]).description),
    view.document && h("div", { "aria-busy": isStale() }, table(withoutRepeats(view.document.tables[0]))));
}

// Another of the project's curves moves to the front. Any other takes the leader's place.
function leadingCurve() {
  const own = state.project.curves ?? [];
  const specs = curvesOnOffer();
  const items = specs.map((spec, index) => [`${index}`, curveNamed(spec).title]);
  const lead = (index) => set(["curves"], [specs[index], ...(own.includes(specs[index]) ? own.filter((spec) => spec !== specs[index]) : own.slice(1))]);
  return field("Discounted by", select(own.length ? `${specs.indexOf(own[0])}` : "", own.length ? items : [["", "A standard set of curves"], ...items], lead));
}

// A column is left out if the title says the same, as it does of a single curve.
function withoutRepeats({ columns, rows, ...rest }) {
  const differs = (_, at) => columns[at].numeric || !rows.every((row) => row[at] === rows[0][at] && rest.title.endsWith(row[at]));
  return { ...rest, columns: columns.filter(differs), rows: rows.map((row) => row.filter(differs)) };
}
