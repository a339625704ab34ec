// The rankings, and the panels for one port and one region. Each panel returns a function that marks a day in it.

import { drawBars } from "../kit/bars.js";
import { DATA } from "../kit/data.js";
import { $, el, input, link, put } from "../kit/dom.js";
import { capital, count, percent, plural, twoPlaces } from "../kit/format.js";
import { startSearch } from "../kit/search.js";
import { ranked, seriesAt } from "../view/model.js";
import { portMatches, portTitle } from "../view/names.js";
import { arrivalsOf, callsOf } from "../view/periods.js";
import { pick, shown, visitPort } from "../view/picks.js";
import { cargoSentence, hasInterval, recoverySentence, unsigned } from "../view/words.js";
import { drawArrivals } from "./arrivals.js";
import { behaviourSentences } from "./behaviour.js";

const RANKED_PORTS = 10;
export const ALL_CLASSES_ONLY = "For this scenario, port figures count all classes together.";

/** The way to a scenario that has what this one lacks. @param {Scenario} now @param {keyof ScenarioGrids} part @returns {Child} */
export function elsewhere(now, part) {
  const kept = DATA.scenarios.filter((scenario) => scenario.blocks[part]);
  const other = kept.find(({ family }) => family === now.family) ?? kept[0];
  if (!other) return "";
  const name = [other.family, plural(other.days, "day"), DATA.regimes[other.info].toLowerCase()].join(", ");
  return [
    " See ",
    link(name, () => pick({ scenario: DATA.scenarios.indexOf(other) })),
    ", or run this one by itself.",
  ];
}

/** @param {Scenario} scenario @param {Port} port @param {number} kind @returns {Child} */
function portText(scenario, port, kind) {
  if (!(port.baseline_calls > 0)) return `It has no ${callsOf(kind)} in normal times.`;
  const [calls, days] = [
    unsigned(port, "missed_during", count),
    unsigned(port, "paired_days_lost", twoPlaces),
  ];
  return [
    Number.isFinite(port.missed_during) && [
      `${capital(callsOf(kind))} ${calls.gain ? "gained" : "missed"} during the shock: `,
      el("strong", { class: calls.gain && "gain" }, calls.figure),
      hasInterval(port, "missed_during") && ` (95% interval ${calls.interval})`,
      `, or ${percent(Math.abs(port.shortfall_during))} of normal. `,
      cargoSentence(port),
      recoverySentence(port),
      scenario.queues.filter(({ place }) => place === port.id).map(({ sentence }) => `${sentence} `),
      behaviourSentences(scenario, port, true),
    ],
    `Days of ${arrivalsOf(kind)} ${days.gain ? "gained" : "lost"} over the whole run: ${days.figure}`,
    hasInterval(port, "paired_days_lost") && ` (95% interval ${days.interval})`,
    ".",
    port.small && " † Too small for a firm estimate.",
  ];
}

/** @param {View} view */
export function drawRankings({ scenario, period, portKind: kind, scope, narrowed, ...view }) {
  const where = (scope ? ` in ${view.scopes[scope].name}` : "") + (narrowed ? " on your list" : "");
  const small = narrowed ? "" : " Small ports are left out.";
  /** @param {Row} row */
  const label = (row) => [row.name, row.small && " †", " ", el("small", {}, row.iso3)];
  /** @param {string} id @param {Row[]} ports @param {string} metric @param {Format} format @param {string} note */
  const ranking = (
    id,
    ports,
    metric,
    format,
    note,
    none = `No port${where} misses ${callsOf(kind)}.${small}`,
  ) => {
    const rows = ports
      .slice(0, RANKED_PORTS)
      .map((row) => ({ ...row, chosen: row.index === view.port.index }));
    drawBars($(id), rows, metric, format, label, visitPort, metric === "gained");
    put(
      $(`${id}-note`),
      rows.length ? [note, hasInterval(rows[0], metric) && " Lines are 95% intervals."] : none,
    );
  };
  ranking(
    "port-bars",
    view.worstPorts,
    period.share,
    period.showShare,
    `${period.shareNote(kind)}${where}.${small}`,
  );
  ranking("size-bars", view.largestPorts, period.size, count, `${period.sizeNote(kind)}${where}.`);

  $("gains").hidden = scenario.behaviour !== "adaptive";
  const gains = view.scopePorts
    .filter((port) => port.missed_during < 0 && !port.chance)
    .map((port) => ({
      ...port,
      gained: -port.missed_during,
      gained_ci_low: -port.missed_during_ci_high,
      gained_ci_high: -port.missed_during_ci_low,
    }));
  const note = `Extra ${callsOf(kind)} during the shock. Gains that may be chance are left out.`;
  ranking(
    "gain-bars",
    ranked(gains, "gained", true),
    "gained",
    count,
    note,
    `No port clearly gains ${callsOf(kind)} during the shock.`,
  );
}

/** @param {View} view */
export function drawPort({ scenario, grids, port, portKind, kind }) {
  put($("port-name"), portTitle(port));
  put($("port-text"), portText(scenario, port, portKind), portKind !== kind && ` ${ALL_CLASSES_ONLY}`);
  const row = grids.portRows?.values.indexOf(port.index) ?? -1;
  if (grids.portArrivals && row >= 0) {
    const what = portKind ? "Port calls of all classes" : "Port calls";
    return drawArrivals($("port-chart"), seriesAt(grids.portArrivals, row), scenario, what);
  }
  const lacking = DATA.interim
    ? "Each port’s daily calls come with the last replicates."
    : ["This report has no daily calls by port for this scenario.", elsewhere(scenario, "portArrivals")];
  const words = grids.portArrivals
    ? "To stay small, this page has daily calls for busier ports only."
    : lacking;
  put($("port-chart"), el("p", { class: "absent" }, words));
  return () => {};
}

/** @param {View} view */
export function drawScope({ scenario, grids, kind, scope, scopes, period }) {
  put($("scope-name"), scope ? `${scopes[scope].name}, day by day` : "The world, day by day");
  put($("scope-bars-note"), `${period.shareNote(kind)}. The EU, USA and China overlap the others.`);
  const rows = scopes.filter((row) => row.baseline_calls > 0 && Number.isFinite(row[period.share]));
  rows.sort((a, b) => b[period.share] - a[period.share]);
  drawBars(
    $("scope-bars"),
    rows,
    period.share,
    period.showShare,
    (row) => row.name,
    (index) => pick({ scope: index }),
  );
  return drawArrivals(
    $("scope-chart"),
    seriesAt(grids.arrivals, kind, scope),
    scenario,
    capital(arrivalsOf(kind)),
  );
}

export function startPortSearch() {
  startSearch(
    input("search"),
    $("matches"),
    (typed) => portMatches(shown.view?.ports ?? [], typed),
    ({ target }) => pick({ port: target.port }),
  );
}
