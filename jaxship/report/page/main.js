// Ties the panels together: each view that is picked is drawn by all of them.

import { DATA, load } from "./kit/data.js";
import { $, hideTip } from "./kit/dom.js";
import { drawAnswer } from "./panels/answer.js";
import { drawSlider, showDay, startDays, stopPlaying } from "./panels/days.js";
import { drawDurations } from "./panels/durations.js";
import { drawPickers } from "./panels/pickers.js";
import { drawPort, drawRankings, drawScope, startPortSearch } from "./panels/places.js";
import { drawQueues } from "./panels/queues.js";
import { drawShortlist, startShortlist } from "./panels/shortlist.js";
import { drawTables } from "./panels/tables.js";
import { learnNames } from "./view/names.js";
import { onView, shown } from "./view/picks.js";

export const TOO_OLD = "This browser is too old for the page. Use a newer one.";
export const isRecent = () => "DecompressionStream" in window && "toSorted" in Array.prototype;

/** The map, once it is there. @type {{map: WorldMap | null}} */
export const page = { map: null };

/** @template {WorldMap} M @param {new (geography: Geography) => M} MapKind */
export async function startPanels(MapKind) {
  const [geography, otherNames] = await Promise.all([load(DATA.geography), load(DATA.otherNames)]);
  const map = new MapKind(geography);
  page.map = map;
  learnNames(otherNames.lines);

  /** @type {((day: number) => void)[]} */
  let dayMarkers = [];
  /** All that depends on the width of the page. @param {View} view */
  const drawGraphics = (view) => {
    dayMarkers = [drawPort(view), drawScope(view)];
    drawQueues(view);
    drawDurations(view);
    map.show(view);
    showDay(shown.day);
  };
  onView((view, unknown) => {
    if (view.scenario !== map.view?.scenario) stopPlaying();
    hideTip();
    drawShortlist(view, unknown);
    for (const draw of [drawPickers, drawAnswer, drawSlider, drawRankings, drawTables, drawGraphics])
      draw(view);
  });

  startPortSearch();
  startShortlist();
  startDays(() => {
    for (const mark of dayMarkers) mark(Math.floor(shown.day));
    if (map.shows("ships")) map.draw();
  });
  let width = $("map").clientWidth;
  new ResizeObserver(() => {
    if (width === $("map").clientWidth) return;
    width = $("map").clientWidth;
    requestAnimationFrame(() => (shown.view ? drawGraphics(shown.view) : map.draw()));
  }).observe($("map"));
  matchMedia("screen and (prefers-color-scheme: dark)").addEventListener("change", () => map.draw());
  addEventListener("scroll", hideTip, { passive: true });
  return map;
}
