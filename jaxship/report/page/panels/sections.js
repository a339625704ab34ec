// A study's own sections: their tables, and the links to them.

import { DATA } from "../kit/data.js";
import { $, scrollTo } from "../kit/dom.js";
import { fixed } from "../kit/format.js";
import { clamp } from "../kit/numbers.js";
import { Table } from "../kit/table.js";

const FIRST_ROWS = 16;

/** Two decimals, unless the column's typical value is large or tiny. @param {number[]} values @returns {Format} */
export function numberFormat(values) {
  // Four digits may be a year, which takes no comma.
  if (values.every(Number.isInteger))
    return (value) => (value >= 1000 && value < 1e4 ? String(value) : fixed(value));
  const sizes = values
    .map(Math.abs)
    .filter(Boolean)
    .sort((a, b) => a - b);
  const typical = sizes[sizes.length >> 1];
  const digits = typical >= 1000 ? 0 : clamp(2 - Math.floor(Math.log10(typical)), 2, 6);
  // Figures that came rounded get no zeros added.
  const given = [2, 3, 4, 5].find((n) => values.every((value) => Number(value.toFixed(n)) === value)) ?? 6;
  return (value) => fixed(value, Math.min(digits, given));
}

export function startSections() {
  for (const [number, { name, columns, rows }] of DATA.tables.entries()) {
    /** @type {Column[]} */
    const described = columns.map((heading, key) => {
      const values = rows.map((row) => row[key]).filter((value) => value !== null);
      const column = { key, heading, title: heading.replaceAll("_", " ") };
      if (values.every((value) => typeof value === "number"))
        return { ...column, show: numberFormat(values) };
      return { ...column, text: true, show: (value) => String(value ?? "–") };
    });
    new Table($(`table-${number}`), null, FIRST_ROWS).update(name, described, rows);
  }
  // The address holds the view, so a link to a section leaves it alone.
  for (const anchor of document.querySelectorAll(".contents a")) {
    anchor.addEventListener("click", (event) => {
      event.preventDefault();
      const section = $(anchor.getAttribute("href")?.slice(1) ?? "");
      section.focus({ preventScroll: true });
      scrollTo(section, "start");
    });
  }
}
