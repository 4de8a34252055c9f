"""The unnamed arrivals that one pass over a firing leaves."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.methods.picking.picks import Picks, receiver_mask
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.picking.subtraction import Subtraction
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Block, Firing, Geometry

_FEWEST_QUIET = 4  # samples a trace; fewer say nothing of the noise


class Removed(NamedTuple):
    """What was taken out of the head waves before they were scanned."""

    subtraction: Subtraction
    share: Array
    """(frames, slots): the energy taken out of each arrival's window, over what was left."""
    explained: Array
    """(frames,): the share of the energy of the steel's first cycles that went; NaN where none did."""


@dataclass(frozen=True)
class Scan:
    """The arrivals of one family of waves through the well."""

    firing: Firing
    setup: Setup
    arrivals: Arrivals
    clipped: Array
    """For each arrival, the share of the samples in its window that are clipped."""
    noise: Array
    """Of each frame, in the units of the arrivals' energy; NaN where the record starts too late to tell."""
    live: Array
    """Receivers in use, a frame."""
    faulty: Array
    """BADRX, a frame."""
    removed: Removed | None = None

    def steel_over(self, picks: Picks) -> Array:
        """(frames,) `Removed.share` of the arrival that each pick was made of; 0 for none."""
        if not self.removed:
            return np.zeros(len(picks.time))
        share: Array = (self.removed.share * (self.arrivals.time == picks.time[:, None])).max(axis=1)
        return share

    def without_steel(self, block: Block) -> Block:
        """A conditioned block of this firing, less the arrival of any pipe or collar."""
        return self.removed.subtraction(block) if self.removed else block

    @classmethod
    def of(cls, firing: Firing, setup: Setup, block: Block, prepared: Block, arrivals: Arrivals) -> "Scan":
        """Of one conditioned `block`, from the `arrivals` found in it once `prepared`."""
        clipped, noise = clipped_share(block, arrivals, setup.window), _noise_before_arrivals(prepared)
        return cls(
            firing, setup, arrivals, clipped, noise, block.live.sum(axis=1), receiver_mask(block.faulty)
        )


def _noise_before_arrivals(block: Block) -> Array:
    """(frames,) mean square of what precedes the fastest possible P wave, relative to the frame's peak."""
    geometry = block.geometry
    early = geometry.times(block.waveforms.shape[2]) < FASTEST_P * np.array(geometry.offsets)[:, None]
    if (samples := int(early.sum(axis=1).max())) < _FEWEST_QUIET:
        return np.full(len(block.rows), np.nan)
    peak = np.maximum(block.waveforms.max(axis=(1, 2)), -block.waveforms.min(axis=(1, 2)))[:, None, None]
    quiet = block.waveforms[..., :samples] / np.where(peak > 0, peak, 1) * early[:, :samples]
    noise: Array = np.square(quiet).sum(axis=(1, 2)) / np.maximum(block.live @ early.sum(axis=1), 1)
    return noise


def clipped_share(block: Block, arrivals: Arrivals, window: float) -> Array:
    """(frames, slots) share of the samples in each arrival's `window` (s) that are clipped."""
    share = np.zeros(arrivals.time.shape)
    if block.clipped is None or not (frames := np.flatnonzero(block.clipped.any(axis=(1, 2)))).size:
        return share
    geometry, own = block.geometry, Arrivals(*(field[frames] for field in arrivals))
    counts = window_sums(block.clipped[frames] & block.live[frames, :, None], geometry, own, window)
    in_window = np.maximum(block.live[frames].sum(axis=1), 1)[:, None] * window / geometry.sample_interval
    share[frames] = counts / in_window
    return share


def window_sums(values: Array, geometry: Geometry, arrivals: Arrivals, window: float) -> Array:
    """(frames, slots) sum of the (frames, receivers, samples) `values` in each arrival's `window` (s)."""
    totals = np.pad(np.cumsum(values, axis=2), ((0, 0), (0, 0), (1, 0)))
    opens = arrivals.time[:, None] + arrivals.slowness[:, None] * geometry.positions[:, None]

    def before(time: Array) -> Array:
        sample = np.nan_to_num((time - geometry.start_time) / geometry.sample_interval)
        total: Array = np.take_along_axis(totals, np.clip(sample, 0, values.shape[2]).astype(int), axis=2)
        return total

    sums: Array = (before(opens + window) - before(opens)).sum(axis=1)
    return sums
