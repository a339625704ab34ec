// The pickers for scenario, duration, regime, class, region and period.

function picker(id, title, options, value, action) {
  const choices = options.map(([key, text]) => el("option", { selected: key === value && "" }, text));
  const onchange = (event) => action(options[event.target.selectedIndex][0]);
  return el("label", {}, el("span", {}, title), el("select", { id, onchange }, choices));
}

// A study need not hold every combination, so the picks that were not just made may have to give way.
function nearestScenario(key, value) {
  const now = DATA.scenarios[state.scenario];
  const distance = (other) =>
    1e6 * (other.family !== now.family) + 1e5 * (other.info !== now.info) + Math.abs(other.days - now.days);
  const matching = DATA.scenarios.filter((scenario) => scenario[key] === value);
  return DATA.scenarios.indexOf(matching.reduce((a, b) => (distance(b) < distance(a) ? b : a)));
}

function drawPickers({ scenario, kind, scope, periodName }) {
  const distinct = (scenarios, key) => [...new Set(scenarios.map((other) => other[key]))];
  const family = DATA.scenarios.filter((other) => other.family === scenario.family);
  const scenarioPicker = (id, title, key, values, text) =>
    distinct(DATA.scenarios, key).length > 1 &&
    picker(
      id,
      title,
      values.map((value) => [value, text(value)]),
      scenario[key],
      (value) => pick({ scenario: nearestScenario(key, value) }),
    );
  const titles = (items) => items.map(({ title }, index) => [index, title]);
  const periods = Object.entries(PERIODS).map(([name, { title }]) => [name, title]);
  const durations = distinct(family, "days").sort((a, b) => a - b);
  const focused = $("pickers").contains(document.activeElement) && document.activeElement.id;
  put(
    $("pickers"),
    scenarioPicker("pick-scenario", "Scenario", "family", distinct(DATA.scenarios, "family"), String),
    scenarioPicker("pick-duration", "Duration", "days", durations, (days) => plural(days, "day")),
    scenarioPicker(
      "pick-regime",
      "What ships know",
      "info",
      distinct(family, "info"),
      (info) => DATA.regimes[info],
    ),
    picker("pick-class", "Ships", titles(DATA.classes), kind, (index) => pick({ kind: index })),
    picker("pick-region", "Region", titles(DATA.scopes), scope, (index) => pick({ scope: index })),
    scenario.placesDuring &&
      picker("pick-period", "Rank places by", periods, periodName, (period) => pick({ period })),
  );
  if (focused) $(focused).focus();
}
