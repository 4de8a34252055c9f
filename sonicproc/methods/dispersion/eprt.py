"""Dispersion curves by the exponentially projected Radon transform (Aeron, Bose and Valero)."""

from dataclasses import dataclass, replace

import numpy as np

from sonicproc.methods.dispersion.bias import Correction, Estimates, correct_bias, spectral_moments
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, morlet_transform
from sonicproc.methods.dispersion.ridges import follow_ridges
from sonicproc.methods.dispersion.tracks import Tracks
from sonicproc.model import Array, Geometry

# A Stoneley wave hardly disperses, so a broad wavelet averages noise at no cost. Other modes bend sharply.
BROAD_WAVELET, NARROW_WAVELET = 5.0, 10.0
BEYOND_RANGE = 15  # dB that a march goes past the dynamic range: a scale's centroid lags its centre
_FRAMES_AT_ONCE = 16  # the transform is some fifty times the size of the waveforms
_MOST_SHIFT = 2.5  # bandwidths from a wavelet's centre to the centroid; farther, it sees only leakage


@dataclass(frozen=True)
class EprtOptions:
    centres: Array
    """The wavelets' centre frequencies (Hz), increasing."""
    limits: tuple[float, float]
    """Of the group slowness (s/m)."""
    omega0: float = 8.0
    window: float = 5.0
    """Its length, in standard deviations of the wavelet's envelope."""
    reference: int = -1
    threshold: float = 0.8
    floor: float = 1e-4
    """Share of a mode's peak power at which its march stops."""
    modes: int = 3
    correction: Correction = "both"
    iterations: int = 2


def eprt_tracks(
    waveforms: Array, live: Array, geometry: Geometry, frequencies: Array, options: EprtOptions
) -> Tracks:
    """The modes of (frames, receivers, samples) at `frequencies` (Hz), with aliases still to be chosen.

    Each frame has no `live` receiver or at least three, and other traces are zero. Amplitudes are the
    root mean square over the array.
    """
    tracks = Tracks.absent(len(waveforms), options.modes, frequencies)
    for start in range(0, len(waveforms), _FRAMES_AT_ONCE):
        part = slice(start, start + _FRAMES_AT_ONCE)
        frames, modes, at, values = _along_scales(waveforms[part], live[part], geometry, options)
        for ridge, (frame, mode) in enumerate(zip(start + frames, modes, strict=True)):
            order = np.argsort(at[ridge])[: np.isfinite(at[ridge]).sum()]
            for name, held in values.items() if len(order) else ():
                resampled = np.interp(frequencies, at[ridge, order], held[ridge, order], np.nan, np.nan)
                getattr(tracks, name)[frame, mode] = resampled
    return tracks


def _along_scales(
    waveforms: Array, live: Array, geometry: Geometry, options: EprtOptions
) -> tuple[Array, Array, Array, dict[str, Array]]:
    """Each ridge's frame and mode, then (ridges, scales) frequencies and the fields of Tracks there."""
    # Single precision halves the work, and scaling keeps its squares in range.
    size = np.maximum(np.abs(waveforms).max(axis=(1, 2)), np.finfo(np.float32).tiny)
    scaled = (waveforms / size[:, None, None]).astype(np.float32)
    scalogram = morlet_transform(scaled, geometry.sample_interval, options.centres, options.omega0)
    positions = geometry.positions - geometry.positions[options.reference]
    reach = max(round(options.window * SAMPLES_PER_SPREAD / 2), 2)
    ridges = follow_ridges(
        scalogram, live, positions, options.limits, reach, options.threshold, options.floor, options.modes
    )
    found = frames, modes = np.nonzero(np.isfinite(ridges.moveout).any(axis=2))

    moveout, semblance, stacks = ridges.moveout[found], ridges.semblance[found], ridges.stacks[found]
    bandwidths = options.centres / options.omega0
    moments = spectral_moments(stacks, scalogram.steps)
    moments = replace(moments, centroid=moments.centroid + scalogram.carriers)
    shift = (moments.centroid - options.centres) / bandwidths
    moveout[np.abs(shift) > _MOST_SHIFT] = np.nan
    wavenumber = ridges.wavenumber[found] + 2 * np.pi * moveout * (options.centres - scalogram.carriers)
    raw = Estimates(
        np.broadcast_to(options.centres, moveout.shape), wavenumber, moveout, ridges.attenuation[found]
    )
    variance = _wavenumber_variance(semblance, live[frames], positions, options.window)
    noise = variance / (2 * np.pi**2 * bandwidths**2)
    best = correct_bias(raw, moments, noise, bandwidths, options.correction, options.iterations)

    envelope = np.abs(stacks) ** 2
    energy = envelope.sum(axis=2)
    off_centre = (envelope * np.arange(-reach, reach + 1)).sum(axis=2) / np.maximum(energy, 1e-300)
    time = geometry.start_time + ridges.time[found] + off_centre * scalogram.steps
    power = energy * scalogram.steps / live[frames].sum(axis=1, keepdims=True)
    # On a sloping spectrum, the power at the centroid exceeds the mean over the band by exp(shift^2).
    power *= np.exp(np.minimum((shift * (best.frequency != options.centres)) ** 2, _MOST_SHIFT**2))
    values = {
        "wavenumber": best.wavenumber,
        "group_slowness": best.group_slowness,
        "attenuation": best.attenuation,
        "error": np.sqrt(variance),
        "fit": np.minimum(semblance, 1),
        "amplitude": np.sqrt(power) * size[frames, None],
        "time": time - moveout * geometry.positions[options.reference],
    }
    return frames, modes, np.where(np.isfinite(best.wavenumber), best.frequency, np.nan), values


def _wavenumber_variance(semblance: Array, live: Array, positions: Array, window: float) -> Array:
    """That of a straight line through the receivers' phases, if all that the model leaves is noise."""
    independent = max(window / np.sqrt(2 * np.pi), 1)  # noise samples in a window
    leverage = np.array([(used.sum() - 1) * positions[used].var() for used in live]).reshape(-1, 1)
    variance: Array = np.maximum(1 / semblance - 1, 0) / (2 * independent * leverage)
    return variance
