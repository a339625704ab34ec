// Talking to the server.

/**
 * `turn` rises with each new question, and `id` is that of the last one that had to be worked out.
 * @type {{question: Question | null, pinned: Question | null, turn: number, id: string | null, idTurn: number}}
 */
export const asked = { question: null, pinned: null, turn: 0, id: null, idTurn: 0 };

/** @type {Promise<unknown>} */
let sending = Promise.resolve();

export class Refusal extends Error {
  /** @param {string} message @param {Fault} fault */
  constructor(message, fault = {}) {
    super(message);
    this.fault = fault;
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} path @param {object} [body] */
export async function api(path, body) {
  const sent = body && {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(`api/${path}`, sent).catch(() => {
    throw new Refusal("The server does not answer. Start jaxship serve again, and reload this page.");
  });
  const content = await response.json().catch(() => ({}));
  if (!response.ok)
    throw new Refusal(content.error ?? `The server refused, with status ${response.status}.`, content.field);
  return content;
}

/** @param {Status} status @returns {Promise<Status>} */
export const nextStatus = ({ id, revision }) => api(`questions/${id}?after=${revision}`);

/** @param {string | null} id */
export const cancel = (id) =>
  id && fetch(`api/questions/${id}`, { method: "DELETE", keepalive: true }).catch(() => {});

/** One at a time, so that each knows the id of the one that it cancels. @template T @param {() => T} send */
function inOrder(send) {
  const sent = sending.then(send);
  sending = sent.catch(() => {});
  return sent;
}

export const cancelLast = () => inOrder(() => cancel(asked.id));

/**
 * The last status; or null, if a newer question has come.
 * @param {Question} question @param {number} turn @param {(status: Status) => Promise<void>} [onStatus]
 */
export async function answered(question, turn, onStatus) {
  /** @type {Status | null} */
  let status = await inOrder(async () => {
    if (turn !== asked.turn) return null;
    // The pinned question and a download may both be under way, and neither cancels the other.
    const replaces = asked.idTurn === turn ? null : asked.id;
    const first = await api("questions?field", { ...question, room: true, replaces });
    if (first.state !== "done") Object.assign(asked, { id: first.id, idTurn: turn });
    return first;
  });
  while (status && turn === asked.turn) {
    if (status.state === "failed") throw new Refusal(status.error ?? "");
    if (status.state === "cancelled")
      throw new Refusal("The question was cancelled. Reload the page to ask it again.");
    await onStatus?.(status);
    if (status.state === "done") break;
    status = await nextStatus(status);
  }
  return turn === asked.turn ? status : null;
}

/** The questions go before the `#`, and the report's view after it. @param {"pushState" | "replaceState"} how */
export function writeQuestions(how) {
  const parts = Object.entries({ q: asked.question, pin: asked.pinned }).filter(([, question]) => question);
  const query = parts
    .map(([key, question]) => `${key}=${encodeURIComponent(JSON.stringify(question))}`)
    .join("&");
  history[how](null, "", location.pathname + (query && `?${query}`) + location.hash);
}
