"""Sharpens whole-array picks with sub-arrays stacked at common depth."""

from dataclasses import replace

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.methods.common_depth import Stack, depths_of, gather
from sonicproc.methods.instantaneous import Windows
from sonicproc.methods.multishot import TRIALS, best_peak, noise_error, subarray_semblance
from sonicproc.methods.semblance import unit_peak
from sonicproc.model import Block, Firing
from sonicproc.steps.base import Context, Measurements
from sonicproc.steps.picks import Flag, Picks

_TRUSTED_ERROR = 0.025  # of the slowness, so that two sigma is 5%
_TRUSTED_COHERENCE = 0.6  # on a scale where unrelated traces give 0
_MODEL_ERROR = 0.005  # the guided waves behind an onset pull all sub-arrays alike by about this share


def multishot(context: Context, firing: Firing, picks: Picks, receivers: int) -> Picks:
    """`picks` of a non-dispersive wave, with the slowness, coherence and error of sub-arrays of `receivers`.

    A frame that no sub-array can measure keeps its whole-array pick, flagged as uncertain.
    """
    geometry, well, positions = firing.geometry, context.well, firing.geometry.positions
    if not 2 <= receivers <= firing.receivers:
        raise UsageError(
            f"firing '{firing.name}' has no sub-array of {receivers} receivers. "
            f"Give --multishot from 2 to {firing.receivers}."
        )
    found = np.isfinite(picks.slowness + picks.time + picks.duration + picks.frequency)
    nearest, farthest = positions[: firing.receivers - receivers + 1], positions[receivers - 1 :]
    middles = depths_of(well.depth, (nearest + farthest) / 2, well.source_below)
    spans = np.broadcast_to(farthest - nearest, middles.shape)
    every = gather(well.depth, middles, spans, found[:, None] * (spans > 0), geometry.spacing)
    every = every.only(found[every.row])
    frame, first = np.divmod(every.member, len(nearest))
    opens = picks.time[:, None] + picks.slowness[:, None] * positions
    windows = Windows.of(opens, picks.duration, 1 / picks.frequency, geometry.sample_interval)

    def measure(block: Block) -> Measurements:
        start, end = block.rows[0], block.rows[-1]
        mine = np.arange(*np.searchsorted(every.row, [start, end + 1]))
        mine = mine[(frame[mine] >= start) & (frame[mine] <= end)]
        stack = Stack(every.row[mine] - start, np.arange(len(mine)), every.weight[mine], len(block.rows))
        guide, frequency = picks.slowness[block.rows], picks.frequency[block.rows]
        trials = guide[:, None] + TRIALS / (frequency[:, None] * spans.max())
        alias = 1 / (frequency * geometry.spacing)
        each = subarray_semblance(
            unit_peak(block.waveforms),
            block.live,
            geometry,
            windows[block.rows],
            guide,
            (frame[mine] - start, first[mine]),
            receivers,
            trials[stack.row],
        )
        stack = stack.only(np.isfinite(each).all(axis=1))
        each = each[stack.member]
        slowness, coherence = best_peak(np.stack([stack.average(s) for s in each.T], 1), trials, guide, alias)
        alone, _ = best_peak(each, trials[stack.row], slowness[stack.row], alias[stack.row])
        stack, off = stack.only(np.isfinite(alone)), (alone - slowness[stack.row])[np.isfinite(alone)]
        return {
            "slowness": slowness,
            "coherence": coherence,
            "scatter": stack.average(off**2),
            "fold": stack.effective_fold,
        }

    margin = int(np.abs(frame - every.row).max(initial=0))
    measured = context.map_blocks(measure, firing, margin=margin)
    slowness, coherence, fold = measured["slowness"], measured["coherence"], measured["fold"]
    # What noise would do to one sub-array counts as one more scatter, which is all that a lone one has.
    lone = noise_error(coherence, picks.frequency, picks.duration, positions[:receivers])
    error = np.hypot(np.sqrt((measured["scatter"] + lone**2 / fold) / fold), _MODEL_ERROR * slowness)
    # Beds blur the whole array's peak. Flags that say only that no longer hold.
    blurred = np.where(picks.error > _TRUSTED_ERROR * picks.slowness, int(Flag.UNCERTAIN), 0)
    flags = picks.flags & ~(blurred | int(Flag.LOW_COHERENCE))
    sharpened = (
        replace(picks, slowness=slowness, coherence=coherence, error=error, flags=flags)
        .flagged(error > _TRUSTED_ERROR * slowness, Flag.UNCERTAIN)
        .flagged((receivers * coherence - 1) / (receivers - 1) < _TRUSTED_COHERENCE, Flag.LOW_COHERENCE)
    )
    return sharpened.where(np.isfinite(slowness), picks.flagged(found, Flag.UNCERTAIN))
