"""Steadying an uncertain slowness with those of nearby frames in the same rock.

Noise moves a faint wave by a few percent: the low end of the flexural wave in fast rock and a big hole, or P
behind ringing pipe. Frames under half an array apart measure mostly the same rock with other noise. Stronger
waves are precise, and so say which of them are in the same bed.
"""

import numpy as np

from sonicproc.model import Array

_PRECISE = 0.01  # one sigma, relative; a frame this good is well within the trusted error, and stands alone
_SAME_BED = 0.005  # what it can change by while the other waves show nothing; tuned on simulated wells
_LEVERAGE = 2.0  # what it can change by, over what they do show; tuned on simulated wells
_SHARED = 0.5  # of the variance, taken to come from the mud and the hole, which neighbours have in common
_AGREEING = 3.0  # sigmas; noise seldom parts two frames of one rock further
_MOST_NEIGHBOURS = 8  # on each side: half of a long array at the usual 6 in step


def pooled_slowness(
    slowness: Array, error: Array, other_waves: Array, depth: Array, reach: float
) -> tuple[Array, Array]:
    """The inverse-variance mean of log `slowness` over the frames within `reach` (m) of each, and its error.

    `error` is one sigma, relative. `other_waves` are (frames, waves) slownesses, NaN where unknown.
    A neighbour's variance grows with the square of their relative change, so a bed boundary shuts it out.

    `slowness` (s/m), `error` and `depth` (m) are (frames,).
    """
    logs, others, variance = np.log(slowness), np.log(other_waves), error**2
    frames = np.flatnonzero(error > _PRECISE)
    pull, total = np.zeros(len(frames)), 1 / variance[frames]
    for step in (*range(-_MOST_NEIGHBOURS, 0), *range(1, _MOST_NEIGHBOURS + 1)):
        near = np.clip(frames + step, 0, len(slowness) - 1)
        change = np.fmax.reduce(np.abs(others[near] - others[frames]), axis=1)
        neighbour_variance = variance[near] + _SAME_BED**2 + (_LEVERAGE * change) ** 2
        gap = logs[near] - logs[frames]
        usable = (near == frames + step) & (np.abs(depth[near] - depth[frames]) <= reach)
        usable &= gap**2 < _AGREEING**2 * (variance[near] + variance[frames])
        usable &= _LEVERAGE * change < _AGREEING * error[frames]
        pull += np.where(usable, gap / neighbour_variance, 0)
        total += np.where(usable, 1 / neighbour_variance, 0)
    pooled, left = slowness.copy(), error.copy()
    pooled[frames] *= np.exp(pull / total)
    left[frames] = np.sqrt(_SHARED * variance[frames] + (1 - _SHARED) / total)
    return pooled, left
