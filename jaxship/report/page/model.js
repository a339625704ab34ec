// What the reader has picked, and the rows of figures that follow from it.

const state = { scenario: DATA.opening, kind: 0, scope: 0, port: null, day: 0 };

// The order of the last two axes of a `metrics` grid.
const METRICS = ["paired_days_lost", "paired_max_shortfall", "net_days_lost", "max_shortfall"];
const STATISTICS = ["", "_ci_low", "_ci_high"];

function metricsAt(grid, ...place) {
  const pairs = METRICS.flatMap((metric, m) =>
    STATISTICS.map((end, s) => [metric + end, grid.at(...place, m, s)]),
  );
  return Object.fromEntries(pairs);
}

function groupRow(grids, kind, index) {
  return {
    index,
    baseline_calls: grids.normal.at(kind, index),
    missed_calls: grids.missed.at(kind, index),
    ...metricsAt(grids.metrics, kind, index),
  };
}

// Ports and countries come with fewer statistics, to keep a study's page small.
function placeRow(grids, kind, index) {
  return {
    index,
    baseline_calls: grids.normal.at(kind, index),
    missed_calls: grids.missed.at(kind, index),
    paired_days_lost: grids.days.at(kind, index),
    paired_days_lost_ci_low: grids.low.at(kind, index),
    paired_days_lost_ci_high: grids.high.at(kind, index),
    paired_max_shortfall: grids.shortfall.at(kind, index),
    net_days_lost: grids.unpairedDays.at(kind, index),
    max_shortfall: grids.unpairedShortfall.at(kind, index),
    small: grids.small.at(kind, index) === 1,
  };
}

function ranked(rows) {
  const firm = rows.filter((row) => !row.small && row.paired_days_lost > 0);
  return firm.sort((a, b) => b.paired_days_lost - a.paired_days_lost);
}

let everyScenario = null;

// Everything that the page shows for the present picks.
async function gather() {
  const { kind, scope } = state;
  const scenario = DATA.scenarios[state.scenario];
  everyScenario ??= await Promise.all(DATA.scenarios.map(({ blocks }) => load(blocks.scopes)));
  const grids = await load(scenario.blocks);
  const members = new Set(DATA.scopes[scope].countries);
  const inScope = (iso3) => scope === 0 || members.has(iso3);
  const names = new Map(DATA.countries);
  // A study keeps ports by class only for some scenarios.
  const portKind = kind < grids.ports.days.shape[0] ? kind : 0;

  const ports = DATA.ports.map(([id, name, iso3, locode], index) => ({
    ...placeRow(grids.ports, portKind, index),
    ...{ id, name, iso3, locode, country: names.get(iso3) ?? iso3, inScope: inScope(iso3) },
  }));
  const countries = DATA.countries
    .map(([iso3, name], index) => ({ ...placeRow(grids.countries, kind, index), iso3, name }))
    .filter((row) => inScope(row.iso3) && row.baseline_calls > 0);
  const scopes = DATA.scopes.map(({ title }, index) => ({
    ...groupRow(grids.scopes, kind, index),
    ...{ name: title, chosen: index === scope },
  }));
  const scenarios = DATA.scenarios.map(({ label, family, days, info }, index) => ({
    ...groupRow(everyScenario[index], kind, scope),
    ...{ index, label, family, days, info, chosen: index === state.scenario },
  }));
  const gates = DATA.gates.map(({ name: gate, title }, index) => {
    const [shock, twin] = ["transits", "twin_transits"].map((name) => grids.transits[name].at(kind, index));
    return {
      gate,
      name: title,
      transits: shock,
      twin_transits: twin,
      change: Number((shock - twin).toFixed(2)),
    };
  });
  const scopePorts = ports.filter((port) => port.inScope && port.baseline_calls > 0);
  const worstPorts = ranked(scopePorts);
  return {
    scenario,
    grids,
    kind,
    portKind,
    scope,
    ports,
    scopePorts,
    worstPorts,
    countries,
    scopes,
    scenarios,
    gates,
  };
}

// One place's daily arrivals. See `_series_blocks` in payload.py.
function seriesAt(grids, ...place) {
  const [twin, gap, above, skew] = ["twin", "gap", "above", "skew"].map((name) => [
    ...grids[name].at(...place),
  ]);
  const mean = twin.map((value, day) => value + gap[day]);
  const high = mean.map((value, day) => value + above[day]);
  const low = mean.map((value, day) => Math.max(value - above[day], 0) + skew[day]);
  const scaled = (curve) => curve.map((value) => value / 10 ** grids.decimals.at(...place));
  const days = twin.map((_, index) => DATA.firstDay + index);
  return { days, twin: scaled(twin), mean: scaled(mean), low: scaled(low), high: scaled(high) };
}
