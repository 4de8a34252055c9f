"""An ordinary log (one value a depth) at its own depths, and its resampling to the sonic frames."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sonicproc import units
from sonicproc.methods.logs.sampling import GAP, SAME_DEPTH, usual_steps
from sonicproc.model import Array, Curve, HeaderItem

_REACH = 0.1
"""Metres: the furthest that a sample beside a gap speaks for, however sparse the log."""


@dataclass(frozen=True)
class OrdinaryLog:
    """`values` are floats with NaN for absent, or text with "" for absent."""

    name: str
    depth: Array
    """Increasing; in metres if `depth_unit_known`, else as written. The tops, in a table of intervals."""
    values: Array
    unit: str = ""
    description: str = ""
    bottom: Array | None = None
    """Each interval's bottom, which does not belong to it. None for a sampled log."""
    depth_unit_known: bool = True

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind == "U"

    @property
    def is_code(self) -> bool:
        """Text or whole numbers: there is nothing between two of them."""
        if self.is_text:
            return True
        present = self.values[np.isfinite(self.values)]
        return bool((present == present.round()).all())

    @property
    def decimals(self) -> int:
        """Four, or enough for four digits of a typical value."""
        if self.is_code:
            return 0
        typical = np.median(abs(self.values[np.isfinite(self.values) & (self.values != 0)]))
        return int(np.clip(3 - np.floor(np.log10(typical)), 4, 12))

    def resample(self, depth: Array, well_unit: str = "m") -> Array:
        """The values at `depth` (metres). A log without a depth unit is taken to be in `well_unit`.

        Linear between neighbours; the nearest sample for codes, text and angles. Gaps stay absent.
        """
        absent = "" if self.is_text else np.nan
        if not len(self.depth):
            return np.full(len(depth), absent)
        scale = 1.0 if self.depth_unit_known else units.size_of(well_unit, "length")
        own = self.depth * scale
        if self.bottom is not None:
            return self._from_intervals(own, self.bottom * scale, depth)
        above = np.clip(np.searchsorted(own, depth) - 1, 0, max(len(own) - 2, 0))
        below = np.minimum(above + 1, len(own) - 1)
        nearest = np.where(depth - own[above] <= own[below] - depth, above, below)
        distance, span, usual = abs(depth - own[nearest]), own[below] - own[above], usual_steps(own)[above]
        inside = (own[above] < depth) & (depth < own[below]) & (span <= GAP * usual)
        reached = distance <= np.clip(usual / 2, SAME_DEPTH, _REACH)
        known = units.identify(self.unit)
        if self.is_code or (known and known[0] == "angle"):
            return np.where(inside | reached, self.values[nearest], absent)
        weight = (depth - own[above]) / np.where(inside, span, 1)
        linear = self.values[above] + weight * (self.values[below] - self.values[above])
        between = inside & np.isfinite(linear) & (distance > SAME_DEPTH)
        return np.where(between, linear, np.where(reached, self.values[nearest], np.nan))

    def _from_intervals(self, tops: Array, bottoms: Array, depth: Array) -> Array:
        result = np.zeros(len(depth), self.values.dtype) if self.is_text else np.full(len(depth), np.nan)
        # In order of their tops, so that a bed inside a thicker interval wins.
        for top, bottom, value in zip(tops, bottoms, self.values, strict=True):
            result[(depth >= top - SAME_DEPTH) & (depth < bottom - SAME_DEPTH)] = value
        return result

    def curve(self, depth: Array, well_unit: str = "m") -> Curve:
        """The resampled log as numbers. Text becomes codes from 1, with their key as the description."""
        return spliced([self], depth, well_unit)

    def in_unit(self, unit: str) -> "OrdinaryLog":
        """Converted, if both units are known. They must measure the same thing."""
        own, wanted = units.identify(self.unit), units.identify(unit)
        if self.is_text or not own or not wanted or own == wanted:
            return self
        return replace(self, values=self.values * (own[1] / wanted[1]), unit=unit)


def spliced(logs: Sequence[OrdinaryLog], depth: Array, well_unit: str) -> Curve:
    """At each depth the first of `logs` that has a value there, under the first one's name and unit."""
    first = logs[0]
    logs = [log.in_unit(first.unit) for log in logs]
    values = first.resample(depth, well_unit)
    for log in logs[1:]:
        absent = values == "" if first.is_text else np.isnan(values)
        values = np.where(absent, log.resample(depth, well_unit), values)
    if not first.is_text:
        decimals = max(log.decimals for log in logs)
        return Curve(first.name, values, units.writable(first.unit), first.description, decimals)
    labels = np.unique(np.concatenate([log.values[log.values != ""] for log in logs]))
    codes = np.where(values == "", np.nan, np.searchsorted(labels, values) + 1)
    key = ", ".join(f"{number} {label}" for number, label in enumerate(labels, 1))
    return Curve(first.name, codes, "", key, 0)


@dataclass(frozen=True)
class LogRun:
    """Logs that were recorded together, by upper-case name, and the parameters of their header."""

    logs: Mapping[str, OrdinaryLog]
    top: float
    bottom: float
    """Like the depths of its logs, these are in metres only if `depth_unit_known`."""
    depth_unit_known: bool = True
    parameters: Mapping[str, HeaderItem] = field(default_factory=dict)

    def extent(self, well_unit: str) -> tuple[float, float]:
        """The top and the bottom in metres."""
        scale = 1.0 if self.depth_unit_known else units.size_of(well_unit, "length")
        return self.top * scale, self.bottom * scale

    def frames_covered(self, depth: Array, well_unit: str) -> int:
        top, bottom = self.extent(well_unit)
        return int(((depth >= top - _REACH) & (depth <= bottom + _REACH)).sum())


@dataclass(frozen=True)
class LogTable:
    """The ordinary logs of one file."""

    path: str
    runs: tuple[LogRun, ...]
    """The best first."""
    warnings: tuple[str, ...] = ()
    damaged: bool = False

    @property
    def logs(self) -> dict[str, OrdinaryLog]:
        """By upper-case name, each from the best run that has it."""
        found: dict[str, OrdinaryLog] = {}
        for run in self.runs:
            found |= {name: log for name, log in run.logs.items() if name not in found}
        return found
