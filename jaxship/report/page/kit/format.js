// Numbers and lists in words.

/** @type {Map<number, Intl.NumberFormat>} */
const formats = new Map();
const SIX_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const TWO_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 2, roundingMode: "halfEven" });
/** @type {[number, string][]} */
const LARGE = [
  [1e12, "trillion"],
  [1e9, "billion"],
  [1e6, "million"],
];

/** Given all its binary digits, and with ties to even, a number is rounded just as the terminal rounds it. @param {number} value */
const inFull = (value) => /** @type {`${number}`} */ (Math.abs(value).toFixed(40));

/** @param {number} value */
export function fixed(value, digits = 0) {
  if (!Number.isFinite(value)) return "–";
  const format =
    formats.get(digits) ??
    new Intl.NumberFormat("en", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      roundingMode: "halfEven",
    });
  formats.set(digits, format);
  const text = format.format(inFull(value));
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

/** @param {number} value @param {number} digits */
export const rounded = (value, digits) => Number(fixed(value, digits).replaceAll(",", "").replace("−", "-"));

/** @type {Format} */
export const onePlace = (value) => fixed(value, 1);
/** @type {Format} */
export const twoPlaces = (value) => fixed(value, 2);
/** @type {Format} */
export const amount = (value) => fixed(value, Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2);
/** @type {Format} */
export const count = (value) => fixed(value, Math.abs(value) >= 10 || value === 0 ? 0 : 1);
/** @type {Format} */
export const percent = (share) => (Number.isFinite(share) ? `${fixed(100 * share, 1)}%` : "–");
/** @type {Format} */
export const brief = (value) => SIX_DIGITS.format(value).replace("-", "−");

/** To two digits, as befits an indicative figure. @type {Format} */
export function large(value) {
  if (!(Math.abs(value) >= 10)) return fixed(value);
  const near = Math.sign(value) * Number(TWO_DIGITS.format(inFull(value)).replaceAll(",", ""));
  const [size, word] = LARGE.find(([least]) => Math.abs(near) >= least) ?? [];
  return size ? `${brief(near / size)}\u00a0${word}` : fixed(near);
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** @param {number} number @param {string} noun */
export const plural = (number, noun) => `${brief(number)} ${noun}${number === 1 ? "" : "s"}`;
/** @param {Point} days */
export const dayRange = ([first, last]) => (first < last ? `days ${first} to ${last}` : `day ${first}`);

/** @param {number} low @param {number} high @param {Format} format */
export const span = (low, high, format) =>
  Number.isFinite(low + high) ? `${format(low)} to ${format(high)}` : "–";

/** The parts, with commas and a last "and" between them. @param {Child[]} parts @returns {Child[]} */
export function listed(parts) {
  return parts.map((part, index) => [index === 0 ? "" : index < parts.length - 1 ? ", " : " and ", part]);
}
