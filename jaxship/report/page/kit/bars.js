// Ranked bars of one metric, each with its interval.

import { button, el, put } from "./dom.js";
import { linear } from "./numbers.js";

/** @param {Row} row @param {string} metric @returns {number[]} */
export const withInterval = (row, metric) => ["", "_ci_low", "_ci_high"].map((end) => row[metric + end]);

/**
 * A negative figure is a gain, and so is every figure of `gains`.
 * @param {HTMLElement} host @param {Row[]} rows @param {string} metric @param {Format} format
 * @param {(row: Row) => Child} label @param {(index: number) => unknown} action
 */
export function drawBars(host, rows, metric, format, label, action, gains = false) {
  const ends = rows.flatMap((row) => withInterval(row, metric)).filter(Number.isFinite);
  const x = linear([Math.min(0, ...ends), Math.max(1e-9, ...ends)], [0, 100]);
  /** @param {number} a @param {number} b */
  const between = (a, b) => `left: ${x(Math.min(a, b))}%; width: ${Math.abs(x(a) - x(b))}%`;
  const bars = rows.map((row) => {
    const [value, low, high] = withInterval(row, metric);
    const tone = gains || value < 0 ? "gain" : "loss";
    const track = [
      el("i", { style: `${between(0, value)}; background: var(--${tone}-bar)` }),
      Number.isFinite(low) && el("i", { class: "whisker", style: between(low, high) }),
    ];
    const parts = [
      el("span", {}, label(row)),
      el("span", { class: "track" }, track),
      el("span", { class: tone === "gain" ? "value gain" : "value" }, format(value)),
    ];
    return button(parts, () => action(row.index), { class: row.chosen ? "chosen" : null });
  });
  put(host, bars);
}
