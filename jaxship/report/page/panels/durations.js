// A study's losses against the length of the closure.

import { withInterval } from "../kit/bars.js";
import { chartFrame, chartKey, keyEntry } from "../kit/chart.js";
import { DATA } from "../kit/data.js";
import { $, hideTip, put, showTip } from "../kit/dom.js";
import { plural } from "../kit/format.js";
import { extent } from "../kit/numbers.js";
import { arrivalsOf } from "../view/periods.js";
import { pick } from "../view/picks.js";
import { lossFacts } from "../view/words.js";

const COLOURS = 8;

/** Those that differ only in length, for each value of `key`. @param {Row[]} rows @param {string} key */
function linesBy(rows, key) {
  return [...new Set(rows.map((row) => row[key]))]
    .map((value) => rows.filter((row) => row[key] === value).sort((a, b) => a.days - b.days))
    .filter((line) => line.length > 1);
}

/** @param {string} id @param {Row[][]} lines @param {(row: Row) => string} title @param {string} about @param {number} kind */
function drawChart(id, lines, title, about, kind) {
  if ($(`${id}-panel`).hidden) return;
  put($(`${id}-note`), `${about}. Bands are 95% intervals. Click a point to see that scenario.`);
  const points = lines.flat();
  const chart = chartFrame($(id), {
    xSpan: [0, Math.max(...points.map((row) => row.days))],
    ySpan: extent([0, ...points.flatMap((row) => withInterval(row, "paired_days_lost"))]),
    xTitle: "Length of the closure, days",
    yTitle: `Days of ${arrivalsOf(kind)} lost`,
  });
  const entries = lines.map((line, place) => {
    drawLine(chart, line, `series-${place % COLOURS}`);
    return keyEntry("stroke", title(line[0]), `series-${place % COLOURS}`);
  });
  $(id).append(chartKey(entries));
}

/** @param {Chart} chart @param {Row[]} line @param {string} colour */
function drawLine(chart, line, colour) {
  /** @param {string} name */
  const column = (name) => line.map((row) => row[name]);
  chart.band(column("days"), column("paired_days_lost_ci_low"), column("paired_days_lost_ci_high"), colour);
  chart.line(column("days"), column("paired_days_lost"), colour);
  for (const row of line.filter(({ paired_days_lost: lost }) => Number.isFinite(lost))) {
    chart.add("circle", {
      cx: chart.x(row.days),
      cy: chart.y(row.paired_days_lost),
      r: row.chosen ? 5.5 : 3,
      class: row.chosen && "chosen",
      style: `color: var(--${colour})`,
      onpointermove: (event) =>
        showTip(event, `${row.family}, ${plural(row.days, "day")}`, [
          ["What ships know", DATA.regimes[row.info]],
          ...lossFacts(row),
        ]),
      onpointerleave: hideTip,
      onclick: () => pick({ scenario: row.index }),
    });
  }
}

/** @param {View} view */
export function drawDurations({ scenario, scenarios, scopes, scope, kind }) {
  const families = linesBy(
    scenarios.filter(({ info }) => info === scenario.info),
    "family",
  );
  const regimes = linesBy(
    scenarios.filter(({ family }) => family === scenario.family),
    "info",
  );
  // Both panels are shown or hidden before either is measured.
  $("by-family-panel").hidden = families.length < 1;
  $("by-regime-panel").hidden = regimes.length < 2;
  $("durations").hidden = $("by-family-panel").hidden && $("by-regime-panel").hidden;
  const where = scopes[scope].name;
  drawChart(
    "by-family",
    families,
    (row) => row.family,
    `${where}; ${DATA.regimes[scenario.info].toLowerCase()}`,
    kind,
  );
  drawChart("by-regime", regimes, (row) => DATA.regimes[row.info], `${where}; ${scenario.family}`, kind);
}
