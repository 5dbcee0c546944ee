// The second view: a model's curve beside the official schedules. The server computes, and this draws.
import { byId, coalesced, element, post } from "/common.js";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"];
const form = byId("controls");
const sliders = [...form.querySelectorAll("input")];

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function draw(traces) {
  const { width, height } = byId("chart").getBoundingClientRect();
  const rates = traces.flatMap((trace) => trace.y.map((rate) => rate * 100));
  const span = Math.max(6, ...rates) - Math.min(0, ...rates);
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(span / 8))).find((size) => span / size <= 8);
  const low = Math.floor(Math.min(0, ...rates) / step) * step;
  const high = Math.ceil(Math.max(6, ...rates) / step) * step;
  const x = (year) => 44 + (year / 300) * (width - 60);
  const y = (rate) => height - 42 - ((rate - low) / (high - low)) * (height - 72);
  const parts = [
    shape("text", { x: 0, y: 13 }, "Real spot rate (% a year)"),
    shape("text", { x: x(150), y: height - 4, "text-anchor": "middle" }, "Years ahead"),
  ];
  for (let rate = low; rate <= high; rate += step) {
    parts.push(shape("line", { x1: x(0), x2: x(300), y1: y(rate), y2: y(rate), stroke: rate ? "#e3e3e3" : "#666" }));
    parts.push(shape("text", { x: 36, y: y(rate) + 4, "text-anchor": "end" }, rate));
  }
  for (let year = 0; year <= 300; year += 50) parts.push(shape("text", { x: x(year), y: height - 24, "text-anchor": "middle" }, year));
  const lines = traces.map((trace, i) => shape("polyline", {
    points: trace.x.map((year, j) => `${x(year)},${y(trace.y[j] * 100)}`).join(" "),
    fill: "none", stroke: COLOURS[i], "stroke-width": i ? 1.8 : 3.5, "stroke-dasharray": i ? `${2 * i + 2} 3` : "none",
  }));
  byId("chart").replaceChildren(...parts, ...lines.reverse());
  byId("legend").replaceChildren(...traces.map(({ label }, i) => {
    const key = element("span");
    Object.assign(key.style, { color: COLOURS[i], borderTopStyle: i ? "dashed" : "solid" });
    return element("li", {}, key, label);
  }));
}

const redraw = coalesced(async () => {
  const shown = sliders.filter((slider) => !slider.parentElement.hidden);
  for (const slider of shown) slider.parentElement.querySelector("output").value = slider.value;
  const settings = Object.fromEntries(shown.map((slider) => [slider.name, slider.valueAsNumber]));
  try {
    const { traces, rows, notes } = await (await post("/api/explore", { model: form.elements.model.value, ...settings })).json();
    draw(traces);
    byId("rates").replaceChildren(...rows.map((row) => element("tr", {}, ...row.map((cell, i) => element("td", { className: i ? "n" : "" }, cell)))));
    byId("explore-notes").textContent = notes.join(" ");
    byId("explore-error").textContent = "";
  } catch (error) {
    byId("explore-error").textContent = error.message;
    for (const id of ["chart", "legend", "rates", "explore-notes"]) byId(id).replaceChildren();
  }
});

export function startExplore({ curves }) {
  const models = curves.filter(({ controls }) => Object.keys(controls).length);
  const select = form.elements.model;
  function chooseModel() {
    const { controls, description } = models[select.selectedIndex];
    byId("about").textContent = `${description}.`;
    for (const slider of sliders) {
      slider.parentElement.hidden = !(slider.name in controls);
      slider.value = controls[slider.name];
    }
  }
  select.append(...models.map(({ name }) => new Option(name)));
  select.value = "gollier-climate";
  chooseModel();
  form.addEventListener("input", ({ target }) => {
    if (target === select) chooseModel();
    redraw();
  });
  addEventListener("resize", () => byId("explore-view").hidden || redraw());
  return redraw;
}
