// Small sums for scales and axes.

/** @param {number} count */
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** As the CSV files round. @param {number} value */
export const sixPlaces = (value) => Math.round(value * 1e6) / 1e6;

/** The least of 1, 2 and 5 times a power of ten that reaches the value. @param {number} value */
export function roundUp(value) {
  if (!(value > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value * (1 - 1e-9)) ?? 10);
}

/** @param {number} low @param {number} high @param {number} most */
export function ticks(low, high, most) {
  const step = roundUp((high - low) / most);
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((index) => (first + index) * step + 0);
}

/** The finite values' span, with some air, but not below zero unless they are. @param {number[]} values @returns {Point} */
export function extent(values) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return [0, 1];
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const air = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [low < 0 ? low - air : Math.max(low - air, 0), high + air];
}

/** @param {Point} values @param {Point} pixels @returns {(value: number) => number} */
export function linear([from, to], [start, end]) {
  return (value) => start + ((value - from) / (to - from)) * (end - start);
}
