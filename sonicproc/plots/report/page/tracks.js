// Lays out the tracks with their headings, and lets the reader hide some.

const NARROWEST = 70; // pixels to an inch of a track's width in print
const WIDEST = 190;
const DEPTH_COLUMN = "48px";

function legendOf({ image, lines, columns }) {
  const entry = (name, sample) => element("div", { title: name }, element("i", sample), name);
  const entries = lines.map(({ name, colour, style }) =>
    entry(name, { className: `line ${style}`, style: { color: colour } }),
  );
  if (image) {
    const [low, high] = image.range.map((end) => String(+end.toPrecision(4)));
    const bar = element("i", { style: { background: `linear-gradient(to right, ${image.colours})` } });
    const name = element("div", { title: image.name }, image.name);
    entries.unshift(name, element("div", { className: "colours" }, low, bar, high));
  }
  for (const [meaning, colour] of columns?.key ?? []) entries.push(entry(meaning, { style: { background: colour } }));
  return element("div", { className: "legend" }, ...entries);
}

function scaleOf(track) {
  if (track.columns) {
    return [element("div", { className: "names" }, ...track.columns.names.map((name) => element("span", {}, name)))];
  }
  const ticks = track.ticks.map(([value, label]) => {
    const place = placeOf(track, value);
    const shift = place < 0.08 ? 0 : place > 0.92 ? -100 : -50;
    return element("span", { style: { left: `${100 * place}%`, translate: `${shift}%` } }, label);
  });
  return [element("div", { className: "unit" }, track.unit), element("div", { className: "ticks" }, ...ticks)];
}

/** Gives `track` its three cells and its canvas. */
function addColumn(track, heading, kind = "") {
  track.canvas = element("canvas", { ariaLabel: track.title, role: "img" });
  track.cells = [
    element("div", { className: `group ${kind}` }),
    element("div", { className: `heading ${kind}` }, element("b", {}, track.title), ...heading),
    element("div", { className: `body ${kind}` }, track.canvas),
  ];
  byId("tracks").append(...track.cells);
}

function arrange(view) {
  const shown = view.well.tracks.filter((track) => !track.hidden);
  for (const track of view.well.tracks) for (const cell of track.cells) cell.hidden = Boolean(track.hidden);
  shown.forEach((track, at) => {
    const span = shown.slice(at).findIndex((other) => other.group !== track.group);
    const title = track.group !== shown[at - 1]?.group ? track.group : "";
    const width = `${100 * (span < 0 ? shown.length - at : span)}%`;
    track.cells[0].replaceChildren(element("div", { style: { width } }, title));
  });
  // Columns are as wide as their key, which does not shrink.
  const inches = shown.map((track) => track.width * (track.columns ? 1.25 : 1));
  const total = inches.reduce((sum, each) => sum + each, 0);
  const room = byId("tracks").clientWidth - parseInt(DEPTH_COLUMN) - 3 * shown.length - 1;
  const widths = inches.map((each) => `${Math.floor(each * clamp(room / total, NARROWEST, WIDEST))}px`);
  byId("tracks").style.gridTemplateColumns = [DEPTH_COLUMN, ...widths].join(" ");
  view.changed();
}

function connectChooser(view) {
  view.well.tracks.forEach((track, at, tracks) => {
    const box = element("input", { type: "checkbox", checked: true });
    box.onchange = () => {
      track.hidden = !box.checked;
      arrange(view);
    };
    const list = byId("chooser").lastElementChild;
    if (track.group !== tracks[at - 1]?.group) list.append(element("b", {}, track.group));
    list.append(element("label", {}, box, ` ${track.title}`));
  });
  byId("legends").onchange = (event) => {
    byId("tracks").classList.toggle("plain", !event.target.checked);
    view.changed();
  };
}

/** `overlays` paint on a track after its own content. */
function buildTracks(view, overlays) {
  const axis = { title: "Depth" };
  addColumn(axis, [element("b", {}, view.well.unit)], "depth");
  for (const track of view.well.tracks) addColumn(track, [legendOf(track), ...scaleOf(track)]);
  for (const track of [axis, ...view.well.tracks]) navigateOn(track.canvas, view, (event) => track.takes?.(event));
  view.painters.push(() => {
    paintDepths(surfaceOf(axis.canvas), view);
    for (const track of view.well.tracks.filter((each) => !each.hidden)) {
      const surface = surfaceOf(track.canvas);
      for (const paint of [paintTrack, ...overlays]) paint(surface, view, track);
    }
  });
  connectChooser(view);
  arrange(view);
  addEventListener("resize", () => arrange(view));
}
