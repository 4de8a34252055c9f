"""The flexural wave's dispersion in any hole, from one table.

Its slowness over the shear slowness depends on four numbers only (see `solver.relative_slowness`).
`python -m sonicproc.borehole.modes.flexural_table` solves for it on a coarse grid and rewrites
flexural_table.npy. Loading refines that grid by cubics, so that a look-up can be linear.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

SHEAR, COMPRESSIONAL, MUD, DIAMETER, DENSITY_RATIO = range(5)
"""Columns of a model: natural logarithms of the SI values. The ratio is the mud's density over the rock's."""

_PATH = Path(__file__).with_suffix(".npy")
_STEP = 2.0**-15  # of the stored logarithm of relative slowness, whose range of 2 then fills 16 bits
# Ends of the axes: log(Vs / mud speed), (Vs / Vp)^2, log(density ratio), and the warped frequency.
_ENDS = ((math.log(0.07), math.log(5.0)), (0.0, 0.72), (math.log(0.12), math.log(2.0)), (0.2, 0.97))
_STORED = (36, 5, 6, 144)  # points on each axis: most where the curve bends most, in Vs and in frequency
_REFINED = (141, 9, 16)  # points on the first three axes once loaded: each cell is cut in 4, 2 and 3
# The curve's knee lies near omega * radius * sqrt(s_mud^2 + _KNEE * s_shear^2) = 2 in every rock. Counting
# frequency in that unit keeps the knee still from one entry to the next, and u / (u + 2) crowds points on it.
_KNEE = 3.0


def solve_table() -> Array:
    """ln(flexural over shear slowness) in units of _STEP, as uint16 of the shape _STORED."""
    from sonicproc.borehole.modes.solver import relative_slowness

    axes = [np.linspace(*ends, count) for ends, count in zip(_ENDS, _STORED, strict=True)]
    moduli, log_density, warped = np.meshgrid(*axes[1:], indexing="ij")
    vpvs = 1 / np.sqrt(np.maximum(moduli, 1e-12))
    planes = []
    for mud_ratio in np.exp(axes[0]):
        size = 2 * warped / (1 - warped) / math.sqrt(mud_ratio**2 + _KNEE)
        planes.append(relative_slowness("flexural", size, mud_ratio, vpvs, np.exp(log_density)).real)
    return np.asarray(np.rint(np.log(planes) / _STEP), np.uint16)


def _cubic_weights(stored: int, refined: int) -> Array:
    """(refined, stored) weights of the cubic through the four nearest points."""
    at = np.linspace(0, stored - 1, refined)
    first = np.clip(at.astype(int) - 1, 0, stored - 4)
    weights = np.zeros((refined, stored), np.float32)
    for node in range(4):
        others = [(at - first - other) / (node - other) for other in range(4) if other != node]
        weights[np.arange(refined), first + node] = np.prod(others, axis=0)
    return weights


@cache
def _table() -> Array:
    table = np.exp(np.load(_PATH, allow_pickle=False) * np.float32(_STEP))
    for axis in (2, 1, 0):
        weights = _cubic_weights(_STORED[axis], _REFINED[axis])
        shape = table.shape
        table = (weights @ table.reshape(*shape[: axis + 1], -1)).reshape(
            *shape[:axis], -1, *shape[axis + 1 :]
        )
    return np.ascontiguousarray(table, np.float32)


def flexural_slowness(models: Array, frequencies: Array) -> Array:
    """Float32 (..., frequencies) phase slowness in s/m, of finite (..., 5) `models`. Frequencies are Hz."""
    rows = np.ascontiguousarray(models, np.float64).reshape(-1, 5)
    slowness = np.empty((len(rows), len(frequencies)), np.float32)
    _look_up(_table(), rows, np.asarray(frequencies, np.float32), slowness)
    return slowness.reshape(*models.shape[:-1], len(frequencies))


@kernel
def _cell(value: float, ends: tuple[float, float], count: int) -> tuple[int, float]:
    position = min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1 - 1e-9) * (count - 1)
    return int(position), position - int(position)


@kernel
def _look_up(table: Array, models: Array, frequencies: Array, slowness: Array) -> None:
    points = table.shape[3]
    curve, positions = np.zeros(points, np.float32), np.zeros(len(frequencies), np.float32)
    lowest, scale = np.float32(_ENDS[3][0]), np.float32((points - 1) / (_ENDS[3][1] - _ENDS[3][0]))
    for row in range(len(models)):
        model = models[row]
        shear, mud = math.exp(model[SHEAR]), math.exp(model[MUD])
        i, along_i = _cell(model[MUD] - model[SHEAR], _ENDS[0], table.shape[0])
        j, along_j = _cell(math.exp(2 * (model[COMPRESSIONAL] - model[SHEAR])), _ENDS[1], table.shape[1])
        k, along_k = _cell(model[DENSITY_RATIO], _ENDS[2], table.shape[2])
        for n in range(points):
            curve[n] = 0
        for corner in range(4):
            up_i, up_j = corner & 1, corner >> 1
            weight = shear * (along_i if up_i else 1 - along_i) * (along_j if up_j else 1 - along_j)
            light, heavy = table[i + up_i, j + up_j, k], table[i + up_i, j + up_j, k + 1]
            of_light, of_heavy = np.float32(weight * (1 - along_k)), np.float32(weight * along_k)
            for n in range(points):
                curve[n] += of_light * light[n] + of_heavy * heavy[n]
        knee = np.float32(
            2 / (math.pi * math.exp(model[DIAMETER]) * math.sqrt(mud * mud + _KNEE * shear * shear))
        )
        for n in range(len(frequencies)):
            position = (frequencies[n] / (frequencies[n] + knee) - lowest) * scale
            positions[n] = min(max(position, np.float32(0)), np.float32(points - 1.001))
        for n in range(len(frequencies)):
            below = np.uint32(positions[n])
            low, high = curve[below], curve[below + np.uint32(1)]
            slowness[row, n] = low + (positions[n] - np.float32(below)) * (high - low)


if __name__ == "__main__":
    np.save(_PATH, solve_table())
