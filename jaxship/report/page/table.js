// A sortable table with a CSV download.
//
// A column is {key, title, unit, text, show(row)}. Without a title it is only in the CSV file.
// Rows marked `small` stay below the others whenever the order is a ranking.

const FIRST_ROWS = 12;
const MORE_ROWS = 100;

class Table {
  constructor(host, sortKey = null, firstRows = FIRST_ROWS) {
    Object.assign(this, { host, sortKey, descending: true, shown: firstRows });
  }

  update(name, columns, rows) {
    Object.assign(this, { name, columns, rows });
    this.draw();
  }

  sorted() {
    const column = this.columns.find(({ key }) => key === this.sortKey);
    if (!column) return this.rows;
    const sign = this.descending ? -1 : 1;
    const value = (row) => row[column.key];
    const collator = new Intl.Collator("en", { numeric: true });
    const last = (row) => (Number.isFinite(value(row)) ? (row.small ? 1 : 0) : 2);
    const order = column.text
      ? (a, b) => sign * collator.compare(value(a) ?? "", value(b) ?? "")
      : (a, b) => last(a) - last(b) || sign * (value(a) - value(b));
    return [...this.rows].sort(order);
  }

  sortBy(column, place) {
    this.descending = column.key === this.sortKey ? !this.descending : !column.text;
    this.sortKey = column.key;
    this.draw();
    this.host.querySelectorAll("th button")[place].focus({ preventScroll: true });
  }

  heading(column, place) {
    const order = column.key === this.sortKey && (this.descending ? "descending" : "ascending");
    const label = [el("span", {}, column.title), column.unit && el("small", {}, column.unit)];
    return el(
      "th",
      { scope: "col", class: column.text ? "text" : null, "aria-sort": order },
      el("button", { type: "button", onclick: () => this.sortBy(column, place) }, label),
    );
  }

  download() {
    const header = this.columns.map((column) => column.heading ?? column.key);
    downloadCsv(
      this.name,
      header,
      this.sorted().map((row) => this.columns.map(({ key }) => row[key])),
    );
  }

  draw() {
    const columns = this.columns.filter(({ title }) => title !== undefined);
    const rows = this.sorted().slice(0, this.shown);
    const cell = (row, { key, text, show }) => el("td", { class: text ? "text" : null }, show(row[key], row));
    const line = (row) =>
      el(
        "tr",
        { class: row.chosen ? "chosen" : row.small ? "small" : null },
        columns.map((c) => cell(row, c)),
      );
    const more = () => {
      this.shown += MORE_ROWS;
      this.draw();
    };
    const scrolled = this.host.firstChild?.scrollLeft ?? 0;
    const head = el(
      "thead",
      {},
      el(
        "tr",
        {},
        columns.map((column, place) => this.heading(column, place)),
      ),
    );
    put(
      this.host,
      el("div", { class: "scroll" }, el("table", {}, head, el("tbody", {}, rows.map(line)))),
      el(
        "div",
        { class: "table-foot" },
        el(
          "span",
          {},
          rows.length < this.rows.length && `${rows.length} of `,
          plural(this.rows.length, "row"),
        ),
        rows.length < this.rows.length && link("Show more", more),
        el("button", { type: "button", class: "download", onclick: () => this.download() }, "Download CSV"),
      ),
    );
    this.host.firstChild.scrollLeft = scrolled;
  }
}
