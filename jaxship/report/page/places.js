// The panels for one port and for one region. Each returns a function that marks a day in its chart.

const RANKED_PORTS = 12;
const ALL_CLASSES_ONLY = "For this scenario, port figures count all classes together.";

const capital = (text) => text[0].toUpperCase() + text.slice(1);
const portTitle = (port) => (port.country ? `${port.name}, ${port.country}` : port.name);
const shownPort = (view) =>
  view.ports[state.port] ?? view.worstPorts[0] ?? view.scopePorts[0] ?? view.ports[0];

// The way to a scenario that has what this one lacks.
function elsewhere(part) {
  const kept = DATA.scenarios.filter((scenario) => scenario.blocks[part]);
  const now = DATA.scenarios[state.scenario];
  const other = kept.find(({ family }) => family === now.family) ?? kept[0];
  if (!other) return "";
  const name = [other.family, plural(other.days, "day"), DATA.regimes[other.info].toLowerCase()].join(", ");
  return [
    " See ",
    link(name, () => pick({ scenario: DATA.scenarios.indexOf(other) })),
    ", or run this one by itself.",
  ];
}

function portText(port, kind) {
  if (!(port.baseline_calls > 0)) return `It has no ${arrivalsOf(kind)} in normal times.`;
  return [
    `Days of ${arrivalsOf(kind)} lost: `,
    el("strong", {}, twoPlaces(port.paired_days_lost)),
    DATA.seeds > 1 && ` (95% interval ${interval(port, "paired_days_lost", twoPlaces)})`,
    `. ${netArrivals(port)} Worst shortfall: ${percent(port.paired_max_shortfall)} of normal.`,
    port.small && " † Too small for a firm estimate.",
  ];
}

function drawPort(view) {
  const { scenario, grids, portKind: kind, scope } = view;
  const port = shownPort(view);
  put($("port-name"), portTitle(port));
  put($("port-text"), portText(port, kind), kind !== view.kind && ` ${ALL_CLASSES_ONLY}`);
  const worst = view.worstPorts.slice(0, RANKED_PORTS).map((row) => ({ ...row, chosen: row === port }));
  const label = (row) => [row.name, " ", el("small", {}, row.iso3)];
  drawBars($("port-bars"), worst, label, visitPort);
  const where = scope ? ` in ${view.scopes[scope].name}` : "";
  put(
    $("port-bars-note"),
    worst.length
      ? `Days of ${arrivalsOf(kind)} lost${where}, with 95% intervals; where they overlap, the order is uncertain. ` +
          "Small ports are left out."
      : `No port${where} that is large enough for a firm estimate loses ${arrivalsOf(kind)}.`,
  );
  if (!grids.portArrivals) {
    const words = "This report has no daily arrivals by port for this scenario.";
    put($("port-chart"), el("p", { class: "absent" }, words, elsewhere("portArrivals")));
    return () => {};
  }
  const row = grids.portRows.values.indexOf(port.index);
  if (row < 0) {
    put(
      $("port-chart"),
      el("p", { class: "absent" }, "To stay small, this page has daily arrivals for busier ports only."),
    );
    return () => {};
  }
  const series = seriesAt(grids.portArrivals, row);
  return drawArrivals($("port-chart"), series, scenario, kind ? "Arrivals of all classes" : "Arrivals");
}

function drawScope({ scenario, grids, kind, scope, scopes }) {
  put($("scope-name"), scope ? `${scopes[scope].name}, day by day` : "The world, day by day");
  const rows = scopes.filter((row) => Number.isFinite(row.paired_days_lost));
  rows.sort((a, b) => b.paired_days_lost - a.paired_days_lost);
  drawBars(
    $("scope-bars"),
    rows,
    (row) => row.name,
    (index) => pick({ scope: index }),
  );
  const series = seriesAt(grids.arrivals, kind, scope);
  return drawArrivals($("scope-chart"), series, scenario, capital(arrivalsOf(kind)));
}
