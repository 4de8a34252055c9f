"""What a log plot is made of. These say what to show; the prints and the report draw it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sonicproc import units
from sonicproc.model import Array, Curve

PAST_LAST_ARRIVAL = 1.6  # where a time axis ends, in arrival times: it leaves room for the wave itself
_MARGIN = 0.03  # of a scale's span, so that no curve runs along the frame
_FEW_TRUSTED = 0.1  # of a curve's values: too few to say what its range is
_DOUBTED_OUTLIERS = 5.0  # percent at each end, which even then do not set it
# The industry's scale of slowness: its fast end, its slow end, and the step by which it is widened.
_USUAL_SLOWNESS = {"us/ft": (40.0, 240.0, 100.0), "us/m": (100.0, 800.0, 350.0)}
_MOST_DECADES = 6


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    unit: str = ""
    logarithmic: bool = False
    falling: bool | None = None
    """Whether values decrease to the right. Unless this says, those of a wave's slowness do."""

    @property
    def sides(self) -> tuple[float, float]:
        """The values at the left and at the right."""
        fast_end = _USUAL_SLOWNESS.get(units.usual(self.unit), [np.inf])[0]
        falling = self.low >= 0 and self.high > fast_end if self.falling is None else self.falling
        return (self.high, self.low) if falling else (self.low, self.high)

    def place(self, values: Array) -> Array:
        """From 0 at the left to 1 at the right."""
        warp = np.log if self.logarithmic else np.asarray
        left, right = warp(self.sides)
        return np.asarray((warp(values) - left) / (right - left))

    @classmethod
    def decades(cls, series: Iterable[Array], unit: str = "") -> "Scale":
        """A logarithmic scale between the powers of ten that hold the positive values, or their greatest."""
        values = np.concatenate([np.zeros(0), *series])
        powers = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
        high = np.ceil(powers.max())
        return cls(
            10 ** np.clip(np.floor(powers.min()), high - _MOST_DECADES, high - 1), 10**high, unit, True
        )

    @classmethod
    def around(
        cls, series: Iterable[Array], unit: str = "", least_span: float = 0, outliers: float = 0
    ) -> "Scale":
        """Round limits that hold every value, but for `outliers` percent at each end."""
        values = np.concatenate([np.zeros(0), *(np.ravel(each) for each in series)])
        values = values[np.isfinite(values)]
        low, high = np.percentile(values, [outliers, 100 - outliers]) if values.size else (0.0, 1.0)
        span = max(high - low, least_span) or abs(high) or 1.0
        margin = (span - (high - low)) / 2 + _MARGIN * span
        start = max(low - margin, 0) if low >= 0 else low - margin
        ticks = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(
            start, max(high + margin, start + least_span)
        )
        return cls(float(ticks[0]), float(ticks[-1]), unit)

    def narrowed(self, series: Iterable[Array], below: float, above: float) -> "Scale":
        """The part from `below` times the least value to `above` times the greatest; all, without values."""
        values = np.concatenate([[np.nan], *series])
        low, high = below * np.fmin.reduce(values), above * np.fmax.reduce(values)
        low, high = float(np.fmax(self.low, low)), float(np.fmin(self.high, high))
        return Scale(low, high, self.unit) if low < high else self


@dataclass(frozen=True)
class Line:
    """One value a frame."""

    name: str
    values: Array
    colour: str
    flagged: Array | None = None
    """Frames that are drawn as crosses, off the line."""
    error: Array | None = None
    """One sigma."""
    style: Literal["solid", "dashed", "dots"] = "solid"
    quality: Curve | None = None
    """The QC bits that say why frames are flagged."""

    @property
    def telling(self) -> Array:
        """The values that set a scale: the trusted ones and, if those are few, the bulk of the others."""
        finite = np.isfinite(self.values)
        trusted = self.values[finite if self.flagged is None else finite & ~self.flagged]
        if trusted.size >= _FEW_TRUSTED * finite.sum():
            return np.asarray(trusted)
        ends = [_DOUBTED_OUTLIERS, 100 - _DOUBTED_OUTLIERS]
        return np.append(trusted, np.percentile(self.values[finite], ends, method="nearest"))

    def part(self, rows: slice) -> "Line":
        flagged, error = (None if each is None else each[rows] for each in (self.flagged, self.error))
        return replace(self, values=self.values[rows], flagged=flagged, error=error, quality=None)


