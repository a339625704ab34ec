// The rows of figures that follow from what the reader has picked.

import { DATA, load } from "../kit/data.js";
import { fixed } from "../kit/format.js";
import { sixPlaces } from "../kit/numbers.js";
import { PERIODS } from "./periods.js";

export const COUNTRY_NAMES = new Map(DATA.countries?.map(([iso3, name]) => [iso3, name]));

export const NAMED_PORTS = (DATA.ports ?? []).map(([id, name, iso3, locode], index) => {
  return { index, id, name, iso3, locode, country: COUNTRY_NAMES.get(iso3) ?? iso3 };
});

export const tabNames = () => [
  "Ports",
  "Countries",
  "Regions",
  "Gates",
  ...(DATA.scenarios.length > 1 ? ["Scenarios"] : []),
];

/** @param {LevelGrids} grids @param {number} kind @param {number} index */
function figuresAt({ figures, flags }, kind, index) {
  /** @type {Row} */
  const row = { index, name: "" };
  for (const name in figures) row[name] = sixPlaces(figures[name].at(kind, index));
  for (const name in flags) row[name] = flags[name].at(kind, index) === 1;
  return row;
}

/**
 * The worst first. A small place's share is left out, but not its count of calls.
 * @template {Row} R @param {R[]} rows @param {string} metric
 */
export function ranked(rows, metric, withSmall = false) {
  const counted = rows.filter((row) => (withSmall || !row.small) && row[metric] > 0);
  return counted.sort((a, b) => b[metric] - a[metric] || b.twin_calls - a.twin_calls);
}

/** What these ports miss together while the shock lasts. @param {Row[]} ports */
export function together(ports) {
  /** @param {string} metric */
  const total = (metric) => ports.reduce((sum, port) => sum + port[metric], 0);
  // Means of counts are whole numbers of seeds' calls, which takes out the error of adding rounded ones.
  const [missed, usual] = ["missed_during", "twin_calls"].map(
    (name) => Math.round(total(name) * DATA.seeds) / DATA.seeds,
  );
  return { missed, share: sixPlaces(missed / usual), usual, tonnes: total("tonnes_during") };
}

/** @param {number | null} counterpart @returns {Promise<Partial<Record<Level, Grid>>>} */
function missedWithOtherShips(counterpart) {
  if (counterpart === null) return Promise.resolve({});
  const { scopes, countries, ports } = DATA.scenarios[counterpart].blocks;
  return load({
    scopes: scopes.figures.missed_during,
    countries: countries.figures.missed_during,
    ports: ports.figures.missed_during,
  });
}

/** @type {WeakMap<Scenario[], Promise<LevelGrids[]>>} */
const regionsOfAll = new WeakMap();

/** Everything that the page shows for these picks. @param {Picks} picks */
export async function gather({ kind, scope, onlyPorts, onlyCountries, ...picks }) {
  const [all, scenario] = [DATA.scenarios, DATA.scenarios[picks.scenario]];
  const regions = regionsOfAll.get(all) ?? Promise.all(all.map(({ blocks }) => load(blocks.scopes)));
  regionsOfAll.set(all, regions);
  /** @type {[ScenarioGrids, Partial<Record<Level, Grid>>, LevelGrids[]]} */
  const [grids, other, everyScenario] = await Promise.all([
    load(scenario.blocks),
    missedWithOtherShips(scenario.counterpart),
    regions,
  ]);

  const periodName = scenario.placesDuring ? picks.period : "whole";
  const period = PERIODS[periodName];
  // A study keeps ports by class only for some scenarios.
  const portKind = kind < grids.ports.figures.paired_days_lost.shape[0] ? kind : 0;
  /** @param {Level} level @param {number} index */
  const rowAt = (level, index, own = kind) => {
    const row = figuresAt(grids[level], own, index);
    row.small = level !== "scopes" && row[period.small];
    if (other[level]) row.missed_with_other_ships = sixPlaces(other[level].at(own, index));
    return row;
  };

  const members = new Set(DATA.scopes[scope].countries);
  const narrowed = onlyPorts.length + onlyCountries.length > 0;
  /** @param {string} iso3 @param {boolean} chosen */
  const counts = (iso3, chosen) =>
    (scope === 0 || members.has(iso3)) && (!narrowed || chosen || onlyCountries.includes(iso3));
  const ports = NAMED_PORTS.map((port) => {
    const inScope = counts(port.iso3, onlyPorts.includes(port.index));
    return Object.assign(rowAt("ports", port.index, portKind), port, { inScope });
  });
  const countries = DATA.countries
    .map(([iso3, name], index) => Object.assign(rowAt("countries", index), { iso3, name }))
    .filter(
      ({ iso3, baseline_calls }) =>
        baseline_calls > 0 &&
        counts(
          iso3,
          onlyPorts.some((port) => ports[port].iso3 === iso3),
        ),
    );
  const scopes = DATA.scopes.map(({ title }, index) =>
    Object.assign(rowAt("scopes", index), { name: title, chosen: index === scope }),
  );
  const scenarios = all.map(({ label, family, days, info }, index) =>
    Object.assign(figuresAt(everyScenario[index], kind, scope), {
      index,
      label,
      family,
      days,
      info,
      chosen: index === picks.scenario,
    }),
  );
  /** @type {Row[]} */
  const gates = DATA.gates.map(({ name: gate, title }, index) =>
    Object.assign(figuresAt({ figures: grids.transits, flags: {} }, kind, index), { gate, name: title }),
  );

  const scopePorts = ports.filter((port) => port.inScope && port.baseline_calls > 0);
  const largestPorts = ranked(scopePorts, period.size, true);
  return {
    scenario,
    grids,
    kind,
    portKind,
    scope,
    narrowed,
    period,
    periodName,
    tab: picks.tab,
    ports,
    scopePorts,
    worstPorts: ranked(scopePorts, period.share, narrowed),
    largestPorts,
    /** The one whose panel is shown. */
    port: ports[picks.port ?? -1] ?? largestPorts[0] ?? scopePorts[0] ?? ports[0],
    countries,
    scopes,
    scenarios,
    gates,
  };
}

/** One place's daily arrivals. See `_series_blocks` in payload.py. @param {SeriesGrids} grids @param {number[]} place */
export function seriesAt(grids, ...place) {
  const [twin, gap, above, skew] = [grids.twin, grids.gap, grids.above, grids.skew].map((grid) => [
    ...grid.under(...place),
  ]);
  const mean = twin.map((value, day) => value + gap[day]);
  const high = mean.map((value, day) => value + above[day]);
  const low = mean.map((value, day) => Math.max(value - above[day], 0) + skew[day]);
  const [decimals] = grids.decimals.under(...place);
  /** @param {number[]} curve */
  const scaled = (curve) => curve.map((value) => value / 10 ** decimals);
  return {
    days: twin.map((_, index) => DATA.firstDay + index),
    twin: scaled(twin),
    mean: scaled(mean),
    low: scaled(low),
    high: scaled(high),
    /** @type {Format} */
    show: (value) => fixed(value, decimals),
  };
}
