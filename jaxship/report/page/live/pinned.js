// One question is pinned, and later answers are compared with it.

import { DATA } from "../kit/data.js";
import { $, el, input, put } from "../kit/dom.js";
import { shown, visitPort } from "../view/picks.js";
import { answered, api, asked, messageOf, writeQuestions } from "./api.js";
import { sameJson } from "./draft.js";

/** All that the comparison on show, or on its way, depends on. */
let wanted = "";

/** @param {string} text */
const say = (text) => put($("compared"), el("p", { class: "note" }, text));

/** For the region, the class and the behaviour that are shown. */
export async function compareWithPinned() {
  const { turn, question, pinned } = asked;
  const [same, done] = [sameJson(pinned, question), document.body.dataset.state === "done"];
  input("pin").disabled = same || document.body.classList.contains("stale");
  put($("pin"), same ? "Pinned" : pinned ? "Pin this instead" : "Pin to compare");
  $("comparison").hidden = !pinned;

  const { view } = shown;
  const about = view && {
    behaviour: view.scenario.behaviour,
    region: String(view.scope),
    ships: String(view.kind),
  };
  const own = JSON.stringify([turn, pinned, done, about]);
  if (own === wanted) return;
  wanted = own;
  if (same) return say("Now change the question, and see the difference here.");
  say(done ? "Comparing…" : "The comparison follows once all replicates are in.");
  if (!pinned || !question || !about || !done) return;
  try {
    const [first, second] = [await answered(pinned, turn), await answered(question, turn)];
    if (!first || !second || own !== wanted) return;
    const { html } = await api(
      `questions/${second.id}/comparison/page?${new URLSearchParams({ against: first.id, ...about })}`,
    );
    // The server's template escapes all names, and the page's policy would run no script in it anyway.
    if (own === wanted) $("compared").innerHTML = html;
  } catch (error) {
    if (own === wanted) say(`The two cannot be compared: ${messageOf(error)}`);
  }
}

export function startPin() {
  /** @param {Question | null} question */
  const pin = (question) => {
    asked.pinned = question;
    writeQuestions("replaceState");
    // The button that was pressed is about to be disabled or hidden.
    $("progress").focus({ preventScroll: true });
    compareWithPinned();
  };
  $("pin").onclick = () => pin(asked.question);
  $("unpin").onclick = () => pin(null);
  $("compared").onclick = ({ target }) => {
    const { port } = /** @type {HTMLElement} */ (target).dataset;
    if (port !== undefined) visitPort(DATA.ports.findIndex(([id]) => id === port));
  };
}
