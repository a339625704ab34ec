// Finding a port or a country by any of its names. The names are those of `jaxship.places`.

const MOST_MATCHES = 8;
// Below this a match is only part of a name.
const WHOLE_NAME = 4;

// Without case, accents or punctuation, as `fold` in errors.py.
function fold(text) {
  const plain = [...text.normalize("NFKD").toLowerCase()].map(
    (letter) => DATA.plain.letters[letter] ?? letter,
  );
  return plain.join("").replace(/[^\p{L}\p{N}]/gu, "");
}

// As `name_key` in places/spelling.py.
function nameKey(text) {
  const words = text.split(/[\s.,-]+/).map(fold);
  const key = words
    .map((word) => (Object.hasOwn(DATA.plain.words, word) ? DATA.plain.words[word] : word))
    .join("");
  return (key.match(/\p{L}/gu) ?? []).length >= 3 ? key : fold(text);
}

let searchable = null;

async function loadNames() {
  const lines = (await load(DATA.otherNames)).lines.split("\n");
  const countries = DATA.countries.map(([iso3, name, ...others]) => ({
    iso3,
    name,
    keys: [iso3, name, ...others].map(fold),
  }));
  const ports = DATA.ports.map(([id, name, , locode], index) => {
    const [same, near] = lines[index].split("\t").map((keys) => ` ${keys} `);
    return { name: fold(name) || name, codes: [fold(id), fold(locode)], same, near };
  });
  searchable = { countries, ports };
}

const countryNamed = (text) => searchable.countries.find(({ keys }) => keys.includes(fold(text)));

// [quality, port], the best first.
function scoredPorts(ports, typed) {
  const [, first, last] = typed.match(/^(.+)[,(]([^,(]+)$/) ?? [];
  const within = last && countryNamed(last)?.iso3;
  const text = within ? first : typed;
  const [wanted, key, country] = [fold(text) || text.trim(), ` ${nameKey(text)} `, countryNamed(text)?.iso3];
  const quality = (port) => {
    const { name, codes, same, near } = searchable.ports[port.index];
    if (within && port.iso3 !== within) return 0;
    if (name === wanted || codes.includes(wanted)) return WHOLE_NAME + 2;
    if (key.trim() && same.includes(key)) return WHOLE_NAME + 1;
    if (key.trim() && near.includes(key)) return WHOLE_NAME;
    if (name.startsWith(wanted)) return 3;
    return name.includes(wanted) ? 2 : port.iso3 === country || fold(port.country).includes(wanted) ? 1 : 0;
  };
  return ports
    .map((port) => [quality(port), port])
    .filter(([score]) => score)
    .sort(([a, p], [b, q]) => b - a || q.baseline_calls - p.baseline_calls);
}

// `find` gives the matches of what is typed, each as {title, choose}.
function startSearch(box, list, find) {
  let [matches, chosen] = [[], 0];
  const choose = (match) => {
    box.value = "";
    list.hidden = true;
    match.choose();
  };
  const draw = () => {
    const option = (match, place) =>
      el(
        "button",
        {
          type: "button",
          tabindex: -1,
          class: place === chosen ? "chosen" : null,
          onclick: () => choose(match),
        },
        match.title,
      );
    put(
      list,
      matches.length ? matches.map(option) : el("span", { class: "note" }, "Nothing has that name or code."),
    );
    list.hidden = !box.value.trim();
  };
  box.addEventListener("input", () => {
    [matches, chosen] = [find(box.value).slice(0, MOST_MATCHES), 0];
    draw();
  });
  box.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (list.hidden || !matches.length) return;
    if (event.key === "Enter") choose(matches[chosen]);
    if (!step) return;
    event.preventDefault();
    chosen = clamp(chosen + step, 0, matches.length - 1);
    draw();
  });
  // Pressing a match must not take the focus, or the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  box.addEventListener("blur", () => (list.hidden = true));
}

function startPortSearch() {
  const match = ([, port]) => ({ title: portTitle(port), choose: () => pick({ port: port.index }) });
  startSearch($("search"), $("matches"), (typed) => scoredPorts(view.ports, typed).map(match));
}
