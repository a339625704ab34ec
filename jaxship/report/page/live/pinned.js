// One question is pinned, and later answers are compared with it.

let pinned = null;

function pin(question) {
  pinned = question;
  writeQuestions("replaceState");
  compareWithPinned();
}

function drawPin(text) {
  const same = sameJson(pinned, asked.question);
  $("pin").disabled = same || document.body.classList.contains("stale");
  put($("pin"), same ? "Pinned" : pinned ? "Pin this instead" : "Pin to compare");
  $("comparison").hidden = !pinned;
  put(
    $("compared"),
    el("p", { class: "note" }, same ? "Now change the question, and see the difference here." : text),
  );
}

async function compareWithPinned() {
  const [{ turn, question }, against] = [asked, pinned];
  drawPin("The comparison follows once all seeds are in.");
  if (!pinned || sameJson(pinned, question) || document.body.dataset.state !== "done") return;
  const wanted = () => turn === asked.turn && against === pinned;
  try {
    const [first, second] = [await answered(against, turn), await answered(question, turn)];
    if (!first || !second || !wanted()) return;
    const query = new URLSearchParams({ against: first.id, behaviour: view.scenario.behaviour });
    const found = await api(`questions/${second.id}/comparison?${query}`);
    if (wanted()) drawComparison(found);
  } catch (error) {
    if (wanted()) drawPin(`The two cannot be compared: ${error.message}`);
  }
}

function drawComparison({ first, second, verdict, world_rows: world, ports, notes }) {
  // Without the label, which is for folders.
  const subject = (text) => text.replace(/ \([^(]*\)$/, "");
  const row = (tag, [name, ...cells]) =>
    el(
      "tr",
      {},
      el(tag, { class: "text" }, name),
      [2, 3, 0, 1].map((index) => el(tag, {}, cells[index])),
    );
  const bars = el("div", { class: "bars" });
  const rows = ports.map(({ id, name, missed_during: gap }) => ({
    name,
    index: DATA.ports.findIndex(([other]) => other === id),
    gap: gap.difference,
    gap_ci_low: gap.ci_low ?? NaN,
    gap_ci_high: gap.ci_high ?? NaN,
  }));
  drawBars(
    bars,
    rows.filter(({ gap }) => gap),
    "gap",
    count,
    ({ name }) => name,
    visitPort,
  );
  const heading = row("th", ["The world", "First", "Second", "Difference", "95% interval"]);
  put(
    $("compared"),
    el("p", { class: "lead", id: "verdict" }, verdict),
    el(
      "p",
      {},
      el("strong", {}, "First, pinned. "),
      subject(first),
      el("br"),
      el("strong", {}, "Second. "),
      subject(second),
    ),
    el(
      "div",
      { class: "pair" },
      el(
        "div",
        { class: "scroll" },
        el(
          "table",
          {},
          heading,
          world.map((cells) => row("td", cells)),
        ),
      ),
      bars.childElementCount > 0 &&
        el("div", {}, el("h3", {}, "Calls missed: the ports that differ most"), bars),
    ),
    el("p", { class: "note" }, notes[0]),
  );
}
