// A sortable table with a CSV download.

import { downloadCsv } from "./csv.js";
import { DATA } from "./data.js";
import { button, el, link, put } from "./dom.js";
import { plural, rounded } from "./format.js";

const FIRST_ROWS = 12;
const MORE_ROWS = 100;

/**
 * Rows marked `small` stay below the others whenever the order is a ranking, and those with no figure come last.
 * @param {any[]} rows @param {Column} column @param {boolean} descending
 */
export function sortedRows(rows, { key, text, order = (row) => row[key] ?? Number.NaN }, descending) {
  const sign = descending ? -1 : 1;
  if (text) {
    const collator = new Intl.Collator("en", { numeric: true });
    return rows.toSorted((a, b) => sign * collator.compare(a[key] ?? "", b[key] ?? ""));
  }
  /** @param {Row} row */
  const tier = (row) => (Number.isNaN(order(row)) ? 2 : Number(Boolean(row.small)));
  return rows.toSorted((a, b) => tier(a) - tier(b) || sign * (order(a) - order(b)) || 0);
}

/** Figures come with a spare digit, which only serves to round them rightly. @param {any} row @param {Column} column */
function forFile(row, { key }) {
  const digits = DATA.decimals?.[String(key).replace(/_ci_(low|high)$/, "")];
  return digits === undefined ? row[key] : rounded(row[key], digits);
}

export class Table {
  descending = true;
  name = "";
  /** @type {Column[]} */
  columns = [];
  /** @type {any[]} */
  rows = [];

  /** @param {HTMLElement} host @param {Column["key"] | null} sortKey */
  constructor(host, sortKey = null, firstRows = FIRST_ROWS) {
    this.host = host;
    this.sortKey = sortKey;
    this.shown = firstRows;
  }

  /** @param {string} name @param {Column[]} columns @param {any[]} rows */
  update(name, columns, rows) {
    Object.assign(this, { name, columns, rows });
    this.draw();
  }

  sorted() {
    const column = this.columns.find(({ key }) => key === this.sortKey);
    return column ? sortedRows(this.rows, column, this.descending) : this.rows;
  }

  /** @param {Column} column */
  sortBy(column) {
    this.descending = column.key === this.sortKey ? !this.descending : !column.text;
    this.sortKey = column.key;
    this.draw();
  }

  /** @param {Column} column */
  heading(column) {
    const order = column.key === this.sortKey && (this.descending ? "descending" : "ascending");
    const label = [el("span", {}, column.title), column.unit && el("small", {}, column.unit)];
    const attributes = {
      scope: "col",
      class: column.text ? "text" : null,
      "aria-sort": order,
      "data-key": column.key,
    };
    return el(
      "th",
      attributes,
      button(label, () => this.sortBy(column)),
    );
  }

  download() {
    const header = this.columns.map((column) => column.heading ?? column.key);
    const lines = this.sorted().map((row) => this.columns.map((column) => forFile(row, column)));
    downloadCsv(this.name, [header, ...lines]);
  }

  draw() {
    const columns = this.columns.filter(({ title }) => title !== undefined);
    const rows = this.sorted().slice(0, this.shown);
    const lines = rows.map((row) => {
      const cells = columns.map(({ key, text, show }) =>
        el("td", { class: text ? "text" : null }, show?.(row[key], row)),
      );
      return el("tr", { class: row.chosen ? "chosen" : row.small ? "small" : null }, cells);
    });
    const more = () => {
      this.shown += MORE_ROWS;
      this.draw();
    };
    const headings = columns.map((column) => this.heading(column));
    const table = el(
      "div",
      { class: "scroll" },
      el("table", {}, el("thead", {}, el("tr", {}, headings)), el("tbody", {}, lines)),
    );
    const some = rows.length < this.rows.length;
    const foot = [
      el("span", {}, some && `${rows.length} of `, plural(this.rows.length, "row")),
      some && link("Show more", more),
      button("Download CSV", () => this.download(), { class: "download" }),
    ];
    const scrolled = this.host.firstElementChild?.scrollLeft ?? 0;
    put(this.host, table, el("div", { class: "table-foot" }, foot));
    table.scrollLeft = scrolled;
  }
}
