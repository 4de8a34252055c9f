"""Separating waves by their slowness. A wave of slowness p at position x has the phase exp(-2 pi i f p x)."""

import numpy as np
import scipy.fft

from sonicproc.model import Array, Geometry
from sonicproc.units import US_PER_FT

FEWEST_OFFSETS = 3  # any two traces fit one plane wave at each frequency, and so cannot separate two
_ALL_SLOWNESSES = 1600 * US_PER_FT  # a span that takes in any wave, up or down the hole
_BEYOND = 0.1  # power allowed for outside one alias period, against that inside; tuned on simulated wells
_DAMPING = 1e-3  # white noise at -30 dB, which bounds the gain where the array resolves nothing
_STEPS_PER_BEAM = 16  # trial slownesses to a beam width, so that the highest beam is not stepped over
_REACH = 0.05  # of its peak: where the envelope of an arrival is taken to end, at -26 dB


def _padded_length(samples: int) -> int:
    """Room for a trace to be shifted without wrapping round."""
    return int(scipy.fft.next_fast_len(2 * samples, real=True))


def slowness_filter(geometry: Geometry, samples: int, live: Array, low: float, high: float) -> Array:
    """(frequencies, receivers, receivers) matrices that pass slownesses from `low` to `high` (s/m).

    Each is the least-squares estimate of that fan from among all slownesses within one alias period.
    On a full, even array that is the f-k fan filter; it also holds with gaps and uneven offsets.
    """
    frequency = np.fft.rfftfreq(_padded_length(samples), geometry.sample_interval)[:, None, None]
    lag = frequency * (geometry.positions[:, None] - geometry.positions)
    span = np.minimum(_ALL_SLOWNESSES, 1 / np.maximum(frequency * geometry.spacing, 1e-9))
    steer = np.exp(-1j * np.pi * (low + high) * lag) * np.outer(live, live)
    width = np.minimum(high - low, span)
    fan = width / span * np.sinc(width * lag) * steer
    # Uneven offsets can see beyond that period. Allowing for waves there keeps them from being amplified.
    everything = (np.sinc(span * lag) + _BEYOND * np.sinc(_ALL_SLOWNESSES * lag)) / (1 + _BEYOND) * steer
    matrices = fan @ np.linalg.inv(everything + _DAMPING * np.eye(len(live)))
    return np.asarray(matrices, np.complex64)


def apply_slowness_filter(frame: Array, matrices: Array) -> Array:
    """Y(f) = H(f) X(f) for one (receivers, samples) frame, with the H of `slowness_filter`."""
    size = _padded_length(frame.shape[1])
    passed = np.einsum("fmn,nf->mf", matrices, scipy.fft.rfft(frame, size))
    return np.asarray(scipy.fft.irfft(passed, size)[:, : frame.shape[1]], np.float32)


def strongest_arrival(frame: Array, geometry: Geometry, low: float, high: float) -> Array:
    """The most energetic plane wave in one frame with a slowness from `low` to `high` (s/m).

    It is the first eigenimage of the traces aligned on that slowness, within the time that it lasts, so that
    earlier and later waves are left alone.

    The frame and the result are (receivers, samples).
    """
    size = _padded_length(frame.shape[1])
    spectra = scipy.fft.rfft(frame.astype(np.float64), size)
    frequency = np.fft.rfftfreq(size, geometry.sample_interval)
    power = (np.abs(spectra) ** 2).sum(axis=0)
    if not power[1:].any():
        return np.zeros_like(frame)
    phase_per_slowness = 2 * np.pi * np.outer(geometry.positions, frequency)
    strong = power > 0.01 * power[1:].max()
    steps = (high - low) * _STEPS_PER_BEAM * (power @ frequency / power.sum()) * geometry.aperture
    grid = np.linspace(low, high, int(np.clip(steps, 16, 2000)))
    for _ in range(2):
        beams = np.einsum(
            "pmf,mf->pf", np.exp(1j * grid[:, None, None] * phase_per_slowness[:, strong]), spectra[:, strong]
        )
        slowness, step = grid[np.argmax((np.abs(beams) ** 2).sum(axis=1))], grid[1] - grid[0]
        grid = np.linspace(slowness - step, slowness + step, 21)
    shift = np.exp(1j * slowness * phase_per_slowness)
    analytic = scipy.fft.ifft(2 * spectra * shift, size)
    during = _lobe(np.abs(analytic.sum(axis=0)))
    amplitudes = np.linalg.eigh((analytic * during) @ analytic.conj().T)[1][:, -1]
    wave = np.outer(amplitudes, amplitudes.conj() @ analytic * during).real
    return np.asarray(scipy.fft.irfft(scipy.fft.rfft(wave) / shift, size)[:, : frame.shape[1]], np.float32)


def _lobe(envelope: Array) -> Array:
    """Weights of 1 around the envelope's peak, which fade for good where it dies down on either side."""
    peak = int(np.argmax(envelope))
    level = np.minimum(envelope / (_REACH * envelope[peak] + 1e-300), 1) ** 2
    return np.concatenate(
        [np.minimum.accumulate(level[peak::-1])[:0:-1], np.minimum.accumulate(level[peak:])]
    )
