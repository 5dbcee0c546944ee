// Charts that fit any width: the marks stretch, and the words are ordinary text that wraps.
import { h } from "/common.js";

// Okabe and Ito's palette, which survives every common kind of colour blindness. Dashes tell repeats apart.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#333333"];
const colour = (index) => COLOURS[index % COLOURS.length];
const isDashed = (trace, index) => trace.style === "dashed" || index >= COLOURS.length;
const extent = (traces) => traces.flatMap(({ y, low, high }) => [...y, ...(low ?? []), ...(high ?? [])]);

export function chart(keys) {
  const named = typeof keys.traces[0].x[0] === "string";
  return h("figure", { class: "chart" },
    h("figcaption", {}, keys.title),
    h("p", { class: "small" }, keys.y_label),
    named ? bars(keys) : plot(keys),
    keys.traces.length > 1 && h("ul", { class: "legend" }, keys.traces.map((trace, i) => h("li", {}, h("span", {
      class: named || trace.style === "bars" ? "swatch" : "stroke",
      style: `color: ${colour(i)}; opacity: ${!named && trace.style === "bars" && !i ? 0.4 : 1}; border-top-style: ${isDashed(trace, i) ? "dashed" : "solid"}`,
    }), trace.label))));
}

// Round ticks that span the values, and the place of any value between them, from 0 to 100.
function axis(values, { log = false, tight = false } = {}) {
  const along = log ? Math.log10 : (value) => value;
  const known = values.filter((value) => value !== null).map(along).filter(Number.isFinite);
  let [low, high] = [known.reduce((a, b) => Math.min(a, b), known[0] ?? 0), known.reduce((a, b) => Math.max(a, b), known[0] ?? 0)];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  const size = 10 ** Math.floor(Math.log10((high - low) / 6.5));
  const step = Math.max([1, 2, 5, 10].find((n) => (high - low) / (n * size) <= 6.5) * size, log || (tight && high - low >= 2) ? 1 : 0); // Years are whole.
  if (!tight) [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
  const ticks = [];
  for (let n = Math.ceil(low / step - 1e-9); n <= high / step + 1e-9; n++) ticks.push(log ? 10 ** (n * step) : n * step + 0);
  return { ticks, at: (value) => (100 * (along(value) - low)) / (high - low) };
}

// A waterfall's totals are grey, and its rises and falls have a colour each.
function waterfallColour(size, isChange) {
  if (!isChange) return "#777";
  return colour(size > 0 ? 0 : 1);
}

function bars({ traces, bars_from: from }) {
  const isWaterfall = traces[0].style === "waterfall";
  let level = 0;
  const rows = traces[0].x.map((name, row) => [name, traces.flatMap((trace, i) => {
    const [size, change] = [trace.y[row], isWaterfall && row > 0 && row < trace.x.length - 1];
    if (size === null) return [];
    const start = change ? level : from ?? 0;
    level = change ? level + size : size;
    const fill = isWaterfall ? waterfallColour(size, change) : colour(i);
    const text = `${change && size > 0 ? "+" : ""}${trace.texts[row]}`;
    return { start, end: level, fill, text, label: trace.label, low: trace.low?.[row] ?? null, high: trace.high?.[row] ?? null };
  })]);
  const { at } = axis(rows.flatMap(([, own]) => own.flatMap(({ start, end, low, high }) => [start, end, low, high])), { tight: true });
  const span = (a, b) => `left: ${at(Math.min(a, b))}%; width: ${Math.abs(at(b) - at(a))}%`;
  return h("dl", { class: "bars", style: `--count: ${rows.flatMap(([, own]) => own).length}` }, rows.map(([name, own]) => h("div", {},
    h("dt", {}, name),
    own.map(({ start, end, fill, text, label, low, high }) => h("dd", {},
      h("span", { class: "track" },
        h("i", { class: "zero", style: `left: ${at(from ?? 0)}%` }),
        h("i", { class: "bar", style: `${span(start, end)}; background: ${fill}` }),
        low !== null && h("i", { class: "whisker", style: span(low, high) })),
      traces.length > 1 && h("span", { class: "unseen" }, `${label}: `),
      h("span", { class: "figure", style: `width: ${Math.max(...traces.flatMap(({ texts }) => texts.map(({ length }) => length))) + 1}ch` }, text))))));
}

function plot({ title, traces, x_label: across, log_x: logX, log_y: logY }) {
  const widths = (x) => x.map((_, i) => Math.min(x[i] - (x[i - 1] ?? -Infinity), (x[i + 1] ?? Infinity) - x[i], (x.at(-1) - x[0]) / (x.length - 1) || 1) / 2);
  const barred = traces.filter(({ style }) => style === "bars");
  const edges = barred.flatMap(({ x }) => [x[0] - widths(x)[0], x.at(-1) + widths(x).at(-1)]);
  const x = axis([...traces.flatMap((trace) => trace.x), ...edges], { log: logX, tight: true });
  const y = axis([...extent(traces), ...(logY ? [] : [0])], { log: logY });
  const points = (xs, ys) => xs.map((_, i) => [x.at(xs[i]), ys[i] === null ? NaN : 100 - y.at(ys[i])]);
  const isKnown = (point) => point.every(Number.isFinite);
  const known = (list) => list.filter(isKnown);
  const line = (list, join) => list.map((point, i) => {
    if (!isKnown(point)) return "";
    return i > 0 && isKnown(list[i - 1]) ? join(point) : `M${point}`; // After a gap, the line starts again.
  }).join("");
  const marks = traces.map((trace, i) => {
    const own = points(trace.x, trace.y);
    if (trace.style === "bars") {
      const half = widths(trace.x);
      const d = trace.x.map((at, j) => `M${x.at(at - half[j])},${100 - y.at(0)}V${100 - y.at(trace.y[j] ?? 0)}H${x.at(at + half[j])}V${100 - y.at(0)}Z`).join("");
      return h("path", { d, fill: colour(i), opacity: i ? 0.9 : 0.4 });
    }
    const band = trace.low && trace.high ? known([...points(trace.x, trace.low), ...points(trace.x, trace.high).reverse()]) : [];
    const dots = trace.style === "points" || own.length === 1;
    const d = dots ? known(own).map((point) => `M${point}h0`).join("") : line(own, (point) => (trace.style === "steps" ? `V${point[1]}H${point[0]}` : `L${point}`));
    return [
      band.length > 0 && h("path", { d: `M${band.join("L")}Z`, fill: colour(i), opacity: 0.15 }),
      h("path", { class: "trace", d, stroke: colour(i), "stroke-width": dots ? 6 : 2.2, "stroke-dasharray": isDashed(trace, i) && "6 5" }),
    ];
  });
  const words = (tick, useGrouping) => tick.toLocaleString("en", {
    maximumSignificantDigits: 8, useGrouping, notation: tick && Math.abs(Math.log10(Math.abs(tick)) - 2) > 7 ? "scientific" : "standard",
  });
  const room = Math.max(...y.ticks.map((tick) => words(tick, true).length)) + 1;
  return h("div", { class: "plot", role: "img", "aria-label": title, style: `margin-left: ${room}ch` },
    h("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" },
      y.ticks.map((tick) => h("line", { x1: 0, x2: 100, y1: 100 - y.at(tick), y2: 100 - y.at(tick), stroke: tick ? "#e1e5ea" : "#6b7684" })),
      marks),
    y.ticks.map((tick) => h("span", { class: "y", style: `bottom: ${y.at(tick)}%` }, words(tick, true))),
    x.ticks.map((tick) => h("span", { class: "x", style: `left: ${x.at(tick)}%` }, words(tick, false))),
    h("span", { class: "across" }, across));
}
