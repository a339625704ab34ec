// Finding a port or a country by any of its names. Python gives the names, and the tables that spell them plainly.

import { DATA } from "../kit/data.js";

/** How well a name matches. From `NEARBY` up it is a whole name. */
export const SCORES = {
  OWN: 7,
  COUNTRY: 6,
  OTHER: 5,
  NEARBY: 4,
  START: 3,
  PART: 2,
  IN_COUNTRY: 1,
  MISSPELT: 0.5,
};

let otherNames = "";
/** @type {ReturnType<typeof makeKeys> | undefined} */
let madeKeys;

/** Without case, accents or punctuation. A test holds it to `fold` in errors.py. @param {string} text */
export function fold(text) {
  const plain = [...text.normalize("NFKD").toLowerCase()].map(
    (letter) => DATA.plain.letters[letter] ?? letter,
  );
  return plain.join("").replace(/[^\p{L}\p{N}]/gu, "");
}

/** And this to `name_key` in places/spelling.py. @param {string} text */
export function nameKey(text) {
  const words = text.split(/[\s.,-]+/).map(fold);
  const key = words
    .map((word) => (Object.hasOwn(DATA.plain.words, word) ? DATA.plain.words[word] : word))
    .join("");
  return (key.match(/\p{L}/gu) ?? []).length >= DATA.plain.leastLetters ? key : fold(text);
}

/** See `_other_names` in payload.py. @param {string} lines */
export function learnNames(lines) {
  otherNames = lines;
}

function makeKeys() {
  const lines = otherNames.split("\n");
  return {
    countries: DATA.countries.map(([iso3, name, ...others]) => ({
      iso3,
      name,
      keys: [iso3, name, ...others].map(fold),
    })),
    ports: DATA.ports.map(([id, name, , locode], index) => {
      const [same, near] = lines[index].split("\t").map((keys) => ` ${keys} `);
      return { name: fold(name) || name, codes: [fold(id), fold(locode)], same, near };
    }),
  };
}

/** They are made for the first search, so that the page opens sooner. */
function keysOfAll() {
  madeKeys ??= makeKeys();
  return madeKeys;
}

/** Whether so few letters, changed, added, dropped or swapped, turn one into the other. @type {(a: string, b: string, slips: number) => boolean} */
function within(a, b, slips) {
  if (Math.abs(a.length - b.length) > slips) return false;
  if (!a || !b) return true;
  if (a[0] === b[0]) return within(a.slice(1), b.slice(1), slips);
  const cuts = [[1, 1], [1, 0], [0, 1], ...(a[0] === b[1] && a[1] === b[0] ? [[2, 2]] : [])];
  return slips > 0 && cuts.some(([i, j]) => within(a.slice(i), b.slice(j), slips - 1));
}

/** @param {string} wanted @param {string} key */
export const isMisspelt = (wanted, key) =>
  wanted.length > 3 && within(wanted, key, wanted.length > 6 ? 2 : 1);

/** The best first. Misspellings count only if nothing else does. @param {Match[]} matches */
export function bestFirst(matches) {
  const firm = matches.filter(({ score }) => score > SCORES.MISSPELT);
  return (firm.length ? firm : matches.filter(({ score }) => score)).sort((a, b) => b.score - a.score);
}

/** @param {string} text */
function countryNamed(text) {
  const wanted = fold(text);
  return keysOfAll().countries.find(({ keys }) => keys.includes(wanted))?.iso3;
}

/** @param {Row} port */
export const portTitle = (port) => (port.country ? `${port.name}, ${port.country}` : port.name);

