// The map's canvas as a window on the world: zooming, dragging, pinching and pointing.

import { hideTip } from "../kit/dom.js";
import { clamp } from "../kit/numbers.js";

const MOST_ZOOM = 40;
const DRAG_PIXELS = 5;

/** @param {PointerEvent} a @param {PointerEvent} b */
const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

export class MapWindow {
  /** @type {Map<number, PointerEvent>} */
  pointers = new Map();
  dragged = 0;
  zoom = 1;
  /** Whether the reader has chosen where to look, since the whole world was last shown. */
  steered = false;
  /** The centre, in map units. */
  x = 0;
  y = 0;
  /** Pixels to a map unit. */
  scale = 1;
  width = 0;
  height = 0;

  /**
   * @param {HTMLCanvasElement} canvas @param {PageData["bounds"]} bounds
   * @param {{onchange: () => void, onhover: (event: PointerEvent) => void, onpick: (event: PointerEvent) => void}} listeners
   */
  constructor(canvas, bounds, { onchange, onhover, onpick }) {
    this.canvas = canvas;
    this.bounds = bounds;
    this.onchange = onchange;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
      this.dragged = 0;
    });
    canvas.addEventListener("pointermove", (event) => {
      const before = this.pointers.get(event.pointerId);
      if (before) this.drag(before, event);
      else onhover(event);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (this.pointers.delete(event.pointerId) && this.dragged < DRAG_PIXELS) onpick(event);
    });
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", hideTip);
    canvas.addEventListener("dblclick", (event) => this.zoomBy(2, this.pixelOf(event)));
    /** @param {WheelEvent} event */
    const wheel = (event) => {
      // A plain wheel scrolls the page. A trackpad's pinch arrives with ctrlKey set.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), this.pixelOf(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** Sizes the canvas to its box and keeps the world in it. Returns a context that draws in CSS pixels. */
  prepare() {
    const { canvas } = this;
    const [left, bottom, right, top] = this.bounds;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    this.scale = this.zoom * Math.min(this.width / (right - left), this.height / (top - bottom));
    /** @type {(centre: number, low: number, high: number, half: number) => number} */
    const within = (centre, low, high, half) =>
      high - low <= 2 * half ? (low + high) / 2 : clamp(centre, low + half, high - half);
    this.x = within(this.x, left, right, this.width / this.scale / 2);
    this.y = within(this.y, bottom, top, this.height / this.scale / 2);
    canvas.style.touchAction = this.zoom > 1 ? "none" : "pan-y";
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  /** @param {number} x @param {number} y @returns {Point} */
  pixel(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  /** @param {MouseEvent} event @returns {Point} */
  pixelOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** The point under `pixel` stays where it is. @param {number} factor @param {Point} pixel */
  zoomBy(factor, pixel = [this.width / 2, this.height / 2]) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    this.steered = zoom > 1 && (this.steered || pixel[0] !== this.width / 2 || pixel[1] !== this.height / 2);
    const shift = (1 - this.zoom / zoom) / this.scale;
    this.x += (pixel[0] - this.width / 2) * shift;
    this.y -= (pixel[1] - this.height / 2) * shift;
    this.scale *= zoom / this.zoom;
    this.zoom = zoom;
    this.onchange();
  }

  /** @param {PointerEvent} before @param {PointerEvent} event */
  drag(before, event) {
    this.pointers.set(event.pointerId, event);
    this.dragged += apart(event, before);
    this.steered ||= this.zoom > 1;
    hideTip();
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (other) return this.zoomBy(apart(event, other) / (apart(before, other) || 1), this.pixelOf(other));
    this.x -= (event.clientX - before.clientX) / this.scale;
    this.y += (event.clientY - before.clientY) / this.scale;
    this.onchange();
  }
}
