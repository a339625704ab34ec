import assert from "node:assert/strict";
import { test } from "node:test";
import { amount, count, fixed, large, percent, rounded, span } from "../../jaxship/report/page/kit/format.js";
import { extent, roundUp, ticks } from "../../jaxship/report/page/kit/numbers.js";
import { sortedRows } from "../../jaxship/report/page/kit/table.js";
import { lossColour } from "../../jaxship/report/page/map/layers.js";
import { numberFormat } from "../../jaxship/report/page/panels/sections.js";
import { ranked, together } from "../../jaxship/report/page/view/model.js";
import {
  duringFacts,
  recoveryDay,
  recoveryOrder,
  recoverySentence,
} from "../../jaxship/report/page/view/words.js";

test("a tie goes to the even digit, and a near tie to its own side", () => {
  assert.deepEqual([12.5, 13.5, 12.500001].map(count), ["12", "14", "13"]);
  // In binary 0.15 is a little less, and 0.45 a little more.
  assert.deepEqual([2.25, 0.15, 0.45].map(count), ["2.2", "0.1", "0.5"]);
});

test("signs, gaps and sizes", () => {
  assert.deepEqual(
    [-0.04, -1234.6, Number.NaN].map((value) => fixed(value)),
    ["0", "−1,235", "–"],
  );
  assert.deepEqual([percent(0.3254), amount(9.996), span(1, Number.NaN, count)], ["32.5%", "10.00", "–"]);
  assert.deepEqual([496_000, 999_500, -2.45e9, 4.4].map(large), [
    "500,000",
    "1\u00a0million",
    "−2.4\u00a0billion",
    "4",
  ]);
  assert.equal(rounded(-1234.561, 2), -1234.56);
});

test("a study's column gets the decimals that its values need", () => {
  assert.deepEqual([2024, 12000].map(numberFormat([2024, 12000])), ["2024", "12,000"]);
  assert.equal(numberFormat([0.001234, 0.005678])(0.001234), "0.00123");
});

test("axes and scales", () => {
  assert.deepEqual([0.3, 2, 2.1, 51, 0].map(roundUp), [0.5, 2, 5, 100, 1]);
  assert.deepEqual(ticks(-12, 45, 3), [0, 20, 40]);
  assert.deepEqual(extent([0, 100, Number.NaN]), [0, 106]);
  assert.deepEqual(
    [-2, 0.5].map((share) => lossColour(["#0000ff", "#000000", "#c80000"], share)),
    ["rgb(0,0,255)", "rgb(100,0,0)"],
  );
});

test("sorting by recovery follows what the cells say", () => {
  const rows = [
    { recovers: false, recovery_day: 200 },
    { recovers: true, recovery_day: 98 },
    { recovers: true, recovery_day: Number.NaN },
    { recovers: true, recovery_day: 41 },
  ];
  const cells = (descending) =>
    sortedRows(rows, { key: "recovery_day", order: recoveryOrder }, descending).map(recoveryDay);
  assert.deepEqual(cells(true), ["after day 299", "day 98", "day 41", "–"]);
  assert.deepEqual(cells(false), ["day 41", "day 98", "after day 299", "–"]);
});

test("small places and empty cells never top a ranking", () => {
  const rows = [{ lost: 9, small: true }, { lost: null }, { lost: 1 }, { lost: 2 }];
  assert.deepEqual(
    sortedRows(rows, { key: "lost" }, true).map(({ lost }) => lost),
    [2, 1, 9, null],
  );
  assert.deepEqual(
    ranked(rows, "lost").map(({ lost }) => lost),
    [2, 1],
  );
});

test("a list adds up whole calls, and not rounded means", () => {
  const port = { missed_during: 0.142857, twin_calls: 0.285714, tonnes_during: 5 };
  assert.deepEqual(together(Array(700).fill(port)), { missed: 100, usual: 200, share: 0.5, tonnes: 3500 });
});

test("a loss with nothing to recover from names no day for that", () => {
  const row = { peak_missed_calls: 52, onset_day: 30, peak_day: 98, recovery_day: 99, clearPeak: true };
  assert.equal(recoverySentence(row), "From day 30, missed calls add up to 52 by day 98. ");
  assert.match(
    recoverySentence({ ...row, recovers: true }),
    /98, and calls are back to normal on day 99\. $/,
  );
});

test("a gain is called a gain", () => {
  const row = { missed_during: -12, missed_during_ci_low: -15, missed_during_ci_high: -9 };
  assert.deepEqual(duringFacts(row).slice(0, 2), [
    ["Calls gained", "12"],
    ["95% interval", "9.0 to 15"],
  ]);
});
