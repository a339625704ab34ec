// What can be done to a gate or a place, as a table of the scenario file and the keys to set.

import { DATA } from "../kit/data.js";

/** @param {Field} field @returns {Field} */
const ifSet = (field) => ({ ...field, shown: (shock) => (shock[field.key] ?? field.usual) !== field.usual });

/** @type {Field[]} */
const WINDOW = [
  { key: "days", title: "Days", shown: (shock) => !shock.given && !("hours" in shock) },
  ifSet({ key: "hours", title: "Hours" }),
  { key: "start", title: "From day", usual: 0 },
];
/** @type {Field[]} */
const SHIPS = [
  { key: "share", title: "Share of ships, %", scale: 100, usual: 1 },
  {
    key: "classes",
    title: "Which ships",
    options: [...DATA.classes, ...DATA.types].map(({ name, title }, index) => [
      index ? [name] : undefined,
      title,
    ]),
  },
];
/** @type {Field[]} */
const NOTICE = [
  {
    key: "info",
    title: "What ships know",
    usual: "none",
    options: Object.entries(DATA.regimes).filter(([name]) => name !== "mixed"),
  },
  {
    key: "warning_days",
    title: "Days of warning",
    usual: DATA.warningDays,
    shown: ({ info }) => ["warning", "full"].includes(info),
  },
];
const BERTHS = { key: "berth_factor", title: "Berths open, %", scale: 100, usual: 1 };
const STAYS = { key: "stay_factor", title: "Stays, % of normal", scale: 100, usual: 1 };
const REOPENING = { key: "reopening_factor", title: "Afterwards, most calls a day, % of normal", scale: 100 };

/** @type {Action[]} */
const GATE_ACTIONS = [
  {
    title: "Shut",
    table: "closure",
    fields: [
      ...WINDOW,
      ...SHIPS,
      { key: "reopening_per_day", title: "Afterwards, ships a day", blank: "no limit" },
      ...NOTICE,
    ],
  },
  {
    title: "Slow",
    table: "slowdown",
    sets: { extra_hours: 48 },
    fields: [{ key: "extra_hours", title: "Extra hours" }, ...WINDOW, ...SHIPS, ...NOTICE],
  },
  {
    title: "Limit",
    table: "transit_limit",
    sets: { per_day: 24 },
    fields: [{ key: "per_day", title: "Ships a day" }, ...WINDOW],
  },
  {
    title: "Surcharge",
    table: "surcharge",
    sets: { extra_days: 10 },
    fields: [{ key: "extra_days", title: "Cost, in days at sea" }, ...WINDOW, ...SHIPS, ...NOTICE],
  },
];

/** @type {Action[]} */
const PLACE_ACTIONS = [
  {
    title: "Shut",
    table: "port_shock",
    sets: { berth_factor: 0 },
    is: (shock) => shock.berth_factor === 0,
    fields: [...WINDOW, ifSet(STAYS), ifSet(REOPENING)],
  },
  { title: "Strike", table: "strike", fields: [...WINDOW, ifSet(REOPENING)] },
  {
    title: "Slow",
    table: "port_shock",
    sets: { stay_factor: 2 },
    is: (shock) => (shock.berth_factor ?? 1) === 1,
    fields: [STAYS, ...WINDOW],
  },
  {
    title: "Limit",
    table: "port_shock",
    sets: { berth_factor: 0.5 },
    fields: [BERTHS, ...WINDOW, ifSet(STAYS)],
  },
  {
    title: "Shift demand",
    table: "demand_shift",
    sets: { factor: 0.5 },
    fields: [{ key: "factor", title: "Demand, % of normal", scale: 100 }, ...WINDOW],
  },
];

/** It is not offered, but a scenario in the address may have one. @type {Action} */
const STORM = {
  title: "Storm",
  table: "storm",
  fields: [ifSet({ key: "radius_nm", title: "Radius, nm" }), ...WINDOW, ifSet(REOPENING)],
};

/** @param {Target} target */
export const actionsOn = (target) => ("gate" in target ? GATE_ACTIONS : PLACE_ACTIONS);

/** @param {string} table */
export const actionsFor = (table) =>
  GATE_ACTIONS.some((action) => action.table === table)
    ? GATE_ACTIONS
    : [...PLACE_ACTIONS, ...(table === STORM.table ? [STORM] : [])];

/** @param {string} table @param {Keys} keys */
export const actionOf = (table, keys) =>
  actionsFor(table).find((action) => action.table === table && (action.is?.(keys) ?? true)) ?? STORM;

/** The same place and window under another action, with whatever else that has too. @param {Keys} keys @param {Action} action @returns {Shock} */
export function underAction(keys, action) {
  const where = ["gate", "line", "ports", "countries", "lon", "lat", "radius_nm"];
  const kept = [...where, "end", "given", ...action.fields.map(({ key }) => key)];
  const entries = Object.entries(keys).filter(([key]) => kept.includes(key) && !key.endsWith("factor"));
  return { action, keys: { ...Object.fromEntries(entries), ...action.sets } };
}

/** @param {Shock} shock */
export const shownFields = ({ action, keys }) => action.fields.filter(({ shown }) => shown?.(keys) ?? true);
