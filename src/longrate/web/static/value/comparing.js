// The last step: why the value has moved since an earlier valuation.
import { h } from "/common.js";
import { button, problem } from "/controls.js";
import { wholeDocument } from "/document.js";
import { download, fileButton, TABLES } from "/files.js";
import { attempt } from "/notices.js";
import { newest } from "/server.js";
import { settled, state } from "/store.js";
import { openEarlier, sourcesOf, swap } from "/value/opening.js";
import { earlierValuation, missingFile, remedies } from "/value/remedies.js";
import { redraw, update } from "/value/work.js";

let [sent, moved] = [null, {}];
const ask = newest((document, error) => {
  moved = { document, error, of: sent };
  redraw();
});
const pairOf = ({ project, files }) => ({ project, files });

function refusal({ message, missing, key: [side, ...path] = [], names }) {
  if (side !== "earlier") return problem(message);
  return missing ? missingFile(missing, earlierValuation) : problem(message, remedies(path, names, earlierValuation));
}

export function comparingStep() {
  const { earlier } = state;
  if (earlier && sent !== state) {
    sent = state;
    ask("/api/project/compare", { ...pairOf(state), earlier });
  }
  const save = (output) => attempt(settled().then(() => download(`longrate-comparison${output}`, "/api/project/compare", { ...pairOf(state), earlier: state.earlier, output })));
  const { document, error } = moved;
  return [
    h("p", {}, earlier
      ? `From the earlier valuation, of ${sourcesOf(earlier.project).join(" and ")}, to the one above, each under its leading curve.`
      : "See why the value has moved: the passing of time, prices, new amounts or new rates. Keep this valuation, then change the workbook or the curve. Or open one that you froze, or a saved project with its files."),
    h("div", { class: "row" },
      button("Keep this as the earlier valuation", () => update((draft) => (draft.earlier = pairOf(state)))),
      fileButton("Open an earlier project or workbook", openEarlier, { multiple: true, accept: `${TABLES},.toml` }),
      earlier && [
        button("Comparison as a workbook", () => save(".xlsx")),
        button("Comparison as a report", () => save(".html")),
        button("Swap the two", swap, { class: "link" }),
        button("Stop comparing", () => update((draft) => (draft.earlier = null)), { class: "link" }),
      ]),
    earlier && h("div", { class: "stack", id: "comparison", "aria-busy": moved.of !== state },
      error && refusal(error),
      document?.unsettled.length > 0 && h("p", { class: "small" }, "To answer a question about the earlier valuation, swap the two, answer it above, and swap them back."),
      document && wholeDocument(document)),
  ];
}
