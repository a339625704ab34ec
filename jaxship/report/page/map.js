// The world map: land, lanes, ports, gates and ships, and what the pointer is on.

const REACH_PIXELS = 9;

function lossColour(loss, limit) {
  const stops = DATA.colours.scale;
  const at = ((clamp(loss / limit, -1, 1) + 1) / 2) * (stops.length - 1);
  const channel = (stop, place) => parseInt(stops[stop].substr(1 + 2 * place, 2), 16);
  const mix = (place) =>
    channel(Math.floor(at), place) * (1 - (at % 1)) + channel(Math.ceil(at), place) * (at % 1);
  return `rgb(${[0, 1, 2].map((place) => Math.round(mix(place)))})`;
}

function lossFacts(row) {
  return [
    ["Days of arrivals lost", twoPlaces(row.paired_days_lost)],
    ["95% interval", interval(row, "paired_days_lost", twoPlaces)],
    ["Arrivals missed", count(row.missed_calls)],
    ["Worst shortfall", percent(row.paired_max_shortfall)],
    ["Normal arrivals a day", amount(row.baseline_calls)],
    ...(row.small ? [["† Too small for a firm estimate", ""]] : []),
  ];
}

function duringFacts(row) {
  return [
    ["Calls missed", count(row.missed_during)],
    ["95% interval", interval(row, "missed_during", count)],
    ["Share of normal calls", percent(row.shortfall_during)],
    ["Tonnes delayed, indicative", large(row.tonnes_during)],
    ["Back to normal", recoveryDay(row)],
    ...(row.small ? [["† Too small for a firm share", ""]] : []),
  ];
}

const againstTwin = (value, twin) => [
  ["With the shock", onePlace(value)],
  ["Twin", onePlace(twin)],
];

class WorldMap {
  constructor(geography) {
    this.geography = geography;
    this.land = ringsPath(geography.land, geography.ringSizes.values);
    this.sea = ringsPath(geography.outline, [geography.outline.shape[1]]);
    this.window = new MapView($("map"), DATA.bounds, {
      onchange: () => this.draw(),
      onhover: (event) => this.hover(event),
      onpick: (event) => this.pick(event),
    });
    $("zoom-in").onclick = () => {
      if (this.window.zoom === 1) this.centreOnShock();
      this.window.zoomBy(2);
    };
    $("zoom-out").onclick = () => this.window.zoomBy(0.5);
    for (const layer of ["ports", "lanes", "ships"]) $(`show-${layer}`).onchange = () => this.draw();
  }

  show(view) {
    const first = !this.view;
    this.view = view;
    put($("map-title"), view.period.mapTitle);
    const size = (port) => Math.abs(port[view.period.size]);
    this.ports = view.ports.filter(
      (port) => port.baseline_calls > 0 && Number.isFinite(port[view.period.share]),
    );
    this.ports.sort((a, b) => b.small - a.small || size(b) - size(a));
    this.limit = view.scenario.colourLimits[view.periodName][view.portKind];
    this.largest = roundUp(Math.max(0, ...this.ports.map(size)) / 2);
    this.busiest =
      view.grids.lanes?.change.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0;
    $("show-lanes").disabled = !view.grids.lanes;
    $("show-ships").disabled = !view.grids.ships;
    // On a phone the whole world is too small to read, so start closer, on the shock.
    if (first && $("map").clientWidth < 600) {
      this.centreOnShock();
      this.window.zoom = 2;
    }
    this.draw();
  }

  shows(layer) {
    return $(`show-${layer}`).checked && !$(`show-${layer}`).disabled;
  }

  portPlace(port) {
    return [0, 1].map((axis) => this.geography.ports.at(axis, port.index));
  }

  portPixel(port) {
    return this.window.pixel(...this.portPlace(port));
  }

  centreOnShock() {
    const [gate] = this.view.scenario.gates;
    [this.window.x, this.window.y] = gate ? [gate.x, gate.y] : this.portPlace(shownPort(this.view));
  }

