// A study's losses against the length of the closure.

function drawDurationChart(host, rows, key, title, note, kind) {
  const lines = [...new Set(rows.map((row) => row[key]))]
    .map((value) => rows.filter((row) => row[key] === value).sort((a, b) => a.days - b.days))
    .filter((line) => line.length > 1);
  host.parentElement.hidden = lines.length < (key === "info" ? 2 : 1);
  return () => {
    if (host.parentElement.hidden) return;
    put(host.previousElementSibling, note);
    const points = lines.flat();
    const chart = chartFrame(host, {
      xSpan: [0, Math.max(...points.map((row) => row.days))],
      ySpan: extent([0, ...points.flatMap((row) => STATISTICS.map((end) => row[`paired_days_lost${end}`]))]),
      xTitle: "Length of the closure, days",
      yTitle: `Days of ${arrivalsOf(kind)} lost`,
    });
    const colourOf = (place) => DATA.colours.series[place % DATA.colours.series.length];
    lines.forEach((line, place) => drawDurationLine(chart, line, colourOf(place)));
    const entries = lines.map((line, place) => keyEntry("stroke", title(line[0][key]), colourOf(place)));
    host.append(el("div", { class: "key" }, entries));
  };
}

function drawDurationLine(chart, line, colour) {
  const column = (name) => line.map((row) => row[name]);
  const band = chart.band(
    column("days"),
    column("paired_days_lost_ci_low"),
    column("paired_days_lost_ci_high"),
  );
  chart.add("polygon", { points: band, fill: colour, opacity: 0.15, "pointer-events": "none" });
  const points = chart.line(column("days"), column("paired_days_lost"));
  chart.add("polyline", { points, stroke: colour, "pointer-events": "none" });
  for (const row of line.filter((row) => Number.isFinite(row.paired_days_lost))) {
    const facts = [["What ships know", DATA.regimes[row.info]], ...lossFacts(row)];
    chart.add("circle", {
      cx: chart.x(row.days),
      cy: chart.y(row.paired_days_lost),
      r: row.chosen ? 5.5 : 3,
      fill: row.chosen ? "white" : colour,
      stroke: row.chosen ? colour : "transparent",
      "stroke-width": row.chosen ? 2.5 : 8,
      onpointermove: (event) => showTip(event, `${row.family}, ${plural(row.days, "day")}`, facts),
      onpointerleave: hideTip,
      onclick: () => pick({ scenario: row.index }),
    });
  }
}

function drawDurations({ scenario, scenarios, scopes, scope, kind }) {
  const [where, regime] = [scopes[scope].name, (info) => DATA.regimes[info]];
  const alike = (key) => scenarios.filter((row) => row[key] === scenario[key]);
  const note = (fixedPart) =>
    `${where}; ${fixedPart}. Bands are 95% intervals. Click a point to see that scenario.`;
  // Both panels are shown or hidden before either is measured.
  const charts = [
    drawDurationChart(
      $("by-family"),
      alike("info"),
      "family",
      String,
      note(regime(scenario.info).toLowerCase()),
      kind,
    ),
    drawDurationChart($("by-regime"), alike("family"), "info", regime, note(scenario.family), kind),
  ];
  $("durations").hidden = [...$("durations").children].every((panel) => panel.hidden);
  charts.forEach((draw) => draw());
}
