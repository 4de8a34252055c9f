// Boxes drawn on a projection become the lines of a table of edits.

const WAVE_NAMES = { p: "P", s: "shear", stoneley: "Stoneley" };
const SMALLEST_BOX = 4; // pixels; a shorter drag is a click

class Edits {
  constructor(view) {
    this.view = view;
    this.settings = view.well.editing;
    this.list = this.settings.applied.map((edit) => ({ ...edit, applied: true }));
    this.saved = this.asRun = this.table();
    this.draft = null;
  }

  connect() {
    for (const track of this.view.well.tracks.filter((each) => each.waves.length)) {
      track.canvas.parentElement.classList.add("editable");
      track.takes = (event) => event.button === 0 && !event.shiftKey && event.pointerType !== "touch";
      track.canvas.addEventListener("pointerdown", (event) => track.takes(event) && this.drag(track, event));
    }
    byId("editing").hidden = false;
    byId("command").textContent = this.settings.command;
    byId("save").onclick = () => this.save();
    addEventListener("pointerdown", (event) => byId("menu").contains(event.target) || this.cancel(), true);
    addEventListener("beforeunload", (event) => this.isUnsaved() && event.preventDefault());
    addEventListener("keydown", (event) => {
      const undoes = event.key === "z" && (event.ctrlKey || event.metaKey) && !event.target.matches("input");
      if (event.key === "Escape") this.cancel();
      if (undoes && this.list.length && !this.list.at(-1).applied) this.undo(this.list.at(-1));
    });
    this.refresh();
  }

  drag(track, start) {
    const { view } = this;
    const corner = (event) => {
      const [across, down] = pointerIn(track.canvas, event).map((share) => clamp(share, 0, 1));
      return [valueAt(track, across), view.depthAt(down)];
    };
    const [slowness, depth] = corner(start);
    const move = (event) => {
      const [otherSlowness, otherDepth] = corner(event);
      const [low, high] = [slowness, otherSlowness].sort((one, other) => one - other);
      const [first, end] = view.framesBetween(Math.min(depth, otherDepth), Math.max(depth, otherDepth));
      // The ends are depths of frames, so that the edit covers just those that the box shows.
      const [top, bottom] = [first, end - 1].map((frame) => +view.well.depth[frame]?.toFixed(4));
      this.draft = first < end ? { track, top, bottom, low: +low.toFixed(1), high: +high.toFixed(1) } : null;
      view.changed();
    };
    follow(track.canvas, start, move, (event) => {
      const size = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
      if (this.draft && event.type === "pointerup" && size >= SMALLEST_BOX) this.offer(event);
      else this.cancel();
    });
  }

  offer(event) {
    const { track, top, bottom } = this.draft;
    const button = (text, edit, disabled = false) =>
      element("button", { type: "button", disabled, onclick: () => this.add(edit) }, text);
    const choices = track.waves.map((wave) => {
      const [least, most] = this.settings.limits[wave];
      const low = Math.max(this.draft.low, Math.ceil(10 * least) / 10);
      const high = Math.min(this.draft.high, Math.floor(10 * most) / 10);
      return element(
        "div",
        {},
        button(`Pick ${WAVE_NAMES[wave]}`, { top, bottom, wave, action: "pick", low, high }, low >= high),
        button(`Null ${WAVE_NAMES[wave]}`, { top, bottom, wave, action: "null" }),
      );
    });
    const cancel = element("button", { type: "button", onclick: () => this.cancel() }, "Cancel");
    const range = `${this.draft.low} to ${this.draft.high} ${this.settings.unit}`;
    byId("menu").replaceChildren(element("div", {}, `${this.span(this.draft)}, ${range}`), ...choices, cancel);
    showBeside(byId("menu"), event);
    this.view.changed();
  }

  cancel() {
    if (this.draft) this.view.changed();
    byId("menu").hidden = true;
    this.draft = null;
  }

  add(edit) {
    this.list.push(edit);
    this.cancel();
    this.refresh();
    byId("edits").lastElementChild.scrollIntoView({ block: "nearest" });
  }

