// The report's map, on which gates and ports can be picked for a shock.

const GATE_LEAD_PIXELS = 6;
// A world lists its main gates first.
const NAMED_GATES = 8;

// What the map shows while there is no answer: the ports by their size, in one colour.
const NORMAL_VIEW = {
  ports: namedPorts().map((port) => ({
    ...port,
    baseline_calls: DATA.callsADay[port.index],
    size: DATA.callsADay[port.index],
    share: -0.6,
    inScope: true,
    small: false,
  })),
  period: { share: "share", size: "size", mapTitle: "Gates ◇ and ports ○" },
  periodName: "normal",
  portKind: 0,
  scenario: { gates: [], colourLimits: { normal: [1] } },
  grids: {},
};

class PickingMap extends WorldMap {
  // Gates and ports alike as {title, x, y, segments}.
  mark(target) {
    if ("gate" in target) return DATA.gates[target.gate];
    const port = NORMAL_VIEW.ports[target.port];
    const [x, y] = this.portPlace(port);
    return { title: port.name, x, y, segments: [] };
  }

  marks() {
    return draft.shocks.flatMap(targetsOf).map((target) => this.mark(target));
  }

  centreOnShock() {
    const { x, y } = this.marks()[0] ?? DATA.gates[0] ?? this.mark({ port: 0 });
    Object.assign(this.window, { x, y });
  }

  get gateSize() {
    return 5.5;
  }

  radius(size) {
    return super.radius(this.view === NORMAL_VIEW ? size / 3 : size);
  }

  annotate(context) {
    const [marks, answered] = [this.marks(), this.view !== NORMAL_VIEW];
    // Once more, over the ports: they must be found, but not hide an answer.
    paintOpenGates(context, this, answered ? "#ffffff55" : "white");
    if (answered) super.annotate(context);
    for (const gate of answered ? [] : DATA.gates.slice(0, NAMED_GATES)) {
      const [x, y] = this.window.pixel(gate.x, gate.y);
      if (!marks.includes(gate)) paintLabel(context, this, gate.title, [x - 8, y + 17], -1);
    }
    const drawn = answered ? this.view.scenario.gates.map(({ title }) => title) : [];
    // The port whose figures are shown has its name already.
    const named = answered && this.shows("ports") && shownPort(this.view).name;
    for (const mark of marks.filter(({ title }) => !drawn.includes(title)))
      paintShock(context, this, mark.title === named ? { ...mark, title: "" } : mark);
  }

  // The gate and the port within reach, the likelier first. Gates are few and small, so they win a near tie.
  targetsAt([x, y]) {
    const away = (target) => {
      const mark = this.mark(target);
      const [markX, markY] = this.window.pixel(mark.x, mark.y);
      return Math.hypot(markX - x, markY - y) - ("gate" in target ? GATE_LEAD_PIXELS : 0);
    };
    const nearestFirst = (targets) => targets.sort((a, b) => away(a) - away(b));
    const [gate] = nearestFirst(DATA.gates.map((_, gate) => ({ gate })));
    const port = this.portAt([x, y]);
    return nearestFirst(
      [gate && away(gate) < GATE_LEAD_PIXELS && gate, port && { port: port.index }].filter(Boolean),
    );
  }

  gateAt(pixel) {
    return this.view.gates[this.targetsAt(pixel)[0]?.gate];
  }

  hover(event) {
    const [target] = this.targetsAt(this.window.pixelOf(event));
    if (!$("menu").hidden) return;
    if (this.view !== NORMAL_VIEW) super.hover(event);
    else if (target) showTip(event, targetTitle(target), []);
    else hideTip();
    $("map").style.cursor = target ? "pointer" : "";
  }

  pick(event) {
    const [target, other] = this.targetsAt(this.window.pixelOf(event));
    if (target) openMenu(event, target, other);
  }
}

const targetTitle = (target) =>
  "gate" in target ? DATA.gateNames[target.gate][0] : portTitle(NORMAL_VIEW.ports[target.port]);

function openMenu({ pageX, pageY }, target, other) {
  const [menu, shock] = [$("menu"), shockOn(target)];
  const entry = (title, action) =>
    el("button", { type: "button", onclick: () => (closeMenu(), action()) }, title);
  const actions = ("gate" in target ? GATE_ACTIONS : PLACE_ACTIONS).slice(0, 3);
  hideTip();
  put(
    menu,
    el("strong", {}, targetTitle(target)),
    actions.map((action) => entry(action.title, () => addShock(target, action))),
    shock && entry("Back to normal", () => removeShock(shock)),
    view && "port" in target && entry("Show its figures", () => visitPort(target.port)),
    other && entry(`Or ${targetTitle(other)}…`, () => openMenu({ pageX, pageY }, other, target)),
  );
  menu.setAttribute("aria-label", targetTitle(target));
  menu.hidden = false;
  menu.style.left = `${clamp(pageX + 12, 4, document.documentElement.clientWidth - menu.offsetWidth - 4)}px`;
  // Below the finger, or the tap that opened it would press an entry.
  menu.style.top = `${pageY + 16}px`;
  menu.querySelector("button").focus({ preventScroll: true });
}

function closeMenu() {
  $("menu").hidden = true;
}

function startMenu() {
  addEventListener("pointerdown", ({ target }) => $("menu").contains(target) || closeMenu());
  addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());
}
