// The two periods by which the map, the bars and the tables rank places: by a share, and by a size.

const PERIODS = {
  during: {
    title: "During the shock",
    share: "shortfall_during",
    size: "missed_during",
    showShare: percent,
    mapTitle: "Where calls are missed during the shock",
    shareKey: "Share of calls",
    sizeKey: "Calls missed or gained",
    keyEnd: (limit) => `${brief(100 * limit)}%`,
    shareNote: (kind) => `Share of ${callsOf(kind)} missed during the shock`,
    sizeNote: (kind) => `${capital(callsOf(kind))} missed during the shock`,
  },
  whole: {
    title: "Whole run",
    share: "paired_days_lost",
    size: "missed_calls",
    showShare: twoPlaces,
    mapTitle: "Where arrivals are lost over the whole run",
    shareKey: "Days of arrivals",
    sizeKey: "Arrivals missed or gained",
    keyEnd: brief,
    shareNote: (kind) => `Days of ${arrivalsOf(kind)} lost`,
    sizeNote: (kind) => `${capital(arrivalsOf(kind))} missed over the whole run`,
  },
};

const ofClass = (kind, noun) => (kind ? `${DATA.classes[kind].name.replace("_", " ")} ${noun}` : noun);
const arrivalsOf = (kind) => ofClass(kind, "arrivals");
const callsOf = (kind) => ofClass(kind, "calls");
