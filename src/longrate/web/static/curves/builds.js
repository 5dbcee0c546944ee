// The ways to make a new curve out of the one at a path. Their numbers are only a start, and all are on show.
import { byId, h } from "/common.js";
import { button } from "/controls.js";
import { at, change, opened, withValue, work } from "/curves/work.js";
import { post } from "/server.js";

// Where the server lays a draft: "/parts[2]/near".
export const placeOf = (path) => path.map((key) => (typeof key === "number" ? `[${key + 1}]` : `/${key}`)).join("");
export const flat = (rate, nominal) => ({ model: "flat", rate, nominal });

export const another = async (nominal) => (nominal ? flat(0.03, true) : opened("weitzman-2001"));

const BUILDS = [
  ["Extend by Solvency II", "The method of the EU's insurers from 2027",
    (part, { horizon }) => ({ model: "solvency-ii", part, ultimate_rate: 0.033, alpha: 0.11, weights: { [Math.min(20, horizon)]: 1 } })],
  ["Extend by Smith-Wilson", "From the last liquid year towards an ultimate rate",
    (part, { horizon }) => ({ model: "smith-wilson", part, last_liquid: Math.min(20, horizon), ultimate_rate: 0.033, convergence: 60 })],
  ["Join to another curve", "This one for the near years, another for the far",
    async (near, { nominal, horizon }) => ({ model: "splice", near, far: await another(nominal), at: Math.min(30, horizon) })],
  ["Mix with another curve", "When you cannot tell which is right",
    async (part, { nominal }) => ({ model: "mixture", parts: [part, await another(nominal)], weights: [1, 1] })],
  ["Shift up or down", "Add the same amount to every rate", (part) => ({ model: "shift", part, by: 0.005 })],
  ["Convert real or nominal", "Add inflation, or take it off",
    (part, { nominal }) => ({ model: "converted", part, to: nominal ? "real" : "nominal", inflation: flat(0.02, false) })],
];

// Whether a part is nominal, and its horizon. It is asked about alone, since the whole may be refused because of it.
export const factsOf = (path) => post("/api/curve/facts", { draft: at(path), files: work.files })
  .catch(() => ({ nominal: Boolean(at(path).nominal ?? at(path).curve_nominal), horizon: Infinity }));

async function apply(path, make) {
  await change(async () => ({ draft: withValue(work.draft, path, await make(at(path), await factsOf(path))) }));
  byId(`curve${placeOf(path)}`)?.focus();
}

export const builds = (path) => h("div", { class: "builds" }, BUILDS.map(([title, about, make]) => button(
  [h("b", {}, title), " ", h("small", {}, about)], () => apply(path, make))));
