"""Puts a file's frames in order of depth, and says which it stacks and which it left out."""

import bisect
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io.absent import without_nulls
from sonicproc.io.formats.base import DEPTH_NAME, Column, Pass
from sonicproc.io.options import InputOptions
from sonicproc.model import Array

_DEEPEST = 20_000.0
"""Metres. No hole is nearly as deep; a larger number is a null value or damage."""
_DISTINCT = 1e-4
"""Metres. Closer depths would be written as one."""
_STANDING = 0.1
"""Of the usual step. Frames in a row that move less were recorded at one stop, by a depth that jitters."""
_MOST_JITTER = 0.01
"""Metres, however long the steps are."""
_REVISITED = 0.75
"""After a reversal, a frame within this many steps of an earlier one adds nothing."""
_SHUFFLED = 0.25
"""Depths that turn round at more than this share of frames are stations in no order, not a moving tool."""
_VERTICAL_NAME = re.compile(r"TVD|VERT|SUBSEA", re.IGNORECASE)


@dataclass(frozen=True)
class Depths:
    metres: Array
    """Strictly increasing."""
    rows: Array
    """The row of the file for each."""
    repeats: Array
    """How many rows from that one on were recorded there, while the tool stood."""
    unit: Literal["m", "ft"]
    """In which to show them."""
    column: str
    size: float
    """Of the column's unit, in metres."""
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


def _stops(depth: Array) -> Array:
    """The index of the first of each run of frames at one depth. A frame without a depth stands alone."""
    steps = abs(np.diff(depth))
    moves = np.sort(steps[steps >= _DISTINCT])
    # The step by which half of the hole was logged, so that neither many jitters nor a long gap sets it.
    covered = np.cumsum(np.minimum(moves, _MOST_JITTER / _STANDING))
    usual = moves[np.searchsorted(covered, covered[-1] / 2)] if len(moves) else 0
    jitter = np.clip(_STANDING * usual, _DISTINCT, _MOST_JITTER)
    starts, first = np.ones(len(depth), bool), 0
    for row in (np.flatnonzero(steps < 2 * jitter) + 1).tolist():
        first = row - 1 if starts[row - 1] else first
        starts[row] = abs(depth[row] - depth[first]) >= jitter
    return np.flatnonzero(starts)


def _by_time(name: str, others: list[str]) -> InputError:
    remedy = f", or give --depth-channel {others[0]} to place each frame at that depth" if others else ""
    return InputError(
        f"its frames are indexed by time ({name}), not by depth, as in a station measurement or a raw "
        f"LWD record. Ask for a depth-indexed export{remedy}."
    )


def depth_column(table: Pass, chosen: str | None, warnings: list[str]) -> str:
    """The column of depths along the hole: the one that was `chosen`, the index, or the one so named."""
    name = chosen.upper().rpartition("/")[2] if chosen else table.index
    if name not in table.columns:
        raise UsageError(f"there is no depth channel '{chosen}'. {suggest(name, table.columns)}")
    kind = table.index_kind if name == table.index else "depth"
    named = [other for other in table.columns if DEPTH_NAME.fullmatch(other)]
    if kind == "time" or units.dimension_of(table.columns[name].unit) == "time":
        raise _by_time(name, named)
    if kind == "vertical" or _VERTICAL_NAME.search(name):
        named = [other for other in named if other != name]
        if chosen:
            warnings.append(f"{name} is vertical depth, and is used as if it were depth along the hole.")
            return name
        if len(named) != 1:
            raise UsageError(
                f"its index {name} is vertical depth, not depth along the hole. Name the measured depth with "
                f"--depth-channel, or give --depth-channel {name} if the hole is vertical."
            )
        warnings.append(f"the index {name} is vertical depth, so the measured depth {named[0]} is used.")
        return named[0]
    if kind == "none" and not chosen and name not in named:
        if len(named) != 1:
            raise UsageError(
                "the file does not say which channel holds the depths. "
                f"Name it with --depth-channel. {suggest('', named or table.columns)}"
            )
        return named[0]
    return name


def _unit_size(name: str, column: Column, given: str | None, warnings: list[str]) -> float:
    if column.values.dtype.kind == "U":
        raise UsageError(f"{name} holds text, not depths. Name another with --depth-channel.")
    stated = units.size_of(column.unit, "length") if units.dimension_of(column.unit) == "length" else None
    if given:
        size = units.size_of(given, "length")
        if stated not in (None, size):
            warnings.append(
                f"the file gives {name} in {column.unit}, but --depth-unit makes the same numbers {given}. "
                "They are not converted: leave the flag out unless the file is wrong."
            )
        return size
    if stated is None:
        problem = f"is in '{column.unit}', which is no length" if column.unit else "has no unit"
        problem = f"is defined with two units, {column.unit}" if " and " in column.unit else problem
        raise UsageError(
            f"the depth index {name} {problem}. "
            "Give --depth-unit m or ft, or name another with --depth-channel."
        )
    return stated


def order_depths(table: Pass, options: InputOptions, stacking: bool = False) -> Depths:
    """With `stacking`, frames in a row at one depth are kept as its `repeats`."""
    warnings: list[str] = []
    name = depth_column(table, options.depth_channel, warnings)
    size = _unit_size(name, table.columns[name], options.depth_unit, warnings)
    recorded = table.columns[name].values
    values = without_nulls(recorded)
    values[abs(values) > _DEEPEST / size] = np.nan
    metres = (_evened(values, recorded) if recorded.dtype == np.float32 else values) * size
    placed = np.flatnonzero(np.isfinite(metres))
    if not len(placed):
        raise InputError(
            f"{name} holds no usable depth. Check its unit, or name another with --depth-channel."
        )
    starts = _stops(metres) if stacking else np.arange(len(metres))
    counts = np.diff(starts, append=len(metres))
    stops = np.flatnonzero(np.isfinite(metres[starts]))
    stops = stops[_first_visits(metres[starts[stops]])]
    rows, repeats = starts[stops], counts[stops]
    losses = (
        (len(metres) - len(placed), "have no usable depth"),
        (len(placed) - repeats.sum(), "repeat a depth that was already logged"),
    )
    warnings += [
        f"{count} of {len(metres)} frames {why} and were left out." for count, why in losses if count
    ]
    if len(stood := repeats[repeats > 1]):
        warnings.append(
            f"{stood.sum()} of {len(metres)} frames were recorded while the tool stood at {len(stood)} "
            f"depth{'s' * (len(stood) > 1)}. Those that agree are stacked (see --no-stack-repeats)."
        )
    imperial = any(np.isclose(size, unit) for unit in (units.FOOT, units.INCH, units.INCH / 10))
    upwards = bool(rows[0] > rows[-1])
    return Depths(
        metres[rows], rows, repeats, "ft" if imperial else "m", name, size, upwards, tuple(warnings)
    )
