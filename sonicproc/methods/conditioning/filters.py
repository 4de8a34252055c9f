"""Butterworth band-pass filters.

They are causal by default: a zero-phase filter smears a strong late wave back over the weak first arrival.
The sections are designed here because importing scipy.signal takes longer than filtering a short well.
"""

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

ORDER = 4  # 24 dB an octave; a steeper filter rings for longer
_LANES = 32  # traces filtered side by side, since the recursion cannot be vectorised along time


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


def apply_filter(waveforms: Array, sections: Array, lead_in: int = 0, zero_phase: bool = False) -> Array:
    """Filter (..., samples) by the `sections` of `butterworth`, in transposed direct form II.

    The filter first runs over `lead_in` samples of the trace reflected through its start, so that an
    offset or slow road noise does not set it ringing. Keep them short of the first arrival.
    """
    traces = np.ascontiguousarray(waveforms, np.float32).reshape(-1, waveforms.shape[-1])
    filtered = np.empty_like(traces)
    lead_in = min(lead_in, traces.shape[1] - 1)
    _filter(traces, sections, lead_in, np.zeros((lead_in + traces.shape[1], _LANES)), filtered)
    if zero_phase:
        filtered = np.ascontiguousarray(apply_filter(filtered[:, ::-1], sections, lead_in)[:, ::-1])
    return filtered.reshape(waveforms.shape)


@kernel
def _filter(traces: Array, sections: Array, lead_in: int, work: Array, filtered: Array) -> None:
    count, samples = traces.shape
    first, second = np.zeros(_LANES), np.zeros(_LANES)
    for start in range(0, count, _LANES):
        lanes = min(_LANES, count - start)
        for lane in range(lanes):
            trace = traces[start + lane]
            for n in range(samples):
                work[lead_in + n, lane] = trace[n]
            for n in range(lead_in):
                work[n, lane] = 2.0 * trace[0] - trace[lead_in - n]
        for section in range(len(sections)):
            b0, b1, b2 = sections[section, 0], sections[section, 1], sections[section, 2]
            a1, a2 = sections[section, 3], sections[section, 4]
            steady = (b0 + b1 + b2) / (1 + a1 + a2)
            for lane in range(_LANES):
                first[lane] = (steady - b0) * work[0, lane]
                second[lane] = (b2 - a2 * steady) * work[0, lane]
            for n in range(len(work)):
                row = work[n]
                for lane in range(len(row)):
                    given = row[lane]
                    out = b0 * given + first[lane]
                    first[lane] = b1 * given - a1 * out + second[lane]
                    second[lane] = b2 * given - a2 * out
                    row[lane] = out
        for lane in range(lanes):
            trace = filtered[start + lane]
            for n in range(samples):
                trace[n] = work[lead_in + n, lane]
