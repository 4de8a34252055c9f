"""Draws the header of one track: its title, what is in it, and its scale with the unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from sonicproc.model import Array
from sonicproc.plots.canvas import GREY, INK, SMALL, printable
from sonicproc.plots.layers import BAND_OPACITY, DASHES
from sonicproc.plots.tracks import Columns, Line, Scale, Track

ROW = 0.145
"""Inches, as are all lengths here."""
_PAD, _SAMPLE, _BETWEEN_TICKS = 0.04, 0.17, 0.07
_TITLE_ROWS, _SCALE_ROWS, _COLOUR_ROWS = 1.4, 2.1, 2
_POINTS = 72  # to an inch
_SMALLEST = 5.0  # points
_MOST_TICKS = 7  # more would crowd a track's scale
_ROUND_STEPS = (1, 2, 2.5, 3, 3.5, 4, 5)
_FEW_DECADES = 100  # the span of a logarithmic scale that has ticks at 2 and 5 too
_LONGEST_NAME = 20  # characters, over a column


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = SMALL, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0]) / _POINTS


def fitted(text: str, width: float, size: float = SMALL, weight: str = "normal") -> str:
    """`text`, cut short if it is wider than `width`."""
    short = printable(text, 200)
    while len(short) > 2 and (needed := text_width(short, size, weight)) > width:
        short = printable(short, max(min(len(short) - 1, int(len(short) * width / needed) + 1), 2))
    return short


def header_height(track: Track) -> float:
    if track.columns:
        return ROW * (_TITLE_ROWS + len(track.columns.key)) + _name_height(track.columns) + 2 * _PAD
    return ROW * (_TITLE_ROWS + _SCALE_ROWS + len(track.lines) + _COLOUR_ROWS * bool(track.image))


def scale_ticks(scale: Scale, width: float) -> list[tuple[float, str, float]]:
    """As many round values as fit, from the left, each with its label and where the middle of that lies."""
    for values in _tick_choices(scale):
        values = values[np.argsort(scale.place(values))]
        values = values[np.abs(scale.place(values) - 0.5) < 0.5 + 1e-9]
        labels = [f"{round(value, 12) + 0:g}" for value in values.tolist()]
        half = np.array([text_width(label) for label in labels]) / 2
        middles = np.clip(scale.place(values) * width, half + _PAD / 2, width - half - _PAD / 2)
        if len(values) > 1 and (np.diff(middles) >= half[1:] + half[:-1] + _BETWEEN_TICKS).all():
            return list(zip(values.tolist(), labels, middles.tolist(), strict=True))
    return []


def _tick_choices(scale: Scale) -> Iterator[Array]:
    """The best first. A reader looks for both ends of a scale, so equal parts between them come first."""
    if scale.logarithmic:
        if scale.high <= _FEW_DECADES * scale.low:
            yield np.outer(10 ** (np.floor(np.log10(scale.low)) + np.arange(4)), (1, 2, 5)).ravel()
        powers = np.arange(np.floor(np.log10(scale.high) + 1e-9), np.log10(scale.low) - 1e-9, -1)
        yield from (10 ** powers[::stride] for stride in range(1, len(powers)))
        yield np.array([scale.low, scale.high])
        return
    for count in range(_MOST_TICKS - 1, 1, -1):
        step = (scale.high - scale.low) / count
        size = 10 ** np.floor(np.log10(step) + 1e-9)
        skips_zero = scale.low < 0 < scale.high and not round(scale.low / step, 6).is_integer()
        is_round = round(step / size, 6) in _ROUND_STEPS and round(10 * scale.low / size, 6).is_integer()
        if is_round and not skips_zero:
            yield np.linspace(scale.low, scale.high, count + 1)
    for count in range(_MOST_TICKS, 0, -1):
        yield np.asarray(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(scale.low, scale.high))
    yield np.array([float(f"{end:.6g}") for end in (scale.low, scale.high)])


def _name_height(columns: Columns) -> float:
    return max(text_width(printable(name, _LONGEST_NAME)) for name in columns.names)


@dataclass
class Header:
    """`axes` run in inches from the top left. Entries are added downwards."""

    axes: Axes
    width: float
    height: float
    cursor: float = ROW * _TITLE_ROWS

    def draw(self, track: Track, colours: Scale | None, body: Axes) -> None:
        self.axes.set(xlim=(0, self.width), ylim=(self.height, 0), xticks=[], yticks=[])
        self._squeezed(self.width / 2, 0.75 * ROW, track.title, self.width - _PAD, SMALL + 0.5, "bold")
        if track.image and colours:
            self._colour_bar(track.image.name, track.image.colour_map, colours)
        for line in track.lines:
            self._line(line)
        if track.columns:
            self._columns(track.columns)
            body.set_xticks([])
            return
        ticks = scale_ticks(track.scale, self.width)
        for _, label, middle in ticks:
            self._text(middle, self.height - 0.6 * ROW, label)
        unit = fitted(track.scale.unit, self.width - _PAD)
        self._text(self.width / 2, self.height - 1.5 * ROW, unit, color=GREY)
        body.set_xticks([value for value, _, _ in ticks], [])
        body.set_xlim(track.scale.sides)

    def _text(self, x: float, y: float, text: str, **style: object) -> None:
        settings = {"ha": "center", "va": "center", "size": SMALL, "color": INK} | style
        self.axes.text(x, y, text, **settings)  # type: ignore[arg-type]

    def _squeezed(
        self,
        x: float,
        y: float,
        text: str,
        room: float,
        size: float = SMALL,
        weight: str = "normal",
        **style: str,
    ) -> None:
        """In smaller type where there is no `room`, and cut short only after that."""
        needed = max(text_width(printable(text, 200), size, weight), room)
        size = max(np.floor(4 * size * room / needed) / 4, _SMALLEST)
        self._text(x, y, fitted(text, room, size, weight), size=size, weight=weight, **style)

    def _entry(self, name: str) -> float:
        """Writes `name` on the next row, and returns the height at which its sample belongs."""
        middle, left = self.cursor + ROW / 2, _SAMPLE + 2 * _PAD
        self._squeezed(left, middle, name, self.width - left - _PAD / 2, ha="left")
        self.cursor += ROW
        return middle

    def _patch(self, middle: float, colour: str, opacity: float = 1.0) -> None:
        ends, reach = [_PAD, _PAD + _SAMPLE], 0.35 * ROW
        self.axes.fill_between(ends, middle - reach, middle + reach, color=colour, alpha=opacity, linewidth=0)

    def _line(self, line: Line) -> None:
        middle = self._entry(line.name)
        if line.error is not None:
            self._patch(middle, line.colour, BAND_OPACITY)
        if line.style == "dots":
            self.axes.plot(_PAD + _SAMPLE / 2, middle, "o", color=line.colour, markersize=2.5)
        else:
            dashes = DASHES if line.style == "dashed" else "solid"
            self.axes.plot([_PAD, _PAD + _SAMPLE], [middle] * 2, color=line.colour, lw=1.2, linestyle=dashes)

    def _colour_bar(self, name: str, colour_map: str, scale: Scale) -> None:
        self._squeezed(self.width / 2, self.cursor + ROW / 2, name, self.width - _PAD)
        middle, low, high = self.cursor + 1.45 * ROW, f"{scale.low:g}", f"{scale.high:g}"
        self._text(_PAD, middle, low, ha="left")
        self._text(self.width - _PAD, middle, high, ha="right")
        left, right = text_width(low) + 2 * _PAD, self.width - text_width(high) - 2 * _PAD
        extent = (left, right, middle + 0.3 * ROW, middle - 0.3 * ROW)
        self.axes.imshow(np.linspace(0, 1, 64)[None], colour_map, extent=extent, aspect="auto")
        self.cursor += _COLOUR_ROWS * ROW

    def _columns(self, columns: Columns) -> None:
        for meaning, colour in columns.key:
            self._patch(self._entry(meaning), colour)
        each = self.width / len(columns.names)
        stride = int(np.ceil(0.75 * ROW / each))
        for place, name in list(enumerate(columns.names))[::stride]:
            label = printable(name, _LONGEST_NAME)
            turn = 90 if text_width(label) > 0.9 * each or len(label) > 2 else 0
            self._text((place + 0.5) * each, self.height - _PAD, label, va="bottom", rotation=turn)
