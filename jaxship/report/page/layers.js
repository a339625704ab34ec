// Painting the map's layers.

// In map units. A ship that moves further between frames has crossed the date line.
const LONGEST_STEP = 60;

function* laneSegments(map) {
  const { lanes } = map.view.grids;
  const [x0, y0, x1, y1] = range(4).map((row) => lanes.ends.at(row));
  for (const [index, change] of lanes.change.values.entries()) {
    yield {
      index,
      change,
      from: map.window.pixel(x0[index], y0[index]),
      to: map.window.pixel(x1[index], y1[index]),
    };
  }
}

function paintLanes(context, map, strength) {
  // One path for each colour and width, so that the joints of a lane are not painted twice.
  const paths = new Map();
  for (const { change, from, to } of laneSegments(map)) {
    const width = Math.sign(change) * 2 ** (Math.round(8 * Math.log2(map.laneWidth(change))) / 8);
    if (!paths.has(width)) paths.set(width, new Path2D());
    paths.get(width).moveTo(...from);
    paths.get(width).lineTo(...to);
  }
  context.lineCap = "round";
  for (const [width, path] of [...paths].sort(([a], [b]) => Math.abs(a) - Math.abs(b))) {
    // Thin lanes fade, so that one near the cut-off does not show as loose fragments.
    context.globalAlpha = strength * Math.min((8 * Math.abs(width)) / map.laneWidth(map.busiest), 1);
    context.strokeStyle = width < 0 ? DATA.colours.laneLost : DATA.colours.laneGained;
    context.lineWidth = Math.max(Math.abs(width), 0.5);
    context.stroke(path);
  }
  context.globalAlpha = 1;
}

function circle(context, [x, y], radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

function paintPorts(context, map, strength) {
  context.lineWidth = 0.5;
  for (const port of map.ports) {
    context.globalAlpha = strength * (port.inScope ? 1 : 0.2) * (port.small ? 0.45 : 0.92);
    context.fillStyle = lossColour(port[map.view.period.share], map.limit);
    context.strokeStyle = port.small ? "#8a949e" : "#3b4652";
    circle(context, map.portPixel(port), map.radius(port[map.view.period.size]));
    context.fill();
    context.stroke();
  }
  context.globalAlpha = 1;
}

// The sampled ships of the picked class on a day, which may be a fraction while playing.
function shipsOn(view, day) {
  const { x, y, kinds, diverted } = view.grids.ships;
  const frames = view.grids.ships.days.values;
  const days = frames.length;
  // A long shock has a frame only every few days.
  const at = clamp((day - frames[0]) / (frames[1] - frames[0] || 1), 0, days - 1);
  return range(x.shape[0]).flatMap((ship) => {
    if (view.kind && kinds.values[ship] !== view.kind - 1) return [];
    const [now, next] = [ship * days + Math.floor(at), ship * days + Math.ceil(at)];
    const part = Math.abs(x.values[next] - x.values[now]) < LONGEST_STEP ? at % 1 : 0;
    const between = ({ values }) => values[now] + (part && part * (values[next] - values[now]));
    return Number.isFinite(x.values[now])
      ? { x: between(x), y: between(y), diverted: diverted.values[now] }
      : [];
  });
}

function paintShips(context, map) {
  const ships = shipsOn(map.view, state.day).sort((a, b) => a.diverted - b.diverted);
  for (const ship of ships) {
    context.fillStyle = ship.diverted ? DATA.colours.diverted : `${DATA.colours.muted}99`;
    circle(context, map.window.pixel(ship.x, ship.y), (ship.diverted ? 2.1 : 1.2) * map.markSize);
    context.fill();
  }
}

function trace(context, segments) {
  context.beginPath();
  for (const [from, to] of segments) {
    context.moveTo(...from);
    context.lineTo(...to);
  }
}

const gateLine = (map, gate) => gate.segments.map((ends) => ends.map((end) => map.window.pixel(...end)));

function paintOpenGates(context, map, fillStyle = "white") {
  Object.assign(context, { strokeStyle: DATA.colours.muted, fillStyle, lineWidth: 1 });
  for (const [number, gate] of DATA.gates.entries()) {
    if (map.view.scenario.gates.some((shocked) => shocked.number === number)) continue;
    const [x, y] = map.window.pixel(gate.x, gate.y);
    trace(context, gateLine(map, gate));
    context.setLineDash([1, 3]);
    context.stroke();
    context.setLineDash([]);
    context.beginPath();
    for (const [dx, dy] of [
      [0, -1],
      [1, 0],
      [0, 1],
      [-1, 0],
    ])
      context.lineTo(x + map.gateSize * dx, y + map.gateSize * dy);
    context.closePath();
    context.fill();
    context.stroke();
  }
}

// A dark line with a white rim, to stand out on anything.
function strokeWithHalo(context, width) {
  for (const [colour, extra] of [
    ["white", 2.5],
    [DATA.colours.ink, 0],
  ]) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width + extra, lineCap: "round" });
    context.stroke();
  }
}

function paintLabel(context, map, text, [x, y], side) {
  if (x < 0 || x > map.window.width) return;
  context.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
  const width = context.measureText(text).width;
  const left = clamp(side < 0 ? x - width : x, 2, map.window.width - width - 2);
  Object.assign(context, {
    strokeStyle: "white",
    lineWidth: 3.5,
    lineJoin: "round",
    fillStyle: DATA.colours.ink,
  });
  context.strokeText(text, left, y);
  context.fillText(text, left, y);
}

function paintLabels(context, map) {
  if (map.shows("ports")) paintShownPort(context, map);
  for (const gate of map.view.scenario.gates) paintShock(context, map, gate);
}

// A cross on a gate, or on any place with no `segments`.
function paintShock(context, map, gate) {
  const [x, y] = map.window.pixel(gate.x, gate.y);
  const cross = [-4, 4].map((dy) => [
    [x - 4, y - dy],
    [x + 4, y + dy],
  ]);
  for (const [segments, width] of [
    [gateLine(map, gate), 1.2],
    [cross, 2.5],
  ]) {
    trace(context, segments);
    strokeWithHalo(context, width);
  }
  paintLabel(context, map, gate.title, [x - 8, y + 17], -1);
}

function paintShownPort(context, map) {
  const port = shownPort(map.view);
  const [[x, y], radius] = [map.portPixel(port), map.radius(port[map.view.period.size] || 0) + 2.5];
  circle(context, [x, y], radius);
  strokeWithHalo(context, 1.5);
  paintLabel(context, map, port.name, [x + radius + 4, y + 4], 1);
}
