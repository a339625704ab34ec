// The view, kept in the page's address by name, so that a link to it can be forwarded.

// For each part of the state: its key in the address, and the names of its possible values.
const addressKeys = () => ({
  scenario: ["scenario", DATA.scenarios.map(({ label }) => label)],
  kind: ["class", DATA.classes.map(({ name }) => name)],
  scope: ["region", DATA.scopes.map(({ title }) => title)],
  port: ["port", DATA.ports.map(([id]) => id)],
  onlyPorts: ["ports", DATA.ports.map(([id]) => id)],
});

function writeAddress() {
  const [parts, keys] = [new URLSearchParams(), addressKeys()];
  for (const [name, opening] of Object.entries(OPENING)) {
    const [key, names] = keys[name] ?? [name === "onlyCountries" ? "countries" : name];
    if (state[name] === opening) continue;
    for (const value of [state[name]].flat()) parts.append(key, names ? names[value] : value);
  }
  const hash = String(parts) && `#${parts}`;
  if (hash || location.hash.includes("=")) history.replaceState(null, "", location.href.split("#")[0] + hash);
}

// The state that the address asks for. What this report does not hold is listed as `unknown`.
function readAddress() {
  const parts = new URLSearchParams(location.hash.slice(1));
  const asked = { ...OPENING, unknown: [] };
  const take = (name, key, valueOf) => {
    const values = [...new Set(parts.getAll(key))].flatMap(
      (text) => valueOf(text) ?? (asked.unknown.push(text), []),
    );
    asked[name] = Array.isArray(OPENING[name]) ? values : (values[0] ?? OPENING[name]);
  };
  const among = (choices) => (text) => choices.find((choice) => choice === text);
  for (const [name, [key, names]] of Object.entries(addressKeys()))
    take(name, key, (text) => (names.includes(text) ? names.indexOf(text) : null));
  take("onlyCountries", "countries", among(DATA.countries.map(([iso3]) => iso3)));
  take("period", "period", among(Object.keys(PERIODS)));
  take("tab", "tab", among(tabNames()));
  return asked;
}
