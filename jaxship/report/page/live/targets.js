// The gates, ports and countries that can be shocked, and finding them by any of their names.

import { DATA } from "../kit/data.js";
import { COUNTRY_NAMES, NAMED_PORTS } from "../view/model.js";
import { bestFirst, fold, isMisspelt, placeMatches, portMatches, portTitle, SCORES } from "../view/names.js";

const USUAL_DAYS = { gate: 30, place: 14 };

/** @type {Port[]} */
export const PORTS = NAMED_PORTS.map((port) => ({
  ...port,
  baseline_calls: DATA.callsADay[port.index],
  inScope: true,
  small: false,
}));

/** @param {number} gate */
const gateKeys = (gate) => [DATA.gates[gate].name, ...DATA.gateNames[gate]].map(fold);

/** @param {unknown} name */
export const gateNumber = (name) =>
  DATA.gates.findIndex((_, gate) => gateKeys(gate).includes(fold(String(name))));

/** Of a gate or a port. @param {Target} target */
export const targetTitle = ({ gate, port = 0 }) =>
  gate === undefined ? portTitle(PORTS[port]) : DATA.gateNames[gate][0];

/** Those of a new shock to it. @param {Target} target @returns {Keys} */
export function keysOf({ gate, port, country = "" }) {
  if (gate !== undefined) return { gate: DATA.gates[gate].name, days: USUAL_DAYS.gate };
  const where =
    port === undefined ? { countries: [COUNTRY_NAMES.get(country)] } : { ports: [DATA.ownNames[port]] };
  return { ...where, days: USUAL_DAYS.place };
}

/** What a shock's names mean, as far as the page can tell. @param {Shock} shock @returns {Target[]} */
export function targetsOf({ keys }) {
  if ("gate" in keys)
    return [{ gate: keys.line ? -1 : gateNumber(keys.gate) }].filter(({ gate }) => gate >= 0);
  const ports = [keys.ports ?? []].flat().flatMap((name) => {
    if (DATA.ownNames.includes(name)) return { port: DATA.ownNames.indexOf(name) };
    const [best] = portMatches(PORTS, String(name));
    return best?.score >= SCORES.NEARBY ? best.target : [];
  });
  const named = [keys.countries ?? []].flat();
  const countries = DATA.countries.filter((names) => names.some((name) => named.includes(name)));
  return [...ports, ...countries.map(([country]) => ({ country }))];
}

/** With nothing typed, the main gates. @param {string} typed */
export function targetMatches(typed) {
  const wanted = fold(typed);
  /** @param {number} gate */
  const scoreOf = (gate) => {
    const keys = gateKeys(gate);
    if (!wanted) return !typed && DATA.mainGates.includes(gate) ? SCORES.START : 0;
    if (keys.includes(wanted)) return SCORES.OWN + 1;
    if (keys.some((key) => key.includes(wanted))) return (SCORES.START + SCORES.NEARBY) / 2;
    return keys.some((key) => isMisspelt(wanted, key)) ? SCORES.MISSPELT : 0;
  };
  const gates = DATA.gates.map((_, gate) => ({
    score: scoreOf(gate),
    title: `${targetTitle({ gate })} (chokepoint)`,
    target: { gate },
  }));
  return bestFirst([...gates, ...placeMatches(PORTS, typed)]);
}
