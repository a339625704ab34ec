// Ranked bars of days lost, each with its interval.

function drawBars(host, rows, label, action) {
  const ends = rows
    .flatMap((row) => STATISTICS.map((end) => row[`paired_days_lost${end}`]))
    .filter(Number.isFinite);
  const x = linear([Math.min(0, ...ends), Math.max(1e-9, ...ends)], [0, 100]);
  const between = (a, b) => `left: ${x(Math.min(a, b))}%; width: ${Math.abs(x(a) - x(b))}%`;
  const bar = (row) => {
    const { paired_days_lost: days, paired_days_lost_ci_low: low, paired_days_lost_ci_high: high } = row;
    return el(
      "button",
      { type: "button", class: row.chosen ? "chosen" : null, onclick: () => action(row.index) },
      el("span", {}, label(row)),
      el(
        "span",
        { class: "track" },
        el("i", { style: `${between(0, days)}; background: ${DATA.colours.scale.at(days < 0 ? 1 : -2)}` }),
        Number.isFinite(low) && el("i", { class: "whisker", style: between(low, high) }),
      ),
      el("span", { class: "value" }, twoPlaces(days)),
    );
  };
  put(host, rows.map(bar));
}
