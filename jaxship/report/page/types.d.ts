// The shapes of what Python sends (payload.py, server/page.py, server/api.py), and of the rows made from it.

type Child = Node | string | number | boolean | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | null | ((event: any) => unknown)>;
type Point = [number, number];
type Format = (value: number) => string;
type Fact = [name: string, value: string];

type Grid = import("./kit/data.js").Grid;
type Block = [shape: string, scale: number, differences: boolean, missing: number | null, text: string];
/** Nested objects with a block's number in place of each grid. */
type Packed<T> = T extends Grid | string ? number : { [Key in keyof T]: Packed<T[Key]> };

/** Grids are (classes, places). */
interface LevelGrids {
  figures: Record<string, Grid>;
  flags: Record<string, Grid>;
}
type Level = "scopes" | "countries" | "ports";
type SeriesGrids = Record<"decimals" | "twin" | "gap" | "above" | "skew", Grid>;
interface ScenarioGrids extends Record<Level, LevelGrids> {
  arrivals: SeriesGrids;
  transits: Record<"transits" | "twin_transits" | "change", Grid>;
  portArrivals?: SeriesGrids;
  portRows?: Grid;
  lanes?: Record<"ends" | "change" | "traffic" | "twin", Grid>;
  ships?: Record<"days" | "kinds" | "x" | "y" | "diverted", Grid>;
}
type Geography = Record<"outline" | "land" | "ringSizes" | "ports", Grid>;

/** A gate or a port, in map units. */
interface Mark {
  title: string;
  x: number;
  y: number;
  segments: Point[][];
}
interface Queue {
  place: string;
  name: string;
  sentence: string;
  waiting: number[];
  twin: number[];
}
interface Scenario {
  label: string;
  family: string;
  days: number;
  info: string;
  behaviour: string;
  counterpart: number | null;
  subject: string;
  details: string;
  during: string;
  windows: Point[];
  shockDays: Point;
  laneDays: Point;
  gates: (Mark & { number: number | null })[];
  colourLimits: Record<PeriodName, number[]>;
  placesDuring: boolean;
  missing: string[];
  queues: Queue[];
  blocks: Packed<ScenarioGrids>;
}
interface Named {
  name: string;
  title: string;
}

interface PageData {
  blocks: Block[];
  formula: string;
  tables: { name: string; columns: string[]; rows: (string | number | boolean | null)[][] }[];

  classes: Named[];
  behaviours: Record<string, string>;
  regimes: Record<string, string>;
  scopes: { title: string; countries: string[] }[];
  countries: [iso3: string, name: string, ...others: string[]][];
  ports: [id: string, name: string, iso3: string, locode: string][];
  gates: (Mark & Named)[];
  otherNames: Packed<{ lines: string }>;
  plain: { letters: Record<string, string>; words: Record<string, string>; leastLetters: number };
  farLarger: number;
  decimals: Record<string, number>;
  geography: Packed<Geography>;
  bounds: [left: number, bottom: number, right: number, top: number];

  seeds: number;
  firstDay: number;
  horizon: number;
  scenarios: Scenario[];
  opening: number;

  // Only the what-if page has the rest.
  /** The answer is from the first seeds. */
  interim?: boolean;
  callsADay: number[];
  ownNames: string[];
  gateNames: string[][];
  mainGates: number[];
  types: Named[];
  laneShips: Named[];
  fuelPrice: number;
  shockTables: string[];
  warningDays: number;
  presets: { title: string; about: string; question: Question }[];
}

/** A place or a scenario. Its figures have the names of the CSV files' columns. */
interface Row {
  index: number;
  name: string;
  [figure: string]: any;
}
interface Port extends Row {
  id: string;
  iso3: string;
  country: string;
}
/** A gate's or a port's number, or a country's code. */
interface Target {
  gate?: number;
  port?: number;
  country?: string;
}
interface Match {
  score: number;
  title: string;
  target: Target;
}

type PeriodName = "during" | "whole";
interface Picks {
  scenario: number;
  kind: number;
  scope: number;
  period: PeriodName;
  port: number | null;
  tab: string;
  /** The reader's own rows: ports by their number, and countries by their code. */
  onlyPorts: number[];
  onlyCountries: string[];
}
type View = Awaited<ReturnType<typeof import("./view/model.js").gather>>;
type Series = ReturnType<typeof import("./view/model.js").seriesAt>;
type Chart = ReturnType<typeof import("./kit/chart.js").chartFrame>;
type WorldMap = import("./map/map.js").WorldMap;

/** Without a title it is only in the CSV file. */
interface Column {
  key: string | number;
  title?: string;
  unit?: string;
  /** In the CSV file, if that is not the key. */
  heading?: string;
  text?: boolean;
  show?: (value: any, row: any) => Child;
  /** What to sort by, if not the value. Rows with NaN come last. */
  order?: (row: any) => number;
}

type Keys = Record<string, any>;
interface Question {
  /** In the form of a scenario file. */
  scenario: Keys;
  behaviour?: string;
  seeds?: number | string;
}
interface Field {
  key: string;
  title: string;
  options?: [value: any, title: string][];
  /** Between what is typed and what is sent. */
  scale?: number;
  /** It goes unsent. */
  usual?: number | string;
  /** What an empty box means. */
  blank?: string;
  shown?: (keys: Keys) => boolean;
}
interface Action {
  title: string;
  table: string;
  sets?: Keys;
  is?: (keys: Keys) => boolean;
  fields: Field[];
}
interface Shock {
  action: Action;
  keys: Keys;
}
/** What a refusal points at. See `InputError.field`. */
interface Fault {
  shock?: [table: string, number: number];
  key?: string | null;
  problem?: string;
  limit?: number;
}
interface Status {
  id: string;
  revision: number;
  state: "waiting" | "running" | "done" | "cancelled" | "failed";
  ahead: number;
  seeds: number;
  seeds_done: number;
  command: string;
  notes: string[];
  error: string | null;
}
