// Making elements. Strings only ever become text nodes, so no name in the data can become markup.

const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child instanceof Node || typeof child === "string");
}

function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function put(element, ...children) {
  element.replaceChildren(...present(children));
}

function link(text, action) {
  return el("button", { type: "button", class: "link", onclick: action }, text);
}

function range(count) {
  return Array.from({ length: count }, (_, index) => index);
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

function showTip(event, title, rows) {
  const tip = $("tip");
  const lines = rows.map(([name, value]) => el("div", {}, el("span", {}, name), el("span", {}, value)));
  put(tip, el("strong", {}, title), lines);
  tip.hidden = false;
  const beside = (at, size, room) => Math.max(4, at + 16 + size < room ? at + 16 : at - 16 - size);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

function hideTip() {
  $("tip").hidden = true;
}
