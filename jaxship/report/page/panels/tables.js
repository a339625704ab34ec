// The tables of ports, countries, regions, gates and scenarios.

import { DATA } from "../kit/data.js";
import { $, el, link, put, tab } from "../kit/dom.js";
import { amount, brief, count, dayRange, fixed, large, onePlace, percent, twoPlaces } from "../kit/format.js";
import { Table } from "../kit/table.js";
import { tabNames } from "../view/model.js";
import { pick, visitPort } from "../view/picks.js";
import { interval, recoveryDay, recoveryOrder } from "../view/words.js";
import { earlyFigures } from "./answer.js";
import { otherShips } from "./behaviour.js";

/** @param {string[]} keys @returns {Column[]} */
const inCsv = (...keys) => keys.map((key) => ({ key }));
/** @param {string} key @param {string} title @param {Column["show"]} show @returns {Column} */
const textColumn = (key, title, show = (text) => text) => ({ key, title, text: true, show });
/** @param {string} key @param {string} title @param {string} unit @param {Format} format @returns {Column} */
const numberColumn = (key, title, unit, format) => ({ key, title, unit, show: (value) => format(value) });
/** @param {string} key @param {string} title @param {(index: number) => unknown} action */
const linkColumn = (key, title, action) =>
  textColumn(key, title, (name, row) => [link(name, () => action(row.index)), row.small && " †"]);

/** Where a negative figure is a gain. @type {typeof numberColumn} */
const lossColumn = (key, title, unit, format) => ({
  key,
  title,
  unit,
  show: (value) =>
    format(value).startsWith("−") ? el("span", { class: "gain" }, format(value)) : format(value),
});

/** @param {string} metric @param {string} unit @param {Format} format @returns {Column[]} */
const intervalColumns = (metric, unit, format) => [
  { key: `${metric}_ci_low`, title: "95% interval", unit, show: (_, row) => interval(row, metric, format) },
  ...inCsv(`${metric}_ci_high`),
];

/** @type {Record<PeriodName, Column[]>} */
const FIGURES = {
  during: [
    lossColumn("missed_during", "Missed", "calls", count),
    ...intervalColumns("missed_during", "calls", count),
    lossColumn("shortfall_during", "Share", "of normal calls", percent),
    ...inCsv("shortfall_during_ci_low", "shortfall_during_ci_high"),
    lossColumn("tonnes_during", "Delayed", "tonnes, indicative", large),
    lossColumn("usd_during", "Worth", "dollars, indicative", large),
    numberColumn("peak_missed_calls", "Peak", "calls missed", count),
    numberColumn("peak_day", "Peak", "on day", fixed),
    {
      key: "recovery_day",
      title: "Back to normal",
      show: (_, row) => recoveryDay(row),
      order: recoveryOrder,
    },
  ],
  whole: [
    lossColumn("paired_days_lost", "Lost", "days", twoPlaces),
    ...intervalColumns("paired_days_lost", "days", twoPlaces),
    lossColumn("missed_calls", "Missed", "calls", count),
    numberColumn("baseline_calls", "Normal", "calls a day", amount),
    numberColumn("paired_max_shortfall", "Worst shortfall", "of normal", percent),
    lossColumn("net_days_lost", "Lost", "unpaired, days", twoPlaces),
    numberColumn("max_shortfall", "Worst shortfall", "unpaired", percent),
  ],
};

/** The period that is not shown still goes into the CSV file. @param {View} view */
function figureColumns({ periodName }) {
  const other = FIGURES[periodName === "during" ? "whole" : "during"];
  return [...FIGURES[periodName], ...other.map(({ key }) => ({ key }))];
}

/** @param {Scenario} scenario @param {Row[]} rows */
function behaviourColumns(scenario, rows) {
  const columns = [
    lossColumn("missed_with_other_ships", "Missed", otherShips(scenario).replace("the ", ""), count),
    numberColumn("skipped", "Skipped", "calls", count),
    ...inCsv("diverted_away"),
    numberColumn("diverted_here", "Diverted", "here", count),
  ];
  return columns.filter(({ key }) => rows.some((row) => key in row));
}

const SMALL_COLUMN = { key: "small", heading: "too_small" };

/** @type {Record<string, (view: View) => {rows: Row[], columns: Column[], sortKey?: string}>} */
const TABS = {
  Ports: (view) => ({
    rows: view.scopePorts,
    columns: [
      ...inCsv("id", "locode", "iso3"),
      linkColumn("name", "Port", visitPort),
      textColumn("country", "Country"),
      ...figureColumns(view),
      SMALL_COLUMN,
    ],
  }),
  Countries: (view) => ({
    rows: view.countries,
    columns: [
      ...inCsv("iso3"),
      textColumn("name", "Country", (name, row) => [name, row.small && " †"]),
      ...figureColumns(view),
      SMALL_COLUMN,
    ],
  }),
  Regions: (view) => ({
    rows: view.scopes.filter((row) => row.baseline_calls > 0),
    columns: [linkColumn("name", "Region", (index) => pick({ scope: index })), ...figureColumns(view)],
  }),
  Gates: (view) => ({
    rows: view.gates,
    sortKey: "twin_transits",
    columns: [
      ...inCsv("gate"),
      textColumn("name", "Chokepoint"),
      numberColumn("twin_transits", "Baseline run", "transits a day", onePlace),
      numberColumn("transits", "With the shock", "transits a day", onePlace),
      numberColumn("change", "Change", "transits a day", onePlace),
    ],
  }),
  Scenarios: (view) => ({
    rows: view.scenarios,
    columns: [
      ...inCsv("label"),
      linkColumn("family", "Scenario", (index) => pick({ scenario: index })),
      numberColumn("days", "Length", "days", brief),
      textColumn("info", "Ships know", (info) => DATA.regimes[info]),
      ...figureColumns(view),
    ],
  }),
};

/** Each keeps its own order and length. @type {Record<string, Table>} */
const tables = {};

/** @param {View} view */
export function drawTables(view) {
  const open = view.tab;
  // Links that people have kept name that tab Gates.
  put(
    $("tabs"),
    tabNames().map((name) =>
      tab(name === "Gates" ? "Chokepoints" : name, name === open, () => pick({ tab: name })),
    ),
  );

  const about = [
    earlyFigures(),
    open !== "Scenarios" && view.scenario.label,
    DATA.classes[open === "Ports" ? view.portKind : view.kind].title,
    open === "Gates" ? dayRange(view.scenario.shockDays) : open !== "Regions" && view.scopes[view.scope].name,
    view.narrowed && ["Ports", "Countries"].includes(open) && "your list",
  ].filter(Boolean);
  const { rows, columns, sortKey = FIGURES[view.periodName][0].key } = TABS[open](view);
  tables[open + view.periodName] ??= new Table(el("div", { class: "table" }), sortKey);
  const table = tables[open + view.periodName];
  put(
    $("table-note"),
    `${about.join(" · ")}.`,
    open !== "Gates" && [" ", el("span", { class: "gain" }, "A negative figure is a gain.")],
    rows.some((row) => row.small) && " † Too small for a firm estimate, and ranked below the others.",
  );
  put($("tables"), table.host);
  const fileName = [open, ...about]
    .join("-")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}+]+/gu, "-");
  table.update(fileName, [...columns, ...behaviourColumns(view.scenario, rows)], rows);
}
