// The panel that holds the question: presets, a card for each shock, and the settings.

import { DATA } from "../kit/data.js";
import { $, button, el, input, labelled, put, scrollTo, select } from "../kit/dom.js";
import { brief, capital } from "../kit/format.js";
import { startSearch } from "../kit/search.js";
import { actionsFor, actionsOn, shownFields, underAction } from "./actions.js";
import { draft, draftedQuestion, sameJson, shockOn, shockTitle, startFrom } from "./draft.js";
import { keysOf, targetMatches } from "./targets.js";

/** @type {Field} */
const BEHAVIOUR = {
  key: "behaviour",
  title: "How ships behave",
  options: [
    ["paper", "As in the paper"],
    ["adaptive", "Skip and divert"],
    ["both", "Both"],
  ],
};
/** @type {Field} */
const SEEDS = { key: "seeds", title: "Replicates", usual: 8 };

/** @type {(question: Question | null) => void} */
let putQuestion = () => {};
/** A field that has a fault is shown, whatever else is set. @type {{shock: Shock, field: Field} | null} */
let faulty = null;

function edited(redraw = true) {
  if (redraw) drawEditor();
  putQuestion(draftedQuestion());
}

/** @param {string} id @param {[any, string][]} options @param {unknown} value @param {(value: any) => void} set */
function choice(id, options, value, set) {
  const place = options.findIndex(([key]) => sameJson(key, value));
  return place < 0
    ? select(id, [...options, [value, String(value)]], options.length, set)
    : select(id, options, place, set);
}

/** What is no number is sent as typed, so that the server says what is wrong with it. @param {string} id @param {Field} field @param {unknown} value @param {(value: any) => void} set */
function numberBox(id, { scale = 1, blank }, value, set) {
  /** @param {number} number */
  const round = (number) => Number(number.toPrecision(12));
  const onchange = () => {
    const typed = input(id).value.trim();
    set(!typed ? undefined : Number.isFinite(Number(typed)) ? round(Number(typed) / scale) : typed);
  };
  const shown = typeof value === "number" ? round(value * scale) : (value ?? "");
  const box = { id, type: "text", inputmode: "decimal", autocomplete: "off", placeholder: blank ?? null };
  return el("input", { ...box, value: String(shown), onchange });
}

/** `showing` lists the fields of these keys that are shown. @param {string} prefix @param {Keys} keys @param {Field} field @param {() => Field[]} showing */
function control(prefix, keys, field, showing = () => []) {
  const [id, value] = [`${prefix}-${field.key}`, keys[field.key] ?? field.usual];
  /** @param {unknown} chosen */
  const set = (chosen) => {
    const before = showing();
    if (chosen === undefined || chosen === field.usual) delete keys[field.key];
    else keys[field.key] = chosen;
    if (field.key === "days") delete keys.end;
    // A field that goes out of sight takes its value with it.
    for (const { key } of before.filter((other) => !showing().includes(other))) delete keys[key];
    // Drawing again while a box is being left would lose the focus. Only a choice shows other fields.
    edited(Boolean(field.options));
  };
  return labelled(
    field.title,
    field.options ? choice(id, field.options, value, set) : numberBox(id, field, value, set),
  );
}

/** @param {Shock} shock @param {number} number */
function card(shock, number) {
  const [id, title, actions] = [`shock-${number}`, shockTitle(shock), actionsFor(shock.action.table)];
  /** @param {Action} action */
  const act = (action) => {
    Object.assign(shock, underAction(shock.keys, action));
    edited();
  };
  const fields = shock.action.fields.filter(
    (field) => shownFields(shock).includes(field) || (faulty?.shock === shock && faulty.field === field),
  );
  const happens = select(
    `${id}-action`,
    actions.map((action) => [action, action.title]),
    actions.indexOf(shock.action),
    act,
  );
  return el(
    "fieldset",
    { id, class: "card", tabindex: -1 },
    el("legend", {}, title),
    button("×", () => removeShock(shock), { class: "remove", "aria-label": `Remove ${title}` }),
    el(
      "div",
      { class: "fields" },
      labelled("What happens", happens),
      fields.map((field) => control(id, shock.keys, field, () => shownFields(shock))),
    ),
  );
}

