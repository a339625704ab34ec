// The frame that charts share: scales, axes and paths.

import { el, hideTip, put, svg } from "./dom.js";
import { brief } from "./format.js";
import { linear, ticks } from "./numbers.js";

/**
 * @param {HTMLElement} host
 * @param {{xSpan: Point, ySpan: Point, xTitle: string, yTitle: string, height?: number}} axes
 */
export function chartFrame(host, { xSpan, ySpan, xTitle, yTitle, height = 310 }) {
  const width = Math.max(host.clientWidth, 200);
  const yTicks = ticks(...ySpan, 6);
  const left = 12 + 7 * Math.max(...yTicks.map((tick) => brief(tick).length));
  const box = { left, right: width - 12, top: 28, bottom: height - 42 };
  const x = linear(xSpan, [box.left, box.right]);
  const y = linear(ySpan, [box.bottom, box.top]);
  const root = svg(
    "svg",
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": `${yTitle}, by ${xTitle.toLowerCase()}`,
      onpointerleave: hideTip,
    },
    svg("text", { x: 0, y: 12 }, yTitle),
    svg("text", { x: (box.left + box.right) / 2, y: height - 5, "text-anchor": "middle" }, xTitle),
    yTicks.map((tick) => [
      svg("line", { class: "grid", x1: box.left, x2: box.right, y1: y(tick), y2: y(tick) }),
      svg("text", { x: box.left - 7, y: y(tick) + 4, "text-anchor": "end" }, brief(tick)),
    ]),
    svg("line", { class: "axis", x1: box.left, x2: box.right, y1: box.bottom, y2: box.bottom }),
    ticks(...xSpan, width / 55).map((tick) => [
      svg("line", { class: "axis", x1: x(tick), x2: x(tick), y1: box.bottom, y2: box.bottom + 4 }),
      svg("text", { x: x(tick), y: box.bottom + 17, "text-anchor": "middle" }, brief(tick)),
    ]),
  );
  put(host, root);

  /** @param {number[]} xs @param {number[]} ys */
  const corners = (xs, ys) =>
    xs.flatMap((value, i) => (Number.isFinite(ys[i]) ? `${x(value).toFixed(1)},${y(ys[i]).toFixed(1)}` : []));
  /** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
  const add = (tag, attributes, ...children) => root.appendChild(svg(tag, attributes, children));
  return {
    root,
    box,
    x,
    y,
    add,
    /** Colours are the names of CSS variables. @param {number[]} xs @param {number[]} ys @param {string} colour */
    line: (xs, ys, colour, thickness = 2) =>
      add("polyline", {
        points: corners(xs, ys).join(" "),
        style: `stroke: var(--${colour}); stroke-width: ${thickness}`,
      }),
    /** @param {number[]} xs @param {number[]} lows @param {number[]} highs @param {string} colour */
    band: (xs, lows, highs, colour) => {
      const points = [...corners(xs, lows), ...corners(xs, highs).reverse()].join(" ");
      return add("polygon", { class: "band", points, style: `fill: var(--${colour})` });
    },
    /** @param {Point[]} windows */
    shade: (windows) => {
      const shaded = windows.map(([start, end]) => {
        const across = Math.max(Math.min(x(end), box.right) - x(start), 1);
        return svg("rect", { x: x(start), width: across, y: box.top, height: box.bottom - box.top });
      });
      return add("g", { class: "shock" }, shaded);
    },
    /** @param {MouseEvent} event */
    pointedAt: (event) =>
      linear([box.left, box.right], xSpan)(event.clientX - root.getBoundingClientRect().left),
  };
}

/** @param {string} kind @param {string} text */
export function keyEntry(kind, text, colour = "muted", style = "") {
  return el("span", {}, el("i", { class: kind, style: `color: var(--${colour}); ${style}` }), text);
}

/** @param {Child[]} entries */
export const chartKey = (...entries) => el("div", { class: "key" }, entries);
