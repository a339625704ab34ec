// The reader's own list of ports and countries, to which the rankings, the map and the tables are narrowed.

// As `FAR_LARGER` in places/gazetteer.py.
const FAR_LARGER = 5;

// Each place is {port} or {country}.
function addToList(places, unknown = []) {
  const added = (key) => places.filter((place) => key in place).map((place) => place[key]);
  pick({
    onlyPorts: [...new Set([...state.onlyPorts, ...added("port")])],
    onlyCountries: [...new Set([...state.onlyCountries, ...added("country")])],
    port: null,
    unknown,
  });
}

// The place that a whole name means beyond doubt, if any.
function placeNamed(text) {
  const [[score, port] = [0], [nextScore, next] = [0]] = scoredPorts(view.ports, text);
  const country = countryNamed(text);
  if (country && score < WHOLE_NAME + 2) return { country: country.iso3 };
  const doubt = nextScore === score && FAR_LARGER * next?.baseline_calls > port?.baseline_calls;
  return score >= WHOLE_NAME && !doubt ? { port: port.index } : null;
}

// A comma parts names too, unless it joins a port to its country.
function namesIn(text) {
  const parts = text.split(/[;\t\r\n]+/).flatMap((part) => (placeNamed(part) ? part : part.split(",")));
  return parts.map((name) => name.trim()).filter(Boolean);
}

function addNames(names) {
  const places = names.map(placeNamed);
  addToList(
    places.filter(Boolean),
    names.filter((_, index) => !places[index]),
  );
}

// [quality, title, place] for countries and for these ports.
function scoredPlaces(among, typed) {
  const wanted = fold(typed);
  const countries = searchable.countries
    .filter(({ keys }) => wanted && keys.some((key) => key.startsWith(wanted)))
    .map(({ iso3, name, keys }) => [
      keys.includes(wanted) ? WHOLE_NAME + 1.5 : 2.5,
      `${name}: all ports`,
      { country: iso3 },
    ]);
  const ports = scoredPorts(among, typed).map(([score, port]) => [
    score,
    portTitle(port),
    { port: port.index },
  ]);
  return [...countries, ...ports];
}

function listMatches(typed) {
  const names = typed.trim() ? namesIn(typed) : [];
  const single = scoredPlaces(view.ports, typed)
    .sort(([a], [b]) => b - a)
    .map(([, title, place]) => ({ title, choose: () => addToList([place]) }));
  return names.length > 1 && !single.length
    ? [{ title: `Add all ${names.length}`, choose: () => addNames(names) }]
    : single;
}

function startShortlist() {
  const box = $("shortlist-search");
  startSearch(box, $("shortlist-matches"), listMatches);
  // A box of one line would run a pasted column together.
  box.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").trim();
    if (!/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    addNames(namesIn(text));
  });
}

function drawShortlist({ ports, narrowed }, unknown) {
  const chip = (title, key, value) =>
    el(
      "button",
      {
        type: "button",
        class: "chip",
        "aria-label": `Take ${title} off the list`,
        onclick: () => pick({ [key]: state[key].filter((other) => other !== value) }),
      },
      `${title} ×`,
    );
  const names = new Map(DATA.countries);
  $("shortlist").hidden = !narrowed && !unknown.length;
  put(
    $("shortlist"),
    state.onlyCountries.map((iso3) => chip(names.get(iso3), "onlyCountries", iso3)),
    state.onlyPorts.map((index) => chip(portTitle(ports[index]), "onlyPorts", index)),
    narrowed && link("Show all ports", () => pick({ onlyPorts: [], onlyCountries: [] })),
    narrowed && el("span", { class: "note" }, "The page’s address keeps this view."),
    unknown.length > 0 && el("p", { class: "note" }, `Not found, or ambiguous: ${unknown.join("; ")}.`),
  );
}
