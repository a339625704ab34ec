// Putting questions to the server, and showing each answer as it grows.

import { DATA, replaceAnswer } from "../kit/data.js";
import { $, put } from "../kit/dom.js";
import { stopPlaying } from "../panels/days.js";
import { picksIn } from "../view/address.js";
import { dropView, pick, picks, shown } from "../view/picks.js";
import { answered, api, asked, cancelLast, messageOf, Refusal, writeQuestions } from "./api.js";
import { sameJson, startFrom } from "./draft.js";
import { clearFault, drawEditor, drawPresets, markFault } from "./editor.js";
import { compareWithPinned } from "./pinned.js";
import { drawError, drawIdle, drawProgress } from "./status.js";

/** @typedef {import("./picker.js").PickingMap} PickingMap */

/** @param {Partial<PageData>} answer @param {number} turn */
async function showAnswer(answer, turn) {
  if (turn !== asked.turn) return;
  const first = !DATA.scenarios.length;
  replaceAnswer(answer);
  document.body.classList.replace("unanswered", "stale");
  await pick(
    first ? picksIn(location.hash) : { scenario: Math.min(picks.scenario, DATA.scenarios.length - 1) },
  );
  if (turn === asked.turn) document.body.classList.remove("stale");
}

/** @param {PickingMap} map */
function showNoAnswer(map) {
  stopPlaying();
  dropView();
  replaceAnswer({ scenarios: [] });
  document.body.classList.add("unanswered");
  document.body.classList.remove("stale");
  document.title = "What if? · jaxship";
  map.showNormal();
  drawIdle("none", "Click a chokepoint or a port, or start from an event");
}

/** @param {PickingMap} map @param {Question | null} question */
async function ask(map, question) {
  const turn = ++asked.turn;
  asked.question = question;
  put($("error"));
  clearFault();
  drawPresets(question);
  if (!question) {
    showNoAnswer(map);
    return cancelLast();
  }
  document.body.classList.toggle("stale", DATA.scenarios.length > 0);
  put($("pending"), "Working it out…");
  drawProgress({ state: "waiting" });
  compareWithPinned();
  if (shown.view) map.draw();
  else map.showNormal();
  let revision = -1;
  try {
    await answered(question, turn, async (status) => {
      if (status.seeds_done && revision !== status.revision) {
        revision = status.revision;
        await showAnswer(await api(`questions/${status.id}/page`), turn);
      }
      if (turn !== asked.turn) return;
      drawProgress(status);
      compareWithPinned();
    });
  } catch (error) {
    if (turn !== asked.turn) return;
    drawError((error instanceof Refusal && markFault(question, error.fault)) || messageOf(error));
    cancelLast();
  }
}

/** @param {PickingMap} map @param {Question | null} question */
export function putQuestion(map, question) {
  if (sameJson(question, asked.question) && document.body.dataset.state !== "error") return;
  asked.question = question;
  // The last answer's worst port need not be this one's.
  picks.port = null;
  writeQuestions("pushState");
  ask(map, question);
}

/** From the address. @param {PickingMap} map */
export function readQuestions(map) {
  const parts = new URLSearchParams(location.search);
  let [question, damaged] = [null, false];
  try {
    [question, asked.pinned] = ["q", "pin"].map((key) => JSON.parse(parts.get(key) ?? "null"));
  } catch {
    damaged = true;
  }
  // Only the view has changed.
  if (shown.view && sameJson(question, asked.question)) return void pick(picksIn(location.hash));
  startFrom(question ?? {});
  drawEditor();
  ask(map, question);
  if (damaged)
    put($("error"), "The question in this address is cut short or damaged. Copy the whole address again.");
}
