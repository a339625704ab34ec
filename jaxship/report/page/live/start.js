// Starts the what-if page.

import { $, put } from "../kit/dom.js";
import { isRecent, startPanels, TOO_OLD } from "../main.js";
import { onView } from "../view/picks.js";
import { cancelLast } from "./api.js";
import { putQuestion, readQuestions } from "./asking.js";
import { startEditor } from "./editor.js";
import { startInquiries } from "./inquiries.js";
import { PickingMap, startMenu } from "./picker.js";
import { compareWithPinned, startPin } from "./pinned.js";
import { drawBounds, followWarmUp } from "./status.js";

async function start() {
  if (!isRecent()) return put($("error"), TOO_OLD);
  const map = await startPanels(PickingMap);
  startEditor((question) => putQuestion(map, question));
  startMenu();
  startInquiries();
  startPin();
  onView(drawBounds);
  onView(compareWithPinned);
  addEventListener("popstate", () => readQuestions(map));
  addEventListener("pagehide", cancelLast);
  readQuestions(map);
  followWarmUp();
}

start();
