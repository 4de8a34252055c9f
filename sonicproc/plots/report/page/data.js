// Reads what packing.py and viewer.py wrote. Text reaches the page only through `element`, and so stays text.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function element(name, properties = {}, ...children) {
  const { style, ...rest } = properties;
  const made = Object.assign(document.createElement(name), rest);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

/** How many of the increasing `values` are at most `limit`. */
function countUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

async function inflated(number) {
  const text = atob(byId(`blob-${number}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackedSeries(number, Floats) {
  const [planes, size] = [await inflated(number), Floats.BYTES_PER_ELEMENT];
  const [bytes, count] = [new Uint8Array(planes.length), planes.length / size];
  for (let plane = 0; plane < size; plane++) {
    for (let at = 0; at < count; at++) bytes[at * size + plane] = planes[plane * count + at];
  }
  return new Floats(bytes.buffer);
}

async function unpackedImage(number, columns) {
  const codes = await inflated(number);
  for (let start = 0; start < codes.length; start += columns) {
    for (let at = start + 1; at < start + columns; at++) codes[at] += codes[at - 1];
  }
  return codes;
}

/** The description of the well, with its arrays in place of their numbers. */
async function loadWell() {
  const well = JSON.parse(byId("data").textContent);
  const [pending, series] = [[], new Map()];
  const fill = (holder, key, unpack) => {
    if (holder[key] !== null) pending.push(unpack(holder[key]).then((array) => (holder[key] = array)));
  };
  const once = (number) => {
    if (!series.has(number)) series.set(number, unpackedSeries(number, Float32Array));
    return series.get(number);
  };
  for (const key of ["depth", "tops", "bottoms"]) fill(well, key, (at) => unpackedSeries(at, Float64Array));
  for (const { image, columns, lines } of well.tracks) {
    if (image) fill(image, "codes", (at) => unpackedImage(at, image.edges.length - 1));
    if (columns) fill(columns, "codes", inflated);
    for (const line of [...lines, ...(columns?.rated ?? [])]) {
      for (const key of ["values", "error", "flagged", "bits"]) fill(line, key, once);
    }
  }
  await Promise.all(pending);
  return well;
}
