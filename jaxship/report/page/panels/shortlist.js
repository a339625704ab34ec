// The reader's own list of ports and countries, to which the rankings, the map and the tables are narrowed.

import { $, button, el, input, link, put } from "../kit/dom.js";
import { startSearch } from "../kit/search.js";
import { COUNTRY_NAMES } from "../view/model.js";
import { namesIn, placeMatches, placeNamed, portTitle } from "../view/names.js";
import { pick, picks, shown } from "../view/picks.js";

const allPorts = () => shown.view?.ports ?? [];

/** @param {Target[]} places @param {string[]} unknown */
function addToList(places, unknown = []) {
  pick({
    onlyPorts: [...new Set([...picks.onlyPorts, ...places.flatMap(({ port }) => port ?? [])])],
    onlyCountries: [...new Set([...picks.onlyCountries, ...places.flatMap(({ country }) => country ?? [])])],
    port: null,
    unknown,
  });
}

/** @param {string[]} names */
function addNames(names) {
  const places = names.map((name) => placeNamed(allPorts(), name));
  addToList(
    places.filter((place) => place !== null),
    names.filter((_, index) => !places[index]),
  );
}

/** @param {string} typed */
function listMatches(typed) {
  const single = placeMatches(allPorts(), typed).map(({ title, target }) => ({
    title,
    add: () => addToList([target]),
  }));
  const names = single.length ? [] : namesIn(allPorts(), typed);
  return names.length > 1 ? [{ title: `Add all ${names.length}`, add: () => addNames(names) }] : single;
}

export function startShortlist() {
  const box = input("shortlist-search");
  startSearch(box, $("shortlist-matches"), listMatches, ({ add }) => add());
  // A box of one line would run a pasted column together.
  box.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text").trim() ?? "";
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    addNames(namesIn(allPorts(), text));
  });
}

/** @param {View} view @param {string[]} unknown */
export function drawShortlist({ ports, narrowed }, unknown) {
  /** @param {string} title @param {Partial<Picks>} without */
  const chip = (title, without) =>
    button(`${title} ×`, () => pick(without), { class: "chip", "aria-label": `Take ${title} off the list` });
  const { onlyCountries, onlyPorts } = picks;
  put(
    $("shortlist"),
    onlyCountries.map((iso3, place) =>
      chip(COUNTRY_NAMES.get(iso3) ?? iso3, { onlyCountries: onlyCountries.toSpliced(place, 1) }),
    ),
    onlyPorts.map((index, place) =>
      chip(portTitle(ports[index]), { onlyPorts: onlyPorts.toSpliced(place, 1) }),
    ),
    narrowed && link("Show all ports", () => pick({ onlyPorts: [], onlyCountries: [] })),
    narrowed && el("span", { class: "note" }, "The page’s address keeps this view."),
    unknown.length > 0 && el("p", { class: "note" }, `Not found, or ambiguous: ${unknown.join("; ")}.`),
  );
}