/** Among equals the busiest comes first. @param {Port[]} ports @param {string} typed @returns {Match[]} */
export function portMatches(ports, typed) {
  const [, first, last] = typed.match(/^(.+)[,(]([^,(]+)$/) ?? [];
  const inCountry = last && countryNamed(last);
  const text = inCountry ? first : typed;
  const [wanted, key, country] = [fold(text) || text.trim(), ` ${nameKey(text)} `, countryNamed(text)];
  /** @param {Port} port */
  const scoreOf = (port) => {
    const { name, codes, same, near } = keysOfAll().ports[port.index];
    if (!wanted || (inCountry && port.iso3 !== inCountry)) return 0;
    if (name === wanted || codes.includes(wanted)) return SCORES.OWN;
    if (key.trim() && same.includes(key)) return SCORES.OTHER;
    if (key.trim() && near.includes(key)) return SCORES.NEARBY;
    if (name.includes(wanted)) return name.startsWith(wanted) ? SCORES.START : SCORES.PART;
    if (port.iso3 === country || fold(port.country).includes(wanted)) return SCORES.IN_COUNTRY;
    return isMisspelt(wanted, name) ? SCORES.MISSPELT : 0;
  };
  const bySize = ports.toSorted((a, b) => b.baseline_calls - a.baseline_calls);
  return bestFirst(
    bySize.map((port) => ({ score: scoreOf(port), title: portTitle(port), target: { port: port.index } })),
  );
}

/** Countries too. @param {Port[]} ports @param {string} typed */
export function placeMatches(ports, typed) {
  const wanted = fold(typed);
  /** @param {string[]} keys */
  const scoreOf = (keys) => {
    if (keys.includes(wanted)) return SCORES.COUNTRY;
    if (keys.some((key) => key.startsWith(wanted))) return (SCORES.START + SCORES.PART) / 2;
    return keys.some((key) => isMisspelt(wanted, key)) ? SCORES.MISSPELT : 0;
  };
  const found = keysOfAll().countries.map(({ iso3, name, keys }) => ({
    score: wanted ? scoreOf(keys) : 0,
    title: `${name}: all ports`,
    target: { country: iso3 },
  }));
  return bestFirst([...found, ...portMatches(ports, typed)]);
}

/** The place that a whole name means beyond doubt, if any. @param {Port[]} ports @param {string} text */
export function placeNamed(ports, text) {
  const [best, next] = placeMatches(ports, text);
  if (!(best?.score >= SCORES.NEARBY)) return null;
  const [size, nextSize] = [best, next].map((match) => ports[match?.target.port ?? -1]?.baseline_calls);
  return next?.score === best.score && DATA.farLarger * nextSize > size ? null : best.target;
}

/**
 * The names in a list that was typed or pasted. A country that follows a name, after a comma or in the same row
 * of a spreadsheet, only says where that port lies.
 * @param {Port[]} ports @param {string} text
 */
export function namesIn(ports, text) {
  /** @param {string} name */
  const known = (name) => placeNamed(ports, name) !== null;
  /** @param {string[]} parts */
  const filled = (parts) =>
    parts
      .map((part) => part.trim().replace(/^"(.*)"$/, "$1"))
      .filter((part) => /\p{L}/u.test(part) || known(part));

  /** @param {string} part */
  const betweenCommas = (part) => {
    if (known(part)) return [part];
    /** @type {string[]} */
    const names = [];
    for (const piece of filled(part.split(","))) {
      const before = names.at(-1);
      const joined = `${before}, ${piece}`;
      const follows =
        before !== undefined && countryNamed(piece) && !countryNamed(before) && !before.includes(",");
      if (follows && (known(joined) || placeNamed(ports, piece)?.country)) names[names.length - 1] = joined;
      else names.push(piece);
    }
    return names;
  };

  /** @param {string[]} cells */
  const inRow = (cells) => {
    const [country, others] = [cells.findLast(countryNamed), cells.filter((cell) => !countryNamed(cell))];
    if (!country || !others.length || new Set(cells.map(countryNamed).filter(Boolean)).size > 1)
      return cells.flatMap(betweenCommas);
    // The other cells may hold a code and a name, and notes that name nothing.
    const placed = others.map((cell) => `${cell}, ${country}`);
    return placed.some(known) ? placed.filter(known) : placed.slice(0, 1);
  };

  const pasted = /[\r\n]/.test(text.trim());
  const rows = text.split(pasted ? /[\r\n]+/ : /[;\r\n]+/).map((line) => filled(line.split(/[\t;]/)));
  return [...new Set(rows.flatMap(inRow))];
}
