// The world map: land, lanes, ports, gates and ships, and what the pointer is on.

import { DATA } from "../kit/data.js";
import { $, hideTip, input, put, showTip } from "../kit/dom.js";
import { dayRange, onePlace } from "../kit/format.js";
import { clamp, roundUp } from "../kit/numbers.js";
import { portTitle } from "../view/names.js";
import { shown, visitPort } from "../view/picks.js";
import { duringFacts, lossFacts } from "../view/words.js";
import { drawMapKey } from "./key.js";
import {
  laneSegments,
  paintLanes,
  paintOpenGates,
  paintPorts,
  paintShips,
  paintShock,
  paintShownPort,
  shipsOn,
} from "./layers.js";
import { MapWindow } from "./window.js";

const REACH_PIXELS = 9;
const PHONE_PIXELS = 600;

/** @param {number} value @param {number} twin @returns {Fact[]} */
const againstTwin = (value, twin) => [
  ["With the shock", onePlace(value)],
  ["Baseline run", onePlace(twin)],
];

/** @param {Grid} points @param {Iterable<number>} sizes */
function ringsPath(points, sizes) {
  const [path, xs, ys] = [new Path2D(), points.under(0), points.under(1)];
  let start = 0;
  for (const size of sizes) {
    path.moveTo(xs[start], ys[start]);
    for (let index = start + 1; index < start + size; index++) path.lineTo(xs[index], ys[index]);
    start += size;
  }
  return path;
}

export class WorldMap {
  /** @type {View | null} */
  view = null;
  /** The ports as they are painted. A `share` of 1 takes the end of the colour scale. @type {{port: Port, size: number, share: number, gains: boolean}[]} */
  dots = [];
  /** @type {{mark: Mark, box: DOMRect}[]} */
  labels = [];
  /** The size of the key's largest ring, and the largest change in a lane. */
  largest = 1;
  busiest = 0;
  gateSize = 3.5;
  #theme = getComputedStyle(document.documentElement);
  #placed = false;

  /** @param {Geography} geography */
  constructor(geography) {
    this.geography = geography;
    this.land = ringsPath(geography.land, geography.ringSizes.values);
    this.sea = ringsPath(geography.outline, [geography.outline.shape[1]]);
    this.window = new MapWindow(/** @type {HTMLCanvasElement} */ ($("map")), DATA.bounds, {
      onchange: () => this.draw(),
      onhover: (event) => this.hover(event),
      onpick: (event) => this.pick(event),
    });
    $("zoom-in").onclick = () => {
      if (!this.window.steered) this.centreOnShock();
      this.window.zoomBy(2);
    };
    $("zoom-out").onclick = () => this.window.zoomBy(0.5);
    for (const layer of ["ports", "lanes", "ships"]) $(`show-${layer}`).onchange = () => this.draw();
  }

  /** @param {View} view */
  show(view) {
    const { period, scenario, grids } = view;
    const limit = scenario.colourLimits[view.periodName][view.portKind];
    const dots = view.ports
      .filter((port) => port.baseline_calls > 0 && Number.isFinite(port[period.share]))
      .map((port) => ({
        port,
        size: Math.abs(port[period.size]),
        share: port[period.share] / limit,
        gains: port[period.size] < 0,
      }));
    this.view = view;
    this.busiest =
      grids.lanes?.change.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0;
    this.showDots(period.mapTitle, dots, roundUp(Math.max(0, ...dots.map(({ size }) => size)) / 2));
  }

  /** @param {string} title @param {WorldMap["dots"]} dots @param {number} largest */
  showDots(title, dots, largest) {
    put($("map-title"), title);
    this.dots = dots.sort((a, b) => b.port.small - a.port.small || b.size - a.size);
    this.largest = largest;
    input("show-lanes").disabled = !this.view?.grids.lanes;
    input("show-ships").disabled = !this.view?.grids.ships;
    // On a phone the whole world is too small to read, so start closer, on the shock.
    if (!this.#placed && $("map").clientWidth < PHONE_PIXELS) {
      this.centreOnShock();
      this.window.zoom = 2;
    }
    this.#placed = true;
    this.draw();
  }

  /** @param {"ports" | "lanes" | "ships"} layer */
  shows(layer) {
    return input(`show-${layer}`).checked && !input(`show-${layer}`).disabled;
  }

  /** @param {string} name Of a CSS variable. */
  colour(name) {
    return this.#theme.getPropertyValue(`--${name}`).trim();
  }

  /** @param {Row} port @returns {Mark} */
  portMark({ index, name }) {
    return {
      title: name,
      x: this.geography.ports.at(0, index),
      y: this.geography.ports.at(1, index),
      segments: [],
    };
  }

  /** @param {Row} port */
  portPixel(port) {
    const { x, y } = this.portMark(port);
    return this.window.pixel(x, y);
  }

  /** @returns {Mark | undefined} */
  focus() {
    return this.view ? (this.view.scenario.gates[0] ?? this.portMark(this.view.port)) : undefined;
  }

