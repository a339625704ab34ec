// Starts the report.

import { DATA } from "./kit/data.js";
import { $, put } from "./kit/dom.js";
import { isRecent, startPanels, TOO_OLD } from "./main.js";
import { WorldMap } from "./map/map.js";
import { startSections } from "./panels/sections.js";
import { picksIn } from "./view/address.js";
import { pick } from "./view/picks.js";

async function start() {
  startSections();
  if (!DATA.scenarios) return;
  if (!isRecent()) return put($("lead"), TOO_OLD);
  await startPanels(WorldMap);
  await pick(picksIn(location.hash));
  addEventListener("hashchange", () => location.hash.startsWith("#section-") || pick(picksIn(location.hash)));
}

start();
