// The panel that holds the question: presets, a card for each shock, and the settings.

const SETTINGS = [
  {
    key: "behaviour",
    title: "How ships behave",
    options: [
      ["paper", "As in the paper"],
      ["adaptive", "Skip and divert"],
      ["both", "Both"],
    ],
  },
  { key: "seeds", title: "Seeds", usual: USUAL_SEEDS },
];

function choice(id, options, value, set) {
  const known = options.some(([key]) => sameJson(key, value));
  const all = known ? options : [...options, [value, String(value)]];
  const choices = all.map(([key, text]) => el("option", { selected: sameJson(key, value) && "" }, text));
  return el("select", { id, onchange: (event) => set(all[event.target.selectedIndex][0]) }, choices);
}

// What is no number is sent as typed, so that the server says what is wrong with it.
function numberBox(id, { scale = 1, blank }, value, set) {
  const round = (number) => Number(number.toPrecision(12));
  const onchange = ({ target }) => {
    const typed = target.value.trim();
    set(!typed ? undefined : Number.isFinite(Number(typed)) ? round(typed / scale) : typed);
  };
  const shown = typeof value === "number" ? round(value * scale) : (value ?? "");
  const box = { id, type: "text", inputmode: "decimal", autocomplete: "off", placeholder: blank ?? null };
  return el("input", { ...box, value: String(shown), onchange });
}

const labelled = (title, control) => el("label", {}, el("span", {}, title), control);

function field(prefix, keys, about, usual = about.usual) {
  const [id, value] = [`${prefix}-${about.key}`, keys[about.key] ?? usual];
  const set = (value) => {
    if (value === undefined || value === usual) delete keys[about.key];
    else keys[about.key] = value;
    if (about.key === "days") delete keys.end;
    // Drawing again while a box is being left would lose the focus. Only a choice shows other fields.
    edited(Boolean(about.options));
  };
  return labelled(
    about.title,
    about.options ? choice(id, about.options, value, set) : numberBox(id, about, value, set),
  );
}

function card(shock, number) {
  const [id, title, actions] = [`shock-${number}`, shockTitle(shock), actionsFor(shock.action.table)];
  const act = (index) => {
    setAction(shock, actions[index]);
    edited();
  };
  const remove = () => {
    removeShock(shock);
    $("find").focus({ preventScroll: true });
  };
  const titles = actions.map((action, index) => [index, action.title]);
  const fields = shock.action.fields.filter(({ shown }) => shown?.(shock.keys) ?? true);
  return el(
    "fieldset",
    { class: "card" },
    el("legend", {}, title),
    el("button", { type: "button", class: "remove", "aria-label": `Remove ${title}`, onclick: remove }, "×"),
    el(
      "div",
      { class: "fields" },
      labelled("What happens", choice(`${id}-action`, titles, actions.indexOf(shock.action), act)),
      fields.map((about) => field(id, shock.keys, about)),
    ),
  );
}

function drawEditor() {
  const focused = $("question").contains(document.activeElement) && document.activeElement.id;
  const own = draft.rest.behaviour && draft.rest.behaviour !== "paper" ? "adaptive" : "paper";
  put($("cards"), draft.shocks.map(card));
  put($("settings"), field("set", draft, SETTINGS[0], own), field("set", draft, SETTINGS[1]));
  if (focused) $(focused)?.focus({ preventScroll: true });
}

function drawPresets(question) {
  const chosen = DATA.presets.find((preset) => sameJson(preset.question, { ...question, seeds: undefined }));
  DATA.presets.forEach((preset, index) =>
    $(`preset-${index}`).setAttribute("aria-pressed", preset === chosen),
  );
  put($("preset-note"), chosen?.about);
}

function startEditor() {
  const button = ({ title, question }, index) => {
    const onclick = () => {
      draft = draftOf({ ...question, seeds: draft.seeds });
      drawEditor();
      putQuestion({ ...question, seeds: draft.seeds });
    };
    return el("button", { type: "button", class: "chip", id: `preset-${index}`, onclick }, title);
  };
  put($("presets"), DATA.presets.map(button));
  startSearch($("find"), $("found"), targetMatches);
}
