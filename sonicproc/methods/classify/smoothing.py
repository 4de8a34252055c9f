"""Smoothing of predictions along depth that leaves the boundaries of beds where they are.

`depth` (m) increases. Frames whose values are NaN stay so, and count as a gap.
"""

import numpy as np

from sonicproc.model import Array

_SAME_BED = 1.5  # times the rms error; values that differ by much more are of different beds
_TINY = 1e-12  # keeps a logarithm finite


def likeliest_classes(depth: Array, scores: Array, thickness: float) -> Array:
    """The (frames,) column numbers that are likeliest together, given (frames, classes) positive `scores`.

    The classes are a Markov chain in which a new bed, of any class, starts within dz with probability
    1 - exp(-dz / thickness). The path is Viterbi's, so a thin bed stays if its own frames are sure enough.
    """
    chosen, rows = np.zeros(len(depth), int), np.flatnonzero(np.isfinite(scores).all(axis=1))
    if not len(rows):
        return chosen
    count, evidence = scores.shape[1], np.log(scores[rows] + _TINY)
    change = -np.expm1(-np.diff(depth[rows]) / thickness) / count
    penalty = np.log((1 - (count - 1) * change) / (change + _TINY))
    best, origin, same = evidence[0], np.zeros((len(rows), count), int), np.arange(count)
    for n in range(1, len(rows)):
        leader = best.argmax()
        switched = best[leader] - penalty[n - 1]
        origin[n] = np.where(best >= switched, same, leader)
        best = np.maximum(best, switched) + evidence[n]
    at = best.argmax()
    for n in reversed(range(len(rows))):
        chosen[rows[n]], at = at, origin[n, at]
    return chosen


def within_beds(depth: Array, values: Array, error: Array, thickness: float) -> Array:
    """The bilateral mean of (frames,) `values`, whose rms `error` is (frames,) too.

    A neighbour dz away has the weight (1 - dz / thickness) exp(-d^2 / 2), where d is the difference of the
    two values over 1.5 times their mean error.
    """
    smooth, rows = values.copy(), np.flatnonzero(np.isfinite(values))
    depth, values, error = depth[rows], values[rows], error[rows]
    total, weight = values.copy(), np.ones(len(rows))
    for lag in range(1, len(rows)):
        near = 1 - (depth[lag:] - depth[:-lag]) / thickness
        if near.max() <= 0:
            break
        width = _SAME_BED * (error[lag:] + error[:-lag]) / 2 + _TINY
        share = np.maximum(near, 0) * np.exp(-np.square((values[lag:] - values[:-lag]) / width) / 2)
        for own, other in ((slice(lag, None), slice(-lag)), (slice(-lag), slice(lag, None))):
            total[own] += share * values[other]
            weight[own] += share
    smooth[rows] = total / weight
    return smooth