  centreOnShock() {
    const { x, y } = this.focus() ?? this.window;
    Object.assign(this.window, { x, y });
  }

  /** Marks grow as the map does, but more slowly, so that zooming in pulls them apart. */
  get markSize() {
    return (this.window.scale / 3) ** 0.4;
  }

  /** @param {number} size */
  radius(size) {
    return Math.max(10 * Math.sqrt(Math.abs(size) / this.largest), 1.2) * this.markSize;
  }

  /** @param {number} change */
  laneWidth(change) {
    return (6.5 * this.markSize * Math.abs(change)) / this.busiest;
  }

  draw() {
    const context = this.window.prepare();
    context.save();
    context.translate(...this.window.pixel(0, 0));
    context.scale(this.window.scale, -this.window.scale);
    for (const part of /** @type {const} */ (["sea", "land"])) {
      context.fillStyle = this.colour(part);
      context.fill(this[part]);
    }
    context.restore();
    const ships = this.view && this.shows("ships") ? shipsOn(this.view, shown.day) : [];
    // With ships on the map, the other layers step back.
    const strength = ships.length ? 0.25 : 1;
    if (this.shows("lanes")) paintLanes(context, this, strength);
    paintOpenGates(context, this);
    if (this.shows("ports")) paintPorts(context, this, strength);
    paintShips(context, this, ships);
    this.labels = [];
    this.annotate(context);
  }

  /** @param {CanvasRenderingContext2D} context */
  annotate(context) {
    if (!this.view) return;
    if (this.shows("ports")) paintShownPort(context, this, this.view);
    for (const gate of this.view.scenario.gates) paintShock(context, this, gate);
    drawMapKey(this, this.view);
  }

  /** @param {Point} pixel */
  portAt([x, y]) {
    let [best, nearest] = [/** @type {Port | null} */ (null), Infinity];
    for (const { port, size } of this.shows("ports") ? this.dots : []) {
      const [px, py] = this.portPixel(port);
      const [distance, radius] = [Math.hypot(px - x, py - y), this.radius(size)];
      // Measured in radii, so that a large port is not lost among the specks around it.
      const score = distance / (radius + 2);
      if (distance < radius + REACH_PIXELS && score < nearest) [best, nearest] = [port, score];
    }
    return best;
  }

  /** Its number, or -1. @param {Point} pixel */
  laneAt([x, y]) {
    let [best, nearest] = [-1, REACH_PIXELS];
    for (const { index, from, to } of this.shows("lanes") ? laneSegments(this) : []) {
      const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
      const along = clamp(((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const distance = Math.hypot(from[0] + along * dx - x, from[1] + along * dy - y);
      if (distance < nearest) [best, nearest] = [index, distance];
    }
    return best;
  }

  /** @param {Mark} mark @param {Point} pixel */
  distanceTo(mark, [x, y]) {
    const [markX, markY] = this.window.pixel(mark.x, mark.y);
    return Math.hypot(markX - x, markY - y);
  }

  /** The number of the gate whose name is written there, or -1. @param {Point} pixel */
  gateNamedAt([x, y]) {
    const label = this.labels.findLast(
      ({ box }) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom,
    );
    return DATA.gates.findIndex((gate) => gate.x === label?.mark.x && gate.y === label.mark.y);
  }

  /** @param {Point} pixel */
  gateAt(pixel) {
    const near = DATA.gates.findIndex((gate) => this.distanceTo(gate, pixel) < 4);
    return near < 0 ? this.gateNamedAt(pixel) : near;
  }

  /** @param {PointerEvent} event */
  pick(event) {
    const pixel = this.window.pixelOf(event);
    const port = this.gateNamedAt(pixel) < 0 && this.portAt(pixel);
    if (port) visitPort(port.index);
    else this.hover(event);
  }

  /** @param {PointerEvent} event */
  hover(event) {
    if (!this.view) return;
    const { gates, scenario, periodName, grids } = this.view;
    const pixel = this.window.pixelOf(event);
    const [gate, port] = [gates[this.gateAt(pixel)], this.portAt(pixel)];
    $("map").style.cursor = port && !gate ? "pointer" : this.window.zoom > 1 ? "grab" : "";
    if (gate) {
      const title = `${gate.name}: transits a day, ${dayRange(scenario.shockDays)}`;
      return showTip(event, title, againstTwin(gate.transits, gate.twin_transits));
    }
    if (port) {
      const facts = (periodName === "during" ? duringFacts : lossFacts)(port);
      if (port.small) facts.push(["† Too small for a firm estimate", ""]);
      return showTip(event, portTitle(port), facts);
    }
    const lane = this.laneAt(pixel);
    if (lane < 0 || !grids.lanes) return hideTip();
    showTip(
      event,
      "Ships a day on this lane, one replicate",
      againstTwin(grids.lanes.traffic.at(lane), grids.lanes.twin.at(lane)),
    );
  }
}
