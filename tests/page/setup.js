// Stands in for the page's data, so that the modules load without a browser.

const ports = [
  ["NLRTM", "Rotterdam", "NLD", "NLRTM", "europoort\tmaasvlakte"],
  ["NLAMS", "Amsterdam", "NLD", "NLAMS", "\t"],
  ["DEHAM", "Hamburg", "DEU", "DEHAM", "hambourg\t"],
  ["SGSIN", "Singapore", "SGP", "SGSIN", "\tjurong"],
  ["LBKYE", "Tripoli", "LBN", "LBKYE", "\t"],
  ["LYTIP", "Tripoli", "LBY", "LYTIP", "\t"],
];
const countries = [
  ["NLD", "Netherlands", "NL"],
  ["DEU", "Germany", "DE"],
  ["SGP", "Singapore", "SG"],
  ["LBN", "Lebanon", "LB"],
  ["LBY", "Libya", "LY"],
];
const scenario = (family, days, info) => ({ label: `${family}-${days}-${info}`, family, days, info });

export const otherNames = ports.map((port) => port[4]).join("\n");

const data = {
  ports: ports.map((port) => port.slice(0, 4)),
  callsADay: [90, 20, 27, 130, 3, 2],
  ownNames: ["Rotterdam", "Amsterdam", "Hamburg", "Singapore", "Tripoli, Lebanon", "Tripoli, Libya"],
  countries,
  gates: [
    { name: "suez", title: "Suez" },
    { name: "kiel", title: "Kiel" },
  ],
  gateNames: [["Suez Canal"], ["Kiel Canal"]],
  mainGates: [0],
  classes: ["all", "cargo", "tanker"].map((name) => ({ name, title: name })),
  types: [],
  regimes: { none: "No notice", warning: "Start known" },
  scopes: [{ title: "World" }, { title: "USA" }],
  scenarios: [scenario("suez", 10, "none"), scenario("suez", 30, "none"), scenario("kiel", 25, "warning")],
  opening: 0,
  seeds: 7,
  horizon: 300,
  plain: { letters: { ø: "o" }, words: { port: "", of: "" }, leastLetters: 3 },
  farLarger: 5,
  shockTables: ["closure", "slowdown", "port_shock"],
  warningDays: 100,
};

globalThis.document = { getElementById: () => ({ textContent: JSON.stringify(data) }) };
