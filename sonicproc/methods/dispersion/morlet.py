"""The continuous Morlet transform, kept at baseband so that each scale needs few samples."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from sonicproc.compiled import index, kernel
from sonicproc.methods.dispersion.spectra import spectra
from sonicproc.model import Array

SAMPLES_PER_SPREAD = 1.5
"""They span 4.7 bandwidths each way, where the wavelet has fallen by 96 dB."""
_SCALES_PER_BANDWIDTH = 2  # close enough to interpolate between scales on straight lines
_PADDING_SPREADS = 7  # a Gaussian has fallen to 2e-11 there, so nothing wraps round


class Scalogram(NamedTuple):
    """The coefficient at scale s and time t = m * steps[s] is B exp(i 2 pi carriers[s] t), where

        B = series[starts[frame, s] + receiver * counts[s] + m].

    Time runs from the first sample, and wraps round through enough padding to keep the two ends apart.
    """

    series: Array
    starts: Array
    counts: Array
    steps: Array
    carriers: Array


@dataclass(frozen=True)
class _Filters:
    """For each sample of one trace's scalogram, the bin of the spectra that it takes, and its gain."""

    length: int
    """Of the FFT that serves the short wavelets."""
    frequencies: Array
    """Those that the long wavelets need, which follow that FFT's bins."""
    bins: Array
    gains: Array
    firsts: Array
    """Where each scale begins. Scales with as many samples lie together, and share an inverse FFT."""
    counts: Array
    steps: Array
    carriers: Array


def scale_frequencies(low: float, high: float, omega0: float) -> Array:
    """Centre frequencies (Hz) that cover a band, half a wavelet's bandwidth apart."""
    return np.geomspace(low, high, max(int(np.log(high / low) * omega0 * _SCALES_PER_BANDWIDTH) + 2, 3))


def time_spread(centres: Array, omega0: float) -> Array:
    """omega0 / (2 pi f): the standard deviation (s) of the wavelet's envelope at each of `centres` (Hz)."""
    return omega0 / (2 * np.pi * centres)


def morlet_transform(waveforms: Array, interval: float, centres: Array, omega0: float) -> Scalogram:
    """Filter float32 (frames, receivers, samples) by G(f) = c exp(-(omega0 (f / centre - 1))^2 / 2), f > 0.

    c makes the integral of G^2 one, so that a scale's energy is the mean of |X(f)|^2 over its band.
    """
    frames, receivers, samples = waveforms.shape
    filters, traces = _filters(samples, interval, tuple(centres), omega0), frames * receivers
    fine = spectra(waveforms, 0, 1, filters.frequencies * interval)
    spectrum = np.concatenate([fft.rfft(waveforms, filters.length), fine], axis=2).reshape(traces, -1)
    series = np.empty(traces * len(filters.bins), np.complex64)
    for count in np.unique(filters.counts).tolist():
        firsts = filters.firsts[filters.counts == count]
        own = slice(firsts.min(), firsts.max() + count)
        slab = series[traces * own.start : traces * own.stop].reshape(-1, count)
        _to_baseband(spectrum, filters.bins[own], filters.gains[own], slab)
        if not np.may_share_memory(done := fft.ifft(slab, overwrite_x=True), slab):
            slab[:] = done
    starts = traces * filters.firsts + receivers * np.outer(np.arange(frames), filters.counts)
    return Scalogram(series, starts, filters.counts, filters.steps, filters.carriers)


@lru_cache(maxsize=4)
def _filters(samples: int, interval: float, centres: tuple[float, ...], omega0: float) -> _Filters:
    spreads = time_spread(np.array(centres), omega0)
    # Only the long wavelets need much padding. Rounding it up lets many scales share one spectrum.
    paddings = 2 ** np.ceil(np.log2(np.maximum(_PADDING_SPREADS * spreads / interval, samples / 4)))
    lengths = np.array([fft.next_fast_len(samples + int(padding), real=True) for padding in paddings])
    durations, shortest = lengths * interval, int(lengths.min())
    least = SAMPLES_PER_SPREAD * durations / spreads
    counts = np.array([fft.next_fast_len(int(each) + 1, real=True) for each in least])
    middles, firsts = np.rint(centres * durations).astype(np.int64), np.zeros(len(counts), np.int64)
    frequencies, bins, gains = list[Array](), list[Array](), list[Array]()
    for scale in np.argsort(counts, kind="stable"):
        count, length, centre = counts[scale], lengths[scale], centres[scale]
        own = middles[scale] + (np.arange(count) + count // 2) % count - count // 2
        held, at = (own > 0) & (own <= length // 2), own / durations[scale]
        height = count / length * math.sqrt(omega0 / centre / math.sqrt(math.pi))
        firsts[scale] = sum(map(len, bins))
        gains.append(held * height * np.exp(-0.5 * (omega0 * (at / centre - 1)) ** 2))
        bins.append(own * held if length == shortest else np.full(count, -1))
        frequencies.append(at * held)
    taken = np.concatenate(bins)
    fine, which = np.unique(np.concatenate(frequencies)[taken < 0].round(9), return_inverse=True)
    taken[taken < 0] = shortest // 2 + 1 + which
    weights = np.concatenate(gains).astype(np.float32)
    return _Filters(shortest, fine, taken, weights, firsts, counts, durations / counts, middles / durations)


@kernel
def _to_baseband(spectrum: Array, bins: Array, gains: Array, slab: Array) -> None:
    """Fill (scales * traces, count) from the (traces, bins) `spectrum`, for scales of `count` samples."""
    traces, count = index(len(spectrum)), index(slab.shape[1])
    for scale in range(index(len(slab)) // traces):
        for trace in range(traces):
            for n in range(count):
                at = scale * count + n
                slab[scale * traces + trace, n] = spectrum[trace, index(bins[at])] * gains[at]
