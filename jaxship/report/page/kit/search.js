// A search box with a list of matches under it.

import { button, el, put } from "./dom.js";
import { clamp } from "./numbers.js";

const MOST_MATCHES = 8;

/**
 * `find` may suggest something for an empty box too.
 * @template {{title: string}} M
 * @param {HTMLInputElement} box @param {HTMLElement} list
 * @param {(typed: string) => M[]} find @param {(match: M) => unknown} take
 */
export function startSearch(box, list, find, take) {
  /** @type {M[]} */
  let matches = [];
  let chosen = 0;
  /** @param {M} match */
  const choose = (match) => {
    box.value = "";
    list.hidden = true;
    take(match);
  };
  const draw = () => {
    const options = matches.map((match, place) =>
      button(match.title, () => choose(match), { tabindex: -1, class: place === chosen ? "chosen" : null }),
    );
    put(list, matches.length ? options : el("span", { class: "note" }, "Nothing has that name or code."));
    list.hidden = !matches.length && !box.value.trim();
  };
  const search = () => {
    // Enter in an empty box chooses nothing.
    [matches, chosen] = [find(box.value.trim()).slice(0, MOST_MATCHES), box.value.trim() ? 0 : -1];
    draw();
  };
  for (const kind of ["input", "click"]) box.addEventListener(kind, search);
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") list.hidden = true;
    if (step && list.hidden) search();
    if (list.hidden || !matches.length) return;
    if (event.key === "Enter" && chosen >= 0) choose(matches[chosen]);
    if (!step) return;
    event.preventDefault();
    chosen = clamp(chosen + step, 0, matches.length - 1);
    draw();
  });
  // Pressing a match must not take the focus, or the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("blur", () => {
    list.hidden = true;
  });
}
