// The answer in words, at the top of the page.

// "clear", "unclear" if the interval holds zero, or "none".
function verdict(row) {
  if (!Number.isFinite(row.paired_days_lost) || (!row.paired_days_lost && !row.paired_days_lost_ci_high))
    return "none";
  return row.paired_days_lost_ci_low <= 0 && row.paired_days_lost_ci_high >= 0 ? "unclear" : "clear";
}

const interval = (row, metric, format) => span(row[`${metric}_ci_low`], row[`${metric}_ci_high`], format);
const arrivalsOf = (kind) => (kind ? `${DATA.classes[kind].name.replace("_", " ")} arrivals` : "arrivals");

function headline({ scenario, kind, scope }, row) {
  const where = scope ? `ports in ${row.name}` : "the world’s ports";
  const size = (tone) => el("em", { class: tone }, `${twoPlaces(Math.abs(row.paired_days_lost))}\u00a0days`);
  const effect =
    row.paired_days_lost < 0
      ? [` brings ${where} `, size("gain"), ` of extra ${arrivalsOf(kind)}`]
      : [` costs ${where} `, size("loss"), ` of ${arrivalsOf(kind)}`];
  const ending = {
    clear: effect,
    unclear: [effect, ", but that may be chance"],
    none: ` makes no net difference to ${arrivalsOf(kind)} at ${where}`,
  };
  if (!(row.baseline_calls > 0)) return `This world has no ${arrivalsOf(kind)} at ${where}`;
  return [scenario.subject, ending[verdict(row)]];
}

function netArrivals(row) {
  const net = `${count(Math.abs(row.missed_calls))} arrivals ${row.missed_calls < 0 ? "gained" : "missed"}`;
  return `That is ${net} over ${plural(DATA.horizon, "day")}; a normal day has ${amount(row.baseline_calls)}.`;
}

function lead({ scenario }, row) {
  if (!(row.baseline_calls > 0)) return "Pick another class or region.";
  const certainty =
    DATA.seeds > 1
      ? `The 95% interval for the loss is ${interval(row, "paired_days_lost", twoPlaces)} days.`
      : "One seed gives no interval: run more to see how much of this is chance.";
  const advice = verdict(row) === "unclear" ? " More seeds would narrow it." : "";
  return `${netArrivals(row)} ${certainty}${advice} ${scenario.details}`;
}

function worstHit({ kind, portKind, scope, scopes, worstPorts }) {
  const named = (rows, action) =>
    listed(
      rows.map((row) => [
        link(row.name, () => action(row.index)),
        ` (${fixed(row.paired_days_lost, 1)}\u00a0days)`,
      ]),
    );
  // A ranking whose leaders may all be chance is left unsaid.
  const clear = (rows, most) =>
    rows.slice(0, most).some((row) => verdict(row) === "clear") ? rows.slice(0, most) : [];
  const regions = scope
    ? []
    : clear(ranked(scopes.slice(1).filter((row) => !DATA.scopes[row.index].overlaps)), 2);
  const ports = kind === portKind ? clear(worstPorts, 3) : [];
  return [
    regions.length > 0 && [
      "Worst hit among regions: ",
      named(regions, (index) => pick({ scope: index })),
      ". ",
    ],
    ports.length > 0 && [
      regions.length ? "Among ports: " : "Worst-hit ports: ",
      named(ports, visitPort),
      ".",
    ],
  ];
}

function keyFigure(name, id, value, ...notes) {
  return el("div", {}, el("dt", {}, name), el("dd", {}, el("b", { id }, value), notes));
}

function drawAnswer(view) {
  const row = view.scopes[view.scope];
  const figure = (name, paired, unpaired, format) =>
    keyFigure(
      name,
      paired,
      format(row[paired]),
      el("small", {}, DATA.seeds > 1 && `95%: ${interval(row, paired, format)}`),
      el(
        "small",
        { class: "unpaired", id: unpaired },
        `Unpaired: ${format(row[unpaired])}`,
        DATA.seeds > 1 && ` (${interval(row, unpaired, format)})`,
      ),
    );
  put($("headline"), headline(view, row));
  put($("lead"), lead(view, row));
  put($("worst"), worstHit(view));
  put(
    $("figures"),
    figure("Days of arrivals lost", "paired_days_lost", "net_days_lost", twoPlaces),
    figure("Worst shortfall, 7-day mean", "paired_max_shortfall", "max_shortfall", percent),
    keyFigure("Arrivals missed", "missed_calls", count(row.missed_calls)),
  );
}
