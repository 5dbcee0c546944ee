// A result's tables and notes, as the server lays them out.
import { chart } from "/charts.js";
import { h } from "/common.js";
import { more } from "/controls.js";

export function table({ title, caption, columns, rows }) {
  const kind = (at, text = "") => {
    if (columns[at].numeric) return "n";
    return text.length < 28 ? "short" : null;
  };
  return h("div", { class: "block" },
    h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": title }, h("table", {},
      h("caption", {}, h("span", {}, title)),
      h("thead", {}, h("tr", {}, columns.map((column, at) => h(column.title ? "th" : "td", { scope: column.title ? "col" : null, class: column.numeric && "n" }, column.title)))),
      h("tbody", {}, rows.map((row) => h("tr", {}, row.map((text, at) => h("td", { class: kind(at, text) }, text))))))),
    caption && h("p", { class: "small" }, caption));
}

export const list = (texts, kind) => texts.length > 0 && h("ul", { class: kind }, texts.map((text) => h("li", {}, text)));

export const FIRST_FEW = 3;
export const fewWarnings = (texts) => [
  list(texts.slice(0, FIRST_FEW), "warnings"),
  texts.length > FIRST_FEW && more("More warnings", list(texts.slice(FIRST_FEW), "warnings")),
];

// Everything after the answer and its warnings.
export const workings = ({ tables, charts, appendix, conventions, notes }) => [
  tables.map(table),
  h("div", { class: "charts" }, charts.map(chart)),
  appendix.map((each) => more(each.title, table(each))),
  more("Conventions and notes", list([...conventions, ...notes], "notes")),
];

export const wholeDocument = (keys) => [
  h("p", { class: "answer" }, keys.unsettled.length > 0 && h("b", { class: "flag" }, "Provisional "), keys.answer),
  fewWarnings([...keys.unsettled, ...keys.warnings]),
  workings(keys),
];
