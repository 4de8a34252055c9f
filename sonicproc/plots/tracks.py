"""What a log plot is made of. These say what to show; `sheet.py` draws it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from sonicproc.model import Array

PAST_LAST_ARRIVAL = 1.6  # where a time axis ends, in arrival times: it leaves room for the wave itself
_MARGIN = 0.03  # of a scale's span, so that no curve runs along the frame


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    unit: str = ""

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
        ticks = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(start, high + margin)
        return cls(float(ticks[0]), float(ticks[-1]), unit)

    def narrowed(self, series: Iterable[Array], below: float, above: float) -> "Scale":
        """The part from `below` times the least value to `above` times the greatest; all, without values."""
        values = np.concatenate([[np.nan], *series])
        low, high = below * np.fmin.reduce(values), above * np.fmax.reduce(values)
        return Scale(float(np.fmax(self.low, low)), float(np.fmin(self.high, high)), self.unit)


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


@dataclass(frozen=True)
class Image:
    """An array by depth. `read(frames, edges)` gives one column between each two of the track's `edges`."""

    name: str
    read: Callable[[slice, Array], Array]
    colour_map: str
    scale: Scale | None = None
    """Of the colours. Without one it follows the values."""


@dataclass(frozen=True)
class Columns:
    """Narrow columns of codes, which index `key`. NaN is blank."""

    names: tuple[str, ...]
    codes: Array
    key: tuple[tuple[str, str], ...]
    """The meaning and the colour of each code."""
    ranked: bool = True
    """Greater codes are worse, so the greatest shows where frames crowd."""


@dataclass(frozen=True)
class Track:
    title: str
    width: float
    """Inches."""
    scale: Scale = Scale(0, 1)
    lines: tuple[Line, ...] = ()
    image: Image | None = None
    columns: Columns | None = None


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
    low = 0.5 if all(np.nanmin(line.values) >= 0.5 for line in drawn) else 0.0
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
    """None if no line has a value. Given a unit in place of a scale, the scale follows the values."""
    drawn = present(lines)
    if isinstance(scale, str):
        scale = Scale.around((line.values for line in drawn), scale, least_span, outliers)
    return Track(title, width, scale, drawn) if drawn else None
