// CSV downloads that a spreadsheet opens without running any of their text.

function csvCell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : "";
  // The rule is explained in csvfile.py.
  const text = String(value ?? "").replace(/^(?=\s*[=+\-@]|[\t\r])|[;\t\r\n](?=[ "]*[=+\-@])/g, "$&'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadCsv(name, header, rows) {
  const text = [header, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  // The byte-order mark makes Excel read accents as UTF-8.
  const url = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  el("a", { href: url, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
