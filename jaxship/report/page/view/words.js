// A row's figures in words, for the sentences, the tables and the tooltips.

import { DATA } from "../kit/data.js";
import { amount, count, large, percent, span, twoPlaces } from "../kit/format.js";

/** @param {Row} row @param {string} metric @param {Format} format */
export const interval = (row, metric, format) =>
  span(row[`${metric}_ci_low`], row[`${metric}_ci_high`], format);

/** @param {Row} row @param {string} metric */
export const hasInterval = (row, metric) =>
  Number.isFinite(row[`${metric}_ci_low`] + row[`${metric}_ci_high`]);

/** @param {number} value */
export const tonnes = (value) => `${large(Math.abs(value))}\u00a0tonnes`;

/** NaN if there is no loss to recover from. A place that is never back comes after the last day. @param {Row} row */
export function recoveryOrder(row) {
  if (!row.recovers) return Number.NaN;
  return Number.isFinite(row.recovery_day) ? row.recovery_day : DATA.horizon;
}

/** @param {Row} row */
export function recoveryDay(row) {
  if (!row.recovers) return "–";
  return Number.isFinite(row.recovery_day) ? `day ${row.recovery_day}` : `after day ${DATA.horizon - 1}`;
}

/** @param {Row} row */
export function cargoSentence(row) {
  if (!row.tonnes_during) return "";
  const worth = `worth $${large(Math.abs(row.usd_during))}`;
  const fate = row.tonnes_during > 0 ? ", and the cargo is delayed, not destroyed" : "";
  return `That is about ${tonnes(row.tonnes_during)} of cargo, ${worth}. Both figures are indicative${fate}. `;
}

/** When the loss comes and how large it gets, even if that is long after the shock. @param {Row} row */
export function recoverySentence(row) {
  if (!(row.peak_missed_calls > 0)) return "";
  const total = `From day ${row.onset_day}, missed calls add up to ${count(row.peak_missed_calls)} by day ${row.peak_day}`;
  if (!row.clearPeak) return `${total}, which may be chance. `;
  const cargo =
    row.peak_tonnes > 0 ? ` (about ${tonnes(row.peak_tonnes)}, worth $${large(row.peak_usd)})` : "";
  const end = Number.isFinite(row.recovery_day)
    ? `back to normal on day ${row.recovery_day}`
    : `not back to normal by day ${DATA.horizon - 1}`;
  return `${row.later ? "The loss comes later. " : ""}${total}${cargo}${row.recovers ? `, and calls are ${end}` : ""}. `;
}

/** A gain is called one, and its figures lose their minus signs. @param {Row} row @param {string} metric @param {Format} format */
export function unsigned(row, metric, format) {
  const sign = row[metric] < 0 ? -1 : 1;
  const [low, high] = [sign * row[`${metric}_ci_low`], sign * row[`${metric}_ci_high`]].sort((a, b) => a - b);
  return { gain: sign < 0, figure: format(sign * row[metric]), interval: span(low, high, format) };
}

/** @param {Row} row @returns {Fact[]} */
export function lossFacts(row) {
  const days = unsigned(row, "paired_days_lost", twoPlaces);
  return [
    [`Days of port calls ${days.gain ? "gained" : "lost"}`, days.figure],
    ["95% interval", days.interval],
    [`Arrivals ${row.missed_calls < 0 ? "gained" : "missed"}`, count(Math.abs(row.missed_calls))],
    ["Worst shortfall", percent(row.paired_max_shortfall)],
    ["Normal port calls a day", amount(row.baseline_calls)],
  ];
}

/** @param {Row} row @returns {Fact[]} */
export function duringFacts(row) {
  const calls = unsigned(row, "missed_during", count);
  return [
    [`Calls ${calls.gain ? "gained" : "missed"}`, calls.figure],
    ["95% interval", calls.interval],
    ["Share of normal calls", percent(Math.abs(row.shortfall_during))],
    [
      `Tonnes ${row.tonnes_during < 0 ? "gained" : "delayed"}, indicative`,
      large(Math.abs(row.tonnes_during)),
    ],
    ["Back to normal", recoveryDay(row)],
  ];
}
