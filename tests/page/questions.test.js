import assert from "node:assert/strict";
import { test } from "node:test";
import { DATA } from "../../jaxship/report/page/kit/data.js";
import { actionsFor, shownFields, underAction } from "../../jaxship/report/page/live/actions.js";
import { draft, draftedQuestion, shockOn, startFrom } from "../../jaxship/report/page/live/draft.js";
import { nearestScenario } from "../../jaxship/report/page/panels/pickers.js";
import { addressOf, OPENING, picksIn } from "../../jaxship/report/page/view/address.js";

test("the address keeps every pick by name", () => {
  const picks = {
    scenario: 2,
    kind: 2,
    scope: 1,
    period: "whole",
    port: 0,
    tab: "Gates",
    onlyPorts: [2, 3],
    onlyCountries: ["LBY"],
  };
  assert.match(addressOf(picks), /class=tanker&region=USA&port=NLRTM/);
  assert.deepEqual(picksIn(`#${addressOf(picks)}`), { ...picks, unknown: [] });
  assert.equal(addressOf(OPENING), "");
  assert.deepEqual(picksIn("#class=constructor&ports=X"), { ...OPENING, unknown: ["constructor", "X"] });
});

test("a pick that the study lacks moves the others as little as it can", () => {
  assert.equal(nearestScenario(DATA.scenarios[2], "family", "suez"), 1);
});

test("a scenario comes back whole from the editor", () => {
  const scenario = {
    name: "mine",
    closure: [{ gate: "Suez Canal", days: 3 }],
    port_shock: [{ countries: ["Germany"], days: 2 }],
  };
  startFrom({ scenario, seeds: 4 });
  assert.deepEqual(draftedQuestion(), { scenario, behaviour: undefined, seeds: 4 });
  assert.deepEqual([{ gate: 0 }, { country: "DEU" }, { gate: 1 }].map(shockOn), [...draft.shocks, undefined]);
  startFrom({ scenario: { closure: 7 } });
  assert.equal(draftedQuestion(), null);
});

test("another action keeps the place and the window, and drops what it lacks", () => {
  const limit = actionsFor("closure").find(({ title }) => title === "Limit");
  const shock = underAction({ gate: "suez", days: 9, info: "warning" }, limit);
  assert.deepEqual(shock.keys, { gate: "suez", days: 9, per_day: 24 });
  assert.deepEqual(
    shownFields(shock).map(({ key }) => key),
    ["per_day", "days", "start"],
  );
});
