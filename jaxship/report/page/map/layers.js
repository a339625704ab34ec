// Painting the map's layers.

import { DATA } from "../kit/data.js";
import { clamp, range } from "../kit/numbers.js";

/** @typedef {CanvasRenderingContext2D} Context */

/** In map units. A ship that moves further between frames has crossed the date line. */
const LONGEST_STEP = 60;
const LABEL_PIXELS = 12;

/** @param {string[]} stops @param {number} share From -1 to 1. */
export function lossColour(stops, share) {
  const at = ((clamp(share, -1, 1) + 1) / 2) * (stops.length - 1);
  const channels = [1, 3, 5].map((start) => {
    const [from, to] = [Math.floor(at), Math.ceil(at)].map((stop) =>
      Number.parseInt(stops[stop].slice(start, start + 2), 16),
    );
    return Math.round(from + (to - from) * (at % 1));
  });
  return `rgb(${channels})`;
}

/** @param {WorldMap} map */
export function* laneSegments(map) {
  const lanes = map.view?.grids.lanes;
  if (!lanes) return;
  const [x0, y0, x1, y1] = range(4).map((row) => lanes.ends.under(row));
  for (const [index, change] of lanes.change.values.entries()) {
    yield {
      index,
      change,
      from: map.window.pixel(x0[index], y0[index]),
      to: map.window.pixel(x1[index], y1[index]),
    };
  }
}

/** @param {Context} context @param {WorldMap} map @param {number} strength */
export function paintLanes(context, map, strength) {
  // One path for each colour and width, so that the joints of a lane are not painted twice.
  /** @type {Map<number, Path2D>} */
  const paths = new Map();
  for (const { change, from, to } of laneSegments(map)) {
    const width = Math.sign(change) * 2 ** (Math.round(8 * Math.log2(map.laneWidth(change))) / 8);
    const path = paths.get(width) ?? new Path2D();
    paths.set(width, path);
    path.moveTo(...from);
    path.lineTo(...to);
  }
  context.lineCap = "round";
  for (const [width, path] of [...paths].sort(([a], [b]) => Math.abs(a) - Math.abs(b))) {
    // Thin lanes fade, so that one near the cut-off does not show as loose fragments.
    context.globalAlpha = strength * Math.min((8 * Math.abs(width)) / map.laneWidth(map.busiest), 1);
    context.strokeStyle = map.colour(width < 0 ? "lane-lost" : "lane-gained");
    context.lineWidth = Math.max(Math.abs(width), 0.5);
    context.stroke(path);
  }
  context.globalAlpha = 1;
}

