// Daily arrivals against the twin, for a port or a region.

import { chartFrame, chartKey, keyEntry } from "../kit/chart.js";
import { DATA } from "../kit/data.js";
import { el, fill, put, showTip } from "../kit/dom.js";
import { brief, span } from "../kit/format.js";
import { clamp, extent } from "../kit/numbers.js";
import { pickDay } from "./days.js";

/**
 * @param {HTMLElement} host @param {Series} series @param {Scenario} scenario @param {string} what
 * @returns {(day: number) => void} It marks a day.
 */
export function drawArrivals(host, { days, mean, low, high, twin, show }, scenario, what) {
  const chart = chartFrame(host, {
    xSpan: [days[0], days[days.length - 1]],
    ySpan: extent([...mean, ...low, ...high, ...twin]),
    xTitle: "Days since the shock began",
    yTitle: `${what} a day, 7-day mean`,
  });
  chart.shade(scenario.windows);
  chart.band(days, low, high, "loss");
  chart.line(days, twin, "muted", 1.3);
  chart.line(days, mean, "loss");
  const cursor = chart.add("line", { class: "cursor", y1: chart.box.top, y2: chart.box.bottom });

  /** @param {number} day */
  const placeOf = (day) => clamp(Math.round(day) - days[0], 0, days.length - 1);
  chart.root.addEventListener("pointermove", (event) => {
    const at = placeOf(chart.pointedAt(event));
    showTip(event, `Day ${brief(days[at])}`, [
      ["With the shock", show(mean[at])],
      ["90% of replicates", span(low[at], high[at], show)],
      ["Baseline run", show(twin[at])],
    ]);
  });
  chart.root.addEventListener("click", (event) => pickDay(days[placeOf(chart.pointedAt(event))]));

  const reading = el("p", { class: "note reading" });
  const key = chartKey(
    keyEntry("stroke", "With the shock", "loss"),
    DATA.seeds > 1 && keyEntry("area", "90% of replicates", "loss"),
    keyEntry("stroke", "Baseline run, with no shock"),
    scenario.windows.length > 0 && keyEntry("area", scenario.during),
  );
  host.append(key, reading);
  return (day) => {
    const at = placeOf(day);
    fill(cursor, { x1: chart.x(days[at]), x2: chart.x(days[at]) });
    put(
      reading,
      `Day ${brief(days[at])}: ${show(mean[at])} a day, against ${show(twin[at])} in the baseline run.`,
    );
  };
}
