// The key under the map, and the note on what the map lacks.

function keyPart(title, ...content) {
  return el("div", {}, el("b", {}, title), content);
}

function sizedEntry(kind, style, text) {
  return el("span", {}, el("i", { class: kind, style }), text);
}

function portKeys(map) {
  const ring = (missed) => {
    const across = 2 * map.radius(missed);
    return sizedEntry("ring", `width: ${across}px; height: ${across}px`, brief(missed));
  };
  const { keyEnd, shareKey, sizeKey } = map.view.period;
  const ends = [`${keyEnd(map.limit)}+ gained`, "0", `${keyEnd(map.limit)}+ lost`];
  const widths = "flex: 1; text-align:";
  return [
    keyPart(
      shareKey,
      el("div", { class: "ramp", style: `background: linear-gradient(to right, ${DATA.colours.scale})` }),
      el(
        "div",
        {},
        ["left", "center", "right"].map((side, i) => el("span", { style: widths + side }, ends[i])),
      ),
    ),
    keyPart(
      sizeKey,
      el(
        "div",
        { class: "key" },
        [0.1, 0.5, 1].map((s) => ring(s * map.largest)),
      ),
    ),
  ];
}

function laneKey(map) {
  const sample = roundUp(map.busiest / 2.5);
  const lane = (colour, word) =>
    sizedEntry("lane", `color: ${colour}; height: ${map.laneWidth(sample)}px`, `${brief(sample)} ${word}`);
  const entries = [lane(DATA.colours.laneLost, "fewer"), lane(DATA.colours.laneGained, "more")];
  return keyPart(
    `Ships a day, ${dayRange(map.view.scenario.laneDays)}`,
    el("div", { class: "key" }, entries),
  );
}

function shipKey(map) {
  const entries = [
    keyEntry("dot", "a day or more from where it would be", DATA.colours.diverted),
    keyEntry("dot", "as in the twin"),
  ];
  const { kind, grids } = map.view;
  const sample = grids.ships.kinds.values.filter((other) => !kind || other === kind - 1);
  const title = `A sample of ${plural(sample.length, "ship")}, one seed`;
  return keyPart(title, el("div", { class: "key" }, entries));
}

function drawMapKey(map) {
  const { scenario, grids, kind, portKind } = map.view;
  const gates = [
    scenario.gates.length > 0 && el("span", {}, `✕ ${scenario.during.toLowerCase()}`),
    el("span", {}, "◇ open"),
  ];
  put(
    $("map-key"),
    map.shows("ports") && portKeys(map),
    map.shows("ships") ? shipKey(map) : map.shows("lanes") && map.busiest > 0 && laneKey(map),
    keyPart("Gates", el("div", { class: "key" }, gates)),
  );
  const lacking = ["lanes", "ships"].filter((layer) => !grids[layer]);
  put(
    $("map-note"),
    lacking.length > 0 && [
      DATA.interim
        ? "Lanes and ships come with the last seeds."
        : `This report has no ${lacking.join(" or ")} for this scenario.`,
      elsewhere(lacking[0]),
    ],
    kind > 0 && map.shows("lanes") && "Lanes count ships of all classes.",
    kind !== portKind && ` ${ALL_CLASSES_ONLY}`,
  );
}
