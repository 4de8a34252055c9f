"""The windows in which `ifs` follows a wave through a well."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sonicproc.methods.ifs.instantaneous import Windows, measure_pairs
from sonicproc.model import Array, Block

WINDOW_PERIODS = 2.5
"""A head wave's onset, short of the guided waves behind it."""
_FIRST_GUESS_SAMPLES = 12  # a period; tools sample their source's band about this finely


@dataclass(frozen=True)
class Guide:
    """The windows of a well, and what is known of the wave in them."""

    windows: Windows
    time: Array
    slowness: Array
    picked: Array
    """Frames in which semblance found the wave in this window."""
    bridged: Array
    """Frames without a pick, whose window was interpolated from their neighbours'."""
    flags: Array
    """Those of the picks."""
    without_steel: Callable[[Block], Block] = lambda block: block
    """Takes a pipe's or a collar's arrival out of the frames, as the picker did."""


def typical_period(sample: Block, opens: Array, length: float | None) -> float:
    """The median period (s) in windows that open at (frames, receivers) times.

    Without a `length` (s), the windows' own depends on it, so it is found by iteration.
    """
    interval = sample.geometry.sample_interval
    period = _FIRST_GUESS_SAMPLES * interval
    for _ in range(3):
        each = np.ones(len(opens))
        windows = Windows.of(opens, each * (length or WINDOW_PERIODS * period), each * period, interval)
        pairs = measure_pairs(sample.waveforms, sample.live, sample.geometry, windows)
        frequency = pairs.mean(pairs.frequency)
        if (frequency > 0).any():
            period = min(1 / float(np.median(frequency[frequency > 0])), interval * sample.waveforms.shape[2])
    return period
