// What adaptive ships changed, and the same figures with the other kind of ship.

import { DATA } from "../kit/data.js";
import { el, link } from "../kit/dom.js";
import { count, span } from "../kit/format.js";
import { pick } from "../view/picks.js";

/** @param {Scenario} scenario */
export const otherShips = ({ counterpart }) =>
  counterpart === null ? "" : DATA.behaviours[DATA.scenarios[counterpart].behaviour];

/** @param {Scenario} scenario @param {Row} row @returns {Child} */
export function behaviourSentences(scenario, row, isPort = false) {
  const [own, other] = [row.missed_during, row.missed_with_other_ships];
  const range = el("strong", {}, span(Math.min(own, other), Math.max(own, other), count));
  return [
    "skipped" in row && [
      `Ships skip ${count(row.skipped)} calls${isPort ? " here" : ""}, and divert ${count(row.diverted_away)} `,
      `to ports nearby${isPort ? `; ${count(row.diverted_here)} are diverted here` : ""}. `,
    ],
    Number.isFinite(other) && [
      "With ",
      link(otherShips(scenario), () => pick({ scenario: scenario.counterpart ?? 0 })),
      `, ${count(Math.abs(other))} calls are ${other < 0 ? "gained" : "missed"}`,
      count(other) === count(own) ? " too" : [", so the range of calls missed is ", range],
      ". ",
    ],
  ];
}