export function drawEditor() {
  const usual = draft.rest.behaviour && draft.rest.behaviour !== "paper" ? "adaptive" : "paper";
  put($("cards"), draft.shocks.map(card));
  put(
    $("settings"),
    [{ ...BEHAVIOUR, usual }, SEEDS].map((field) => control("set", draft.settings, field)),
  );
}

/** @param {Shock} shock */
const cardOf = (shock) => $(`shock-${draft.shocks.indexOf(shock)}`);

/** In place of any shock that the target has. @param {Target} target @param {Action} action */
export function addShock(target, action) {
  const shock = shockOn(target) ?? underAction(keysOf(target), action);
  if (draft.shocks.includes(shock)) Object.assign(shock, underAction(shock.keys, action));
  else draft.shocks.push(shock);
  edited();
  cardOf(shock).focus({ preventScroll: true });
}

/** @param {Shock} shock */
export function removeShock(shock) {
  draft.shocks = draft.shocks.filter((other) => other !== shock);
  edited();
}

/** One that has a card already keeps it as it is. @param {Match} match */
function found({ target }) {
  if (!shockOn(target)) addShock(target, actionsOn(target)[0]);
  const own = cardOf(shockOn(target) ?? draft.shocks[draft.shocks.length - 1]);
  own.focus({ preventScroll: true });
  scrollTo(own);
}

export function clearFault() {
  faulty = null;
  for (const note of document.querySelectorAll(".fault")) note.remove();
  for (const box of document.querySelectorAll("[aria-invalid]")) box.removeAttribute("aria-invalid");
}

/**
 * Marks the field at fault, and returns the message in the form's words. If the form has none, returns null.
 * @param {Question} question @param {Fault} fault
 */
export function markFault(question, { shock: [table, number] = ["", 0], key, problem, limit }) {
  const entry = [question.scenario?.[table]].flat()[number - 1];
  const shock = draft.shocks.find(({ action, keys }) => action.table === table && sameJson(keys, entry));
  const field = (table ? (shock?.action.fields ?? []) : [SEEDS]).find((own) => own.key === key);
  if (!problem || (key ? !field : !shock)) return null;
  const bound = limit === undefined ? "" : ` ${brief(limit * (field?.scale ?? 1))}`;
  const words = field ? `“${field.title}” ${problem.replace(/\.$/, "")}${bound}.` : capital(problem);
  const prefix = shock ? cardOf(shock).id : "set";
  if (shock && field && !$(`${prefix}-${key}`)) {
    faulty = { shock, field };
    drawEditor();
  }
  $(`${prefix}-${key}`)?.setAttribute("aria-invalid", "true");
  (shock ? cardOf(shock) : $("settings")).append(el("p", { class: "fault" }, words));
  return shock ? `${shockTitle(shock)}: ${words}` : words;
}

/** @param {Question | null} question */
export function drawPresets(question) {
  const chosen = DATA.presets.find((preset) => sameJson(preset.question, { ...question, seeds: undefined }));
  for (const [index, preset] of DATA.presets.entries())
    $(`preset-${index}`).setAttribute("aria-pressed", String(preset === chosen));
  put($("preset-note"), chosen?.about);
}

/** @param {typeof putQuestion} onEdit */
export function startEditor(onEdit) {
  putQuestion = onEdit;
  const presets = DATA.presets.map(({ title, question }, index) => {
    const take = () => {
      const { seeds } = draft.settings;
      startFrom({ ...question, seeds });
      drawEditor();
      putQuestion({ ...question, seeds });
    };
    return button(title, take, { class: "chip", id: `preset-${index}` });
  });
  put($("presets"), presets);
  startSearch(input("find"), $("found"), targetMatches, found);
}
