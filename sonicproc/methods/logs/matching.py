"""The depth shift between two logs of the same rock."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sonicproc.methods.logs.sampling import interpolated, typical_step
from sonicproc.model import Array

USUAL_REACH = 5.0  # metres: more than the stretch of a cable, or a tool's zero at the wrong end of the sonde
_FEWEST_ROWS = 20  # about three lengths of an array; fewer correlate well by chance
_LEAST_OVERLAP = 0.5  # of the rows shared without a shift, so that no shift wins by leaving most out
_LEAST_CORRELATION = 0.7  # at which half the variance is shared
_RIVAL = 2.0  # a shift with under this many times the best misfit cannot be ruled out
_LEAST_MISFIT = 1e-3  # that of 3% noise: a closer fit is no better evidence
_SIGNIFICANT = 3.0  # sigmas of Fisher's z, with a bed for a sample, since many shifts are tried
_FINE_TRIALS = 41  # over a step each way, so a twentieth of a step apart
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16  # a step wide, after which interpolation hardly smooths more


class Match(NamedTuple):
    shift: float
    """Metres to add to the second log's depths."""
    correlation: float


def match_depths(
    first: Array, second: Array, pairs: Sequence[tuple[Array, Array]], reach: float = USUAL_REACH
) -> Match | None:
    """The shift d, within `reach`, with the greatest r = 2 sum(a b) / (sum(a^2) + sum(b^2)).

    `first` and `second` are depths in metres, and each of `pairs` holds one curve at both, with NaN for NULL.
    a(z) and b(z - d) are its departures from their means over the rows that both have. The sums run over
    all pairs, so a curve counts by its variance. Unlike Pearson's, this r asks that beds agree in size too.
    The shift is then refined to the least sum(|a - b|). None unless one shift is clearly the best.
    """
    step = max(typical_step(first), typical_step(second))
    near = (first >= second[0] - reach - step) & (first <= second[-1] + reach + step)
    if not step or not pairs or near.sum() < _FEWEST_ROWS:
        return None
    depth, curves = first[near], [(one[near], other) for one, other in pairs]
    count = int(min(reach, max(first[-1] - second[0], second[-1] - first[0])) / step) + 1
    shifts = step * np.arange(-count, count + 1)
    correlation, rows, beds = _correlations(depth, second, curves, shifts).T
    tried = (rows >= max(_FEWEST_ROWS, _LEAST_OVERLAP * rows[count])) & np.isfinite(correlation)
    if not tried.any():
        return None
    misfit = np.maximum(1 - correlation[tried], _LEAST_MISFIT)
    best = int(correlation[tried].argmax())
    rivals = np.flatnonzero(misfit <= _RIVAL * misfit[best])
    if np.ptp(rivals) >= len(rivals) or rivals[0] == 0 or rivals[-1] == len(misfit) - 1:
        return None
    shift = _refined(depth, second, curves, shifts[tried][best], step)
    found = np.fmax(correlation[tried][best], _correlations(depth, second, curves, np.array([shift]))[0, 0])
    if found < _LEAST_CORRELATION:
        return None
    significance = np.arctanh(min(found, 1 - _LEAST_MISFIT)) * np.sqrt(beds[tried][best])
    return Match(shift, float(found)) if significance >= _SIGNIFICANT else None


def _correlations(depth: Array, second: Array, pairs: Sequence[tuple[Array, Array]], shifts: Array) -> Array:
    """(shifts, 3): r, the rows of the pair that has most, and the beds that both logs show.

    Beds are crossings of the mean, by Rice's formula on covariances, which leave the noise out.
    """
    sums, rows = np.zeros((len(shifts), 3)), np.zeros(len(shifts))
    for one, other in pairs:
        for trial, shift in enumerate(shifts):
            moved = interpolated(second, other, depth - shift)
            if (both := np.isfinite(one + moved)).any():
                a, b = one[both] - one[both].mean(), moved[both] - moved[both].mean()
                sums[trial] += a @ b, (a @ a + b @ b) / 2, np.diff(a) @ np.diff(b)
                rows[trial] = max(rows[trial], both.sum())
    shared, total, slopes = sums.T
    beds = rows / np.pi * np.sqrt(np.maximum(slopes, 0) / np.where(shared > 0, shared, np.inf))
    return np.column_stack([shared / np.where(total > 0, total, np.nan), rows, beds])


def _refined(
    depth: Array, second: Array, pairs: Sequence[tuple[Array, Array]], shift: float, step: float
) -> float:
    """Absolute differences, so that a few wrong picks do not pull it; over rows that every trial has."""
    trials, cost = shift + step * np.linspace(-1, 1, _FINE_TRIALS), np.zeros(_FINE_TRIALS)
    for one, other in pairs:
        # Interpolating averages noise away, which would favour shifts of half a step.
        differences = interpolated(second, _smoothed(other), depth - trials[:, None]) - _smoothed(one)
        differences = differences[:, np.isfinite(differences).all(axis=0)]
        if differences.shape[1] >= _FEWEST_ROWS:
            cost += abs(differences - np.median(differences, axis=1, keepdims=True)).sum(axis=1)
    return float(trials[cost.argmin()] if cost.any() else shift)


def _smoothed(values: Array) -> Array:
    reach = len(_SMOOTHING) // 2
    return np.convolve(np.pad(values, reach, constant_values=np.nan), _SMOOTHING, "valid")
