// The answer in words at the top of the page, and the figures over the whole run further down.

import { DATA } from "../kit/data.js";
import { $, el, link, put } from "../kit/dom.js";
import { amount, brief, count, dayRange, fixed, listed, percent, plural, twoPlaces } from "../kit/format.js";
import { ranked, together } from "../view/model.js";
import { callsOf } from "../view/periods.js";
import { visitPort } from "../view/picks.js";
import {
  cargoSentence,
  hasInterval,
  interval,
  recoveryDay,
  recoverySentence,
  tonnes,
} from "../view/words.js";
import { behaviourSentences } from "./behaviour.js";

const LEADERS = 3;

/** @param {View} view @param {Row} row @returns {Child} */
function headline({ scenario, kind, scope }, row) {
  const where = scope ? `ports in ${row.name}` : "the world’s ports";
  if (!(row.baseline_calls > 0)) return `This world has no ${callsOf(kind)} at ${where}`;
  const later = row.later ? `, but costs them ${count(row.peak_missed_calls)} by day ${row.peak_day}` : "";
  if (!row.missed_during)
    return `${scenario.subject} makes no difference to ${callsOf(kind)} at ${where} while it lasts${later}`;
  const [verb, tone, calls] =
    row.missed_during < 0 ? ["brings", "gain", `extra ${callsOf(kind)}`] : ["costs", "loss", callsOf(kind)];
  return [
    `${scenario.subject} ${verb} ${where} `,
    el("em", { class: tone }, `${count(Math.abs(row.missed_during))}\u00a0${calls}`),
    " while it lasts",
    later || (row.chance && ", but that may be chance"),
  ];
}

/** @param {View} view @param {Row} row */
function lead({ scenario }, row) {
  if (!(row.baseline_calls > 0)) return "Pick another class or region.";
  const alone =
    DATA.seeds > 1 ? "" : "One replicate gives no interval: run more to see how much of this is chance. ";
  return cargoSentence(row) + recoverySentence(row) + alone + scenario.details;
}

/** @param {Port[]} ports @returns {Child} */
function listSentence(ports) {
  if (!ports.length) return "No port on your list has calls of this class in this region. ";
  const all = together(ports);
  if (!(all.usual > 0)) return "";
  const who = ports.length > 1 ? `Together, your ${ports.length} ports` : "Your port";
  const verb = all.missed < 0 ? ["gains", "gain"] : ["misses", "miss"];
  const calls = `${count(Math.abs(all.missed))} calls (${percent(Math.abs(all.share))})`;
  const hit = ports.filter((port) => port.clearPeak);
  const [peak, days] = [
    hit.reduce((sum, port) => sum + port.peak_missed_calls, 0),
    hit.map((port) => port.peak_day),
  ];
  return [
    el("strong", {}, `${who} ${verb[Number(ports.length > 1)]} ${calls} and about ${tonnes(all.tonnes)}. `),
    hit.length > 0 &&
      `That is while the shock lasts. At each port’s peak, on ${dayRange([Math.min(...days), Math.max(...days)])}, ` +
        `the missed calls add up to ${count(peak)}. `,
  ];
}

/** @param {View} view @returns {Child} */
function worstHit({ kind, portKind, scopePorts, narrowed }) {
  if (kind !== portKind) return [];
  /** @param {string} opening @param {Port[]} ports @param {string} metric @param {(port: Port) => string} figure */
  const sentence = (opening, ports, metric, figure) => {
    const leaders = ranked(ports, metric, true).slice(0, LEADERS);
    const named = leaders.map((port) => [
      link(port.name, () => visitPort(port.index)),
      ` (${figure(port)}${port.chance ? ", which may be chance" : ""})`,
    ]);
    return leaders.length > 0 && [opening, listed(named), ". "];
  };
  const firm = scopePorts.filter((port) => !port.smallDuring);
  return [
    narrowed && listSentence(scopePorts),
    sentence(
      "Hit hardest, by share of their calls: ",
      firm,
      "shortfall_during",
      (port) => `${fixed(100 * port.shortfall_during)}%`,
    ),
    sentence(
      "Missing the most: ",
      scopePorts,
      "missed_during",
      (port) => `${count(port.missed_during)}\u00a0calls, ${tonnes(port.tonnes_during)}`,
    ),
  ];
}

/** @param {string} name @param {string} id @param {string} value @param {Child[]} notes */
function keyFigure(name, id, value, ...notes) {
  return el("div", {}, el("dt", {}, name), el("dd", {}, el("b", { id }, value), notes));
}

/** Nothing, once all seeds are in. */
export const earlyFigures = () =>
  DATA.interim && `Early figures, from the first ${plural(DATA.seeds, "replicate")}`;

/** @param {View} view */
export function drawAnswer(view) {
  const row = view.scopes[view.scope];
  /** @param {string} metric @param {Format} format */
  const bounds = (metric, format) =>
    hasInterval(row, metric) && el("small", {}, `95%: ${interval(row, metric, format)}`);
  /** @param {string} name @param {string} metric @param {Format} format @param {Child[]} more */
  const figure = (name, metric, format, ...more) =>
    keyFigure(name, metric, format(row[metric]), bounds(metric, format), more);
  /** @param {string} metric @param {Format} format */
  const unpaired = (metric, format) =>
    el(
      "small",
      { class: "unpaired", id: metric },
      `Unpaired: ${format(row[metric])}`,
      DATA.seeds > 1 && ` (${interval(row, metric, format)})`,
    );
  const early = earlyFigures();
  document.body.classList.toggle("early", Boolean(early));
  put($("headline"), early && el("mark", {}, `${early}:`), early && " ", headline(view, row));
  put($("lead"), early && [el("mark", {}, `${early}.`), " "], lead(view, row));
  put($("behaviour"), row.baseline_calls > 0 && behaviourSentences(view.scenario, row));
  put($("worst"), worstHit(view));
  put($("missing"), view.scenario.missing.join(" "));
  put(
    $("during-figures"),
    figure(`Calls missed, ${dayRange(view.scenario.shockDays)}`, "missed_during", count),
    figure("Share of normal calls", "shortfall_during", percent),
    figure("Million tonnes delayed, indicative", "tonnes_during", (value) => amount(value / 1e6)),
    keyFigure(
      "Back to normal",
      "recovery_day",
      recoveryDay(row),
      row.recovers && bounds("recovery_day", brief),
    ),
  );
  put(
    $("whole-note"),
    `${row.name}, days 0 to ${DATA.horizon - 1}, by the paper’s metrics. They suit large regions. By the end of ` +
      "the run late ships have carried their delay everywhere, so these do not show which ports were hit.",
  );
  put(
    $("figures"),
    figure("Days of port calls lost", "paired_days_lost", twoPlaces, unpaired("net_days_lost", twoPlaces)),
    figure(
      "Worst shortfall, 7-day mean",
      "paired_max_shortfall",
      percent,
      unpaired("max_shortfall", percent),
    ),
    keyFigure("Net calls missed", "missed_calls", count(row.missed_calls)),
  );
}
