// The list of intervals to inspect, and the strip that shows them along the whole well.

const CHOSEN_COLOUR = "#ff00c8"; // in no track, and in no map of colours

class Intervals {
  constructor(view) {
    this.view = view;
    this.all = [...document.querySelectorAll("#intervals > li")].map((item) => ({
      item,
      top: view.well.tops[item.dataset.first],
      bottom: view.well.bottoms[item.dataset.last],
    }));
    this.chosen = null;
  }

  connect() {
    const [{ view }, strip] = [this, byId("overview")];
    this.all.forEach((interval, rank) => {
      interval.item.value = rank + 1;
      interval.item.firstElementChild.onclick = () => this.choose(interval);
    });
    byId("kind")?.addEventListener("change", ({ target }) => {
      for (const { item } of this.all) item.hidden = target.value !== "" && item.dataset.kind !== target.value;
      view.changed();
    });
    const centre = (event) => {
      const depth = view.whole[0] + pointerIn(strip, event)[1] * (view.whole[1] - view.whole[0]);
      view.pan(view.shareAt(depth) - 0.5);
    };
    strip.addEventListener("pointerdown", (event) => {
      centre(event);
      follow(strip, event, centre);
    });
    view.painters.push(() => this.paintStrip(surfaceOf(strip)));
  }

  choose(interval) {
    this.chosen?.item.classList.remove("chosen");
    this.chosen = interval;
    interval.item.classList.add("chosen");
    interval.item.scrollIntoView({ block: "nearest" });
    const holds = (track) => !track.hidden && track.lines.some(({ name }) => name === interval.item.dataset.curve);
    this.view.well.tracks.find(holds)?.canvas.scrollIntoView({ block: "nearest", inline: "nearest" });
    this.view.goTo(interval.top, interval.bottom);
  }

  paintStrip({ context, width, height }) {
    const [first, last] = this.view.whole;
    const band = ({ top, bottom }, colour, inset, least) => {
      const [y, size] = [top - first, bottom - top].map((length) => (length / (last - first)) * height);
      context.fillStyle = colour;
      context.fillRect(inset, Math.min(y, height - least), width - 2 * inset, Math.max(size, least));
    };
    band(this.view, "#7fb0e0", 0, 4);
    const listed = this.all.filter(({ item }) => !item.hidden);
    listed.forEach((interval, rank) => band(interval, `rgb(213 53 10 / ${1 / (1 + rank / 8)})`, 5, 1));
    if (this.chosen) band(this.chosen, CHOSEN_COLOUR, 3, 3);
  }

  /** Marks the ends of the chosen interval across a track. */
  paint({ context, width, height }, view) {
    context.fillStyle = CHOSEN_COLOUR;
    for (const depth of this.chosen ? [this.chosen.top, this.chosen.bottom] : []) {
      context.fillRect(0, Math.round(view.shareAt(depth) * height), width, 1);
    }
  }
}
