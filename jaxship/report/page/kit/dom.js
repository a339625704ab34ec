// Making elements. Strings only ever become text nodes, so no name in the data can become markup.

const FOCUSABLE = "button:enabled, select, input, textarea, summary, a[href]";

/** @param {string} id */
export const $ = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ ($(id));

/** @param {Child[]} children @returns {(Node | string)[]} */
function present(children) {
  return children.flatMap((child) => {
    if (Array.isArray(child)) return present(child);
    return child instanceof Node || typeof child === "string" ? [child] : [];
  });
}

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
export function fill(element, attributes, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== null && value !== false) element.setAttribute(name, String(value));
  }
  element.append(...present(children));
  return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces the content. If that held the focus, so does whatever takes its id or its place.
 * @param {HTMLElement} element @param {Child[]} children
 */
export function put(element, ...children) {
  const focused = element.querySelector(":focus");
  const controls = () => /** @type {HTMLElement[]} */ ([...element.querySelectorAll(FOCUSABLE)]);
  const place = focused && controls().indexOf(/** @type {HTMLElement} */ (focused));
  element.replaceChildren(...present(children));
  if (!focused) return;
  const successor =
    $(focused.id) ?? controls()[place ?? 0] ?? controls().at(-1) ?? element.closest("[tabindex]");
  successor?.focus({ preventScroll: true });
}

/** @param {Child} content @param {() => unknown} onclick @param {Attributes} attributes */
export const button = (content, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, content);

/** @param {string} text @param {() => unknown} action */
export const link = (text, action) => button(text, action, { class: "link" });

/** @param {string} text @param {boolean} pressed @param {() => unknown} action */
export const tab = (text, pressed, action) => button(text, action, { "aria-pressed": String(pressed) });

/** @param {string} title @param {Child} control */
export const labelled = (title, control) => el("label", {}, el("span", {}, title), control);

/** @template T @param {string} id @param {[T, string][]} options @param {number} chosen @param {(value: T) => unknown} set */
export function select(id, options, chosen, set) {
  const choices = options.map(([, text], place) => el("option", { selected: place === chosen && "" }, text));
  return el("select", { id, onchange: ({ target }) => set(options[target.selectedIndex][0]) }, choices);
}

/** @param {HTMLElement} element @param {ScrollLogicalPosition} block */
export function scrollTo(element, block = "nearest") {
  element.scrollIntoView({
    block,
    behavior: matchMedia("(prefers-reduced-motion)").matches ? "auto" : "smooth",
  });
}

/** @param {MouseEvent} event @param {string} title @param {Fact[]} facts */
export function showTip(event, title, facts) {
  const tip = $("tip");
  const lines = facts.map(([name, value]) => el("div", {}, el("span", {}, name), el("span", {}, value)));
  put(tip, el("strong", {}, title), lines);
  tip.hidden = false;
  /** @type {(at: number, size: number, room: number) => number} */
  const beside = (at, size, room) => Math.max(4, at + 16 + size < room ? at + 16 : at - 16 - size);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

export function hideTip() {
  $("tip").hidden = true;
}
