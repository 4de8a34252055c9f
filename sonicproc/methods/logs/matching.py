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
_FINE_TRIALS = 41  # over a step each way, so a twentieth of a step apart
_SMOOTHING = np.array([1, 4, 6, 4, 1]) / 16  # a step wide, after which interpolation hardly smooths more


class Match(NamedTuple):
    shift: float
    """Metres to add to the second log's depths."""
    correlation: float


def match_depths(
    first: Array, second: Array, pairs: Sequence[tuple[Array, Array]], reach: float = USUAL_REACH
) -> Match | None:
    """The shift d, within `reach`, with the greatest r = sum(a b) / sqrt(sum(a^2) sum(b^2)).

    `first` and `second` are depths in metres, and each of `pairs` holds one curve at both, with NaN for NULL.
    a(z) and b(z - d) are its departures from their means over the rows that both have. The sums run over
    all pairs, so a curve counts by its variance. None unless one shift is clearly the best.
    """
    step = max(typical_step(first), typical_step(second))
    near = (first >= second[0] - reach - step) & (first <= second[-1] + reach + step)
    if not step or not pairs or near.sum() < _FEWEST_ROWS:
        return None
    depth, curves = first[near], [(one[near], other) for one, other in pairs]
    count = int(min(reach, max(first[-1] - second[0], second[-1] - first[0])) / step) + 1
    shifts = step * np.arange(-count, count + 1)
    correlation, rows = _correlations(depth, second, curves, shifts).T
    tried = (rows >= max(_FEWEST_ROWS, _LEAST_OVERLAP * rows[count])) & np.isfinite(correlation)
    if not tried.any():
        return None
    shifts, misfit = shifts[tried], 1 - correlation[tried]
    best = int(misfit.argmin())
    rivals = np.flatnonzero(misfit <= _RIVAL * max(misfit[best], _LEAST_MISFIT))
    alone = np.ptp(rivals) < len(rivals) and rivals[0] > 0 and rivals[-1] < len(misfit) - 1
    if not alone or 1 - misfit[best] < _LEAST_CORRELATION:
        return None
    # Interpolating averages noise away, which would favour shifts of half a step.
    smooth = [(_smoothed(one), _smoothed(other)) for one, other in curves]
    fine = shifts[best] + step * np.linspace(-1, 1, _FINE_TRIALS)
    steady = [(np.where(_always(second, other, depth, fine), one, np.nan), other) for one, other in smooth]
    refined, rows = _correlations(depth, second, steady, fine).T
    can_refine = rows.min() >= _FEWEST_ROWS and np.isfinite(refined).all()
    return Match(float(fine[refined.argmax()] if can_refine else shifts[best]), float(1 - misfit[best]))


def _smoothed(values: Array) -> Array:
    reach = len(_SMOOTHING) // 2
    return np.convolve(np.pad(values, reach, constant_values=np.nan), _SMOOTHING, "valid")


def _always(second: Array, values: Array, depth: Array, shifts: Array) -> Array:
    """The rows at which the second log has a value under all of `shifts`, which span two steps."""
    ends = np.linspace(shifts[0], shifts[-1], 5)
    return np.asarray(np.isfinite([interpolated(second, values, depth - each) for each in ends]).all(axis=0))


def _correlations(depth: Array, second: Array, pairs: Sequence[tuple[Array, Array]], shifts: Array) -> Array:
    """(shifts, 2): the correlation, and the rows of the pair that has most."""
    sums, rows = np.zeros((len(shifts), 3)), np.zeros(len(shifts))
    for one, other in pairs:
        for trial, moved in enumerate(interpolated(second, other, depth - shifts[:, None])):
            if (both := np.isfinite(one + moved)).any():
                a, b = one[both] - one[both].mean(), moved[both] - moved[both].mean()
                sums[trial] += a @ b, a @ a, b @ b
                rows[trial] = max(rows[trial], both.sum())
    size = np.sqrt(sums[:, 1] * sums[:, 2])
    return np.column_stack([sums[:, 0] / np.where(size > 0, size, np.nan), rows])