/** @param {Context} context @param {Point} centre @param {number} radius */
function circle(context, [x, y], radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

/** With its first corner at the top. @param {Context} context @param {Point} centre @param {number} radius @param {number} corners */
function polygon(context, [x, y], radius, corners) {
  context.beginPath();
  for (const turn of range(corners).map((corner) => (2 * Math.PI * corner) / corners))
    context.lineTo(x + radius * Math.sin(turn), y - radius * Math.cos(turn));
  context.closePath();
}

/** A port that gains is a triangle, with the area that its circle would have. @param {Context} context @param {WorldMap} map @param {number} strength */
export function paintPorts(context, map, strength) {
  const [stops, firm, faint] = [map.colour("scale").split(","), map.colour("rim"), map.colour("faint-rim")];
  context.lineWidth = 0.5;
  for (const { port, size, share, gains } of map.dots) {
    context.globalAlpha = strength * (port.inScope ? 1 : 0.2) * (port.small ? 0.45 : 0.92);
    context.fillStyle = lossColour(stops, share);
    context.strokeStyle = gains ? map.colour("gain") : port.small ? faint : firm;
    if (gains) polygon(context, map.portPixel(port), 1.555 * map.radius(size), 3);
    else circle(context, map.portPixel(port), map.radius(size));
    context.fill();
    context.stroke();
  }
  context.globalAlpha = 1;
}

/** The sampled ships of the picked class on a day, which may be a fraction while playing. @param {View} view @param {number} day */
export function shipsOn({ grids: { ships }, kind }, day) {
  const frames = ships?.days.values ?? [];
  if (!ships || day > frames[frames.length - 1]) return [];
  const { x, y, kinds, diverted } = ships;
  // A long shock has a frame only every few days.
  const at = Math.max((day - frames[0]) / (frames[1] - frames[0] || 1), 0);
  return range(x.shape[0]).flatMap((ship) => {
    if (kind && kinds.at(ship) !== kind - 1) return [];
    const [now, next] = [Math.floor(at), Math.ceil(at)];
    const part = Math.abs(x.at(ship, next) - x.at(ship, now)) < LONGEST_STEP ? at % 1 : 0;
    /** @param {Grid} grid */
    const between = (grid) =>
      grid.at(ship, now) + (part && part * (grid.at(ship, next) - grid.at(ship, now)));
    return Number.isFinite(x.at(ship, now))
      ? { x: between(x), y: between(y), diverted: diverted.at(ship, now) }
      : [];
  });
}

/** @param {Context} context @param {WorldMap} map @param {ReturnType<typeof shipsOn>} ships */
export function paintShips(context, map, ships) {
  const [usual, diverted] = [`${map.colour("muted")}99`, map.colour("diverted")];
  for (const ship of ships.toSorted((a, b) => a.diverted - b.diverted)) {
    context.fillStyle = ship.diverted ? diverted : usual;
    circle(context, map.window.pixel(ship.x, ship.y), (ship.diverted ? 2.1 : 1.2) * map.markSize);
    context.fill();
  }
}

/** @param {Context} context @param {Point[][]} segments */
function trace(context, segments) {
  context.beginPath();
  for (const [from, to] of segments) {
    context.moveTo(...from);
    context.lineTo(...to);
  }
}

/** @param {WorldMap} map @param {Mark} gate */
const gateLine = (map, gate) => gate.segments.map((ends) => ends.map((end) => map.window.pixel(...end)));

/** @param {Context} context @param {WorldMap} map */
export function paintOpenGates(context, map, seeThrough = false) {
  Object.assign(context, {
    strokeStyle: map.colour("muted"),
    fillStyle: map.colour("card") + (seeThrough ? "55" : ""),
    lineWidth: 1,
  });
  for (const [number, gate] of DATA.gates.entries()) {
    if (map.view?.scenario.gates.some((shocked) => shocked.number === number)) continue;
    trace(context, gateLine(map, gate));
    context.setLineDash([1, 3]);
    context.stroke();
    context.setLineDash([]);
    polygon(context, map.window.pixel(gate.x, gate.y), map.gateSize, 4);
    context.fill();
    context.stroke();
  }
}

/** A line with a rim, to stand out on anything. @param {Context} context @param {WorldMap} map @param {number} width */
function strokeWithHalo(context, map, width) {
  for (const [colour, lineWidth] of [
    [map.colour("card"), width + 2.5],
    [map.colour("ink"), width],
  ]) {
    Object.assign(context, { strokeStyle: colour, lineWidth, lineCap: "round" });
    context.stroke();
  }
}

/** It ends at the point if `side` is -1, and else starts there. @param {Context} context @param {WorldMap} map @param {string} text @param {Point} point @param {number} side */
function paintLabel(context, map, text, [x, y], side) {
  if (x < 0 || x > map.window.width) return null;
  context.font = `600 ${LABEL_PIXELS}px ${getComputedStyle(document.body).fontFamily}`;
  const { width } = context.measureText(text);
  const left = clamp(side < 0 ? x - width : x, 2, map.window.width - width - 2);
  Object.assign(context, {
    strokeStyle: map.colour("card"),
    lineWidth: 3.5,
    lineJoin: "round",
    fillStyle: map.colour("ink"),
  });
  context.strokeText(text, left, y);
  context.fillText(text, left, y);
  return new DOMRect(left, y - LABEL_PIXELS, width, LABEL_PIXELS + 4);
}

/** The map remembers where, so that it can be pointed at. @param {Context} context @param {WorldMap} map @param {Mark} mark */
export function paintName(context, map, mark) {
  const [x, y] = map.window.pixel(mark.x, mark.y);
  const box = paintLabel(context, map, mark.title, [x - 8, y + 17], -1);
  if (box) map.labels.push({ mark, box });
}

/** A cross on a gate or a port. @param {Context} context @param {WorldMap} map @param {Mark} mark */
export function paintShock(context, map, mark) {
  const [x, y] = map.window.pixel(mark.x, mark.y);
  trace(context, gateLine(map, mark));
  strokeWithHalo(context, map, 1.2);
  trace(
    context,
    [-4, 4].map((dy) => [
      [x - 4, y - dy],
      [x + 4, y + dy],
    ]),
  );
  strokeWithHalo(context, map, 2.5);
  paintName(context, map, mark);
}

/** @param {Context} context @param {WorldMap} map @param {View} view */
export function paintShownPort(context, map, { port, period }) {
  const [[x, y], radius] = [map.portPixel(port), map.radius(port[period.size] || 0) + 2.5];
  circle(context, [x, y], radius);
  strokeWithHalo(context, map, 1.5);
  paintLabel(context, map, port.name, [x + radius + 4, y + 4], 1);
}
