// The last step: why the value has moved since an earlier valuation.
import { h } from "/common.js";
import { button, problem } from "/controls.js";
import { wholeDocument } from "/document.js";
import { download, fileButton, TABLES } from "/files.js";
import { newest } from "/server.js";
import { settled, state } from "/store.js";
import { missingFile } from "/value/answer.js";
import { openEarlier, sourcesOf } from "/value/opening.js";
import { attempt, redraw, update } from "/value/work.js";

let [sent, moved] = [null, {}];
const ask = newest((document, error) => {
  moved = { document, error, of: sent };
  redraw();
});
const pickEarlier = (pair) => (pair === state ? pair.earlier : (pair.earlier = { ...pair.earlier }));

export function comparingStep() {
  const { earlier } = state;
  if (earlier && sent !== state) {
    sent = state;
    ask("/api/project/compare", sent);
  }
  const save = (output) => attempt(settled().then(() => download(`longrate-comparison${output}`, "/api/project/compare", { ...state, output })));
  const { document, error } = moved;
  const isEarlierFile = error?.missing && error.key[0] === "earlier";
  return [
    h("p", {}, earlier
      ? `From the earlier valuation, of ${sourcesOf(earlier.project).join(" and ")}, to the one above, each under its leading curve.`
      : "See why the value has moved: the passing of time, prices, new amounts or new rates. Keep this valuation, then change the workbook or the curve. Or open one that you froze, or a saved project with its files."),
    h("div", { class: "row" },
      button("Keep this as the earlier valuation", () => update((draft) => (draft.earlier = { project: state.project, files: state.files }))),
      fileButton("Open an earlier project or workbook", openEarlier, { multiple: true, accept: `${TABLES},.toml` }),
      earlier && [
        button("Comparison as a workbook", () => save(".xlsx")),
        button("Comparison as a report", () => save(".html")),
        button("Swap the two", () => update((draft) => Object.assign(draft, draft.earlier, { earlier: { project: state.project, files: state.files } })), { class: "link" }),
        button("Stop comparing", () => update((draft) => (draft.earlier = null)), { class: "link" }),
      ]),
    earlier && h("div", { class: "stack", id: "comparison", "aria-busy": moved.of !== state },
      isEarlierFile ? missingFile(error.missing, pickEarlier) : problem(error?.message),
      document && wholeDocument(document)),
  ];
}
