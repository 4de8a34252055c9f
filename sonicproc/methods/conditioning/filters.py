"""Butterworth band-pass filters.

They are causal by default: a zero-phase filter smears a strong late wave back over the weak first arrival.
The sections are designed here because importing scipy.signal takes longer than filtering a short well.
"""

import numpy as np

from sonicproc.compiled import index, inlined, kernel
from sonicproc.model import Array

ORDER = 4  # 24 dB an octave; a steeper filter rings for longer
_LANES = 32  # traces filtered side by side, since the recursion cannot be vectorised along time
_UNCHANGED = np.array([[1.0, 0, 0, 0, 0]])  # makes up a pair, since two sections run in one sweep


def butterworth(low: float | None, high: float | None, sample_interval: float, order: int = ORDER) -> Array:
    """Rows (b0, b1, b2, a1, a2) of a high-pass at `low` and a low-pass at `high` (Hz), of even `order`."""
    dampings = 2 * np.sin(np.pi * (2 * np.arange(order // 2) + 1) / (2 * order))
    sections = []
    for corner, passes_high in ((low, True), (high, False)):
        if corner is None:
            continue
        warped = np.tan(np.pi * corner * sample_interval)
        top = [1, -2, 1] if passes_high else [warped**2, 2 * warped**2, warped**2]
        for damping in dampings:
            bottom = [2 * (warped**2 - 1), 1 - damping * warped + warped**2]
            sections.append(np.array([*top, *bottom]) / (1 + damping * warped + warped**2))
    return np.array(sections).reshape(-1, 5)


def apply_filter(
    waveforms: Array, sections: Array, lead_in: int = 0, zero_phase: bool = False, stride: int = 1
) -> Array:
    """Filter (..., samples) by the `sections` of `butterworth`, and keep every `stride`-th sample.

    The filter first runs over `lead_in` samples of the trace reflected through its start, so that an
    offset or slow road noise does not set it ringing. Keep them short of the first arrival.
    """
    traces = np.ascontiguousarray(waveforms, np.float32).reshape(-1, waveforms.shape[-1])
    samples = traces.shape[1]
    filtered = np.empty((len(traces), -(-samples // stride)), np.float32)
    lead_in = min(lead_in, samples - 1)
    pairs = np.vstack([sections, _UNCHANGED[: len(sections) % 2]]).reshape(-1, 2, 5)
    work = np.zeros((lead_in + samples) * _LANES)
    _filter(traces, pairs, lead_in, zero_phase, stride, work, filtered)
    return filtered.reshape(*waveforms.shape[:-1], filtered.shape[1])


@kernel
def _filter(
    traces: Array, pairs: Array, lead_in: int, zero_phase: bool, stride: int, work: Array, filtered: Array
) -> None:
    """`work` holds each sample of `_LANES` traces side by side, after room for the lead-in."""
    count, samples = traces.shape
    state, lanes, first = np.zeros(4 * _LANES), index(_LANES), index(lead_in * _LANES)
    for start in range(0, count, _LANES):
        # Four traces at a time use each line of the processor's cache better. The last may be repeated.
        for lane in range(0, _LANES, 4):
            a, b = traces[min(start + lane, count - 1)], traces[min(start + lane + 1, count - 1)]
            c, d = traces[min(start + lane + 2, count - 1)], traces[min(start + lane + 3, count - 1)]
            for n in range(index(samples)):
                at = first + n * lanes + index(lane)
                work[at], work[at + index(1)] = a[n], b[n]
                work[at + index(2)], work[at + index(3)] = c[n], d[n]
        for back in range(1 + zero_phase):
            # Going back is done by reversing the samples, since a loop that counts down does not vectorise.
            for n in range(samples // 2 * back):
                early, late = work[(lead_in + n) * _LANES :], work[(lead_in + samples - 1 - n) * _LANES :]
                for lane in range(len(state) // 4):
                    early[lane], late[lane] = late[lane], early[lane]
            _run(work, pairs, lead_in, state)
        origin, step = (samples - 1, -stride) if zero_phase else (0, stride)
        for lane in range(min(_LANES, count - start)):
            trace, at = filtered[start + lane], (lead_in + origin) * _LANES + lane
            for n in range(len(trace)):
                trace[n] = work[index(at + n * step * _LANES)]


@inlined
def _run(work: Array, pairs: Array, lead_in: int, state: Array) -> None:
    """Fill the lead-in, and filter in place in transposed direct form II."""
    lanes = index(len(state) // 4)
    for n in range(1, lead_in + 1):
        outside, inside = index(lead_in - n) * lanes, index(lead_in + n) * lanes
        for lane in range(lanes):
            work[outside + lane] = 2 * work[index(lead_in) * lanes + lane] - work[inside + lane]
    s1, s2, t1, t2 = state[:_LANES], state[_LANES:], state[2 * _LANES :], state[3 * _LANES :]
    for pair in pairs:
        b0, b1, b2, a1, a2 = pair[0, 0], pair[0, 1], pair[0, 2], pair[0, 3], pair[0, 4]
        d0, d1, d2, c1, c2 = pair[1, 0], pair[1, 1], pair[1, 2], pair[1, 3], pair[1, 4]
        for lane in range(lanes):
            x = work[lane]
            y = x * (b0 + b1 + b2) / (1 + a1 + a2)
            z = y * (d0 + d1 + d2) / (1 + c1 + c2)
            s1[lane], s2[lane], t1[lane], t2[lane] = y - b0 * x, b2 * x - a2 * y, z - d0 * y, d2 * y - c2 * z
        for n in range(index(len(work) // _LANES)):
            at = n * lanes
            for lane in range(lanes):
                x = work[at + lane]
                y = b0 * x + s1[lane]
                z = d0 * y + t1[lane]
                s1[lane], s2[lane] = b1 * x - a1 * y + s2[lane], b2 * x - a2 * y
                t1[lane], t2[lane] = d1 * y - c1 * z + t2[lane], d2 * y - c2 * z
                work[at + lane] = z