  // Marks grow as the map does, but more slowly, so that zooming in pulls them apart.
  get markSize() {
    return (this.window.scale / 3) ** 0.4;
  }

  get gateSize() {
    return 3.5;
  }

  radius(missed) {
    return Math.max(10 * Math.sqrt(Math.abs(missed) / this.largest), 1.2) * this.markSize;
  }

  laneWidth(change) {
    return (6.5 * this.markSize * Math.abs(change)) / this.busiest;
  }

  draw() {
    const context = this.window.prepare();
    context.save();
    context.translate(...this.window.pixel(0, 0));
    context.scale(this.window.scale, -this.window.scale);
    for (const part of ["sea", "land"]) {
      context.fillStyle = DATA.colours[part];
      context.fill(this[part]);
    }
    context.restore();
    // With ships on the map, the other layers step back.
    const strength = this.shows("ships") ? 0.25 : 1;
    if (this.shows("lanes")) paintLanes(context, this, strength);
    paintOpenGates(context, this);
    if (this.shows("ports")) paintPorts(context, this, strength);
    if (this.shows("ships")) paintShips(context, this);
    this.annotate(context);
  }

  annotate(context) {
    paintLabels(context, this);
    drawMapKey(this);
  }

  portAt([x, y]) {
    if (!this.shows("ports")) return null;
    let [best, nearest] = [null, Infinity];
    for (const port of this.ports) {
      const [px, py] = this.portPixel(port);
      const [distance, radius] = [Math.hypot(px - x, py - y), this.radius(port[this.view.period.size])];
      // Measured in radii, so that a large port is not lost among the specks around it.
      const score = distance / (radius + 2);
      if (distance < radius + REACH_PIXELS && score < nearest) [best, nearest] = [port, score];
    }
    return best;
  }

  laneAt([x, y]) {
    if (!this.shows("lanes")) return null;
    let [best, nearest] = [null, REACH_PIXELS];
    for (const { index, from, to } of laneSegments(this)) {
      const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
      const along = clamp(((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const distance = Math.hypot(from[0] + along * dx - x, from[1] + along * dy - y);
      if (distance < nearest) [best, nearest] = [index, distance];
    }
    return best;
  }

  gateAt([x, y]) {
    return this.view.gates.find((_, index) => {
      const gate = DATA.gates[index];
      const [gx, gy] = this.window.pixel(gate.x, gate.y);
      return Math.hypot(gx - x, gy - y) < 4;
    });
  }

  pick(event) {
    const port = this.portAt(this.window.pixelOf(event));
    if (port) visitPort(port.index);
  }

  hover(event) {
    const pixel = this.window.pixelOf(event);
    const [gate, port] = [this.gateAt(pixel), this.portAt(pixel)];
    $("map").style.cursor = port ? "pointer" : this.window.zoom > 1 ? "grab" : "";
    if (gate) {
      const title = `${gate.name}: transits a day, ${dayRange(this.view.scenario.shockDays)}`;
      return showTip(event, title, againstTwin(gate.transits, gate.twin_transits));
    }
    const facts = this.view.period === PERIODS.during ? duringFacts : lossFacts;
    if (port) return showTip(event, portTitle(port), facts(port));
    const lane = this.laneAt(pixel);
    if (lane === null) return hideTip();
    const [twin, change] = ["twin", "change"].map((name) => this.view.grids.lanes[name].at(lane));
    showTip(event, "Ships a day on this lane, one seed", againstTwin(twin + change, twin));
  }
}

function ringsPath(points, sizes) {
  const [path, xs, ys] = [new Path2D(), points.at(0), points.at(1)];
  let start = 0;
  for (const size of sizes) {
    path.moveTo(xs[start], ys[start]);
    for (let index = start + 1; index < start + size; index++) path.lineTo(xs[index], ys[index]);
    start += size;
  }
  return path;
}
