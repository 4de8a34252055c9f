// Starts the page.

async function start() {
  const view = new View(await loadWell());
  const editable = view.well.editing && view.well.tracks.some((track) => track.waves.length);
  const parts = [new Intervals(view), ...(editable ? [new Edits(view)] : [])];
  buildTracks(view, parts.map((part) => part.paint.bind(part)));
  for (const part of parts) part.connect();
  connectTools(view);
  connectHover(view);
  const panning = editable ? "Drag to pan, with Shift on a projection." : "Drag to pan.";
  byId("hint").textContent = `Scroll to zoom. ${panning} Crosses are flagged values.`;
  view.paint();
  byId("viewer").ariaBusy = "false";
}

start().catch((error) => {
  byId("hint").textContent = `The tracks cannot be shown (${error.message}). Try a newer browser.`;
  byId("hint").className = "alert";
  throw error;
});
