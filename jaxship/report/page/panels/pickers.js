// The pickers for scenario, duration, regime, class, region and period.

import { DATA } from "../kit/data.js";
import { $, labelled, put, select } from "../kit/dom.js";
import { plural } from "../kit/format.js";
import { PERIODS } from "../view/periods.js";
import { pick } from "../view/picks.js";

/** @typedef {"family" | "days" | "info"} Trait */

/** @template T @param {string} id @param {string} title @param {[T, string][]} options @param {T} value @param {(value: T) => unknown} action */
function picker(id, title, options, value, action) {
  const chosen = options.findIndex(([key]) => key === value);
  return labelled(title, select(id, options, chosen, action));
}

/**
 * A study need not hold every combination, so the picks that were not just made may have to give way.
 * @param {Scenario} now @param {Trait} key @param {string | number} value
 */
export function nearestScenario(now, key, value) {
  /** @param {Scenario} other */
  const distance = (other) =>
    1e6 * Number(other.family !== now.family) +
    1e5 * Number(other.info !== now.info) +
    Math.abs(other.days - now.days);
  const matching = DATA.scenarios.filter((scenario) => scenario[key] === value);
  return DATA.scenarios.indexOf(matching.reduce((a, b) => (distance(b) < distance(a) ? b : a)));
}

/** @param {View} view */
export function drawPickers({ scenario, kind, scope, periodName }) {
  /** @param {Scenario[]} scenarios @param {Trait} key */
  const distinct = (scenarios, key) => [...new Set(scenarios.map((other) => other[key]))];
  const family = DATA.scenarios.filter((other) => other.family === scenario.family);
  /** @param {string} id @param {string} title @param {Trait} key @param {Scenario[]} among @param {(value: any) => string} text */
  const scenarioPicker = (id, title, key, among, text) =>
    distinct(DATA.scenarios, key).length > 1 &&
    picker(
      id,
      title,
      distinct(among, key).map((value) => [value, text(value)]),
      scenario[key],
      (value) => pick({ scenario: nearestScenario(scenario, key, value) }),
    );
  /** @param {{title: string}[]} items @returns {[number, string][]} */
  const titles = (items) => items.map(({ title }, index) => [index, title]);
  const periods = /** @type {[PeriodName, string][]} */ (
    Object.entries(PERIODS).map(([name, { title }]) => [name, title])
  );
  const byLength = family.toSorted((a, b) => a.days - b.days);
  put(
    $("pickers"),
    scenarioPicker("pick-scenario", "Scenario", "family", DATA.scenarios, String),
    scenarioPicker("pick-duration", "Duration", "days", byLength, (days) => plural(days, "day")),
    scenarioPicker("pick-regime", "What ships know", "info", family, (info) => DATA.regimes[info]),
    picker("pick-class", "Ships", titles(DATA.classes), kind, (index) => pick({ kind: index })),
    picker("pick-region", "Region", titles(DATA.scopes), scope, (index) => pick({ scope: index })),
    scenario.placesDuring &&
      picker("pick-period", "Rank places by", periods, periodName, (period) => pick({ period })),
  );
}
