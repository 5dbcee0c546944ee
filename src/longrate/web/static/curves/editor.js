// A draft as a form, with a form inside it for each of its parts.
import { h } from "/common.js";
import { button, field, more, numberBox, select, textBox } from "/controls.js";
import { another, builds, factsOf, flat, placeOf } from "/curves/builds.js";
import { controls } from "/curves/fields.js";
import { forgetReaches } from "/curves/numbers.js";
import { at, change, edit, forms, opened, view, withValue, work } from "/curves/work.js";
import { fileButton, readFiles, TABLES } from "/files.js";
import { choices } from "/server.js";
import { state } from "/store.js";
import { asAmount, asRate } from "/typed.js";

const GROUPS = { "in force": "Official rates in force", superseded: "Earlier official rates", research: "From research" };
const OWN = {
  "A flat rate": () => flat(0.035, false),
  "Rates in bands": () => ({ model: "steps", bands: [{ until: 30, rate: 0.03 }, { rate: 0.02 }] }),
};
const WAYS = { curve_years: { "up-to": "Up to its year", from: "From its year", after: "After its year" } };
const TERMS = [["true", "Nominal, for amounts in cash terms"], ["false", "Real, for amounts in constant prices"]];
const chosenAs = new WeakMap(); // The item of a menu that gave each draft, so that the arrow keys can go on from it.

export const catalogGroups = () => Object.entries(GROUPS).map(([status, label]) => h("optgroup", { label },
  choices.curves.filter((curve) => curve.status === status).map(({ name, title }) => h("option", { value: name }, title))));

// `open()` gives the new draft for `path`, and any files that it needs.
const replace = (path, open) => change(async () => {
  const [draft, files] = await open();
  const [old, content] = [at(path), files?.[draft.file]];
  const isSameTable = draft.file && draft.file === old?.file; // The same table, edited: its settings stand.
  while (!isSameTable && path.length && draft.file && (work.files[draft.file] ?? content) !== content) draft.file = `new ${draft.file}`;
  forgetReaches();
  return {
    draft: withValue(work.draft, path, isSameTable ? { ...old, ...draft } : draft),
    files: { ...work.files, [draft.file]: content },
    name: path.length || isSameTable ? work.name : null,
  };
});

export const upload = (path, list) => replace(path, async () => {
  const files = await readFiles(list);
  const models = Object.keys(files).filter((name) => /\.toml$/i.test(name));
  const named = (name) => models.some((other) => other !== name && atob(files[other]).includes(name));
  const [name, ...others] = models.length ? models.filter((each) => !named(each)) : Object.keys(files);
  if (!name || others.length) throw new Error("Open one curve at a time. To combine two, open the first, and then mix or join it.");
  return [await opened(name, files), files];
});

export const uploadButton = (path, label) => fileButton(label, (list) => upload(path, list), { multiple: true, accept: `${TABLES},.toml` });

export function chooser(path, label) {
  const projectCurves = (state.project.curves ?? []).filter((spec) => spec.model || Object.hasOwn(state.files, spec));
  const onchange = ({ target: { value } }) => value && replace(path, async () => {
    const draft = OWN[value]?.() ?? await opened(projectCurves[value] ?? value, projectCurves[value] ? state.files : {});
    chosenAs.set(draft, value);
    return [draft, state.files];
  });
  const chosen = chosenAs.get(at(path)) ?? choices.curves.find(({ title }) => title === at(path)?.name)?.name;
  return h("select", { class: "chooser", "aria-label": label, value: chosen ?? "", onchange },
    h("option", { value: "" }, path.length ? "Use another curve…" : "Start from another curve…"),
    projectCurves.length > 0 && h("optgroup", { label: "In your project" }, projectCurves.map((spec, n) => h("option", { value: n }, spec.name ?? spec.model ?? spec))),
    h("optgroup", { label: "Type your own" }, Object.keys(OWN).map((title) => h("option", { value: title }, title))),
    catalogGroups());
}

