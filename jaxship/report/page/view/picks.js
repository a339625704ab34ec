// What the reader has picked. A pick gathers a new view, and all who listen draw it.

import { $, scrollTo } from "../kit/dom.js";
import { addressOf, OPENING } from "./address.js";
import { gather } from "./model.js";

/** @type {Picks} */
export const picks = { ...OPENING };

/** @type {{view: View | null, day: number}} */
export const shown = { view: null, day: 0 };

/** @type {((view: View, unknown: string[]) => void)[]} */
const listeners = [];
let latest = 0;

/** @param {(typeof listeners)[number]} listener */
export const onView = (listener) => listeners.push(listener);

/** `unknown` lists names that were asked for and not found. @param {Partial<Picks> & {unknown?: string[]}} changes */
export async function pick({ unknown = [], ...changes }) {
  const turn = ++latest;
  Object.assign(picks, changes);
  document.body.setAttribute("aria-busy", "true");
  const view = await gather(picks);
  if (turn !== latest) return;
  shown.view = view;
  const hash = addressOf(picks);
  if (hash || location.hash.includes("="))
    history.replaceState(null, "", location.href.split("#")[0] + (hash && `#${hash}`));
  for (const listener of listeners) listener(view, unknown);
  document.body.setAttribute("aria-busy", "false");
}

/** And any that is being gathered. */
export function dropView() {
  latest++;
  shown.view = null;
}

/** @param {number} index */
export async function visitPort(index) {
  await pick({ port: index });
  scrollTo($("port-panel"));
}
