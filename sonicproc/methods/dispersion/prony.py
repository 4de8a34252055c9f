"""Extended Prony analysis of array waveforms (Ellefsen, Cheng and Duckworth)."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.dispersion.exponentials import (
    Exponentials,
    amplitude_ratio,
    fit_amplitudes,
    fit_exponentials,
)
from sonicproc.methods.dispersion.linking import link_poles
from sonicproc.methods.dispersion.poles import Estimator, pencil_poles
from sonicproc.methods.dispersion.tracks import Tracks, lattice_spacing
from sonicproc.model import Array, Geometry

TRACKS = 8  # the most in a frame: every named mode of a monopole, and some that are broken in two
LEAST_SPAN = 0.1  # of the firing's band; a narrower track is taken for chance. Tuned on simulated wells
_MOST_DECAY = 4.0  # nepers over the array, beyond which a pole describes one or two receivers
_MOST_GROWTH = 0.35  # nepers over the array; mismatched receivers or a bed boundary can give this much
_SIGMAS = 3  # by which noise may add to that growth


@dataclass(frozen=True)
class PronyOptions:
    estimator: Estimator = pencil_poles
    order: int | None = None
    skip: int = 0
    """Receivers left out for the amplitude ratio. With 0, attenuation is that of the pole."""
    least_fit: float = 0.8
    floor: float = 1e-5
    """Share of a frame's peak power below which a frequency is not analysed."""
    least_span: float = 0.0
    """Hz that a track must cover."""


def spectra(waveforms: Array, geometry: Geometry, frequencies: Array) -> Array:
    """(frames, frequencies, receivers): sum x(t) exp(-i 2 pi f t) dt, with t from the firing."""
    phasors = np.exp(-2j * np.pi * np.outer(geometry.times(waveforms.shape[2]), frequencies))
    # Real arithmetic halves the work; the frequencies need not be those of an FFT.
    summed: Array = (waveforms @ phasors.view(np.float64)).view(complex) * geometry.sample_interval
    return summed.swapaxes(1, 2)


def prony_tracks(
    waveforms: Array, live: Array, geometry: Geometry, frequencies: Array, options: PronyOptions
) -> Tracks:
    """The modes in windowed (frames, receivers, samples), with each track's alias still to be chosen.

    Receivers are evenly spaced, and each frame has no `live` receiver or at least three.
    Amplitude and phase are at the first receiver.
    """
    tracks, offsets = Tracks.absent(len(waveforms), TRACKS, frequencies), np.array(geometry.offsets)
    # A mode's amplitude in the spectrum of t x(t), over that in the spectrum of x(t), is its arrival time.
    spectrum = spectra(waveforms, geometry, frequencies)
    timed = spectra(waveforms * geometry.times(waveforms.shape[2]), geometry, frequencies)
    patterns, which = np.unique(live, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        if pattern.any():
            frames = np.flatnonzero(which.ravel() == number)
            found = _same_receivers(
                spectrum[frames], timed[frames], np.flatnonzero(pattern), offsets, frequencies, options
            )
            for name, values in found.items():
                getattr(tracks, name)[frames] = values
    return tracks


def _same_receivers(
    spectrum: Array, timed: Array, used: Array, offsets: Array, frequencies: Array, options: PronyOptions
) -> dict[str, Array]:
    stride = int(np.gcd.reduce(np.diff(used)))
    places = np.arange(used[0], used[-1] + 1, stride)
    known, spacing = np.isin(places, used), stride * lattice_spacing(offsets)
    aperture = spacing * (len(places) - 1)

    power = (np.abs(spectrum[..., used]) ** 2).sum(axis=2)
    active = power > options.floor * power.max(axis=1, keepdims=True)
    size = np.sqrt(power[active])[:, None]
    series = spectrum[active][:, places] / size
    model = fit_exponentials(series, known, options.estimator, options.order)
    exponent = -np.log(model.poles) / spacing
    attenuation, error = exponent.real, model.errors / spacing
    usable = _plausible(model, len(places)) & (model.fits >= options.least_fit)
    amplitude = model.amplitudes * size
    time = (
        fit_amplitudes(timed[active][:, places], known, model.poles) / np.where(usable, amplitude, 1)
    ).real
    if options.skip:
        attenuation = amplitude_ratio(series, known, model, options.estimator, options.skip) / spacing

    def spread(values: Array) -> Array:
        full = np.full((*active.shape, values.shape[1]), np.nan, values.dtype)
        full[active] = values
        return full

    strength = np.nan_to_num(spread(np.where(usable, np.abs(amplitude) * model.fits, 0)))
    slots, wavenumber = link_poles(
        spread(exponent.imag),
        spread(error),
        spread(time),
        strength,
        frequencies,
        spacing,
        aperture,
        options.least_span,
        TRACKS,
    )

    def linked(values: Array) -> Array:
        return np.where(slots >= 0, np.take_along_axis(spread(values).swapaxes(1, 2), slots, axis=1), np.nan)

    # Where the nearest receivers are dead, the fit starts farther out.
    at_first = linked(amplitude) * np.exp(
        (linked(exponent.real) + 1j * wavenumber) * (offsets[used[0]] - offsets[0])
    )
    return {
        "wavenumber": wavenumber,
        "attenuation": linked(attenuation),
        "error": linked(error),
        "time": linked(time),
        "fit": linked(model.fits),
        "amplitude": np.abs(at_first),
        "phase": np.angle(at_first),
    }


def _plausible(model: Exponentials, receivers: int) -> Array:
    growth = np.log(np.abs(model.poles)) * (receivers - 1)
    allowed = _MOST_GROWTH + _SIGMAS * np.nan_to_num(model.errors) * (receivers - 1)
    plausible: Array = (growth > -_MOST_DECAY) & (growth < allowed)
    return plausible
