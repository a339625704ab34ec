// The day slider, and playing through the days.

const DAYS_PER_SECOND = 5;

let playing = null;

function daySpan({ grids }) {
  const frames = grids.ships?.days.values;
  return frames ? [Math.max(frames[0], DATA.firstDay), frames.at(-1)] : [DATA.firstDay, DATA.horizon - 1];
}

function drawSlider(view) {
  const [first, last] = daySpan(view);
  const at = linear([first, last], [0, 100]);
  state.day = clamp(state.day, first, last);
  Object.assign($("day"), { min: first, max: last });
  const mark = ([start, end]) =>
    start < last && el("i", { style: `left: ${at(start)}%; width: ${at(Math.min(end, last)) - at(start)}%` });
  put($("shocks"), view.scenario.windows.map(mark));
  const hint = view.grids.ships ? "Drag to see the fleet reroute" : "Drag to pick a day";
  put(
    $("day-ends"),
    [`Day ${brief(first)}`, hint, brief(last)].map((text) => el("span", {}, text)),
  );
}

function drawDayText({ scenario, grids, kind, scope, scopes }) {
  const day = Math.floor(state.day);
  const during = scenario.windows.some(([start, end]) => start < day + 1 && day < end);
  const when = during ? "during" : scenario.windows.some(([, end]) => end <= day) ? "after" : "before";
  const phase = `${when} the ${scenario.during.toLowerCase()}`;
  const series = seriesAt(grids.arrivals, kind, scope);
  const [mean, twin] = [series.mean, series.twin].map((curve) => curve[day - DATA.firstDay]);
  $("day").value = day;
  put(
    $("day-text"),
    el("b", {}, `Day ${brief(day)}, ${phase}`),
    `${scopes[scope].name}: ${amount(mean)} ${arrivalsOf(kind)} a day; twin ${amount(twin)}`,
  );
}

function stopPlaying() {
  cancelAnimationFrame(playing);
  playing = null;
  put($("play"), "Play");
}

function play() {
  const [first, last] = [Number($("day").min), Number($("day").max)];
  const [from, began] = [state.day < last ? state.day : first, performance.now()];
  const frame = () => {
    showDay(Math.min(from + ((performance.now() - began) / 1000) * DAYS_PER_SECOND, last));
    if (state.day < last) playing = requestAnimationFrame(frame);
    else stopPlaying();
  };
  put($("play"), "Pause");
  $("show-ships").checked = true;
  frame();
}

function pickDay(day) {
  stopPlaying();
  $("show-ships").checked = true;
  showDay(clamp(day, Number($("day").min), Number($("day").max)));
}

function startDays() {
  $("day").addEventListener("input", (event) => pickDay(Number(event.target.value)));
  $("play").addEventListener("click", () => (playing === null ? play() : stopPlaying()));
}
