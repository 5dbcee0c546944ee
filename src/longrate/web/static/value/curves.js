// The third step: the curves to value under, and which of them leads.
import { h } from "/common.js";
import { button, field, more, textBox, tick } from "/controls.js";
import { fileButton, TABLES } from "/files.js";
import { choices } from "/server.js";
import { state } from "/store.js";
import { asRate } from "/typed.js";
import { curveNamed, GROUPS, isRate, keyFields } from "/value/fields.js";
import { attach } from "/value/opening.js";
import { at } from "/value/places.js";
import { removeCurve } from "/value/remedies.js";
import { put, set, update, view } from "/value/work.js";

const KINDS = { "in force": "Official rates in force", superseded: "Earlier official rates", research: "From research" };

function include(project, spec, wanted = true) {
  const curves = [...(project.curves ?? []).filter((each) => each !== spec), ...(wanted ? [spec] : [])];
  put(project, ["curves"], curves.length ? curves : null);
}

export function curvesStep() {
  const curves = state.project.curves ?? [];
  const add = (spec, wanted) => update(({ project }) => include(project, spec, wanted));
  return h("div", { class: "columns" },
    h("div", { class: "stack" },
      h("h3", {}, "Your curves"),
      h("p", {}, curves.length
        ? "A curve says how much less a later amount counts. The leading one gives the answer, and the others test it."
        : `With none chosen, a standard set is compared: ${choices.standard_set.map((name) => curveNamed(name).title).join(", ")}.`),
      h("ul", { class: "chosen" }, curves.map(chosen)),
      h("div", { class: "fields" },
        field("Add a flat rate", textBox("", (text) => text && add(asRate(text)), { placeholder: "Such as 3.5%" })),
        h("div", { class: "field" }, h("span", { class: "label" }, "Or a model file, or a table of rates"), h("div", {},
          fileButton("Add a curve from a file", (list) => attach(list, ({ project }, name) => include(project, name)), { accept: `${TABLES},.toml` })))),
      h("p", { class: "small" }, "To change a model, or to extend or mix curves, go to ", h("a", { href: "#curves" }, "the Curves view"), "."),
      more("Beta, horizon and compounding", keyFields(at(), GROUPS.curves)),
      more("How to read my curve files", keyFields(at(), GROUPS.curveFiles))),
    h("div", { class: "stack" }, Object.entries(KINDS).map(([status, title], index) => h("details", { key: status, open: !index },
      h("summary", {}, title),
      choices.curves.filter((curve) => curve.status === status).map(({ name, title: words, description }) => h("div", { class: "offer" },
        tick(words, curves.includes(name), (on) => add(name, on), { "aria-describedby": `about-${name}` }),
        h("p", { class: "small", id: `about-${name}` }, description)))))));
}

function chosen(spec, index) {
  const { title, description, name } = curveNamed(spec);
  const lead = () => update(({ project }) => project.curves.unshift(...project.curves.splice(index, 1)));
  const retype = (text) => (text ? set(["curves", index], asRate(text)) : removeCurve(index));
  const isFaulty = `${view.refusal?.key}` === `curves,${index}`;
  return h("li", { key: isRate(spec) ? "rate" : title },
    h("div", { class: "grow" },
      isRate(spec) ? textBox(spec, retype, { "aria-label": "Flat rate", "aria-invalid": isFaulty }) : h("b", {}, title),
      h("p", { class: "small" }, description, name && ` (${name})`)),
    button(index ? "Make it lead" : "Leads", lead, { key: "lead", "aria-pressed": !index, "aria-label": index ? `Make it lead: ${title}` : `Leads: ${title}` }),
    button("Remove", () => removeCurve(index), { class: "link", "aria-label": `Remove ${title}` }));
}
