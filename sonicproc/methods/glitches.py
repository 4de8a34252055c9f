"""Faults of single samples: spikes and clipping."""

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

_REACH = 10  # samples on each side that tell how rough a trace is there
_OUTSTANDING = 14.0  # a spike against the mean roughness around it, which is itself a noisy figure
_CLIPPED_RUN = 3  # a smooth peak can give two equal samples, but hardly three
_COARSEST_STEP = 1 / 200  # of the peak; in a coarser recording, equal samples are mere rounding


def remove_spikes(waveforms: Array) -> Array:
    """Replace lone samples that stand far out of their neighbourhood by the cubic through their neighbours."""
    traces = np.array(waveforms, np.float32, order="C").reshape(-1, waveforms.shape[-1])
    _remove_spikes(traces, np.zeros(traces.shape[1] + 2 * _REACH, np.float32))
    return traces.reshape(waveforms.shape)


def find_clipping(waveforms: Array) -> Array:
    """Which samples of (frames, receivers, samples) sit on a limit of the recorder."""
    clipped = np.zeros(waveforms.shape, bool)
    for limit in (waveforms.max(axis=2, keepdims=True), waveforms.min(axis=2, keepdims=True)):
        on_limit = waveforms == limit
        suspects = np.count_nonzero(on_limit, axis=2) >= _CLIPPED_RUN
        traces, flat = waveforms[suspects], on_limit[suspects]
        changes = np.abs(np.diff(traces, axis=1))
        step = np.where(changes > 0, changes, np.inf).min(axis=1, initial=np.inf)
        # A limit in the middle of the range is the silence around a one-sided pulse.
        extreme = np.abs(limit[suspects][:, 0] - np.median(traces, axis=1)) * _COARSEST_STEP > step
        clipped[suspects] |= flat & (extreme & (flat[:, 1:] & flat[:, :-1]).any(axis=1))[:, None]
    return clipped


@kernel
def _remove_spikes(traces: Array, roughness: Array) -> None:
    samples = traces.shape[1]
    near, far = np.float32(2 / 3), np.float32(1 / 6)
    bar = np.float32(_OUTSTANDING / 16)
    for number in range(len(traces)):
        x, centred = traces[number], roughness[_REACH + 2 :]
        for n in range(samples - 4):
            centred[n] = abs(x[n + 2] - near * (x[n + 1] + x[n + 3]) + far * (x[n] + x[n + 4]))
        r, suspects = roughness, 0
        for n in range(samples):
            suspects += r[n + 10] > bar * (r[n + 6] + r[n + 7] + r[n + 13] + r[n + 14]) * np.float32(4)
        for n in range(2, samples - 2 if suspects else 0):
            here = r[n + _REACH]
            # A lone spike leaves two thirds of its height on each neighbour's roughness.
            if not here > max(r[n + _REACH - 1], r[n + _REACH + 1]):
                continue
            around, count = 0.0, 0
            for lag in range(3, _REACH + 1):
                around += r[n + _REACH - lag] + r[n + _REACH + lag]
                count += (n - lag >= 2) + (n + lag < samples - 2)
            if here * count > _OUTSTANDING * around > 0 or (around == 0 and count > 0):
                x[n] = near * (x[n - 1] + x[n + 1]) - far * (x[n - 2] + x[n + 2])