export function editor(path, title = "", ...extras) {
  const [draft, place] = [at(path), placeOf(path)];
  const [faultAt = "", ...fault] = view.refusal?.key ?? [];
  const refusal = faultAt === place && view.refusal?.message;
  const kind = forms.kinds[draft.model];
  const parts = kind?.fields.filter((form) => (form.item ?? form).type === "part") ?? [];
  const context = {
    prefix: title && `${title}, `,
    isFaulty: (own) => Boolean(refusal) && fault.length > 0 && fault.every((key, n) => (own[path.length + n] ?? key) === key),
    part: (own, label, ...rest) => editor(own, title ? `${title}, ${label.toLowerCase()}` : label, ...rest),
    another: async () => another((await factsOf(path)).nominal),
  };
  const offered = ({ key }) => isOffered(key, draft, parts.length > 0);
  const restorable = kind && draft.was && kind.fields.filter((form) => !parts.length && JSON.stringify(draft[form.key] ?? form.default) !== JSON.stringify(draft.was[form.key]));
  const settledWarnings = draft.fit?.warnings?.filter((text) => !text.endsWith(forms.unsettled));
  const firstPart = draft.part ?? draft.near ?? draft.parts?.[0];
  return h("div", { class: `part stack${path.length ? " inner" : ""}${refusal ? " faulty" : ""}`, key: place, role: "group", "aria-label": title || "The curve" },
    h("div", {},
      title && h("p", { class: "role" }, title.split(", ").at(-1)),
      h("h4", { id: `curve${place}`, tabindex: -1 }, draft.file ?? draft.name ?? kind.title),
      h("p", { class: "small" }, draft.description && `${draft.description}. `, kind ? kind.about : (view.reply && view.parts[place]?.caveat) || "A table of rates or discount factors. Say what its headings do not.")),
    path.length > 0 && h("div", { class: "row" }, chooser(path, `Use another curve as: ${title}`), uploadButton(path, ["Or a file", h("span", { class: "unseen" }, ` as: ${title}`)])),
    extras,
    kind ? controls(ordered(kind.fields.filter(offered), parts), path, context) : tableFields(path, draft, refusal || ""),
    isSimulated(draft) && h("p", { class: "small" }, "This model is simulated, so a change takes some seconds."),
    h("div", { class: "row" },
      settledWarnings?.length < draft.fit?.warnings?.length && button("Confirm what it assumes", () => edit([[[...path, "fit", "warnings"], settledWarnings]])),
      restorable?.length > 0 && button("Put back the original values", () => edit(restorable.map(({ key }) => [[...path, key], draft.was[key]])), { class: "link" }),
      draft.near && button("Swap the near and far curves", () => edit([[[...path, "near"], draft.far], [[...path, "far"], draft.near]]), { class: "link" }),
      firstPart && button(`Go back to ${firstPartName(draft)}`, () => edit([[path, firstPart]]), { class: "link" })),
    path.length > 0 && more(`Extend, mix or convert ${title.split(", ").at(-1).toLowerCase()}`, builds(path)));
}

// A flat rate or a curve made from parts shows its beta only if it has one. Averaging needs a fit's draws.
function isOffered(key, draft, hasParts) {
  if (key === "beta" && (hasParts || draft.model === "flat")) return (draft.beta ?? draft.was?.beta ?? draft.risk_premium) != null;
  if (key === "averaged") return draft.averaged || Object.keys(draft.fit?.draws ?? {}).length > 0;
  return true;
}

function firstPartName(draft) {
  if (draft.parts) return "curve 1 alone";
  return draft.near ? "the near curve alone" : "the curve underneath";
}

const isSimulated = ({ model }) => forms.kinds[model]?.fields.some(({ key }) => key === "years");
const ordered = (fields, parts) => [...fields.filter((form) => !parts.includes(form)), ...parts];

const OF_PAR_RATES = ["curve_frequency", "curve_credit_adjustment"];

// The fields that a refusal names are marked.
function tableFields(path, draft, refusal) {
  const rank = ({ key }) => ["curve_column", "curve_sheet"].indexOf(key);
  return forms.table.toSorted((a, b) => rank(b) - rank(a)).map(({ key, label, type }) => {
    const set = (value) => {
      const edits = [[[...path, key], value]];
      // Par rates have a frequency in place of a compounding, so a change of kind clears the one that no longer applies.
      if (key === "curve_kind") edits.push(...(value === "par" ? ["curve_compounding"] : OF_PAR_RATES).map((idle) => [[...path, idle], null]));
      edit(edits);
    };
    const properties = { "aria-invalid": refusal.includes(`“${label}`) };
    const items = draft.was[key]?.concat(draft.was[key].includes(draft[key]) ? [] : draft[key] ?? []).map((name) => [name, name]) ?? Object.entries(choices.values[key] ?? WAYS[key] ?? {});
    if (key === "curve_years" && ["par", "factor"].includes(draft.curve_kind)) return null;
    if (type === "tick") return field(label, select(draft[key]?.toString(), [["", "As the file says"], ...TERMS], (text) => set(JSON.parse(text)), properties));
    if ((key === "curve_sheet" && items.length < 2) || (key === "curve_compounding" && ["par", "factor"].includes(draft.curve_kind))) return null;
    if (OF_PAR_RATES.includes(key)) {
      const read = key === "curve_frequency" ? asAmount : asRate;
      return ["par", null].includes(draft.curve_kind ?? null) && field(label, numberBox(draft[key], set, { ...properties, placeholder: "Only for par rates" }, read));
    }
    return field(label, items.length ? select(draft[key], [["", "As the file says"], ...items], set, properties) : textBox(draft[key], set, properties));
  });
}
