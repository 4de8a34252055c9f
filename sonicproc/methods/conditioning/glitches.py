"""Faults of single samples: spikes and clipping."""

import numpy as np

from sonicproc.compiled import index, inlined, kernel
from sonicproc.model import Array

_REACH = 10  # samples on each side that tell how rough a trace is there: about a period, as tools sample
OUTSTANDING = 14.0  # a spike against the mean roughness around it, which is itself a noisy figure
_FEWEST_CLIPPED = 3  # a smooth peak can give two equal samples, but hardly three
_LEAST_REACH = 0.1  # of a trace's range: how far from its mean a recorder's limit lies at the least
_COARSEST_STEP = 1 / 200  # of the peak; in a coarser recording, equal samples are mere rounding


def remove_spikes(waveforms: Array, outstanding: float = OUTSTANDING) -> Array:
    """Replace each lone sample of (..., samples) that stands far out by the cubic through its neighbours.

    That is (4 (x[n-1] + x[n+1]) - x[n-2] - x[n+2]) / 6, and roughness is a sample's distance from it.
    """
    traces = np.array(waveforms, np.float32, order="C").reshape(-1, waveforms.shape[-1])
    _remove_spikes(traces, outstanding, np.zeros(traces.shape[1] + 2 * _REACH, np.float32))
    return traces.reshape(waveforms.shape)


def find_clipping(waveforms: Array) -> Array:
    """Which samples of (frames, receivers, samples) sit on a limit of the recorder."""
    traces = np.ascontiguousarray(waveforms, np.float32).reshape(-1, waveforms.shape[-1])
    clipped = np.zeros(traces.shape, bool)
    _mark_clipping(traces, clipped)
    return clipped.reshape(waveforms.shape)


@kernel
def _mark_clipping(traces: Array, clipped: Array) -> None:
    samples = traces.shape[1]
    for number in range(len(traces)):
        x = traces[number]
        if not _dwells_on_an_extreme(x):
            continue
        highest, lowest, mean, step = x[0], x[0], 0.0, np.inf
        for n in range(samples - 1):
            highest, lowest, mean = max(highest, x[n + 1]), min(lowest, x[n + 1]), mean + x[n] / samples
            step = min(step, abs(x[n + 1] - x[n])) if x[n + 1] != x[n] else step
        for limit in (highest, lowest):
            count = flat = 0
            for n in range(samples - 1):
                count += x[n] == limit
                flat += (x[n] == limit) & (x[n + 1] == limit)
            # A limit near the mean is the baseline around a one-sided pulse.
            far_out = abs(limit - mean) > max(step / _COARSEST_STEP, _LEAST_REACH * (highest - lowest))
            for n in range(samples if count >= _FEWEST_CLIPPED and flat and far_out else 0):
                clipped[number, n] |= x[n] == limit


@inlined
def _dwells_on_an_extreme(trace: Array) -> bool:
    """Whether two samples in a row are the highest, or the lowest. Only integers' extremes vectorise."""
    bits, top, bottom = trace.view(np.int32), np.int32(2**31 - 1), np.int32(-(2**31))
    highest, lowest, highest_flat, lowest_flat = bottom, top, bottom, top
    for n in range(index(len(bits) - 1)):
        rank = bits[n] if bits[n] >= 0 else np.int32(bottom - bits[n])
        flat = trace[n] == trace[n + index(1)]
        highest, highest_flat = max(highest, rank), max(highest_flat, rank if flat else bottom)
        lowest, lowest_flat = min(lowest, rank), min(lowest_flat, rank if flat else top)
    return bool(highest_flat == highest or lowest_flat == lowest)


@kernel
def _remove_spikes(traces: Array, outstanding: float, roughness: Array) -> None:
    samples = traces.shape[1]
    near, far = np.float32(2 / 3), np.float32(1 / 6)
    bar = np.float32(outstanding / 16)
    for number in range(len(traces)):
        x, centred = traces[number], roughness[_REACH + 2 :]
        for n in range(samples - 4):
            centred[n] = abs(x[n + 2] - near * (x[n + 1] + x[n + 3]) + far * (x[n] + x[n + 4]))
        # Two screens that vectorise spare most traces the loop below. The second is its test, with a margin.
        r, suspects, outliers = roughness, np.float32(0), np.float32(0)
        for n in range(samples):
            close = r[n + 6] + r[n + 7] + r[n + 13] + r[n + 14]
            before = r[n] + r[n + 1] + r[n + 2] + r[n + 3] + r[n + 4] + r[n + 5]
            after = r[n + 15] + r[n + 16] + r[n + 17] + r[n + 18] + r[n + 19] + r[n + 20]
            suspects += np.float32(r[n + 10] > bar * close * np.float32(4))
            outliers += np.float32(r[n + 10] > bar * (close + before + after) * np.float32(0.999))
        for n in range(2, samples - 2 if suspects and outliers else 0):
            here = r[n + _REACH]
            # A lone spike leaves two thirds of its height on each neighbour's roughness.
            if not here > max(r[n + _REACH - 1], r[n + _REACH + 1]):
                continue
            around, count = 0.0, 0
            for lag in range(3, _REACH + 1):
                around += r[n + _REACH - lag] + r[n + _REACH + lag]
                count += (n - lag >= 2) + (n + lag < samples - 2)
            if here * count > outstanding * around > 0 or (around == 0 and count > 0):
                x[n] = near * (x[n - 1] + x[n + 1]) - far * (x[n - 2] + x[n + 2])
