// The map's canvas as a window on the world: zooming, dragging, pinching and pointing.

const MOST_ZOOM = 40;
const DRAG_PIXELS = 5;

class MapView {
  // `bounds` is [left, bottom, right, top] in map units.
  constructor(canvas, bounds, { onchange, onhover, onpick }) {
    Object.assign(this, { canvas, bounds, onchange, pointers: new Map(), zoom: 1, x: 0, y: 0 });
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
      this.dragged = 0;
    });
    canvas.addEventListener("pointermove", (event) =>
      this.pointers.has(event.pointerId) ? this.drag(event) : onhover(event),
    );
    canvas.addEventListener("pointerup", (event) => {
      if (this.pointers.delete(event.pointerId) && this.dragged < DRAG_PIXELS) onpick(event);
    });
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("pointerleave", hideTip);
    canvas.addEventListener("dblclick", (event) => this.zoomBy(2, this.pixelOf(event)));
    const wheel = (event) => {
      // A plain wheel scrolls the page. A trackpad's pinch arrives with ctrlKey set.
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), this.pixelOf(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  // Size the canvas to its box and keep the world in it. Returns a context that draws in CSS pixels.
  prepare() {
    const { canvas } = this;
    const [left, bottom, right, top] = this.bounds;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    this.scale = this.zoom * Math.min(this.width / (right - left), this.height / (top - bottom));
    const within = (centre, low, high, half) =>
      high - low <= 2 * half ? (low + high) / 2 : clamp(centre, low + half, high - half);
    this.x = within(this.x, left, right, this.width / this.scale / 2);
    this.y = within(this.y, bottom, top, this.height / this.scale / 2);
    canvas.style.touchAction = this.zoom > 1 ? "none" : "pan-y";
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }

  pixel(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  pixelOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  // The point under `pixel` stays where it is.
  zoomBy(factor, pixel = [this.width / 2, this.height / 2]) {
    const zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const shift = (1 - this.zoom / zoom) / this.scale;
    this.x += (pixel[0] - this.width / 2) * shift;
    this.y -= (pixel[1] - this.height / 2) * shift;
    this.scale *= zoom / this.zoom;
    this.zoom = zoom;
    this.onchange();
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    this.pointers.set(event.pointerId, event);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    this.dragged += apart(event, before);
    hideTip();
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (other) return this.zoomBy(apart(event, other) / (apart(before, other) || 1), this.pixelOf(other));
    this.x -= (event.clientX - before.clientX) / this.scale;
    this.y += (event.clientY - before.clientY) / this.scale;
    this.onchange();
  }
}
