// The range of depth that all tracks show, and the ways to move it.

const FEWEST_FRAMES = 8;
const ZOOM_STEP = 2;
const WHEEL_PIXELS = 300; // of scrolling, for one ZOOM_STEP

class View {
  constructor(well) {
    this.well = well;
    this.whole = [well.tops[0], well.bottoms.at(-1)];
    [this.top, this.bottom] = this.whole;
    const heights = well.tops.map((top, frame) => well.bottoms[frame] - top).sort();
    this.frameHeight = heights[heights.length >> 1] || this.span / heights.length;
    this.painters = [];
  }

  get span() {
    return this.bottom - this.top;
  }

  /** The depth at `share` of the way down, and the reverse. */
  depthAt(share) {
    return this.top + share * this.span;
  }

  shareAt(depth) {
    return (depth - this.top) / this.span;
  }

  /** The frame that covers `depth`, or -1 in a gap. */
  frameAt(depth) {
    const frame = countUpTo(this.well.tops, depth) - 1;
    return frame >= 0 && depth <= this.well.bottoms[frame] + 1e-9 ? frame : -1;
  }

  /** The first frame that shows between two depths, and the one after the last. */
  framesBetween(top, bottom) {
    return [countUpTo(this.well.bottoms, top), countUpTo(this.well.tops, bottom)];
  }

  allowedSpan(span) {
    return Math.min(Math.max(span, FEWEST_FRAMES * this.frameHeight), this.whole[1] - this.whole[0]);
  }

  show(top, bottom) {
    if (Number.isFinite(top + bottom)) {
      const span = this.allowedSpan(Math.abs(bottom - top));
      this.top = clamp((top + bottom - span) / 2, this.whole[0], this.whole[1] - span);
      this.bottom = this.top + span;
    }
    this.changed();
  }

  /** Shows a stretch with as much again, and some frames at least, on each side. */
  goTo(top, bottom) {
    const around = Math.max(bottom - top, 30 * this.frameHeight);
    this.show(top - around, bottom + around);
  }

  pan(share) {
    this.show(this.depthAt(share), this.depthAt(1 + share));
  }

  /** The depth at `share` of the way down stays where it is. */
  zoom(factor, share = 0.5) {
    const span = this.allowedSpan(this.span / factor);
    const top = this.depthAt(share) - share * span;
    this.show(top, top + span);
  }

  /** Paints once, however many changes come before the screen is next drawn. */
  changed() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      this.paint();
    });
  }

  paint() {
    for (const painter of this.painters) painter();
  }
}

/** Where the pointer of `event` is in `target`, from 0 to 1 across and down. */
function pointerIn(target, event) {
  const box = target.getBoundingClientRect();
  return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
}

/** Follows the drag that `start` begins on `target`. */
function follow(target, start, move, end = () => {}) {
  const following = new AbortController();
  const options = { signal: following.signal };
  target.setPointerCapture(start.pointerId);
  target.addEventListener("pointermove", move, options);
  for (const type of ["pointerup", "pointercancel"]) {
    const finish = (event) => {
      following.abort();
      end(event);
    };
    target.addEventListener(type, finish, options);
  }
}

function navigateOn(canvas, view, isTaken) {
  const zoom = (event) => {
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return; // scrolls sideways
    event.preventDefault();
    const pixels = event.deltaMode ? Math.sign(event.deltaY) * WHEEL_PIXELS / 3 : event.deltaY;
    view.zoom(ZOOM_STEP ** (-pixels / WHEEL_PIXELS), pointerIn(canvas, event)[1]);
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
  canvas.addEventListener("pointerdown", (start) => {
    if (start.button === 2 || isTaken(start)) return;
    const held = view.depthAt(pointerIn(canvas, start)[1]);
    follow(canvas, start, (event) => view.pan(view.shareAt(held) - pointerIn(canvas, event)[1]));
  });
}

function connectTools(view) {
  const keys = {
    ArrowUp: () => view.pan(-0.1),
    ArrowDown: () => view.pan(0.1),
    PageUp: () => view.pan(-0.9),
    PageDown: () => view.pan(0.9),
    Home: () => view.show(...view.whole),
    "+": () => view.zoom(ZOOM_STEP),
    "-": () => view.zoom(1 / ZOOM_STEP),
  };
  byId("tracks").addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("whole").onclick = keys.Home;
  byId("zoom-in").onclick = keys["+"];
  byId("zoom-out").onclick = keys["-"];
  // An end that is typed beyond the other one takes it along.
  const [top, bottom] = [byId("top"), byId("bottom")];
  top.onchange = () => {
    const depth = top.valueAsNumber;
    view.show(depth, depth < view.bottom ? view.bottom : depth + view.span);
  };
  bottom.onchange = () => {
    const depth = bottom.valueAsNumber;
    view.show(depth > view.top ? view.top : depth - view.span, depth);
  };
  view.painters.push(() => {
    for (const [input, depth] of [[top, view.top], [bottom, view.bottom]]) {
      const text = depth.toFixed(2);
      if (input.dataset.shown !== text || input !== document.activeElement) input.value = text;
      input.dataset.shown = text;
    }
  });
}
