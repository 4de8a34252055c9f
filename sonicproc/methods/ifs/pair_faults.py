"""Receivers that fail in amplitude or phase, found by comparing neighbours. Results are (frames, receivers).

A bed moves along the array from frame to frame, and a failing receiver stays where it is. So a fault
must show in the frame itself and in most of the frames around it.
"""

import numpy as np

from sonicproc.methods.depth.running import finite_median
from sonicproc.model import Array

AMPLITUDE_LIMIT = np.log(2)  # 6 dB; working receivers are matched to 1 or 2
PHASE_LIMIT = np.pi / 5  # a tenth of a period, which moves a pair's slowness by a fifth or more
FEWEST_RECEIVERS = 4
"""With three, either end could be the odd one."""
_NEIGHBOURS = 3  # frames on each side


def _persistent(departure: Array, limit: float) -> Array:
    """Where a departure is beyond the limit, and on the same side in most neighbouring frames."""
    found = np.zeros(departure.shape, bool)
    for side in (departure > limit, departure < -limit):
        around = np.pad(side, ((_NEIGHBOURS, _NEIGHBOURS), (0, 0)))
        votes = np.lib.stride_tricks.sliding_window_view(around, 2 * _NEIGHBOURS + 1, axis=0).sum(axis=2)
        found |= side & (votes > _NEIGHBOURS)
    return found


def _lesser(one: Array, other: Array) -> Array:
    """The smaller of two departures that agree in sign; otherwise zero."""
    return np.where(one * other > 0, np.where(np.abs(one) < np.abs(other), one, other), 0)


def off_trend(levels: Array, positions: Array) -> Array:
    """Log amplitudes less their Theil-Sen line along the array. NaN where too few are known."""
    near, far = np.nonzero(positions[:, None] < positions - 1e-6)
    slope = finite_median((levels[:, far] - levels[:, near]) / (positions[far] - positions[near]))
    flat = levels - slope[:, None] * positions
    enough = np.isfinite(levels).sum(axis=1, keepdims=True) >= FEWEST_RECEIVERS
    return np.where(enough, flat - finite_median(flat)[:, None], np.nan)


def amplitude_faults(in_window: Array, whole_trace: Array) -> Array:
    """Receivers off the trend of log amplitude both in the window and over the whole trace.

    Interference can notch one arrival at one offset, but not the whole record.
    """
    return _persistent(_lesser(in_window, whole_trace), AMPLITUDE_LIMIT)


def phase_faults(slowness: Array, departure: Array, radians_per_slowness: Array, partner: Array) -> Array:
    """Receivers that lengthen the delay of one of their two pairs and shorten that of the other.

    All four are (frames, pairs). `departure` is a pair's slowness less that which other frames measured at
    the same depth. A frame whose pairs all agree is a plane wave, and has no mistimed receiver.
    """
    bent = np.abs(slowness - finite_median(slowness)[:, None]) * radians_per_slowness > PHASE_LIMIT / 2
    error = departure * radians_per_slowness * bent.any(axis=1, keepdims=True)
    frames, pairs = np.nonzero((partner >= 0) & np.isfinite(departure))
    ending, starting = np.full((2, len(partner), partner.shape[1] + 1), np.nan)
    ending[frames, partner[frames, pairs]] = error[frames, pairs]
    starting[frames, pairs] = -error[frames, pairs]
    lateness = _lesser(ending, starting)
    # An end receiver has one pair, which accuses it only if the next pair clears its neighbour.
    far = partner[frames, pairs]
    first = np.isnan(ending[frames, pairs]) & (np.abs(starting[frames, far]) < PHASE_LIMIT / 2)
    last = np.isnan(starting[frames, far]) & (np.abs(ending[frames, pairs]) < PHASE_LIMIT / 2)
    lateness[frames[first], pairs[first]] = -error[frames[first], pairs[first]]
    lateness[frames[last], far[last]] = error[frames[last], pairs[last]]
    return _persistent(lateness, PHASE_LIMIT)
