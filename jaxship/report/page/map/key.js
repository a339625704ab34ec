// The key under the map, and the note on what the map lacks.

import { chartKey, keyEntry } from "../kit/chart.js";
import { DATA } from "../kit/data.js";
import { $, el, put } from "../kit/dom.js";
import { brief, dayRange, plural } from "../kit/format.js";
import { roundUp } from "../kit/numbers.js";
import { ALL_CLASSES_ONLY, elsewhere } from "../panels/places.js";
import { shown } from "../view/picks.js";

/** @param {string} title @param {Child[]} content */
const keyPart = (title, ...content) => el("div", {}, el("b", {}, title), content);

/** @param {WorldMap} map @param {View} view */
function portKeys(map, { period, scenario, periodName, portKind }) {
  const rings = [0.1, 0.5, 1].map((share) => {
    const across = 2 * map.radius(share * map.largest);
    return keyEntry("ring", brief(share * map.largest), "muted", `width: ${across}px; height: ${across}px`);
  });
  const end = period.keyEnd(scenario.colourLimits[periodName][portKind]);
  const ends = [`▲ ${end}+ gained`, "0", `● ${end}+ lost`].map((text) => el("span", {}, text));
  return [
    keyPart(period.shareKey, el("div", { class: "ramp" }), el("div", {}, ends)),
    keyPart(period.sizeKey, chartKey(rings)),
  ];
}

/** @param {WorldMap} map @param {View} view */
function laneKey(map, { scenario }) {
  const sample = roundUp(map.busiest / 2.5);
  /** @param {string} colour @param {string} word */
  const lane = (colour, word) =>
    keyEntry("lane", `${brief(sample)} ${word}`, colour, `height: ${map.laneWidth(sample)}px`);
  return keyPart(
    `Ships a day, ${dayRange(scenario.laneDays)}`,
    chartKey(lane("lane-lost", "fewer"), lane("lane-gained", "more")),
  );
}

/** @param {View} view */
function shipKey({ kind, grids }) {
  const sample = grids.ships?.kinds.values.filter((other) => !kind || other === kind - 1) ?? [];
  const entries = [
    keyEntry("dot", "a day or more from where it would be", "diverted"),
    keyEntry("dot", "as in the baseline run"),
  ];
  return keyPart(`A sample of ${plural(sample.length, "ship")}, one seed`, chartKey(entries));
}

/** @param {WorldMap} map @param {View} view */
export function drawMapKey(map, view) {
  const { scenario, grids, kind, portKind } = view;
  const gates = [
    scenario.gates.length > 0 && el("span", {}, `✕ ${scenario.during.toLowerCase()}`),
    el("span", {}, "◇ open"),
  ];
  put(
    $("map-key"),
    map.shows("ports") && portKeys(map, view),
    map.shows("ships") ? shipKey(view) : map.shows("lanes") && map.busiest > 0 && laneKey(map, view),
    keyPart("Chokepoints", chartKey(gates)),
  );
  const lacking = /** @type {const} */ (["lanes", "ships"]).filter((layer) => !grids[layer]);
  const lastFrame = grids.ships?.days.values.at(-1) ?? Infinity;
  put(
    $("map-note"),
    lacking.length > 0 && [
      DATA.interim
        ? "Lanes and ships come with the last replicates."
        : `This report has no ${lacking.join(" or ")} for this scenario.`,
      elsewhere(scenario, lacking[0]),
    ],
    shown.day > lastFrame && `Ships are shown up to day ${lastFrame}. `,
    kind > 0 && map.shows("lanes") && "Lanes count ships of all classes.",
    kind !== portKind && ` ${ALL_CLASSES_ONLY}`,
  );
}
