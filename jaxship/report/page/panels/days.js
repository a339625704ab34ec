// The day slider, and playing through the days.

import { DATA } from "../kit/data.js";
import { $, el, input, put } from "../kit/dom.js";
import { brief } from "../kit/format.js";
import { clamp, linear } from "../kit/numbers.js";
import { seriesAt } from "../view/model.js";
import { arrivalsOf } from "../view/periods.js";
import { shown } from "../view/picks.js";

const DAYS_PER_SECOND = 5;

/** @type {number | null} */
let playing = null;
let markDay = () => {};

/** @param {View} view @returns {Point} */
const daySpan = ({ grids }) => [
  Math.max(grids.ships?.days.at(0) ?? -Infinity, DATA.firstDay),
  DATA.horizon - 1,
];

/** @param {View} view */
export function drawSlider(view) {
  const [first, last] = daySpan(view);
  const at = linear([first, last], [0, 100]);
  shown.day = clamp(shown.day, first, last);
  Object.assign($("day"), { min: first, max: last });
  const marks = view.scenario.windows.map(([start, end]) =>
    el("i", { style: `left: ${at(start)}%; width: ${at(Math.min(end, last)) - at(start)}%` }),
  );
  put($("shocks"), marks);
  const hint = view.grids.ships ? "Drag to see the fleet reroute" : "Drag to pick a day";
  put(
    $("day-ends"),
    [`Day ${brief(first)}`, hint, brief(last)].map((text) => el("span", {}, text)),
  );
}

/** @param {number} day */
export function showDay(day) {
  if (!shown.view) return;
  shown.day = day;
  const { scenario, grids, kind, scope, scopes } = shown.view;
  const whole = Math.floor(day);
  const during = scenario.windows.some(([start, end]) => start < whole + 1 && whole < end);
  const when = during ? "during" : scenario.windows.some(([, end]) => end <= whole) ? "after" : "before";
  const series = seriesAt(grids.arrivals, kind, scope);
  const [mean, twin] = [series.mean, series.twin].map((curve) => series.show(curve[whole - DATA.firstDay]));
  input("day").valueAsNumber = whole;
  put(
    $("day-text"),
    el("b", {}, `Day ${brief(whole)}, ${when} the ${scenario.during.toLowerCase()}`),
    `${scopes[scope].name}: ${mean} ${arrivalsOf(kind)} a day; baseline run ${twin}`,
  );
  markDay();
}

export function stopPlaying() {
  if (playing !== null) cancelAnimationFrame(playing);
  playing = null;
  put($("play"), "Play");
}

/** For as long as there are ships to show. @param {View} view */
function play(view) {
  const [first, end] = daySpan(view);
  const last = view.grids.ships?.days.values.at(-1) ?? end;
  const [from, began] = [shown.day < last ? shown.day : first, performance.now()];
  const frame = () => {
    showDay(Math.min(from + ((performance.now() - began) / 1000) * DAYS_PER_SECOND, last));
    if (shown.day < last) playing = requestAnimationFrame(frame);
    else stopPlaying();
  };
  put($("play"), "Pause");
  input("show-ships").checked = true;
  frame();
}

/** @param {number} day */
export function pickDay(day) {
  stopPlaying();
  input("show-ships").checked = true;
  if (shown.view) showDay(clamp(day, ...daySpan(shown.view)));
}

/** @param {() => void} onDay */
export function startDays(onDay) {
  markDay = onDay;
  $("day").addEventListener("input", () => pickDay(input("day").valueAsNumber));
  $("play").addEventListener("click", () =>
    playing === null && shown.view ? play(shown.view) : stopPlaying(),
  );
}
