"""What frequencies a firing holds, as the basis of every default band and window."""

import numpy as np

from sonicproc.model import Array

_SIGNIFICANT = 0.02  # share of the peak power below which a frequency does not count


def dominant_frequency(waveforms: Array, sample_interval: float) -> float | None:
    """The typical frequency (Hz) of (frames, receivers, samples), or None if they are blank.

    It is the centroid of f * P(f), with P the median normalised power above the noise floor. The factor f
    keeps road noise and a loud tube wave from hiding the higher frequencies.
    """
    traces = waveforms.reshape(-1, waveforms.shape[-1]).astype(np.float64)
    traces = traces[np.ptp(traces, axis=1) > 0]
    if not len(traces):
        return None
    # Removing the line through the end points stops drift from leaking across the spectrum.
    traces -= np.linspace(traces[:, 0], traces[:, -1], traces.shape[1], axis=1)
    frequencies = np.fft.rfftfreq(traces.shape[1], sample_interval)
    power = np.abs(np.fft.rfft(traces)) ** 2
    power[:, 0] = 0
    typical = np.median(power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300), axis=0)
    weight = (typical - 2 * np.quantile(typical, 0.25)) * frequencies
    if weight.max() <= 0:
        weight = typical
    weight = np.where(weight > _SIGNIFICANT * weight.max(), weight, 0)
    return float(weight @ frequencies / weight.sum()) if weight.any() else None
