// The longest queues, at ports and gates, by day.

import { chartFrame } from "../kit/chart.js";
import { $, put, showTip, tab } from "../kit/dom.js";
import { count } from "../kit/format.js";
import { clamp, extent, range } from "../kit/numbers.js";
import { picks } from "../view/picks.js";

let chosenPlace = "";

/** @param {View} view */
export function drawQueues(view) {
  const { queues, windows } = view.scenario;
  $("queues").hidden = !queues.length;
  if (!queues.length) return;
  const wanted = [chosenPlace, picks.port !== null && view.port.id].map((id) =>
    queues.find(({ place }) => place === id),
  );
  const { place: shownPlace, sentence, waiting, twin } = wanted.find(Boolean) ?? queues[0];
  const tabs = queues.map(({ place, name }) =>
    tab(name, place === shownPlace, () => {
      chosenPlace = place;
      drawQueues(view);
    }),
  );
  put($("queue-tabs"), tabs);
  put($("queue-text"), sentence);

  const [days, last] = [range(waiting.length), waiting.length - 1];
  const chart = chartFrame($("queue-chart"), {
    xSpan: [0, last],
    ySpan: extent([0, ...waiting]),
    xTitle: "Days since the shock began",
    yTitle: "Ships waiting",
    height: 260,
  });
  chart.shade(windows);
  chart.line(days, twin, "muted", 1.3);
  chart.line(days, waiting, "loss");
  chart.root.addEventListener("pointermove", (event) => {
    const day = clamp(Math.round(chart.pointedAt(event)), 0, last);
    showTip(event, `Day ${day}`, [
      ["Ships waiting", count(waiting[day])],
      ["Baseline run", count(twin[day])],
    ]);
  });
}