  undo(edit) {
    this.list = this.list.filter((other) => other !== edit);
    this.refresh();
  }

  span({ top, bottom }) {
    return `${top.toFixed(2)} to ${bottom.toFixed(2)} ${this.view.well.unit}`;
  }

  inWords(edit) {
    const [wave, { unit }] = [WAVE_NAMES[edit.wave], this.settings];
    if (edit.action === "pick") return `Pick ${wave} from ${edit.low} to ${edit.high} ${unit}`;
    return edit.action === "set" ? `Set ${wave} to ${edit.value} ${unit}` : `Null ${wave}`;
  }

  refresh() {
    const items = this.list.map((edit) => {
      const where = element("small", {}, this.span(edit) + (edit.applied ? ", in this log" : ""));
      const visit = () => this.view.goTo(edit.top, edit.bottom);
      return element(
        "li",
        {},
        element("button", { type: "button", onclick: visit }, this.inWords(edit), where),
        element("button", { type: "button", onclick: () => this.undo(edit) }, "Undo"),
      );
    });
    byId("edits").replaceChildren(...items);
    byId("no-edits").hidden = items.length > 0;
    byId("saving").hidden = this.table() === this.asRun && !this.isUnsaved();
    byId("save").textContent = `Save ${this.settings.file}${this.isUnsaved() ? "" : " again"}`;
    this.view.changed();
  }

  table() {
    const [depth, { unit, well }] = [this.view.well.unit, this.settings];
    const slownesses = ["LOW", "HIGH", "VALUE"].map((name) => `${name} (${unit})`);
    const rows = this.list.map((each) => [
      ...["top", "bottom", "wave", "action", "low", "high", "value"].map((key) => each[key]),
      well,
    ]);
    const headings = [`TOP (${depth})`, `BOTTOM (${depth})`, "WAVE", "ACTION", ...slownesses, "WELL"];
    return [headings, ...rows].map((row) => `${row.join(",")}\n`).join("");
  }

  isUnsaved() {
    return this.table() !== this.saved;
  }

  save() {
    this.saved = this.table();
    // The mark says that it is UTF-8, to spreadsheets too.
    const href = URL.createObjectURL(new Blob(["\ufeff", this.saved], { type: "text/csv" }));
    element("a", { href, download: this.settings.file }).click();
    this.refresh();
  }

  paint({ context, width, height }, view, track) {
    const shown = this.list.filter((edit) => track.waves.includes(edit.wave));
    for (const edit of this.draft?.track === track ? [...shown, this.draft] : shown) {
      const [first, end] = view.framesBetween(edit.top, edit.bottom);
      const depths = [view.well.tops[first], view.well.bottoms[end - 1]];
      const [top, bottom] = depths.map((depth) => view.shareAt(depth) * height);
      const ends = edit.action === "null" ? track.sides : [edit.low ?? edit.value, edit.high ?? edit.value];
      const [left, right] = ends.map((value) => placeOf(track, value) * width).sort((one, other) => one - other);
      Object.assign(context, { fillStyle: "#ffffffa0", font: "bold 11px system-ui, sans-serif" });
      if (edit.action === "null") context.fillRect(left, top, right - left, bottom - top);
      context.setLineDash(edit.applied ? [4, 3] : []);
      for (const [strokeStyle, lineWidth] of [["black", 3], ["white", 1.5]]) {
        Object.assign(context, { strokeStyle, lineWidth, fillStyle: "white" });
        context.strokeRect(left, top, right - left, bottom - top);
      }
      context.setLineDash([]);
      if (edit.action && bottom - top > 14) {
        const text = `${edit.action} ${WAVE_NAMES[edit.wave]}`;
        const label = [text, clamp(left + 3, 3, width - context.measureText(text).width - 3), top + 12];
        Object.assign(context, { strokeStyle: "black", lineWidth: 2.5 });
        context.strokeText(...label);
        context.fillText(...label);
      }
    }
  }
}
