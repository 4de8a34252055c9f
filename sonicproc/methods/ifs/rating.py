"""The slowness of `ifs` at each depth, its error, and when it may be trusted."""

import numpy as np

from sonicproc.methods.compensation.correction import Correction
from sonicproc.methods.depth.common_depth import at_least_nearby
from sonicproc.methods.depth.running import finite_median
from sonicproc.methods.ifs.guide import Guide
from sonicproc.methods.ifs.stacking import Stacked
from sonicproc.methods.picking.picks import MODEL_ERROR, TRUSTED_COHERENCE, TRUSTED_ERROR, WRONG_WAVE, Flag
from sonicproc.model import Array

_TRUSTED_MINORITY = 0.4  # of a stack's pairs, that are outvoted or rest on a mended receiver
_FREQUENCY_DROP = 1 / 3  # below the well's median
_INDEPENDENT_INSTANTS = 3  # in a window; S(t) changes about once a period
_NOISE_SCATTER = 0.75  # of the variance inside pairs: nearly the most that noise puts between them


def rated(
    measured: dict[str, Array], stacked: Stacked, guide: Guide, caves: Correction
) -> tuple[Array, Array, Array, Array]:
    """(frames,) compensated slowness, the spread of its distribution and its error, in s/m; and flags."""
    stack = stacked.stack
    slowness = stack.mean(measured["slowness"])
    off = measured["slowness"].ravel()[stack.member] - slowness[stack.row]
    deviation = np.sqrt(stack.mean(measured["variance"]) + stack.average(off**2))
    error = np.hypot(_error(measured, stacked, slowness), caves.error)
    slowness = slowness + np.nan_to_num(caves.change)
    return slowness, deviation, error, _quality(measured, stacked, guide, error > TRUSTED_ERROR * slowness)


def frequency_drops(frequency: Array) -> Array:
    """Where a (frames,) `frequency` is a third under the well's median."""
    drops: Array = frequency < (1 - _FREQUENCY_DROP) * finite_median(frequency[None])
    return drops


def _error(measured: dict[str, Array], stacked: Stacked, slowness: Array) -> Array:
    """From the scatter between pairs, pooled with that inside them, which is all that a lone pair has.

    Scatter beyond what noise explains means that the pairs saw different things, and does not average out.
    """
    stack, fold = stacked.stack, stacked.stack.effective_fold
    between = stack.average((measured["slowness"].ravel()[stack.member] - slowness[stack.row]) ** 2)
    within = stack.mean(measured["variance"])
    scatter = between + within / _INDEPENDENT_INSTANTS / fold
    noise = at_least_nearby(np.minimum(scatter, _NOISE_SCATTER * within))
    unexplained = np.maximum(between - _NOISE_SCATTER * within, 0)
    error: Array = np.sqrt(np.maximum(scatter, noise) / fold + unexplained + (MODEL_ERROR * slowness) ** 2)
    return error


def _quality(measured: dict[str, Array], stacked: Stacked, guide: Guide, uncertain: Array) -> Array:
    stack, pairs = stacked.stack, measured["slowness"].shape[1]

    def mostly(in_frame: Array) -> Array:
        return stack.average(in_frame[stack.member // pairs]) >= 0.5

    faulty = measured["faulty"]
    mended = stack.mean(faulty[:, :-1] | np.take_along_axis(faulty, measured["partner"], axis=1))
    uncertain = uncertain | (np.maximum(stacked.outvoted, mended) > _TRUSTED_MINORITY)
    doubts = {
        Flag.NOT_FOUND: stack.fold == 0,
        Flag.LOW_SIGNAL: ~stacked.above_noise & ((stack.fold > 0) | np.isfinite(guide.time)),
        Flag.LOW_COHERENCE: (stack.mean(measured["coherence"]) < TRUSTED_COHERENCE)
        | (stacked.above_noise & ~stacked.has_wave),
        Flag.CLIPPED: mostly(measured["clipped"]),
        Flag.UNCERTAIN: uncertain | mostly(measured["mixed"] | guide.bridged),
    } | {flag: mostly(guide.flags & int(flag) > 0) for flag in WRONG_WAVE}
    return sum((int(flag) * holds for flag, holds in doubts.items()), np.zeros(stack.rows))
