"""Puts a file's frames in order of depth, and says which it left out."""

import bisect
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io.absent import without_nulls
from sonicproc.io.formats.base import DEPTH_NAME, Pass
from sonicproc.io.options import InputOptions
from sonicproc.model import Array

_DEEPEST = 20_000.0
"""Metres. No hole is nearly as deep; a larger number is a null value or damage."""
_DISTINCT = 1e-4
"""Metres. Closer depths would be written as one."""
_REVISITED = 0.75
"""After a reversal, a frame within this many steps of an earlier one adds nothing."""
_SHUFFLED = 0.25
"""Depths that turn round at more than this share of frames are stations in no order, not a moving tool."""


@dataclass(frozen=True)
class Depths:
    metres: Array
    """Strictly increasing."""
    rows: Array
    """The row of the file for each."""
    unit: Literal["m", "ft"]
    """In which to show them."""
    column: str
    logged_upwards: bool
    warnings: tuple[str, ...]

    def text(self, metres: float) -> str:
        return f"{round(metres / units.size_of(self.unit, 'length'), 4):.10g}"

    @property
    def extent(self) -> str:
        return f"{self.text(self.metres[0])} to {self.text(self.metres[-1])} {self.unit}"


def _evened(values: Array, single: Array) -> Array:
    """Evenly spaced depths without the rounding of single precision, which would make the step wander."""
    if len(values) < 3 or not np.isfinite(values).all():
        return values
    counts, error = np.arange(len(values)), float(np.spacing(abs(single).max()))
    step = np.polyfit(counts, values, 1)[0]
    for digits in range(1, 9):
        ramp = float(f"{step:.{digits}g}") * counts
        low, high = (values - ramp).min(), (values - ramp).max()
        if high - low <= 1.01 * error:
            starts = (round((low + high) / 2, decimals) for decimals in range(12))
            fitting = (start for start in starts if abs(values - ramp - start).max() <= 0.51 * error)
            evened: Array = ramp + next(fitting, (low + high) / 2)
            return evened
    return values


def _first_visits(depth: Array) -> Array:
    """The indices, by increasing depth, of the frames that are the first at their depth."""
    steps = np.diff(depth)
    if (steps >= _DISTINCT).all() or (steps <= -_DISTINCT).all():
        return np.argsort(depth)
    moves = steps[abs(steps) >= _DISTINCT]
    turns = np.count_nonzero(np.diff(np.sign(moves)))
    reach = _REVISITED * np.median(abs(moves)) if 0 < turns <= max(2, _SHUFFLED * len(moves)) else 0
    seen: list[float] = []
    kept = []
    for row, value in enumerate(depth.tolist()):
        place = bisect.bisect(seen, value)
        distance = min((abs(value - other) for other in seen[max(place - 1, 0) : place + 1]), default=np.inf)
        if distance >= max(reach if 0 < place < len(seen) else 0, _DISTINCT):
            seen.insert(place, value)
            kept.append(row)
    return np.array(kept)[np.argsort(depth[kept])]


def _depth_column(table: Pass, options: InputOptions) -> tuple[str, float]:
    """The name of the column of depths, and the size of its unit."""
    name = options.depth_channel.upper().rpartition("/")[2] if options.depth_channel else table.index
    if name not in table.columns:
        raise UsageError(
            f"there is no depth channel '{options.depth_channel}'. {suggest(name, table.columns)}"
        )
    column = table.columns[name]
    known = units.identify(column.unit)
    if (table.timed and name == table.index) or (known and known[0] == "time"):
        others = [other for other in table.columns if DEPTH_NAME.fullmatch(other)]
        remedy = f", or give --depth-channel {others[0]} to place each frame at that depth" if others else ""
        raise InputError(
            f"its frames are indexed by time ({name}), not by depth, as in a station measurement or a raw "
            f"LWD record. Ask for a depth-indexed export{remedy}."
        )
    if column.values.dtype.kind == "U":
        raise UsageError(f"{name} holds text, not depths. Name another with --depth-channel.")
    if options.depth_unit:
        return name, units.size_of(options.depth_unit, "length")
    if known is None or known[0] != "length":
        problem = f"is in '{column.unit}', which is no length" if column.unit else "has no unit, or two"
        raise UsageError(
            f"the depth index {name} {problem}. "
            "Give --depth-unit m or ft, or name another with --depth-channel."
        )
    return name, known[1]


def order_depths(table: Pass, options: InputOptions) -> Depths:
    name, size = _depth_column(table, options)
    recorded = table.columns[name].values
    values = without_nulls(recorded)
    values[abs(values) > _DEEPEST / size] = np.nan
    metres = (_evened(values, recorded) if recorded.dtype == np.float32 else values) * size
    placed = np.flatnonzero(np.isfinite(metres))
    if not len(placed):
        raise InputError(
            f"{name} holds no usable depth. Check its unit, or name another with --depth-channel."
        )
    rows = placed[_first_visits(metres[placed])]
    losses = (
        (len(metres) - len(placed), "have no usable depth"),
        (len(placed) - len(rows), "repeat a depth that was already logged"),
    )
    warnings = tuple(
        f"{count} of {len(metres)} frames {why} and were left out." for count, why in losses if count
    )
    imperial = any(np.isclose(size, unit) for unit in (units.FOOT, units.INCH, units.INCH / 10))
    return Depths(metres[rows], rows, "ft" if imperial else "m", name, bool(rows[0] > rows[-1]), warnings)
