// Paints the body of a track. Where frames outnumber pixels, curves keep their extremes and flags their worst.

/** A cleared context for `canvas`, in CSS pixels, with its size. */
function surfaceOf(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.width = Math.max(Math.round(width * devicePixelRatio), 1);
  canvas.height = Math.max(Math.round(height * devicePixelRatio), 1);
  const context = canvas.getContext("2d");
  context.scale(canvas.width / width, canvas.height / height);
  return { context, width, height };
}

/** Where `value` lies, from 0 at the track's left to 1 at its right; and the reverse. */
function placeOf({ sides: [left, right], logarithmic }, value) {
  if (!logarithmic) return (value - left) / (right - left);
  return Math.log(Math.max(value, 0) / left) / Math.log(right / left);
}

function valueAt({ sides: [left, right], logarithmic }, place) {
  return logarithmic ? left * (right / left) ** place : left + place * (right - left);
}

function columnAt(track, place) {
  const { edges } = track.image;
  const column = countUpTo(edges, valueAt(track, place)) - 1;
  return column < edges.length - 1 ? column : -1;
}

function depthTicks(view, height) {
  const least = (view.span * 45) / height;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= least);
  const first = Math.ceil(view.top / step);
  return Array.from({ length: Math.floor(view.bottom / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** Fills the canvas with `colours`. `codesOf(top, bottom)` gives a row's codes, in which 0 is blank. */
function paintPixels({ context }, view, colours, columnOfPixel, codesOf) {
  const { width, height } = context.canvas;
  const bytes = colours.flatMap((colour) => [1, 3, 5].map((at) => parseInt(colour.substr(at, 2), 16)).concat(255));
  const palette = new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...bytes]).buffer);
  const columns = Int32Array.from({ length: width }, (_, x) => columnOfPixel((x + 0.5) / width));
  const picture = context.createImageData(width, height);
  const pixels = new Uint32Array(picture.data.buffer);
  for (let y = 0; y < height; y++) {
    const codes = codesOf(view.depthAt(y / height), view.depthAt((y + 1) / height));
    if (!codes) continue;
    for (let x = 0; x < width; x++) if (columns[x] >= 0) pixels[y * width + x] = palette[codes[columns[x]]];
  }
  context.putImageData(picture, 0, 0);
}

/** The frame in the middle of a row of pixels or, if there is a gap there, any that reaches into it. */
function codesOfRow(view, codes, count, top, bottom) {
  const [first, end] = view.framesBetween(top, bottom);
  const frame = clamp(view.frameAt((top + bottom) / 2), first, end - 1);
  return first < end ? codes.subarray(frame * count, (frame + 1) * count) : null;
}

function paintImage(surface, view, track) {
  const { colours, codes, edges } = track.image;
  const row = (top, bottom) => codesOfRow(view, codes, edges.length - 1, top, bottom);
  paintPixels(surface, view, colours, (place) => columnAt(track, place), row);
}

function paintColumns(surface, view, { names, key, codes, ranked }) {
  const count = names.length;
  const worst = (top, bottom) => {
    const [row, [first, end]] = [new Uint8Array(count), view.framesBetween(top, bottom)];
    for (let at = first * count; at < end * count; at++) row[at % count] = Math.max(row[at % count], codes[at]);
    return row;
  };
  const row = ranked ? worst : (top, bottom) => codesOfRow(view, codes, count, top, bottom);
  paintPixels(surface, view, key.map(([, colour]) => colour), (place) => Math.floor(place * count), row);
  surface.context.fillStyle = "white";
  for (let at = 1; at < count; at++) surface.context.fillRect((at * surface.width) / count, 0, 1, surface.height);
}

function paintGrid({ context, width, height }, view, track) {
  context.fillStyle = "#e2e2e2";
  for (const [value] of track.ticks) context.fillRect(Math.round(placeOf(track, value) * width), 0, 1, height);
  for (const depth of depthTicks(view, height)) context.fillRect(0, Math.round(view.shareAt(depth) * height), width, 1);
}

