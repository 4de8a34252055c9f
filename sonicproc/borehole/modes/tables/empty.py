"""The modes of an open hole with nothing in it, from tables that ship with the package.

A mode's slowness over the shear slowness depends on four numbers only: Vs over the mud's speed, Vp/Vs, the
ratio of the densities, and frequency times radius. `shipped.py` solves for it on a coarse grid. Loading
refines that grid by cubics, so that a look-up can be linear.
"""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.tables.axes import (
    COMPRESSIONAL,
    DENSITY_RATIO,
    DIAMETER,
    MUD,
    SHEAR,
    as_rows,
    cell,
    knee,
    refined,
    resample,
)
from sonicproc.compiled import kernel
from sonicproc.model import Array

UNIT = 2.0**-14  # of a stored logarithm, whose range of 4 then fills 16 bits


class Grid(NamedTuple):
    """The axes are ln(Vs / mud speed), (Vs / Vp)^2, ln(density ratio), and the warped frequency."""

    ends: tuple[tuple[float, float], ...]
    stored: tuple[int, ...]
    """Points on each: most where the curves bend most, in Vs and in frequency."""
    refined: tuple[int, ...]
    """Points on the first three, once loaded."""


_ROCKS = (math.log(0.07), math.log(5.0)), (0.001, 0.72), (math.log(0.12), math.log(2.0))
GRIDS = {
    "flexural": Grid((*_ROCKS, (0.2, 0.97)), (36, 5, 6, 144), (141, 9, 16)),
    "stoneley": Grid((*_ROCKS, (0.01, 0.95)), (36, 5, 8, 40), (141, 5, 29)),
}


def path_of(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.npy")


@dataclass(frozen=True)
class EmptyHole:
    """A `CurveModel`."""

    table: Array
    ends: Array

    @classmethod
    def of(cls, stored: Array, grid: Grid) -> "EmptyHole":
        """From logarithms in units of UNIT."""
        table = np.exp(stored * np.float32(UNIT))
        for axis in (2, 1, 0):
            table = refined(table, axis, grid.refined[axis])
        return cls(table, np.array(grid.ends))

    def slowness(self, models: Array, frequencies: Array) -> Array:
        rows, at, slowness = as_rows(models, frequencies)
        _look_up(self.table, self.ends, rows, at, slowness)
        return slowness.reshape(*models.shape[:-1], -1 if len(rows) else at.shape[1])

    def doubt(self, models: Array, frequencies: Array) -> Array:
        return np.zeros((*models.shape[:-1], 1), np.float32)


@cache
def empty_hole(mode: str) -> EmptyHole:
    """For a mode of GRIDS."""
    return EmptyHole.of(np.load(path_of(mode), allow_pickle=False), GRIDS[mode])


@kernel
def _look_up(table: Array, ends: Array, models: Array, frequencies: Array, slowness: Array) -> None:
    points = table.shape[3]
    curve = np.zeros(points, np.float32)
    for row in range(len(models)):
        model = models[row]
        shear, moduli = math.exp(model[SHEAR]), math.exp(2 * (model[COMPRESSIONAL] - model[SHEAR]))
        i, along_i = cell(model[MUD] - model[SHEAR], ends[0, 0], ends[0, 1], table.shape[0])
        j, along_j = cell(moduli, ends[1, 0], ends[1, 1], table.shape[1])
        k, along_k = cell(model[DENSITY_RATIO], ends[2, 0], ends[2, 1], table.shape[2])
        for n in range(points):
            curve[n] = 0
        for corner in range(4):
            up_i, up_j = corner & 1, corner >> 1
            weight = shear * (along_i if up_i else 1 - along_i) * (along_j if up_j else 1 - along_j)
            light, heavy = table[i + up_i, j + up_j, k], table[i + up_i, j + up_j, k + 1]
            of_light, of_heavy = np.float32(weight * (1 - along_k)), np.float32(weight * along_k)
            for n in range(points):
                curve[n] += of_light * light[n] + of_heavy * heavy[n]
        at_knee = knee(math.exp(model[DIAMETER]), math.exp(model[MUD]), shear)
        at = frequencies[min(row, len(frequencies) - 1)]
        resample(curve, ends[3, 0], ends[3, 1], at_knee, at, slowness[row])
