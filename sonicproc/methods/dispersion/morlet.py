"""The continuous Morlet transform, kept at baseband so that each scale needs few samples."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from sonicproc.compiled import kernel
from sonicproc.model import Array

SAMPLES_PER_SPREAD = 3
"""Enough for cubic interpolation to be good to 3 parts in 10,000 within the wavelet's band."""
_SCALES_PER_BANDWIDTH = 2  # close enough to interpolate between scales on straight lines
_PADDING_SPREADS = 7  # a Gaussian has fallen to 2e-11 there, so nothing wraps round


@dataclass(frozen=True)
class Scalogram:
    """The coefficient at scale s and time t = m * steps[s] is B exp(i 2 pi carriers[s] t), where

        B = series[frame, receiver, bounds[s] + m].

    Time runs from the first sample, and wraps round through enough padding to keep the two ends apart.
    """

    series: Array
    bounds: Array
    steps: Array
    carriers: Array


def scale_frequencies(low: float, high: float, omega0: float) -> Array:
    """Centre frequencies (Hz) that cover a band, half a wavelet's bandwidth apart."""
    return np.geomspace(low, high, max(int(np.log(high / low) * omega0 * _SCALES_PER_BANDWIDTH) + 2, 3))


def time_spread(centres: Array, omega0: float) -> Array:
    """omega0 / (2 pi f): the standard deviation (s) of the wavelet's envelope at each of `centres` (Hz)."""
    return omega0 / (2 * np.pi * centres)


def morlet_transform(waveforms: Array, interval: float, centres: Array, omega0: float) -> Scalogram:
    """Filter (frames, receivers, samples) by G(f) = c exp(-(omega0 (f / centre - 1))^2 / 2), for f > 0.

    c makes the integral of G^2 one, so that a scale's energy is the mean of |X(f)|^2 over its band.
    """
    samples, spreads = waveforms.shape[2], time_spread(centres, omega0)
    # Only the long wavelets need much padding. Rounding it up lets many scales share one spectrum.
    paddings = 2 ** np.ceil(np.log2(np.maximum(_PADDING_SPREADS * spreads / interval, samples / 4)))
    lengths = np.array([fft.next_fast_len(samples + int(padding), real=True) for padding in paddings])
    spectra = {length: fft.rfft(waveforms, length) for length in set(lengths)}
    durations = lengths * interval
    counts = np.array(
        [fft.next_fast_len(int(least) + 1) for least in SAMPLES_PER_SPREAD * durations / spreads]
    )
    bounds = np.concatenate([[0], np.cumsum(counts)])
    middles = np.rint(centres * durations).astype(np.int64)
    series = np.empty((*waveforms.shape[:2], bounds[-1]), np.result_type(waveforms, np.complex64))
    for scale, (centre, middle, count, length) in enumerate(
        zip(centres, middles, counts, lengths, strict=True)
    ):
        band = np.zeros((*waveforms.shape[:2], count), series.dtype)
        height = count / length * math.sqrt(omega0 / centre / math.sqrt(math.pi))
        _to_baseband(spectra[length], middle, centre * durations[scale], omega0, height, band)
        series[..., bounds[scale] : bounds[scale + 1]] = fft.ifft(band, overwrite_x=True)
    return Scalogram(series, bounds, durations / counts, middles / durations)


@kernel
def _to_baseband(
    spectra: Array, middle: int, centre: float, omega0: float, height: float, band: Array
) -> None:
    """Weight `spectra` by a bell about the bin `centre`, and move the bin `middle` to bin 0 of `band`."""
    count = band.shape[2]
    low, high = max(middle - count // 2, 1), min(middle + count // 2, spectra.shape[2])
    gain = np.empty(count, spectra.real.dtype)
    for at in range(low, high):
        gain[at - low] = height * math.exp(-0.5 * (omega0 * (at / centre - 1)) ** 2)
    for frame in range(band.shape[0]):
        for receiver in range(band.shape[1]):
            for at in range(low, high):
                band[frame, receiver, at - middle] = gain[at - low] * spectra[frame, receiver, at]
