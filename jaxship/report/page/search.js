// Finding a port by its name, code or country.

const MOST_MATCHES = 8;

function matchingPorts(ports, typed) {
  const wanted = fold(typed) || typed.trim();
  const quality = (port) => {
    const name = fold(port.name) || port.name;
    if ([name, fold(port.id), fold(port.locode)].includes(wanted)) return 4;
    if (name.startsWith(wanted)) return 3;
    return name.includes(wanted) ? 2 : fold(portTitle(port)).includes(wanted) ? 1 : 0;
  };
  return ports
    .map((port) => [quality(port), port])
    .filter(([score]) => score)
    .sort(([a, p], [b, q]) => b - a || q.baseline_calls - p.baseline_calls)
    .slice(0, MOST_MATCHES)
    .map(([, port]) => port);
}

function startSearch(currentPorts) {
  const [box, list] = [$("search"), $("matches")];
  let [matches, chosen] = [[], 0];
  const choose = (port) => {
    box.value = "";
    list.hidden = true;
    pick({ port: port.index });
  };
  const draw = () => {
    const option = (port, place) =>
      el(
        "button",
        {
          type: "button",
          tabindex: -1,
          class: place === chosen ? "chosen" : null,
          onclick: () => choose(port),
        },
        portTitle(port),
      );
    put(
      list,
      matches.length ? matches.map(option) : el("span", { class: "note" }, "No port has that name or code."),
    );
    list.hidden = !box.value.trim();
  };
  box.addEventListener("input", () => {
    [matches, chosen] = [matchingPorts(currentPorts(), box.value), 0];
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
