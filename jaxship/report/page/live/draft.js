// The question as it is being edited. In the address and the API it has the form of a scenario file.

import { DATA } from "../kit/data.js";
import { actionOf } from "./actions.js";
import { gateNumber, targetsOf } from "./targets.js";

/** `rest` is whatever else the scenario has. @type {{shocks: Shock[], rest: Keys, settings: Keys}} */
export const draft = { shocks: [], rest: {}, settings: {} };

/** @param {unknown} one @param {unknown} other */
export const sameJson = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @param {unknown} value @returns {value is Keys} */
const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** It may come from the address, and so be anything. @param {Partial<Question>} question */
export function startFrom({ scenario, behaviour, seeds }) {
  Object.assign(draft, { shocks: [], rest: {}, settings: { behaviour, seeds } });
  for (const [table, value] of Object.entries(isTable(scenario) ? scenario : {})) {
    if (!DATA.shockTables.includes(table)) draft.rest[table] = value;
    else
      for (const keys of [value].flat().filter(isTable))
        draft.shocks.push({ action: actionOf(table, keys), keys: { ...keys } });
  }
}

/** @returns {Question | null} */
export function draftedQuestion() {
  if (!draft.shocks.length) return null;
  const scenario = { ...draft.rest };
  for (const { action, keys } of draft.shocks)
    scenario[action.table] = [...(scenario[action.table] ?? []), { ...keys }];
  return { scenario, behaviour: draft.settings.behaviour, seeds: draft.settings.seeds };
}

/** @param {Target} target */
export const shockOn = (target) => draft.shocks.find((shock) => sameJson(targetsOf(shock), [target]));

/** @param {Shock} shock */
export function shockTitle({ keys }) {
  if ("gate" in keys) return (!keys.line && DATA.gates[gateNumber(keys.gate)]?.title) || String(keys.gate);
  const circle = "radius_nm" in keys ? `Ports near lon ${keys.lon}, lat ${keys.lat}` : [];
  return [keys.ports ?? [], keys.countries ?? [], circle].flat().join(", ");
}