/** The unbroken runs of frames for which `isWanted`, with only the extremes of each row of pixels. */
function runsOf(view, height, values, isWanted) {
  const { depth, tops, bottoms } = view.well;
  const [first, end] = view.framesBetween(view.top, view.bottom);
  const runs = [];
  let [previous, row, least, greatest] = [-2, NaN, -1, -1];
  const flush = () => {
    if (least >= 0) runs.at(-1).push(Math.min(least, greatest));
    if (least !== greatest) runs.at(-1).push(Math.max(least, greatest));
  };
  for (let frame = Math.max(first - 1, 0); frame < Math.min(end + 1, depth.length); frame++) {
    if (Number.isNaN(values[frame]) || !isWanted(frame)) continue;
    const own = Math.floor(view.shareAt(depth[frame]) * height);
    const joined = previous === frame - 1 && tops[frame] <= bottoms[previous] + 1e-9;
    if (own !== row) {
      flush();
      if (!joined) runs.push([]);
      [row, least, greatest] = [own, frame, frame];
    }
    if (values[frame] < values[least]) least = frame;
    if (values[frame] > values[greatest]) greatest = frame;
    previous = frame;
  }
  flush();
  return runs;
}

function paintLine({ context, width, height }, view, track, line) {
  const { values, error, flagged } = line;
  const x = (value) => clamp(placeOf(track, value), 0, 1) * (width - 2) + 1;
  const y = (frame) => view.shareAt(view.well.depth[frame]) * height;
  const crowded = view.span / view.frameHeight > height;
  const trusted = runsOf(view, height, values, (frame) => !flagged?.[frame]);
  context.fillStyle = line.colour + "40";
  for (const run of line.band && !crowded ? trusted : []) {
    const side = (sign) => (frame) =>
      context.lineTo(x(values[frame] + sign * view.well.sigmas * (error[frame] || 0)), y(frame));
    context.beginPath();
    run.forEach(side(1));
    [...run].reverse().forEach(side(-1));
    context.fill();
  }
  // In a long well a line would sweep to and fro at every bed, and paint over the image.
  const dotted = line.style === "dots" || (crowded && track.image);
  const [path, crosses] = [new Path2D(), new Path2D()];
  context.fillStyle = line.colour;
  for (const run of trusted) {
    if (dotted || run.length === 1) {
      const size = crowded ? 1.5 : 3;
      for (const frame of run) context.fillRect(x(values[frame]) - size / 2, y(frame) - size / 2, size, size);
    } else run.forEach((frame, at) => path[at ? "lineTo" : "moveTo"](x(values[frame]), y(frame)));
  }
  const arm = crowded ? 1.2 : 3;
  for (const frame of flagged ? runsOf(view, height, values, (each) => flagged[each]).flat() : []) {
    for (const slope of [arm, -arm]) {
      crosses.moveTo(x(values[frame]) - arm, y(frame) - slope);
      crosses.lineTo(x(values[frame]) + arm, y(frame) + slope);
    }
  }
  // Lines of one pixel are drawn many times faster than wider ones.
  const strokes = crowded ? [[line.colour, 1 / devicePixelRatio]] : [[line.colour, 1.3]];
  if (track.image && !crowded) strokes.unshift(["white", 2.8]);
  context.lineJoin = "round";
  for (const [colour, weight] of strokes) {
    Object.assign(context, { strokeStyle: colour, lineWidth: weight });
    context.setLineDash(line.style === "dashed" && !crowded ? [5, 3] : []);
    context.stroke(path);
    context.setLineDash([]);
    context.stroke(crosses);
  }
}

function paintTrack(surface, view, track) {
  if (track.image) paintImage(surface, view, track);
  else if (track.columns) paintColumns(surface, view, track.columns);
  else paintGrid(surface, view, track);
  for (const line of track.lines) paintLine(surface, view, track, line);
}

function paintDepths({ context, width, height }, view) {
  Object.assign(context, { font: "11px system-ui, sans-serif", textAlign: "right", textBaseline: "middle" });
  for (const depth of depthTicks(view, height)) {
    const y = view.shareAt(depth) * height;
    context.fillRect(width - 4, Math.round(y), 4, 1);
    context.fillText(String(+depth.toFixed(4)), width - 6, clamp(y, 6, height - 6));
  }
}
