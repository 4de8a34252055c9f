"""Sharpening whole-array picks with sub-arrays stacked at common depth. The semblance is in `multishot`."""

from dataclasses import replace

import numpy as np

from sonicproc.methods.depth.common_depth import Stack, bridge, depths_of, gather
from sonicproc.methods.ifs.instantaneous import Windows
from sonicproc.methods.picking.picks import MODEL_ERROR, TRUSTED_COHERENCE, TRUSTED_ERROR, Flag, Picks
from sonicproc.methods.semblance.multishot import TRIALS, best_peak, noise_error, subarray_semblance
from sonicproc.methods.semblance.panel import unit_peak
from sonicproc.model import Array, Block, Geometry, Well

_CONVINCING_COHERENCE = (
    0.8  # where unrelated traces give 0; noise does not reach it, even at its best slowness
)


class Subarrays:
    """Every run of `receivers` neighbours, in the windows of the `picks` of a non-dispersive wave."""

    def __init__(self, picks: Picks, receivers: int, geometry: Geometry, well: Well) -> None:
        self._picks, self._receivers, self._geometry = picks, receivers, geometry
        window = {name: getattr(picks, name) for name in ("slowness", "time", "duration", "frequency")}
        self._guide = guide = replace(
            picks, **{name: bridge(values, well.depth, geometry.aperture) for name, values in window.items()}
        )
        positions = geometry.positions
        guided = np.isfinite(guide.slowness + guide.time + guide.duration + guide.frequency)
        nearest, farthest = positions[: len(positions) - receivers + 1], positions[receivers - 1 :]
        middles = depths_of(well.depth, (nearest + farthest) / 2, well.source_below)
        spans = np.broadcast_to(farthest - nearest, middles.shape)
        every = gather(well.depth, middles, spans, guided[:, None] * (spans > 0), geometry.spacing)
        self._stack = every = every.only(guided[every.row])
        self._frame, self._first = np.divmod(every.member, len(nearest))
        opens = guide.time[:, None] + guide.slowness[:, None] * positions
        self._windows = Windows.of(opens, guide.duration, 1 / guide.frequency, geometry.sample_interval)
        self._span = spans.max()
        self.margin = int(np.abs(self._frame - every.row).max(initial=0))
        """Frames that `measure` needs on each side of those that it is asked for."""

    def measure(self, block: Block) -> dict[str, Array]:
        """By frame, in SI: the stack's peak, its members' scatter and fold, and the frame's coherence."""
        every, frame, first, guide, geometry = (
            self._stack,
            self._frame,
            self._first,
            self._guide,
            self._geometry,
        )
        start, end = block.rows[0], block.rows[-1]
        mine = np.arange(*np.searchsorted(every.row, [start, end + 1]))
        mine = mine[(frame[mine] >= start) & (frame[mine] <= end)]
        stack = Stack(every.row[mine] - start, np.arange(len(mine)), every.weight[mine], len(block.rows))
        coarse, frequency, source = (
            guide.slowness[block.rows],
            guide.frequency[block.rows],
            frame[mine] - start,
        )
        trials = coarse[:, None] + TRIALS / (frequency[:, None] * self._span)
        alias = 1 / (frequency * geometry.spacing)
        each = subarray_semblance(
            unit_peak(block.waveforms),
            block.live,
            geometry,
            self._windows[block.rows],
            coarse,
            (source, first[mine]),
            self._receivers,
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

    def sharpened(self, measured: dict[str, Array]) -> Picks:
        """The picks, with the slowness, coherence and error that `measure` gave through the well.

        Beds can blur the whole array's peak away, so a gap shorter than the array is filled where the frame's
        own sub-arrays are coherent. Such a pick is flagged as uncertain, as is one that was not sharpened.
        """
        picks, guide, receivers, geometry = self._picks, self._guide, self._receivers, self._geometry
        found = np.isfinite(picks.slowness)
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
            replace(
                guide, slowness=slowness, coherence=coherence, semblance=coherence, error=error, flags=flags
            )
            .flagged(error > TRUSTED_ERROR * slowness, Flag.UNCERTAIN)
            .flagged(above_chance(coherence) < TRUSTED_COHERENCE, Flag.LOW_COHERENCE)
        )
        measurable = np.isfinite(slowness) & (found | (above_chance(measured["own"]) > _CONVINCING_COHERENCE))
        return sharpened.where(measurable, picks.flagged(found, Flag.UNCERTAIN))
