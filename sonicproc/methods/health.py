"""Which receivers of a frame are dead, noisy, reversed or far off in gain.

Polarity is judged frequency by frequency against the best plane wave, so it needs no picks, and
dispersion, uneven offsets and missing receivers do not disturb it.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft

from sonicproc.compiled import kernel
from sonicproc.methods.extremes import largest_magnitude
from sonicproc.model import Array, Geometry
from sonicproc.units import US_PER_FT

_DEAD = 0.1  # of the weaker neighbour's rms
_NOISY = 3.0  # times the array's typical quiet level
_AUDIBLE = 0.01  # of the typical rms; quieter noise does no harm, however it compares
_STEADY = 0.3  # the quietest piece of steady noise against its quietest quarter
_OFF_GAIN = 2.5  # times, against both neighbours
_PIECES = 16
_BANDS = 12
_TRIALS = 64
_FASTEST, _SLOWEST = 35 * US_PER_FT, 500 * US_PER_FT
# Before polarity is judged, plane waves must explain this share of the energy, and more in a short array.
_PLANE_WAVE_FIT, _FIT_BY_CHANCE = 0.35, 1.5
_TIE = 0.97
_FEWEST_FOR_POLARITY = 4  # among three, a reversed receiver looks like another slowness


class Diagnosis(NamedTuple):
    """(frames, receivers) arrays."""

    drop: Array
    scale: Array
    """What to multiply a trace by: 1 if it is sound, negative if it is reversed."""


def steering(geometry: Geometry, samples: int) -> Array:
    """(frequencies, receivers, 2, trials): cosine and sine of the phase of trial plane waves."""
    frequency = np.maximum(np.fft.rfftfreq(samples, geometry.sample_interval), 1e-9)
    # Four trials to a beam width; at high frequency that still spans a whole alias period.
    span = np.minimum(_SLOWEST - _FASTEST, _TRIALS / (4 * frequency * max(geometry.aperture, 1e-9)))
    wavenumber = 2 * np.pi * frequency[:, None] * (_FASTEST + span[:, None] * np.linspace(0, 1, _TRIALS))
    phase = wavenumber[:, None, :] * geometry.positions[:, None]
    return np.stack([np.cos(phase), np.sin(phase)], axis=2).astype(np.float32)


def diagnose(waveforms: Array, live: Array, plane_waves: Array) -> Diagnosis:
    """Judge each live trace of (frames, receivers, samples) against the rest of its frame."""
    frames, receivers, samples = waveforms.shape
    piece = max(samples // _PIECES, 1)
    pieces = waveforms[..., : samples // piece * piece].reshape(frames, receivers, -1, piece)
    power = np.einsum("frpn,frpn->frp", pieces, pieces) / piece
    rms = np.sqrt(power.mean(axis=2))
    ordered = np.sort(power, axis=2)
    quiet, quietest = np.sqrt(ordered[..., : _PIECES // 4].mean(axis=2)), np.sqrt(ordered[..., 0])
    weaker, stronger = _neighbours(rms, live)
    judged = live & (live.sum(axis=1, keepdims=True) >= 3)
    dead = judged & (rms < _DEAD * weaker)
    # Against its own rms too, or a receiver with too much gain would be called noisy.
    share = quiet / np.maximum(rms, 1e-30)
    noisy = judged & (quiet > _NOISY * _median(quiet, live)) & (quiet > _AUDIBLE * _median(rms, live))
    noisy &= share > 2 * _median(share, live)
    # A long wave train can fill most of a trace, but noise leaves no part of it quiet.
    noisy &= (quietest > _NOISY * _median(quietest, live)) & (quietest > _STEADY * quiet)
    sound = live & ~dead & ~noisy
    if not np.array_equal(sound, live):
        weaker, stronger = _neighbours(rms, sound)
    enough = sound & (sound.sum(axis=1, keepdims=True) >= _FEWEST_FOR_POLARITY)
    off_gain = enough & ((rms > _OFF_GAIN * stronger) | (_OFF_GAIN * rms < weaker))
    scale = np.where(off_gain, np.sqrt(weaker * stronger) / np.maximum(rms, 1e-30), 1).astype(np.float32)
    weight = np.where(enough, 1 / np.maximum(rms, 1e-30), 0).astype(np.float32)
    spectra = scipy.fft.rfft(waveforms).view(np.float32)
    _judge_polarity(spectra, weight, plane_waves, np.zeros((receivers + 2, 2, _TRIALS), np.float32), scale)
    return Diagnosis(dead | noisy | (scale == 0), scale)


def _median(values: Array, live: Array) -> Array:
    ordered = np.sort(np.where(live, values, np.inf), axis=1)
    return np.take_along_axis(ordered, np.maximum(live.sum(axis=1, keepdims=True) - 1, 0) // 2, axis=1)


def _neighbours(values: Array, live: Array) -> tuple[Array, Array]:
    """The lesser and the greater of `values` at the two live receivers nearest to each."""
    numbers = np.arange(live.shape[1])
    distance = np.abs(numbers[:, None] - numbers) + len(numbers) * np.eye(len(numbers))
    nearest = np.argsort(distance + 2 * len(numbers) * ~live[:, None, :], axis=2, kind="stable")[..., :2]
    pairs = np.take_along_axis(values[:, None, :], nearest, axis=2)
    return np.minimum(pairs[..., 0], pairs[..., -1]), np.maximum(pairs[..., 0], pairs[..., -1])


@kernel
def _judge_polarity(spectra: Array, weight: Array, plane_waves: Array, work: Array, scale: Array) -> None:
    """Negate `scale` where reversing that trace lets plane waves explain clearly more of the frame."""
    frames, receivers, bins = spectra.shape[0], spectra.shape[1], spectra.shape[2] // 2
    power, chosen = np.zeros(bins, np.float32), np.zeros(_BANDS, np.int64)
    fit, in_band = np.zeros(receivers + 1), np.zeros((receivers + 1, _BANDS))
    beam, trial = work[receivers], work[receivers + 1, 0]
    for frame in range(frames):
        live, whole = 0, 0.0
        for k in range(bins):
            power[k] = 0
        for m in range(receivers):
            live += weight[frame, m] > 0
            row, w = spectra[frame, m], weight[frame, m]
            for k in range(bins):
                power[k] += (w * row[2 * k]) ** 2 + (w * row[2 * k + 1]) ** 2
        if live < _FEWEST_FOR_POLARITY:
            continue
        for k in range(bins):
            whole += power[k]
        # Frequencies at even steps of cumulative power stand for the whole spectrum.
        taken, running = 0, 0.0
        for k in range(bins):
            running += power[k]
            while taken < _BANDS and running >= whole * (taken + 0.5) / _BANDS:
                chosen[taken] = k
                taken += 1
        for _ in range((live - 1) // 3):
            for m in range(receivers + 1):
                fit[m] = 0
            for band in range(taken):
                k = chosen[band]
                for n in range(_TRIALS):
                    beam[0, n] = beam[1, n] = 0
                for m in range(receivers):
                    w = weight[frame, m] if scale[frame, m] > 0 else -weight[frame, m]
                    re, im = w * spectra[frame, m, 2 * k], w * spectra[frame, m, 2 * k + 1]
                    for n in range(beam.shape[1]):
                        cos, sin = plane_waves[k, m, 0, n], plane_waves[k, m, 1, n]
                        work[m, 0, n], work[m, 1, n] = re * cos - im * sin, re * sin + im * cos
                    for n in range(beam.shape[1]):
                        beam[0, n] += work[m, 0, n]
                        beam[1, n] += work[m, 1, n]
                for m in range(receivers + 1):
                    flip = np.float32(2 if m < receivers else 0)
                    for n in range(beam.shape[1]):
                        re, im = beam[0, n] - flip * work[m, 0, n], beam[1, n] - flip * work[m, 1, n]
                        trial[n] = re * re + im * im
                    in_band[m, band] = largest_magnitude(trial) / (live * power[k])
                    fit[m] += in_band[m, band] / taken
            worst = 0
            for m in range(receivers):
                if fit[m] > fit[worst]:
                    worst = m
            # Mending one reversed trace of M raises the fit by (M / (M - 2))^2; ask for half of that.
            needed = max(
                _PLANE_WAVE_FIT + _FIT_BY_CHANCE / live, fit[receivers] * min(live / (live - 2), 1.3)
            )
            # A receiver beyond a bed boundary is out of phase at some frequencies; a reversed one is at all.
            harmed = 0
            for band in range(taken):
                harmed += in_band[receivers, band] > max(in_band[worst, band], 0.5)
            if not fit[worst] > needed or harmed > 1:
                break
            scale[frame, worst] = -scale[frame, worst]
            # In a short array, reversing either of two receivers can give a plane wave. Trust neither.
            for m in range(receivers):
                if m != worst and weight[frame, m] > 0 and fit[m] > _TIE * fit[worst]:
                    scale[frame, m] = scale[frame, worst] = 0
