// A line's scale, which is a factor or a distribution of one. A range is always set round the size that the line has.
import { inPercent } from "/typed.js";

export const SPREADS = {
  triangular: ["Lowest, likeliest and highest", { low: 0.9, mode: 1, high: 1.1 }],
  uniform: ["Anywhere in a range", { low: 0.8, high: 1.2 }],
  normal: ["A bell curve", { mean: 1, sd: 0.2 }],
  discrete: ["May not happen at all", { values: [0, 1], probabilities: [0.5, 0.5] }],
};

const tidy = (number) => Number(number.toPrecision(12));

// With a sign, a percentage is a change. In a range that has one, 0% is a change too.
function factor(point, isChange = /^[-+−]/.test(point)) {
  return typeof point === "number" ? point : Number(isChange) + inPercent(point) / 100;
}

// The factor itself; or a distribution's likeliest value, its mean, its size if it happens, or its middle.
function usualSize(scale) {
  if (!scale?.distribution) return factor(scale ?? 1);
  const { mode, mean, values = [], low, high } = scale;
  const isChange = [mode, mean, low, high, ...values].some((point) => typeof point === "string" && /^[-+−]/.test(point));
  const middle = mode ?? mean ?? values.at(-1);
  return middle === undefined ? (factor(low, isChange) + factor(high, isChange)) / 2 : factor(middle, isChange);
}

// `scale` as a distribution of this kind; or with no kind, as a plain factor.
export function respread(scale, kind) {
  const size = Number.isFinite(usualSize(scale)) ? tidy(usualSize(scale)) : 1;
  if (!kind) return size === 1 ? null : size;
  const { probabilities, values, low, mode, high, sd } = SPREADS[kind][1];
  const times = (number) => tidy(number * size);
  if (values) return { distribution: kind, values: values.map(times), probabilities };
  if (sd) return { distribution: kind, mean: size, sd: Math.abs(times(sd)), [size < 0 ? "high" : "low"]: 0 };
  const [lowest, highest] = [times(low), times(high)].sort((a, b) => a - b);
  return { distribution: kind, low: lowest, ...(mode && { mode: size }), high: highest };
}
