// The two periods by which the map, the bars and the tables rank places: by a share, and by a size.

import { DATA } from "../kit/data.js";
import { brief, capital, percent, twoPlaces } from "../kit/format.js";

/** @param {number} kind @param {string} noun */
const ofClass = (kind, noun) => (kind ? `${DATA.classes[kind].name.replace("_", " ")} ${noun}` : noun);
/** @param {number} kind */
export const arrivalsOf = (kind) => ofClass(kind, "port calls");
/** @param {number} kind */
export const callsOf = (kind) => ofClass(kind, "calls");

export const PERIODS = {
  during: {
    title: "During the shock",
    share: "shortfall_during",
    size: "missed_during",
    small: "smallDuring",
    showShare: percent,
    mapTitle: "Where calls are missed during the shock",
    shareKey: "Share of calls",
    sizeKey: "Calls missed or gained",
    keyEnd: (/** @type {number} */ limit) => `${brief(100 * limit)}%`,
    shareNote: (/** @type {number} */ kind) => `Share of ${callsOf(kind)} missed during the shock`,
    sizeNote: (/** @type {number} */ kind) => `${capital(callsOf(kind))} missed during the shock`,
  },
  whole: {
    title: "Whole run",
    share: "paired_days_lost",
    size: "missed_calls",
    small: "smallOverall",
    showShare: twoPlaces,
    mapTitle: "Where port calls are lost over the whole run",
    shareKey: "Days of port calls",
    sizeKey: "Port calls missed or gained",
    keyEnd: brief,
    shareNote: (/** @type {number} */ kind) => `Days of ${arrivalsOf(kind)} lost`,
    sizeNote: (/** @type {number} */ kind) => `${capital(arrivalsOf(kind))} missed over the whole run`,
  },
};
