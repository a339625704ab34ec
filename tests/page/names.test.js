import assert from "node:assert/strict";
import { test } from "node:test";
import { PORTS, targetMatches } from "../../jaxship/report/page/live/targets.js";
import { learnNames, namesIn, placeNamed } from "../../jaxship/report/page/view/names.js";
import { otherNames } from "./setup.js";

learnNames(otherNames);

/** The codes of what a list means, and in brackets what is not found. */
function meant(text) {
  return namesIn(PORTS, text).map((name) => {
    const place = placeNamed(PORTS, name);
    return place ? (place.country ?? PORTS[place.port].id) : `(${name})`;
  });
}

for (const [text, expected] of [
  ["Rotterdam\tNetherlands", ["NLRTM"]],
  ["Netherlands\tRotterdam\t0.4\r\nGermany\tHambourg\t12", ["NLRTM", "DEHAM"]],
  ["Tripoli;LY;my note\nSingapore;Singapore", ["LYTIP", "SGSIN"]],
  ["Atlantis\tNetherlands", ["(Atlantis, Netherlands)"]],
  ["Atlantis, Netherlands", ["(Atlantis, Netherlands)"]],
  ["Hamburg, Netherlands", ["(Hamburg, Netherlands)"]],
  ['"Tripoli, Libya"\nGermany', ["LYTIP", "DEU"]],
  ["Rotterdam, NL, Hamburg, Germany, Libya", ["NLRTM", "DEHAM", "LBY"]],
  ["Rotterdam; Germany", ["NLRTM", "DEU"]],
  ["Rotterdam, Singapore", ["NLRTM", "SGSIN"]],
  ["Rotterdam\tHamburg", ["NLRTM", "DEHAM"]],
  ["Germany, Libya", ["DEU", "LBY"]],
  ["Tripoli\nRoterdam", ["(Tripoli)", "(Roterdam)"]],
]) {
  test(`the list ${JSON.stringify(text)}`, () => assert.deepEqual(meant(text), expected));
}

test("the search suggests main gates, and what a slip may have meant", () => {
  const titles = (typed) => targetMatches(typed).map(({ title }) => title);
  assert.deepEqual(titles(""), ["Suez Canal (chokepoint)"]);
  assert.deepEqual(titles("Roterdma"), ["Rotterdam, Netherlands"]);
  assert.deepEqual(titles("seuz"), ["Suez Canal (chokepoint)"]);
  assert.deepEqual(titles("Germny"), ["Germany: all ports"]);
  assert.deepEqual(titles("Port of Maasvlakte"), ["Rotterdam, Netherlands"]);
  assert.deepEqual(titles("Atlantis"), []);
});
