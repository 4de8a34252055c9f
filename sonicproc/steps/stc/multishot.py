"""Sharpens whole-array picks with sub-arrays stacked at common depth."""

from dataclasses import replace

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.methods.ifs.common_depth import Stack, bridge, depths_of, gather
from sonicproc.methods.ifs.instantaneous import Windows
from sonicproc.methods.semblance.multishot import TRIALS, best_peak, noise_error, subarray_semblance
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block, Firing
from sonicproc.steps.base import Context, Measurements
from sonicproc.steps.picks import MODEL_ERROR, TRUSTED_COHERENCE, TRUSTED_ERROR, Flag, Picks

_CONVINCING_COHERENCE = 0.8  # on the same scale; noise does not reach it, even at its best slowness


def multishot(context: Context, firing: Firing, picks: Picks, receivers: int) -> Picks:
    """`picks` of a non-dispersive wave, with the slowness, coherence and error of sub-arrays of `receivers`.

    Beds can blur the whole array's peak away, so a gap shorter than the array is filled where the frame's
    own sub-arrays are coherent. Such a pick is flagged as uncertain, as is one that could not be sharpened.
    """
    if not 2 <= receivers <= firing.receivers:
        raise UsageError(
            f"firing '{firing.name}' has no sub-array of {receivers} receivers. "
            f"Give --multishot from 2 to {firing.receivers}."
        )
    geometry, found = firing.geometry, np.isfinite(picks.slowness)
    window = {name: getattr(picks, name) for name in ("slowness", "time", "duration", "frequency")}
    guide = replace(
        picks,
        **{name: bridge(values, context.well.depth, geometry.aperture) for name, values in window.items()},
    )
    measured = _stack_subarrays(context, firing, guide, receivers)
    slowness, coherence, fold = measured["slowness"], measured["coherence"], measured["fold"]
    # What noise would do to one sub-array counts as one more scatter, which is all that a lone one has.
    lone = noise_error(coherence, guide.frequency, guide.duration, geometry.positions[:receivers])
    error = np.hypot(np.sqrt((measured["scatter"] + lone**2 / fold) / fold), MODEL_ERROR * slowness)

    def above_chance(semblance: Array) -> Array:
        return np.asarray((receivers * semblance - 1) / (receivers - 1))

    # Flags that say only that beds blurred the whole array's peak no longer hold.
    blurred = np.where(picks.error > TRUSTED_ERROR * picks.slowness, int(Flag.UNCERTAIN), 0)
    flags = np.where(found, picks.flags & ~(blurred | int(Flag.LOW_COHERENCE)), int(Flag.UNCERTAIN))
    sharpened = (
        replace(guide, slowness=slowness, coherence=coherence, error=error, flags=flags)
        .flagged(error > TRUSTED_ERROR * slowness, Flag.UNCERTAIN)
        .flagged(above_chance(coherence) < TRUSTED_COHERENCE, Flag.LOW_COHERENCE)
    )
    measurable = np.isfinite(slowness) & (found | (above_chance(measured["own"]) > _CONVINCING_COHERENCE))
    return sharpened.where(measurable, picks.flagged(found, Flag.UNCERTAIN))


def _stack_subarrays(context: Context, firing: Firing, guide: Picks, receivers: int) -> Measurements:
    geometry, well, positions = firing.geometry, context.well, firing.geometry.positions
    guided = np.isfinite(guide.slowness + guide.time + guide.duration + guide.frequency)
    nearest, farthest = positions[: firing.receivers - receivers + 1], positions[receivers - 1 :]
    middles = depths_of(well.depth, (nearest + farthest) / 2, well.source_below)
    spans = np.broadcast_to(farthest - nearest, middles.shape)
    every = gather(well.depth, middles, spans, guided[:, None] * (spans > 0), geometry.spacing)
    every = every.only(guided[every.row])
    frame, first = np.divmod(every.member, len(nearest))
    opens = guide.time[:, None] + guide.slowness[:, None] * positions
    windows = Windows.of(opens, guide.duration, 1 / guide.frequency, geometry.sample_interval)

    def measure(block: Block) -> Measurements:
        start, end = block.rows[0], block.rows[-1]
        mine = np.arange(*np.searchsorted(every.row, [start, end + 1]))
        mine = mine[(frame[mine] >= start) & (frame[mine] <= end)]
        stack = Stack(every.row[mine] - start, np.arange(len(mine)), every.weight[mine], len(block.rows))
        coarse, frequency, source = (
            guide.slowness[block.rows],
            guide.frequency[block.rows],
            frame[mine] - start,
        )
        trials = coarse[:, None] + TRIALS / (frequency[:, None] * spans.max())
        alias = 1 / (frequency * geometry.spacing)
        each = subarray_semblance(
            unit_peak(block.waveforms),
            block.live,
            geometry,
            windows[block.rows],
            coarse,
            (source, first[mine]),
            receivers,
            trials[stack.row],
        )
        stack = stack.only(np.isfinite(each.sum(axis=1)))
        each = each[stack.member]
        slowness, coherence = best_peak(
            np.stack([stack.average(s) for s in each.T], 1), trials, coarse, alias
        )
        alone, height = best_peak(each, trials[stack.row], slowness[stack.row], alias[stack.row])
        peaked, own = np.isfinite(alone), source[stack.member] == stack.row
        return {
            "slowness": slowness,
            "coherence": coherence,
            "scatter": stack.only(peaked).average((alone - slowness[stack.row])[peaked] ** 2),
            "fold": stack.only(peaked).effective_fold,
            "own": stack.only(own).average(height[own]),
        }

    return context.map_blocks(measure, firing, margin=int(np.abs(frame - every.row).max(initial=0)))
