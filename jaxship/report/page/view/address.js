// The view, kept in the page's address by name, so that a link to it can be forwarded.

import { DATA } from "../kit/data.js";
import { tabNames } from "./model.js";
import { PERIODS } from "./periods.js";

/** @type {Picks} */
export const OPENING = {
  scenario: DATA.opening,
  kind: 0,
  scope: 0,
  period: "during",
  port: null,
  tab: "Ports",
  onlyPorts: [],
  onlyCountries: [],
};

/**
 * For each pick: its key in the address, the names that it may have there, and whether it holds their numbers.
 * @returns {[keyof Picks, string, string[], boolean][]}
 */
const addressKeys = () => [
  ["scenario", "scenario", DATA.scenarios.map(({ label }) => label), true],
  ["kind", "class", DATA.classes.map(({ name }) => name), true],
  ["scope", "region", DATA.scopes.map(({ title }) => title), true],
  ["port", "port", DATA.ports.map(([id]) => id), true],
  ["onlyPorts", "ports", DATA.ports.map(([id]) => id), true],
  ["onlyCountries", "countries", DATA.countries.map(([iso3]) => iso3), false],
  ["period", "period", Object.keys(PERIODS), false],
  ["tab", "tab", tabNames(), false],
];

/** What follows the `#`. @param {Picks} picks */
export function addressOf(picks) {
  const parts = new URLSearchParams();
  for (const [name, key, names, numbered] of addressKeys()) {
    if (picks[name] === OPENING[name]) continue;
    for (const value of [picks[name]].flat())
      parts.append(key, numbered ? names[Number(value)] : String(value));
  }
  return String(parts);
}

/** The picks that it asks for. What this report does not hold is listed as `unknown`. @param {string} hash */
export function picksIn(hash) {
  const parts = new URLSearchParams(hash.replace(/^#/, ""));
  /** @type {Picks & {unknown: string[]}} */
  const asked = { ...OPENING, unknown: [] };
  for (const [name, key, names, numbered] of addressKeys()) {
    const texts = [...new Set(parts.getAll(key))];
    asked.unknown.push(...texts.filter((text) => !names.includes(text)));
    const values = texts
      .filter((text) => names.includes(text))
      .map((text) => (numbered ? names.indexOf(text) : text));
    Object.assign(asked, { [name]: Array.isArray(OPENING[name]) ? values : (values[0] ?? OPENING[name]) });
  }
  return asked;
}
