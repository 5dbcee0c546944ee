// Keeping the audit in step with the project. It is asked for again only if the file, the cells or the curves change.
import { newest } from "/server.js";
import { isSame } from "/store.js";

const WITH_FORMULAS = /\.(xlsx|xlsm|ods)$/i;
const isCurveKey = (key) => (key.startsWith("curve_") && key !== "curve_for") || key === "seed";

export const audit = {
  request: null, // The newest, or null if the project has no one workbook.
  isWaiting: false,
  reply: null, // While a request waits, the last reply about the same file.
  open: new Set(), // The headings of the findings whose cells are on show.
};

export function auditRequest({ project, files }) {
  const [file, ...others] = new Set(project.options.map((option) => option.file));
  if (others.length || !WITH_FORMULAS.test(file) || !Object.hasOwn(files, file)) return null;
  const curves = project.curves ?? [];
  const namesAFile = Object.keys(files).some((name) => JSON.stringify(curves).includes(JSON.stringify(name)));
  return {
    file,
    cells: [...new Set(project.options.map(({ cell }) => cell).filter(Boolean))],
    curves,
    curve_keys: Object.fromEntries(Object.entries(project).filter(([key]) => isCurveKey(key))),
    files: namesAFile ? files : { [file]: files[file] }, // A curve's file may name others in turn.
  };
}

const isSameWorkbook = (a, b) => a.file === b.file && a.files[a.file] === b.files[b.file];

// An edit may write down the cells that were taken anyway. That is no new choice.
function chosenCells({ cells }) {
  const sorted = cells.toSorted();
  return isSame(sorted, audit.reply?.usual_cells.toSorted()) ? [] : sorted;
}

function isSameRequest(a, b) {
  const names = Object.keys({ ...a.files, ...b.files });
  return a.file === b.file && names.every((name) => a.files[name] === b.files[name])
    && isSame([chosenCells(a), a.curves, a.curve_keys], [chosenCells(b), b.curves, b.curve_keys]);
}

// A function that brings the audit up to date with a state. `show` is called when a reply has come.
export function auditor(show) {
  const ask = newest((reply, error) => {
    audit.isWaiting = false;
    audit.reply = reply ?? { document: null, error: error.message, usual_cells: [], kinds: [], failed: true };
    show();
  });
  return (state) => {
    const [before, request] = [audit.request, auditRequest(state)];
    if (!before || !request || !isSameWorkbook(before, request)) Object.assign(audit, { reply: null, open: new Set() });
    else if (!audit.reply?.failed && isSameRequest(before, request)) return;
    Object.assign(audit, { request, isWaiting: request !== null });
    if (request) ask("/api/project/audit", request);
    else ask();
  };
}
