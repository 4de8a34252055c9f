// Reads out the values, errors and flags under the pointer.

const figures = (value, digits = 4) => String(Number.isInteger(value) ? value : +value.toPrecision(digits));

/** Puts a floating `box` beside the pointer of `event`, within the window. */
function showBeside(box, { clientX, clientY }) {
  box.hidden = false;
  const beside = (at, size, room) => `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0)}px`;
  box.style.left = beside(clientX, box.offsetWidth, innerWidth);
  box.style.top = beside(clientY, box.offsetHeight, innerHeight);
}

/** A reason that is among those `told` is not given again. */
function lineInWords(line, frame, told) {
  const [value, error] = [line.values[frame], line.error?.[frame]];
  const flags = line.flags.filter(([bit]) => line.bits[frame] & bit);
  const amount = `${figures(value)}${Number.isFinite(error) ? ` \u00b1 ${figures(error, 2)}` : ""} ${line.unit}`;
  const verdict = line.flagged?.[frame] ? ", flagged" : line.bits ? ", trusted" : "";
  const words = element(
    "div",
    {},
    element("b", { style: { color: line.colour } }, line.name),
    Number.isNaN(value) ? " NULL" : ` ${amount.trimEnd()}${verdict}`,
    ...flags.map(([, name, reason]) => element("small", {}, name, told.has(reason) ? "" : `: ${reason}`)),
  );
  for (const [, , reason] of flags) told.add(reason);
  return words;
}

function imageInWords(track, frame, place) {
  const { name, codes, edges, colours, range: [low, high] } = track.image;
  const column = columnAt(track, place);
  const code = column < 0 ? 0 : codes[frame * (edges.length - 1) + column];
  const level = figures(low + ((code - 1) / (colours.length - 1)) * (high - low), 2);
  const ends = { 0: "not measured", 1: `${level} or less`, [colours.length]: `${level} or more` };
  const amount = ends[code] ?? `about ${level}`;
  return element("div", {}, `${name} at ${figures(valueAt(track, place))} ${track.unit}: ${amount}`);
}

function readOut(view, track, [across, down]) {
  const { depth, unit } = view.well;
  const frame = view.frameAt(view.depthAt(down));
  if (frame < 0) return [`No frame at ${view.depthAt(down).toFixed(2)} ${unit}`];
  const rows = [element("b", {}, `${depth[frame].toFixed(2)} ${unit}`)];
  if (track.image) rows.push(imageInWords(track, frame, across));
  if (track.columns && !track.columns.rated.length) {
    const { names, key, codes } = track.columns;
    const meaning = (at) => key[codes[frame * names.length + at] - 1]?.[0] ?? "NULL";
    rows.push(...names.map((name, at) => element("div", {}, `${name}: ${meaning(at)}`)));
  }
  const [lines, told] = [[...track.lines, ...(track.columns?.rated ?? [])], new Set()];
  return rows.concat(lines.map((line) => lineInWords(line, frame, told)));
}

function connectHover(view) {
  const [box, style] = [byId("readout"), byId("tracks").style];
  let pointing = null;
  const update = () => {
    box.hidden = !pointing || !byId("menu").hidden;
    style.setProperty("--pointing", box.hidden ? "hidden" : "visible");
    if (box.hidden) return;
    const [track, event] = pointing;
    const place = pointerIn(track.canvas, event).map((share) => clamp(share, 0, 1));
    style.setProperty("--pointer", `${100 * place[1]}%`);
    box.replaceChildren(...readOut(view, track, place));
    showBeside(box, event);
  };
  for (const track of view.well.tracks) {
    for (const type of ["pointermove", "pointerleave"]) {
      track.canvas.addEventListener(type, (event) => {
        pointing = type === "pointermove" ? [track, event] : null;
        update();
      });
    }
  }
  view.painters.push(update);
}
