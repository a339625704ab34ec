// The lines above the map: the answer's interval, how far the server has come, and what went wrong.

import { $, el, put } from "../kit/dom.js";
import { capital, count, plural } from "../kit/format.js";
import { hasInterval, unsigned } from "../view/words.js";
import { answered, api, asked, messageOf } from "./api.js";

const WARM_UP_MILLISECONDS = 700;
const SLOW_MILLISECONDS = 3000;
const DOWNLOADS = { "report.html": "Report", "tables.zip": "Tables", "scenario.toml": "Scenario" };

let slowTimer = 0;

/** @param {Partial<Status>} status */
export function drawProgress({
  state,
  id,
  command = "",
  ahead = 0,
  seeds = 1,
  seeds_done: done = 0,
  notes = [],
}) {
  clearTimeout(slowTimer);
  /** @param {string} text */
  const bar = (text) => put($("status"), el("progress", { value: done, max: seeds }), text);
  if (state === "done") put($("status"), [`${plural(seeds, "replicate")}.`, ...notes].join(" "));
  else if (ahead) bar(`Waiting for ${plural(ahead, "other question")}.`);
  else if (done) bar(`${done} of ${plural(seeds, "replicate")}. The figures may change as more come.`);
  else {
    bar("Simulating the first replicates.");
    slowTimer = setTimeout(
      () => bar("Simulating the first replicates. A new kind of shock is compiled first, once."),
      SLOW_MILLISECONDS,
    );
  }
  document.body.dataset.state = state;
  $("keep").hidden = state !== "done";
  if (state !== "done") return;
  const anchors = Object.entries(DOWNLOADS).map(([name, title]) =>
    el(
      "a",
      {
        class: "button",
        href: `api/questions/${id}/${name}`,
        download: name,
        onclick: (event) => download(event, name),
      },
      title,
    ),
  );
  put($("downloads"), anchors);
  // A line never breaks inside a flag.
  put(
    $("command"),
    command.split(/ (?=--)/).map((part, index) => [index > 0 && " ", el("span", {}, part)]),
  );
}

/** The server may have let go of the answer since. @param {Event} event @param {string} name */
async function download(event, name) {
  event.preventDefault();
  try {
    const status = asked.question && (await answered(asked.question, asked.turn));
    if (status) el("a", { href: `api/questions/${status.id}/${name}`, download: name }).click();
  } catch (error) {
    put($("error"), messageOf(error));
  }
}

/** @param {View} view */
export function drawBounds({ scopes, scope, scenario }) {
  const row = scopes[scope];
  put(
    $("bounds"),
    hasInterval(row, "missed_during") && `95% interval: ${unsigned(row, "missed_during", count).interval}.`,
  );
  document.title = `${scenario.subject} · jaxship`;
}

/** @param {string} state @param {string} words */
export function drawIdle(state, words) {
  clearTimeout(slowTimer);
  document.body.dataset.state = state;
  $("keep").hidden = true;
  put($("pending"), words);
  put($("status"));
}

/** @param {string} message */
export function drawError(message) {
  drawIdle("error", "There is no answer to this question");
  put($("error"), capital(message));
}

export async function followWarmUp() {
  const { stage, done } = await api("warm-up").catch(() => ({ stage: "Ready", done: true }));
  put($("warm-up"), stage !== "Ready" && [!done && "Warming up. ", `${stage}.`]);
  if (!done) setTimeout(followWarmUp, WARM_UP_MILLISECONDS);
}
