// The lines above the map: the answer's interval, how far the server has come, and what went wrong.

const WARM_UP_MILLISECONDS = 700;
const SLOW_MILLISECONDS = 3000;
const DOWNLOADS = { "report.html": "Report", "tables.zip": "Tables", "scenario.toml": "Scenario" };

let slowTimer = null;

function drawProgress(status) {
  clearTimeout(slowTimer);
  const { state, ahead = 0, seeds, seeds_done: done = 0, notes = [] } = status;
  const bar = (text) => put($("status"), el("progress", { value: done, max: seeds ?? 1 }), text);
  if (state === "done") put($("status"), [`${plural(seeds, "seed")}.`, ...notes].join(" "));
  else if (ahead) bar(`Waiting for ${plural(ahead, "other question")}.`);
  else if (done) bar(`${done} of ${plural(seeds, "seed")}. The intervals narrow as more come.`);
  else {
    bar("Simulating the first seeds.");
    const slow = () => bar("Simulating the first seeds. A new kind of shock is compiled first, once.");
    slowTimer = setTimeout(slow, SLOW_MILLISECONDS);
  }
  document.body.dataset.state = state;
  drawDownloads(status);
}

function drawDownloads({ state, id, command }) {
  $("keep").hidden = state !== "done";
  if ($("keep").hidden) return;
  const anchor = ([name, title]) =>
    el(
      "a",
      { class: "button", href: `api/questions/${id}/${name}`, download: name, onclick: download },
      title,
    );
  put($("downloads"), Object.entries(DOWNLOADS).map(anchor));
  // A line never breaks inside a flag.
  put(
    $("command"),
    command.split(/ (?=--)/).map((part, index) => [index > 0 && " ", el("span", {}, part)]),
  );
}

// The server may have let go of the answer since.
async function download(event) {
  event.preventDefault();
  const name = event.currentTarget.getAttribute("download");
  try {
    const status = await answered(asked.question, asked.turn);
    if (status) el("a", { href: `api/questions/${status.id}/${name}`, download: name }).click();
  } catch (error) {
    put($("error"), error.message);
  }
}

function drawBounds() {
  const row = view.scopes[view.scope];
  const bounds = Number.isFinite(row.missed_during_ci_low) && interval(row, "missed_during", count);
  put($("bounds"), bounds && `95% interval: ${bounds}.`);
  document.title = `${view.scenario.subject} · jaxship`;
}

function drawIdle(state, words) {
  clearTimeout(slowTimer);
  document.body.dataset.state = state;
  $("keep").hidden = true;
  put($("pending"), words);
  put($("status"));
}

function drawError(message) {
  drawIdle("error", "There is no answer to this question");
  put($("error"), capital(message));
}

async function followWarmUp() {
  const { stage, done } = await api("warm-up").catch(() => ({ stage: "Ready", done: true }));
  put($("warm-up"), stage !== "Ready" && [!done && "Warming up. ", `${stage}.`]);
  if (!done) setTimeout(followWarmUp, WARM_UP_MILLISECONDS);
}
