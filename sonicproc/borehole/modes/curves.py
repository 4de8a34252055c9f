"""Curve models: a mode's slowness in any rock, for one well's tool and casing, at the cost of a look-up."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.layers import Casing
from sonicproc.borehole.modes.tables.axes import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.borehole.modes.tables.empty import GRIDS, empty_hole
from sonicproc.model import Array

__all__ = [
    "COMPRESSIONAL",
    "DENSITY_RATIO",
    "DIAMETER",
    "MUD",
    "SHEAR",
    "TIGHTEST",
    "CurveModel",
    "WellCurves",
    "curve_model",
]

TabulatedMode = Literal["stoneley", "flexural", "quadrupole"]
# Steps of the logarithms to which a site is rounded, so that wells and runs share tables.
_MUD_STEP, _DENSITY_STEP, _DIAMETER_STEP = 0.06, 0.25, 0.01
_GAP_RATIO = 1.35  # between the widths of mud around the tool, from one tabulated diameter to the next
_MOST_DIAMETERS = 5
_BEYOND = 1.04  # times the diameters of the hole, since a fit moves them
TIGHTEST = 1.02  # times what is in the hole; a caliper that reads less is wrong
# A tool acts on a mode as far as that is bound to the hole, which shows in how far it is from shear.
_UNMODELLED, _FULLY_BOUND = 0.4, 0.15


class CurveModel(Protocol):
    """`models` are finite (..., 5) logarithms, in the columns SHEAR to DENSITY_RATIO.

    `frequencies` are (frequencies,) in Hz, or (..., frequencies) where each model has its own.
    """

    def slowness(self, models: Array, frequencies: Array) -> Array:
        """Float32 (..., frequencies) phase slowness in s/m. Below a cut-off it is the shear slowness."""

    def doubt(self, models: Array, frequencies: Array) -> Array:
        """Its relative error, as where a tool resonates or the mode leaks. It broadcasts with `slowness`."""


def curve_model(mode: TabulatedMode, hole: Hole, casing: tuple[Casing, ...] = ()) -> CurveModel:
    """For the `hole`'s tool, in open hole or in this `casing`. A new table takes a few seconds."""
    if not hole.tool and not casing and mode in GRIDS:
        return empty_hole(mode)
    # The solver, and scipy's linear algebra with it, are loaded only where a well needs them.
    from sonicproc.borehole.modes.tables.tabulation import Site, tabulated

    _, mud, density = hole.typical
    site = Site(
        hole.tool,
        casing,
        _rounded(mud, _MUD_STEP),
        _rounded(density, _DENSITY_STEP),
        _diameters(hole, casing),
    )
    return tabulated(mode, site)


def _rounded(value: float, step: float) -> float:
    return math.exp(step * round(math.log(value) / step))


def _diameters(hole: Hole, casing: tuple[Casing, ...]) -> tuple[float, ...]:
    """Those of the hole, but for its rarest caves."""
    sizes = hole.filled("diameter")[hole.is_cased == bool(casing)]
    low, high = np.percentile(sizes if len(sizes) else hole.filled("diameter"), (3, 95))
    inner = casing[-1].diameter if casing else hole.tool.diameter if hole.tool else 0.0
    slack = _BEYOND * math.exp(2 * hole.estimates["diameter"].sigma if "diameter" in hole.estimates else 0)
    low = max(_rounded(low / slack, _DIAMETER_STEP), TIGHTEST * inner)
    high = max(_rounded(high * slack, _DIAMETER_STEP), _BEYOND * low)
    steps = 1 if casing else math.ceil(math.log((high - inner) / (low - inner)) / math.log(_GAP_RATIO))
    gaps = np.geomspace(low - inner, high - inner, min(steps + 1, _MOST_DIAMETERS))
    return tuple(float(inner + gap) for gap in gaps)


@dataclass(frozen=True)
class WellCurves:
    """A `CurveModel` for models whose first axis is frames, each of which is in open hole or in casing."""

    models: tuple[CurveModel, ...]
    which: Array
    """(frames,) the model of each."""
    unmodelled: bool = False
    """There is a tool, and the models lack it."""

    @classmethod
    def of(cls, mode: TabulatedMode, hole: Hole) -> "WellCurves":
        which, casings = np.zeros(len(hole.diameter), int), [(), *(each.casing for each in hole.cased)]
        for number, stretch in enumerate(hole.cased, 1):
            which[stretch.frames] = number
        used, which = np.unique(which, return_inverse=True)
        return cls(
            tuple(curve_model(mode, hole, casings[number]) for number in used), which, hole.hides_a_tool
        )

    def __getitem__(self, rows: Array) -> "WellCurves":
        return replace(self, which=self.which[rows])

    def slowness(self, models: Array, frequencies: Array) -> Array:
        return self._each(lambda model: model.slowness, models, frequencies)

    def doubt(self, models: Array, frequencies: Array) -> Array:
        doubt = self._each(lambda model: model.doubt, models, frequencies)
        if not self.unmodelled:
            return doubt
        bound = np.abs(self.slowness(models, frequencies) * np.exp(-models[..., SHEAR, None]) - 1)
        wider: Array = np.hypot(doubt, _UNMODELLED * np.minimum(bound, _FULLY_BOUND), dtype=np.float32)
        return wider

    def _each(
        self,
        method: Callable[[CurveModel], Callable[[Array, Array], Array]],
        models: Array,
        frequencies: Array,
    ) -> Array:
        if len(self.models) == 1:
            return method(self.models[0])(models, frequencies)
        values = np.empty((*models.shape[:-1], frequencies.shape[-1]), np.float32)
        for number in np.unique(self.which):
            rows = self.which == number
            at = frequencies[rows] if frequencies.ndim > 1 else frequencies
            values[rows] = method(self.models[number])(models[rows], at)
        return values
