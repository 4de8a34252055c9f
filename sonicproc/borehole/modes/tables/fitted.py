"""The modes of a hole with a tool or casing in it, from a table made for that well.

The table holds a curve for each of some diameters and shear slownesses, in the well's mud and in rock of the
usual Vp and density. Beside each curve are its derivatives by those, so that any model near them follows.
"""

import math
from dataclasses import dataclass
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
from sonicproc.units import US_PER_FT

SHEAR_ENDS = math.log(66 * US_PER_FT), math.log(700 * US_PER_FT)  # beyond them the curve keeps its shape
VALUE, BY_COMPRESSIONAL, BY_MUD, BY_DENSITY, DOUBT = range(5)
"""The terms of a table: slowness over shear's, its derivatives by `Axes.usual`, and its doubt."""
_LINEAR = 0.5  # of each of those: as far as a derivative is followed
_FINER = 3  # each cell in shear and frequency is cut in so many


@kernel
def softness(log_ratio: float) -> float:
    """1 / (1 - (Vs / Vp)^2), from ln(Vs / Vp). A wall yields nearly in proportion to it."""
    return 1 / (1 - min(math.exp(2 * log_ratio), 0.75))


class Axes(NamedTuple):
    diameters: Array
    """Logarithms, rising."""
    usual: Array
    """(shears, 3): the `softness`, and the logarithms of mud slowness and density ratio, at each."""
    warped: tuple[float, float]
    """The ends of the axis of frequency."""
    bore: float
    """The diameter (m) by which frequency is warped, in casing; 0 where that is the hole's."""


@dataclass(frozen=True)
class FittedHole:
    """A `CurveModel`."""

    table: Array
    """(diameters, shears, terms, frequencies)."""
    axes: Axes

    @classmethod
    def of(cls, solved: Array, axes: Axes) -> "FittedHole":
        shears, points = ((solved.shape[axis] - 1) * _FINER + 1 for axis in (1, 3))
        table = refined(refined(solved, 1, shears), 3, points)
        table[:, :, DOUBT] = np.maximum(table[:, :, DOUBT], 0)
        return cls(table, axes._replace(usual=refined(axes.usual, 0, shears).astype(float)))

    def slowness(self, models: Array, frequencies: Array) -> Array:
        return self._looked_up(models, frequencies, False)

    def doubt(self, models: Array, frequencies: Array) -> Array:
        return self._looked_up(models, frequencies, True)

    def _looked_up(self, models: Array, frequencies: Array, doubt: bool) -> Array:
        rows, at, values = as_rows(models, frequencies)
        _look_up(self.table, *self.axes, doubt, rows, at, values)
        return values.reshape(*models.shape[:-1], at.shape[1])


@kernel
def _look_up(
    table: Array,
    diameters: Array,
    usual: Array,
    warped: tuple[float, float],
    bore: float,
    doubt: bool,
    models: Array,
    frequencies: Array,
    values: Array,
) -> None:
    points = table.shape[3]
    curve, weights = np.zeros(points, np.float32), np.zeros(5)
    for row in range(len(models)):
        model = models[row]
        shear = math.exp(model[SHEAR])
        i = 0
        while i < len(diameters) - 2 and diameters[i + 1] < model[DIAMETER]:
            i += 1
        along_i = cell(model[DIAMETER], diameters[i], diameters[i + 1], 2)[1]
        j, along_j = cell(model[SHEAR], SHEAR_ENDS[0], SHEAR_ENDS[1], table.shape[1])
        given = (softness(model[COMPRESSIONAL] - model[SHEAR]), model[MUD], model[DENSITY_RATIO])
        weights[VALUE], weights[DOUBT] = (0.0, 1.0) if doubt else (shear, 0.0)
        for term in range(3):
            apart = given[term] - usual[j, term] - along_j * (usual[j + 1, term] - usual[j, term])
            weights[term + 1] = weights[VALUE] * min(max(apart, -_LINEAR), _LINEAR)
        for n in range(points):
            curve[n] = 0
        for corner in range(4):
            up_i, up_j = corner & 1, corner >> 1
            share = (along_i if up_i else 1 - along_i) * (along_j if up_j else 1 - along_j)
            for term in range(5):
                weight, part = np.float32(share * weights[term]), table[i + up_i, j + up_j, term]
                if weight != 0:
                    for n in range(points):
                        curve[n] += weight * part[n]
        at_knee = knee(bore if bore else math.exp(model[DIAMETER]), math.exp(usual[0, 1]), shear)
        resample(
            curve, warped[0], warped[1], at_knee, frequencies[min(row, len(frequencies) - 1)], values[row]
        )
