"""Dispersion curves by the exponentially projected Radon transform (Aeron, Bose and Valero)."""

from dataclasses import dataclass, fields, replace

import numpy as np

from sonicproc.methods.dispersion.bias import Correction, Estimates, Moments, correct_bias, spectral_moments
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, Scalogram, morlet_transform
from sonicproc.methods.dispersion.radon import Gather
from sonicproc.methods.dispersion.ridges import Ridges, follow_ridges
from sonicproc.methods.dispersion.tracks import Tracks, joined
from sonicproc.model import Array, Geometry

# A Stoneley wave hardly disperses, so a broad wavelet averages noise at no cost. Other modes bend sharply.
BROAD_WAVELET, NARROW_WAVELET = 5.0, 10.0
BEYOND_RANGE = 15  # dB that a march goes past the dynamic range: a scale's centroid lags its centre
_FRAMES_AT_ONCE = 32  # the transform is some ten times the size of the waveforms
_PAST_END = 1.4  # times the signal's end at the array's middle: its tail has then left the far receiver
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

    def gather(self, geometry: Geometry) -> Gather:
        reach = max(round(self.window * SAMPLES_PER_SPREAD / 2), 2)
        return Gather.of(geometry.positions - geometry.positions[self.reference], reach)


def eprt_tracks(
    waveforms: Array,
    live: Array,
    geometry: Geometry,
    frequencies: Array,
    options: EprtOptions,
    ends: Array | None = None,
) -> tuple[Array, Tracks]:
    """The frame of each track in (frames, receivers, samples), and the tracks at `frequencies` (Hz).

    Each frame has no `live` receiver or at least three, and other traces are zero. Amplitudes are the
    root mean square over the array. Aliases are still to be chosen. `ends` are the (frames,) times (s) after
    which there is only noise.
    """
    scaled, size = unit_frames(waveforms)
    samples = waveforms.shape[2]
    # Fast rock leaves most of a dipole's record empty. One shorter length lets frames still go together.
    needed = (
        samples
        if ends is None
        else _PAST_END * (np.nan_to_num(ends) - geometry.start_time) / geometry.sample_interval
    )
    lengths = np.broadcast_to(np.where(needed < samples // 2, samples // 2, samples), len(waveforms))
    parts = []
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        own, tracks = _whole_tracks(scaled[rows, :, :length], live[rows], geometry, frequencies, options)
        parts.append((rows[own], tracks))
    frames, tracks = joined(parts)
    return frames, replace(tracks, amplitude=tracks.amplitude * size[frames, None])


def _whole_tracks(
    scaled: Array, live: Array, geometry: Geometry, frequencies: Array, options: EprtOptions
) -> tuple[Array, Tracks]:
    gather, parts = options.gather(geometry), []
    for start in range(0, len(scaled), _FRAMES_AT_ONCE):
        part = slice(start, start + _FRAMES_AT_ONCE)
        scalogram = morlet_transform(scaled[part], geometry.sample_interval, options.centres, options.omega0)
        found = follow_ridges(
            scalogram, live[part], gather, options.limits, options.threshold, options.floor, options.modes
        )
        parts.append(replace(found, frame=start + found.frame))
    ridges = Ridges(
        *(np.concatenate([getattr(each, item.name) for each in parts]) for item in fields(Ridges))
    )
    ridge, tracks = _resampled(*_along_scales(ridges, scalogram, live, geometry, options), frequencies)
    return ridge // options.modes, tracks


def unit_frames(waveforms: Array) -> tuple[Array, Array]:
    """Each frame in single precision at a peak of 1, which keeps its squares in range, and that peak."""
    size = np.maximum(np.abs(waveforms).max(axis=(1, 2)), np.finfo(np.float32).tiny)
    return (waveforms / size[:, None, None]).astype(np.float32, copy=False), size


def _along_scales(
    ridges: Ridges, scalogram: Scalogram, live: Array, geometry: Geometry, options: EprtOptions
) -> tuple[Array, Array, dict[str, Array]]:
    """For each point that holds: the number of its ridge, its frequency, and the fields of Tracks there."""
    moments = spectral_moments(ridges.stacks, scalogram.steps[ridges.scale])
    centroid = moments.centroid + scalogram.carriers[ridges.scale]
    shift = (centroid / options.centres[ridges.scale] - 1) * options.omega0
    keep = np.abs(shift) <= _MOST_SHIFT
    ridges, shift = ridges.where(keep), shift[keep]
    moments = Moments(centroid[keep], moments.variance[keep], moments.skew[keep])

    centres, steps, ridge = (
        options.centres[ridges.scale],
        scalogram.steps[ridges.scale],
        ridges.frame * options.modes + ridges.mode,
    )
    wavenumber = ridges.wavenumber + 2 * np.pi * ridges.moveout * (centres - scalogram.carriers[ridges.scale])
    raw, bandwidths = (
        Estimates(centres, wavenumber, ridges.moveout, ridges.attenuation),
        centres / options.omega0,
    )
    variance = _wavenumber_variance(ridges, live, geometry.positions, options.window)
    noise = variance / (2 * np.pi**2 * bandwidths**2)
    best = correct_bias(raw, ridge, moments, noise, bandwidths, options.correction, options.iterations)

    envelope, reach = np.square(np.abs(ridges.stacks), dtype=float), ridges.stacks.shape[1] // 2
    energy = np.einsum("wn->w", envelope)
    off_centre = np.einsum("wn,n->w", envelope, np.arange(-reach, reach + 1.0)) / energy
    time = geometry.start_time + ridges.time + off_centre * steps
    power = energy * steps / live.sum(axis=1)[ridges.frame]
    # On a sloping spectrum, the power at the centroid exceeds the mean over the band by exp(shift^2).
    power *= np.exp((shift * (best.frequency != centres)) ** 2)
    values = {
        "wavenumber": best.wavenumber,
        "group_slowness": best.group_slowness,
        "attenuation": best.attenuation,
        "error": np.sqrt(variance),
        "fit": np.minimum(ridges.semblance, 1),
        "amplitude": np.sqrt(power),
        "time": time - ridges.moveout * geometry.positions[options.reference],
    }
    return ridge, best.frequency, values


def _wavenumber_variance(ridges: Ridges, live: Array, positions: Array, window: float) -> Array:
    """That of a straight line through the receivers' phases, if all that the model leaves is noise."""
    independent = max(window / np.sqrt(2 * np.pi), 1)  # noise samples in a window
    count = np.maximum(live.sum(axis=1), 1)
    spread = (live * positions**2).sum(axis=1) / count - ((live * positions).sum(axis=1) / count) ** 2
    leverage = ((count - 1) * spread)[ridges.frame]
    variance: Array = np.maximum(1 / ridges.semblance - 1, 0) / (2 * independent * leverage)
    return variance


def _resampled(ridge: Array, at: Array, values: dict[str, Array], frequencies: Array) -> tuple[Array, Tracks]:
    """Each ridge's number, and its `values` interpolated from the frequencies `at` to `frequencies`."""
    order = np.lexsort((at, ridge))
    numbers, firsts, counts = np.unique(ridge, return_index=True, return_counts=True)
    places = np.empty((len(numbers), len(frequencies)))
    for row, (first, count) in enumerate(zip(firsts, counts, strict=True)):
        places[row] = np.interp(
            frequencies, at[order[first : first + count]], np.arange(count), np.nan, np.nan
        )
    whole = np.fmax(places, 0).astype(np.int64)
    below, above = (
        order[firsts[:, None] + each] for each in (whole, np.minimum(whole + 1, counts[:, None] - 1))
    )
    share = places - whole
    resampled = {name: held[below] + share * (held[above] - held[below]) for name, held in values.items()}
    return numbers, Tracks(frequencies, phase=np.full(places.shape, np.nan), **resampled)
