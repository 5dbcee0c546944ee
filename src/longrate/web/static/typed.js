// What typed text stands for. Every box of one kind is read by the same function, on every view.
// Text that is none of its forms is passed on as it is, for the server to refuse by name.

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i;
const IN_THOUSANDS = /^[-+]?[1-9]\d{0,2}([,\s']\d{3})+(\.\d+)?$/;
const WITH_DECIMAL_COMMA = /^[-+]?\d+,\d+$/;
const PERCENT_SIGN = /\s*%$/;

// Moving the point in the text is exact, where multiplying is not.
const moved = (number, places) => Number(number.toExponential().replace(/e(.*)/, (_, power) => `e${Number(power) + places}`));
const withMinus = (text) => text.trim().replace(/^[−–]/, "-");

// 2.5 or 2,5. Null for any other text.
function decimal(text) {
  const plain = WITH_DECIMAL_COMMA.test(withMinus(text)) ? withMinus(text).replace(",", ".") : withMinus(text);
  return PLAIN.test(plain) ? Number(plain) : null;
}

// A count or a price, which may be large: 100,000 is a hundred thousand.
export const asAmount = (text) => (IN_THOUSANDS.test(withMinus(text)) ? Number(withMinus(text).replace(/[,\s']/g, "")) : decimal(text) ?? text);

// A weight, a beta or another number near 1: 70% is 0.7. It refuses 1,500, which could be either of two numbers.
export function asNumber(text) {
  const number = decimal(text.replace(PERCENT_SIGN, ""));
  if (number === null || IN_THOUSANDS.test(withMinus(text))) return text;
  return PERCENT_SIGN.test(text) ? moved(number, -2) : number;
}

// A fiscal year goes by the year in which it starts: 2026/27 is 2026.
export function asYear(text) {
  const [, first, second] = text.match(/^(\d{4})\s*[-–/]\s*(\d\d|\d{4})$/) ?? [];
  return first && `${Number(first) + 1}`.endsWith(second) ? Number(first) : decimal(text) ?? text;
}

// A rate in a box with no % sign of its own. It stays text, and without its sign it is refused, since 0.5 could be 50%.
export function asRate(text) {
  const number = decimal(text.replace(PERCENT_SIGN, ""));
  return number === 0 || (number !== null && PERCENT_SIGN.test(text)) ? `${number}%` : text;
}

// A line's scale. A percentage stays text, since with a sign it is a change: +20% is 1.2.
export function asScale(text) {
  if (!PERCENT_SIGN.test(text)) return asNumber(text);
  return `${text.startsWith("+") ? "+" : ""}${asRate(text).replace("+", "")}`;
}

// A box with its own % sign shows 3.5 for 0.035.
export const inPercent = (value) => (typeof value === "number" ? moved(value, 2) : value && (decimal(value.replace(PERCENT_SIGN, "")) ?? value.replace(PERCENT_SIGN, "")));
export function fromPercent(text) {
  const number = inPercent(text);
  return typeof number === "number" && Math.abs(number) < 100 ? moved(number, -2) : `${number}%`;
}
