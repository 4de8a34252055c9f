"""The unnamed arrivals that one pass over a firing leaves."""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.methods.picking.search import Setup
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Block, Firing

_FEWEST_QUIET = 4  # samples a trace; fewer say nothing of the noise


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


def noise_before_arrivals(block: Block) -> Array:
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
    geometry, samples = block.geometry, block.clipped.shape[2]
    counts = np.pad(
        np.cumsum(block.clipped[frames] & block.live[frames, :, None], axis=2), ((0, 0), (0, 0), (1, 0))
    )
    opens = arrivals.time[frames, None] + arrivals.slowness[frames, None] * geometry.positions[:, None]

    def count_before(time: Array) -> Array:
        sample = np.clip(np.nan_to_num((time - geometry.start_time) / geometry.sample_interval), 0, samples)
        total: Array = np.take_along_axis(counts, sample.astype(int), axis=2).sum(axis=1)
        return total

    in_window = np.maximum(block.live[frames].sum(axis=1), 1)[:, None] * window / geometry.sample_interval
    share[frames] = (count_before(opens + window) - count_before(opens)) / in_window
    return share