@dataclass(frozen=True)
class Image:
    """An array by depth. `read(frames, edges)` gives one column between each two of the track's `edges`."""

    name: str
    read: Callable[[slice, Array], Array]
    colour_map: str
    scale: Scale | None = None
    """Of the colours. Without one it follows the values."""
    axis: Array | None = None
    """Where its values lie across the track, so that the report can keep each of them."""

    def part(self, rows: slice) -> "Image":
        def read(frames: slice, edges: Array) -> Array:
            return self.read(slice(rows.start + frames.start, rows.start + frames.stop), edges)

        return replace(self, read=read)


@dataclass(frozen=True)
class Columns:
    """Narrow columns of codes, which index `key`. NaN is blank."""

    names: tuple[str, ...]
    codes: Array
    key: tuple[tuple[str, str], ...]
    """The meaning and the colour of each code."""
    ranked: bool = True
    """Greater codes are worse, so the greatest shows where frames crowd."""
    rated: tuple[Line, ...] = ()
    """The curves whose flags they show."""


@dataclass(frozen=True)
class Track:
    title: str
    width: float
    """Inches."""
    scale: Scale = Scale(0, 1)
    lines: tuple[Line, ...] = ()
    image: Image | None = None
    columns: Columns | None = None
    waves: tuple[str, ...] = ()
    """Those that a box drawn on it can edit, by their names in a table of edits."""

    def part(self, rows: slice) -> "Track":
        """Some of its frames, for a page of a print."""
        columns = self.columns and replace(self.columns, codes=self.columns.codes[rows], rated=())
        lines = tuple(line.part(rows) for line in self.lines)
        return replace(self, lines=lines, image=self.image and self.image.part(rows), columns=columns)


@dataclass(frozen=True)
class Group:
    """Tracks that stay side by side, as those of one step do."""

    title: str
    tracks: tuple[Track, ...]
    charts: tuple[Callable[[Axes], None], ...] = ()
    """Each draws something that has no depth axis. They stand one above the other, after the tracks."""

    @classmethod
    def of(cls, title: str, *tracks: Track | None) -> "Group":
        return cls(title, tuple(track for track in tracks if track))


def quality_track(title: str, width: float, lines: Iterable[Line | None]) -> Track | None:
    """For measures from 0 to 1, whose upper half fills the track if they all lie there."""
    drawn = present(lines)
    low = 0.5 if all(line.telling.min() >= 0.5 for line in drawn) else 0.0
    return line_track(title, width, drawn, Scale(low, 1 + _MARGIN * (1 - low)))


def present(lines: Iterable[Line | None]) -> tuple[Line, ...]:
    return tuple(line for line in lines if line and np.isfinite(line.values).any())


def line_track(
    title: str,
    width: float,
    lines: Iterable[Line | None],
    scale: Scale | str = "",
    least_span: float = 0,
    outliers: float = 0,
) -> Track | None:
    """None if no line has a value. Given a unit in place of a scale, it follows the trusted values."""
    drawn = present(lines)
    if isinstance(scale, str):
        scale = Scale.around((line.telling for line in drawn), scale, least_span, outliers)
    return Track(title, width, scale, drawn) if drawn else None


def slowness_track(title: str, width: float, lines: Iterable[Line | None], unit: str) -> Track | None:
    """On the industry's scale, 240 to 40 us/ft, widened in steps for slower waves."""
    drawn = present(lines)
    if not drawn or units.usual(unit) not in _USUAL_SLOWNESS:
        return line_track(title, width, drawn, unit)
    fast, slow, step = _USUAL_SLOWNESS[units.usual(unit)]
    slowest = max(line.telling.max() for line in drawn)
    return Track(
        title, width, Scale(fast, slow + step * max(np.ceil((slowest - slow) / step), 0), unit), drawn
    )


def difference_track(title: str, lines: Iterable[Line | None], unit: str) -> Track | None:
    """With zero in the middle."""
    drawn = present(lines)
    both_ways = [sign * line.telling for line in drawn for sign in (1, -1)]
    return line_track(title, 1.3, drawn, Scale.around(both_ways, unit, least_span=4))
