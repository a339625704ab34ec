// The frame that charts share: scales, axes and paths.

function ticks(low, high, most) {
  const step = roundUp((high - low) / most);
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((index) => (first + index) * step + 0);
}

// The finite values' span, with some air, but not below zero unless they are.
function extent(values) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return [0, 1];
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const air = (high - low) * 0.06 || Math.abs(high) * 0.05 || 1;
  return [low < 0 ? low - air : Math.max(low - air, 0), high + air];
}

function linear([from, to], [start, end]) {
  const scale = (value) => start + ((value - from) / (to - from)) * (end - start);
  scale.invert = (pixel) => from + ((pixel - start) / (end - start)) * (to - from);
  return scale;
}

function chartFrame(host, { xSpan, ySpan, xTitle, yTitle, height = 310 }) {
  const width = Math.max(host.clientWidth, 200);
  const yTicks = ticks(...ySpan, 6);
  const left = 12 + 7 * Math.max(...yTicks.map((tick) => brief(tick).length));
  const box = { left, right: width - 12, top: 28, bottom: height - 42 };
  const x = linear(xSpan, [box.left, box.right]);
  const y = linear(ySpan, [box.bottom, box.top]);
  const root = svg(
    "svg",
    { width, height, role: "img", "aria-label": `${yTitle}, by ${xTitle.toLowerCase()}` },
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

  const corners = (xs, ys) =>
    xs.flatMap((value, i) => (Number.isFinite(ys[i]) ? `${x(value).toFixed(1)},${y(ys[i]).toFixed(1)}` : []));
  return {
    root,
    box,
    x,
    y,
    add: (tag, attributes, ...children) => root.appendChild(svg(tag, attributes, children)),
    line: (xs, ys) => corners(xs, ys).join(" "),
    band: (xs, lows, highs) => [...corners(xs, lows), ...corners(xs, highs).reverse()].join(" "),
    pointedAt: (event) => x.invert(event.clientX - root.getBoundingClientRect().left),
  };
}

function keyEntry(kind, text, colour = null) {
  return el("span", {}, el("i", { class: kind, style: colour && `color: ${colour}` }), text);
}
