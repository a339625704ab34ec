// The questions about a lane, a country, a sweep or a risk. The server writes their answers.

import { DATA } from "../kit/data.js";
import { $, button, el, input, labelled, put, scrollTo } from "../kit/dom.js";
import { capital, plural } from "../kit/format.js";
import { api, asked, cancel, messageOf, nextStatus, Refusal } from "./api.js";
import { draft } from "./draft.js";

/**
 * @typedef {object} Box
 * @property {string} key
 * @property {string} title
 * @property {string} [example]
 * @property {string} [blank] What it means if it is left empty.
 * @property {number} [lines]
 * @property {string[][]} [options]
 * @property {(typed: string) => unknown} [read]
 */
/** @typedef {{headings: string[], rows: string[][], left: number}} Cells */

/** @param {string} typed */
const asList = (typed) => typed.split(/[,;\n]/).flatMap((part) => part.trim() || []);
/** What is no number is sent as typed, so that the server says what is wrong with it. @param {string} typed */
const asNumber = (typed) => (Number.isFinite(Number(typed)) ? Number(typed) : typed);

const EXAMPLE_EVENTS = `note = "These chances are made up."

[[event]]
name = "Suez is blocked"
chance = 0.1
gates = "suez"
days = [7, 30]
shares = [0.7, 0.3]

[[event]]
name = "Rotterdam shuts"
chance = 0.05
ports = "Rotterdam"
days = 7
`;

/** @type {Record<string, {title: string, about: string, fields: Box[]}>} */
const INQUIRIES = {
  lane: {
    title: "A lane",
    about: "How late is a ship on my lane under the shocks that you have set, and at what cost?",
    fields: [
      {
        key: "ports",
        title: "Ports, in order, one to a line",
        example: "Shanghai\nRotterdam",
        lines: 3,
        read: (typed) => typed.split("\n").flatMap((line) => line.trim() || []),
      },
      { key: "type", title: "Ship", options: DATA.laneShips.map(({ name, title }) => [name, title]) },
      { key: "draught", title: "Draught, metres", blank: "the lane’s usual", read: asNumber },
      { key: "fuel_price", title: "Fuel, $ a tonne", blank: String(DATA.fuelPrice), read: asNumber },
      { key: "day_cost", title: "Cost of a day late, $", blank: "the ship’s hire", read: asNumber },
    ],
  },
  exposure: {
    title: "A country",
    about: "Which chokepoints and foreign ports do a country’s imports depend on most? Each is shut in turn.",
    fields: [
      { key: "country", title: "Country", example: "Japan" },
      { key: "days", title: "Days shut", example: "30", read: asNumber },
    ],
  },
  sweep: {
    title: "A sweep",
    about: "What does each of several chokepoints cost, shut for each of several lengths?",
    fields: [
      { key: "gates", title: "Chokepoints", example: "Suez, Panama", read: asList },
      { key: "days", title: "Days shut", example: "7, 30, 90", read: (typed) => asList(typed).map(asNumber) },
      { key: "place", title: "Region, country or port", blank: "World" },
    ],
  },
  risk: {
    title: "A portfolio’s risk",
    about: "What does my list of ports lose in a year, and once in 20 or 100 years?",
    fields: [
      { key: "events", title: "Events and their yearly chances", example: EXAMPLE_EVENTS, lines: 9 },
      {
        key: "ports",
        title: "Ports, with any weights",
        example: "port,weight\nRotterdam,1\nSingapore,0.5",
        lines: 9,
      },
      {
        key: "measure",
        title: "A loss counts",
        options: [
          ["calls", "Calls"],
          ["tonnes", "Tonnes"],
          ["usd", "Dollars of cargo"],
        ],
      },
    ],
  },
};

/** `turn` rises with each one that is asked. @type {{turn: number, id: string | null}} */
const inquiry = { turn: 0, id: null };

/** @param {string} name @param {Box} box */
function inquiryField(name, { key, title, example = "", blank, lines, options }) {
  const id = `${name}-${key}`;
  if (options)
    return labelled(
      title,
      el(
        "select",
        { id },
        options.map(([value, text]) => el("option", { value }, text)),
      ),
    );
  if (lines) return labelled(title, el("textarea", { id, rows: lines, spellcheck: "false" }, example));
  return labelled(
    title,
    el("input", { id, type: "text", value: example, placeholder: blank ?? null, autocomplete: "off" }),
  );
}

/** @param {string} name */
function inquiryBody(name) {
  const given = INQUIRIES[name].fields.flatMap(({ key, blank, read = String }) => {
    const typed = input(`${name}-${key}`).value.trim();
    return typed || !blank ? [[key, read(typed)]] : [];
  });
  const body = Object.fromEntries(given);
  if (name !== "lane") return body;
  if (!asked.question)
    throw new Refusal("First shut a chokepoint or a port, on the map or under “What if…”.");
  const { scenario, behaviour } = asked.question;
  return { ...body, room: true, scenario: behaviour === "adaptive" ? { behaviour, ...scenario } : scenario };
}

