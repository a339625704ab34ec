// Starts the report.

async function startReport() {
  drawSectionTables();
  if (!DATA.scenarios) return;
  if (!window.DecompressionStream)
    return put($("lead"), "This browser is too old for the report. Use a newer one.");
  worldMap = new WorldMap(await load(DATA.geography));
  await loadNames();
  await pick(readAddress());
  // The links to a study's sections change the address too, but not the view.
  addEventListener("hashchange", () => location.hash.startsWith("#section-") || pick(readAddress()));
  startControls(drawGraphics);
}

startReport();
