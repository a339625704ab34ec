// The report's map, on which gates and ports can be picked for a shock.

import { DATA } from "../kit/data.js";
import { $, button, el, hideTip, put, showTip } from "../kit/dom.js";
import { clamp, roundUp } from "../kit/numbers.js";
import { paintName, paintOpenGates, paintShock } from "../map/layers.js";
import { WorldMap } from "../map/map.js";
import { shown, visitPort } from "../view/picks.js";
import { actionsOn } from "./actions.js";
import { draft, shockOn } from "./draft.js";
import { addShock, removeShock } from "./editor.js";
import { PORTS, targetsOf, targetTitle } from "./targets.js";

const GATE_LEAD_PIXELS = 6;
const ACTIONS_OFFERED = 3;

export class PickingMap extends WorldMap {
  gateSize = 5.5;

  /** While there is no answer: the ports by their size, in one colour. */
  showNormal() {
    this.view = null;
    const dots = PORTS.filter((port) => port.baseline_calls > 0).map((port) => ({
      port,
      size: port.baseline_calls,
      share: -0.6,
      gains: false,
    }));
    this.showDots("Chokepoints ◇ and ports ○", dots, 3 * roundUp(Math.max(...DATA.callsADay) / 2));
  }

  /** Of a gate or a port. @param {Target} target @returns {Mark} */
  mark({ gate, port = 0 }) {
    return gate === undefined ? this.portMark(PORTS[port]) : DATA.gates[gate];
  }

  marks() {
    return draft.shocks.flatMap(targetsOf).flatMap((target) => (target.country ? [] : this.mark(target)));
  }

  focus() {
    return this.marks()[0] ?? DATA.gates[0] ?? this.mark({ port: 0 });
  }

  /** @param {CanvasRenderingContext2D} context */
  annotate(context) {
    const marks = this.marks();
    // Once more, over the ports: they must be found, but not hide an answer.
    paintOpenGates(context, this, this.view !== null);
    super.annotate(context);
    for (const gate of this.view ? [] : DATA.mainGates.map((number) => DATA.gates[number])) {
      if (!marks.includes(gate)) paintName(context, this, gate);
    }
    const drawn = this.view?.scenario.gates.map(({ title }) => title) ?? [];
    // The port whose figures are shown has its name already.
    const named = this.shows("ports") && this.view?.port.name;
    for (const mark of marks.filter(({ title }) => !drawn.includes(title)))
      paintShock(context, this, mark.title === named ? { ...mark, title: "" } : mark);
  }

  /** The gate and the port within reach, the likelier first. Gates are few and small, so they win a near tie. @param {Point} pixel */
  targetsAt(pixel) {
    const named = this.gateNamedAt(pixel);
    /** @param {Target} target */
    const away = (target) => {
      const distance = this.distanceTo(this.mark(target), pixel) - ("gate" in target ? GATE_LEAD_PIXELS : 0);
      return target.gate === named ? Math.min(distance, 0) : distance;
    };
    /** @param {Target[]} targets */
    const nearestFirst = (targets) => targets.sort((a, b) => away(a) - away(b));
    const gates = nearestFirst(DATA.gates.map((_, gate) => ({ gate }))).filter(
      (gate) => away(gate) < GATE_LEAD_PIXELS,
    );
    const port = this.portAt(pixel);
    return nearestFirst([...gates.slice(0, 1), ...(port ? [{ port: port.index }] : [])]);
  }

  /** @param {Point} pixel */
  gateAt(pixel) {
    return this.targetsAt(pixel)[0]?.gate ?? -1;
  }

  /** @param {PointerEvent} event */
  hover(event) {
    if (!$("menu").hidden) return;
    const [target] = this.targetsAt(this.window.pixelOf(event));
    if (this.view) super.hover(event);
    else if (target) showTip(event, targetTitle(target), []);
    else hideTip();
    $("map").style.cursor = target ? "pointer" : "";
  }

  /** @param {PointerEvent} event */
  pick(event) {
    const [target, other] = this.targetsAt(this.window.pixelOf(event));
    if (target) openMenu(event, target, other);
  }
}

/** @param {PointerEvent} event @param {Target} target @param {Target} [other] */
function openMenu(event, target, other) {
  const [menu, shock, { port }] = [$("menu"), shockOn(target), target];
  /** @param {string} title @param {() => unknown} action */
  const entry = (title, action) =>
    button(title, () => {
      closeMenu();
      action();
    });
  hideTip();
  put(
    menu,
    el("strong", {}, targetTitle(target)),
    actionsOn(target)
      .slice(0, ACTIONS_OFFERED)
      .map((action) => entry(action.title, () => addShock(target, action))),
    shock && entry("Back to normal", () => removeShock(shock)),
    shown.view !== null && port !== undefined && entry("Show its figures", () => visitPort(port)),
    other && entry(`Or ${targetTitle(other)}…`, () => openMenu(event, other, target)),
  );
  menu.setAttribute("aria-label", targetTitle(target));
  menu.hidden = false;
  menu.style.left = `${clamp(event.pageX + 12, 4, document.documentElement.clientWidth - menu.offsetWidth - 4)}px`;
  // Below the finger, or the tap that opened it would press an entry.
  menu.style.top = `${event.pageY + 16}px`;
  menu.querySelector("button")?.focus({ preventScroll: true });
}

function closeMenu() {
  if ($("menu").contains(document.activeElement)) $("map").focus({ preventScroll: true });
  $("menu").hidden = true;
}

export function startMenu() {
  addEventListener(
    "pointerdown",
    ({ target }) => $("menu").contains(/** @type {Node} */ (target)) || closeMenu(),
  );
  addEventListener("keydown", ({ key }) => key === "Escape" && closeMenu());
}
