"""What all tables share: the columns of a model, and the axis of frequency."""

import math

import numpy as np

from sonicproc.compiled import kernel, subroutine
from sonicproc.model import Array

SHEAR, COMPRESSIONAL, MUD, DIAMETER, DENSITY_RATIO = range(5)
"""Columns of a model: natural logarithms of the SI values. The ratio is the mud's density over the rock's."""

# The curve's knee lies near omega * radius * sqrt(s_mud^2 + _KNEE * s_shear^2) = 2 in every rock. Counting
# frequency in that unit keeps the knee still from one entry to the next, and f / (f + knee), the "warped"
# frequency, crowds points on it.
_KNEE = 3.0


@kernel
def knee(diameter: float, mud: float, shear: float) -> float:
    """In Hz, from SI values."""
    return 2 / (math.pi * diameter * math.sqrt(mud * mud + _KNEE * shear * shear))


def unwarped(warped: Array, diameter: float, mud: float, shear: float) -> Array:
    """The frequencies in Hz."""
    frequencies: Array = knee(diameter, mud, shear) * warped / (1 - warped)
    return frequencies


@subroutine
def cell(value: float, first: float, last: float, count: int) -> tuple[int, float]:
    """The point of an even axis before `value`, and the share of the way to the next. The ends hold."""
    position = min(max((value - first) / (last - first), 0.0), 1 - 1e-9) * (count - 1)
    return int(position), position - int(position)


@subroutine
def resample(curve: Array, first: float, last: float, at_knee: float, frequencies: Array, out: Array) -> None:
    """`curve`, which is even in warped frequency from `first` to `last`, at `frequencies` (Hz)."""
    lowest, scale = np.float32(first), np.float32((len(curve) - 1) / (last - first))
    shift, end = np.float32(at_knee), np.float32(len(curve) - 1.001)
    for n in range(len(frequencies)):
        out[n] = min(max((frequencies[n] / (frequencies[n] + shift) - lowest) * scale, np.float32(0)), end)
    for n in range(len(frequencies)):
        below = np.uint32(out[n])
        low, high = curve[below], curve[below + np.uint32(1)]
        out[n] = low + (out[n] - np.float32(below)) * (high - low)


def as_rows(models: Array, frequencies: Array) -> tuple[Array, Array, Array]:
    """For a kernel: (rows, 5) models, (1 or rows, frequencies) frequencies, and room for the result.

    `frequencies` are common to all (..., 5) `models`, or have leading axes that broadcast with theirs.
    """
    rows, at = np.ascontiguousarray(models, np.float64).reshape(-1, 5), np.asarray(frequencies, np.float32)
    if at.ndim > 1:
        at = np.broadcast_to(at, (*models.shape[:-1], at.shape[-1]))
    return rows, np.array(at.reshape(-1, at.shape[-1])), np.empty((len(rows), at.shape[-1]), np.float32)


def refined(table: Array, axis: int, count: int) -> Array:
    """Float32 `table` with `count` points on that `axis`, each from the cubic through the nearest four."""
    stored = table.shape[axis]
    at, nodes = np.linspace(0, stored - 1, count), min(stored, 4)
    first = np.clip(at.astype(int) - 1, 0, stored - nodes)
    weights = np.zeros((count, stored), np.float32)
    for node in range(nodes):
        others = [(at - first - other) / (node - other) for other in range(nodes) if other != node]
        weights[np.arange(count), first + node] = np.prod(others, axis=0)
    finer: Array = weights @ np.asarray(table, np.float32).reshape(*table.shape[: axis + 1], -1)
    return finer.reshape(*table.shape[:axis], count, *table.shape[axis + 1 :])


def without_gaps(values: Array) -> Array:
    """(points,) `values`, with straight lines across NaN."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else values
