// Putting questions to the server, and showing each answer as it grows.

// `turn` rises with each new question, and `id` is that of the last one that had to be worked out.
const asked = { question: null, turn: 0, id: null, idTurn: 0, sending: Promise.resolve() };

async function api(path, body) {
  const sent = body && {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${path}`, sent).catch(() => {
    throw new Error("The server does not answer. Start jaxship serve again, and reload this page.");
  });
  const content = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(content.error ?? `The server refused, with status ${response.status}.`);
  return content;
}

// One at a time, so that each knows the id of the one that it cancels.
function inOrder(send) {
  const sent = asked.sending.then(send);
  asked.sending = sent.catch(() => {});
  return sent;
}

const cancelLast = () =>
  inOrder(() => asked.id && fetch(`api/questions/${asked.id}`, { method: "DELETE", keepalive: true })).catch(
    () => {},
  );

// The last status; or null, if a newer question has come.
async function answered(question, turn, onStatus = async () => {}) {
  let status = await inOrder(async () => {
    if (turn !== asked.turn) return null;
    // The pinned question and a download may both be under way, and neither cancels the other.
    const replaces = asked.idTurn === turn ? null : asked.id;
    const first = await api("questions", { ...withRoom(question), replaces });
    if (first.state !== "done") Object.assign(asked, { id: first.id, idTurn: turn });
    return first;
  });
  while (turn === asked.turn) {
    if (status.state === "failed") throw new Error(status.error);
    if (status.state === "cancelled")
      throw new Error("The question was cancelled. Reload the page to ask it again.");
    await onStatus(status);
    if (status.state === "done") break;
    status = await api(`questions/${status.id}?after=${status.revision}`);
  }
  return turn === asked.turn ? status : null;
}

async function showAnswer(data, turn) {
  // A view that is being gathered reads the old arrays.
  await gathering?.catch(() => {});
  if (turn !== asked.turn) return;
  const first = !DATA.scenarios.length;
  Object.assign(DATA, data);
  unpacked.clear();
  everyScenario = null;
  document.body.classList.replace("unanswered", "stale");
  await pick(first ? readAddress() : { scenario: Math.min(state.scenario, DATA.scenarios.length - 1) });
  if (turn === asked.turn) document.body.classList.remove("stale");
}

function showNoAnswer() {
  stopPlaying();
  [view, DATA.scenarios] = [null, []];
  latestPick++;
  document.body.classList.add("unanswered");
  document.body.classList.remove("stale");
  document.title = "What if? · jaxship";
  worldMap.show(NORMAL_VIEW);
}

async function ask(question) {
  const turn = ++asked.turn;
  asked.question = question;
  put($("error"));
  drawPresets(question);
  if (!question) {
    showNoAnswer();
    drawIdle("none", "Click a gate or a port, or start from an event");
    return cancelLast();
  }
  document.body.classList.toggle("stale", DATA.scenarios.length > 0);
  put($("pending"), "Working it out…");
  drawProgress({ state: "waiting" });
  drawPin("The comparison follows once all seeds are in.");
  worldMap.draw();
  let shown = null;
  const onStatus = async (status) => {
    if (status.seeds_done && shown !== status.revision) {
      shown = status.revision;
      await showAnswer(await api(`questions/${status.id}/page`), turn);
    }
    if (turn !== asked.turn) return;
    drawProgress(status);
    compareWithPinned();
  };
  try {
    await answered(question, turn, onStatus);
  } catch (error) {
    if (turn !== asked.turn) return;
    drawError(error.message);
    cancelLast();
  }
}

function putQuestion(question) {
  if (sameJson(question, asked.question) && document.body.dataset.state !== "error") return;
  asked.question = question;
  // The last answer's worst port need not be this one's.
  state.port = null;
  writeQuestions("pushState");
  ask(question);
}

// The questions go before the `#`, and the report's view after it.
function writeQuestions(how) {
  const parts = Object.entries({ q: asked.question, pin: pinned }).filter(([, question]) => question);
  const query = parts
    .map(([key, question]) => `${key}=${encodeURIComponent(JSON.stringify(question))}`)
    .join("&");
  history[how](null, "", location.pathname + (query && `?${query}`) + location.hash);
}

function readQuestions() {
  const parts = new URLSearchParams(location.search);
  let [question, fault] = [null, false];
  try {
    [question, pinned] = ["q", "pin"].map((key) => JSON.parse(parts.get(key)));
  } catch {
    fault = true;
  }
  // Only the view has changed.
  if (view && sameJson(question, asked.question)) return pick(readAddress()).then(compareWithPinned);
  draft = draftOf(question ?? {});
  drawEditor();
  ask(question);
  if (fault)
    put($("error"), "The question in this address is cut short or damaged. Copy the whole address again.");
}