/** Marks the box at fault, if there is one, and returns the message. @param {string} name @param {unknown} error */
function explained(name, error) {
  const { shock, key, problem, limit } = error instanceof Refusal ? error.fault : {};
  const box = INQUIRIES[name].fields.find((own) => own.key === key);
  if (shock || !box || !problem) return capital(messageOf(error));
  $(`${name}-${key}`).setAttribute("aria-invalid", "true");
  return `“${box.title}” ${problem}${limit === undefined ? "" : ` ${limit}`}.`;
}

/** @param {string} name */
async function inquire(name) {
  const turn = ++inquiry.turn;
  /** @param {Child[]} parts */
  const show = (...parts) => turn === inquiry.turn && put($(`${name}-answer`), parts);
  for (const { key } of INQUIRIES[name].fields) $(`${name}-${key}`).removeAttribute("aria-invalid");
  try {
    /** @type {Status} */
    let status = await api(`${name}?field`, {
      ...inquiryBody(name),
      seeds: draft.settings.seeds,
      replaces: inquiry.id,
    });
    inquiry.id = status.id;
    while (turn === inquiry.turn && ["waiting", "running"].includes(status.state)) {
      const { seeds, seeds_done: value, ahead } = status;
      const words = ahead
        ? `Waiting for ${plural(ahead, "other question")}.`
        : `${value} of ${plural(seeds, "replicate")}.`;
      show(el("p", { class: "note" }, el("progress", { value, max: seeds }), " ", words));
      status = await nextStatus(status);
    }
    if (turn !== inquiry.turn) return $(`${name}-answer`).querySelector("p:has(progress)")?.remove();
    if (status.state !== "done")
      throw new Refusal(status.error ?? "The question was cancelled. Ask it again.");
    show(inquiryAnswer(status, await api(`questions/${status.id}/page`)));
  } catch (error) {
    show(el("p", { class: "error", role: "alert" }, explained(name, error)));
  }
}

/** @param {Cells} cells */
function table({ headings, rows, left }) {
  /** @param {string} tag @param {string[]} texts */
  const line = (tag, texts) =>
    el(
      "tr",
      {},
      texts.map((text, at) => el(tag, { class: at < left && "text" }, text)),
    );
  const body = el(
    "tbody",
    {},
    rows.map((row) => line("td", row)),
  );
  return el("div", { class: "scroll" }, el("table", {}, el("thead", {}, line("th", headings)), body));
}

/** @param {Status} status @param {{heading: string, parts: (string | Cells)[], figure: string, files: string[]}} answer */
function inquiryAnswer({ id, notes, command }, { heading, parts, figure, files }) {
  const [first, ...rest] = parts.map((part, at) =>
    typeof part === "string" ? el("p", { class: at > 0 && "note" }, part) : table(part),
  );
  const downloads = files.map((file) =>
    el("a", { class: "button", href: `api/questions/${id}/files/${file}`, download: file }, file),
  );
  return [
    el("h3", {}, heading),
    notes.map((note) => el("p", { class: "note" }, note)),
    first,
    el("img", { src: figure, alt: heading }),
    rest,
    el("p", { class: "downloads" }, downloads),
    el("code", {}, command),
  ];
}

/** @param {string} chosen */
function openInquiry(chosen) {
  for (const name of Object.keys(INQUIRIES)) {
    $(`${name}-tab`).setAttribute("aria-pressed", String(name === chosen));
    $(`${name}-panel`).hidden = name !== chosen;
  }
}

export function startInquiries() {
  for (const [name, { title, about, fields }] of Object.entries(INQUIRIES)) {
    const goThere = () => {
      openInquiry(name);
      scrollTo($("inquiries"), "start");
      $(`${name}-tab`).focus({ preventScroll: true });
    };
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      inquire(name);
    };
    const boxes = fields.map((field) => inquiryField(name, field));
    const form = el("form", { class: "fields", onsubmit }, boxes, el("button", { class: "button" }, "Ask"));
    const answer = el("div", { id: `${name}-answer`, class: "inquired", "aria-live": "polite" });
    $("inquiry-tabs").append(button(title, () => openInquiry(name), { id: `${name}-tab` }));
    $("inquiry-ways").append(button(title, goThere, { class: "chip" }));
    $("inquiry-panels").append(
      el("div", { id: `${name}-panel` }, el("p", { class: "note" }, about), form, answer),
    );
  }
  openInquiry("lane");
  addEventListener("pagehide", () => cancel(inquiry.id));
}
