"""Extended Prony analysis of array waveforms (Ellefsen, Cheng and Duckworth)."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.dispersion.amplitudes import fit_amplitudes
from sonicproc.methods.dispersion.exponentials import amplitude_ratio, fit_exponentials
from sonicproc.methods.dispersion.linking import link_poles
from sonicproc.methods.dispersion.poles import Estimator, pencil_poles
from sonicproc.methods.dispersion.spectra import spectra
from sonicproc.methods.dispersion.tracks import Tracks, joined, lattice_spacing, receiver_patterns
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


def prony_tracks(
    waveforms: Array, live: Array, geometry: Geometry, frequencies: Array, options: PronyOptions
) -> tuple[Array, Tracks]:
    """The frame of each track in windowed (frames, receivers, samples), and the tracks, still aliased.

    Receivers are evenly spaced, and each frame has no `live` receiver or at least three.
    Amplitude and phase are at the first receiver.
    """
    # A mode's amplitude in the spectrum of t x(t), over that in the spectrum of x(t), is its arrival time.
    times = geometry.times(waveforms.shape[2]).astype(np.float32)
    spectrum, timed = (
        spectra(each, geometry.start_time, geometry.sample_interval, frequencies).swapaxes(1, 2)
        for each in (waveforms, waveforms * times)
    )
    parts, offsets = [(np.zeros(0, np.int64), Tracks.absent((0,), frequencies))], np.array(geometry.offsets)
    for pattern, frames in receiver_patterns(live):
        if pattern.any():
            own, tracks = _same_receivers(
                spectrum[frames], timed[frames], np.flatnonzero(pattern), offsets, frequencies, options
            )
            parts.append((frames[own], tracks))
    return joined(parts)


def _same_receivers(
    spectrum: Array, timed: Array, used: Array, offsets: Array, frequencies: Array, options: PronyOptions
) -> tuple[Array, Tracks]:
    """`spectrum` and `timed` are (frames, frequencies, receivers), and zero but for the receivers `used`."""
    stride = int(np.gcd.reduce(np.diff(used)))
    places = slice(used[0], used[-1] + 1, stride)
    known, spacing = np.isin(np.arange(len(offsets))[places], used), stride * lattice_spacing(offsets)

    power = np.square(np.abs(spectrum), dtype=float).sum(axis=2)
    active = power > options.floor * power.max(axis=1, keepdims=True)
    size = np.sqrt(power[active])[:, None]
    series = spectrum[..., places][active] * (1 / size)
    model = fit_exponentials(series, known, options.estimator, options.order)

    # Most slots are empty, or hold noise. From here on, there is one entry for each pole that fits.
    fitting = model.fits >= options.least_fit
    rows, slots = np.nonzero(fitting)
    poles, fits, errors = model.poles[fitting], model.fits[fitting], model.errors[fitting]
    amplitude = model.amplitudes[fitting] * size[rows, 0]
    decay, wavenumber = -np.log(np.abs(poles)) / spacing, -np.angle(poles) / spacing
    cells = tuple(each[rows] for each in np.nonzero(active))
    late = fit_amplitudes(timed[..., places][cells], known, model.poles[rows]).amplitudes
    time = (late[np.arange(len(rows)), slots] / amplitude).real
    attenuation = decay
    if options.skip:
        attenuation = (
            amplitude_ratio(series, known, model, options.estimator, options.skip)[fitting] / spacing
        )

    def spread(values: Array) -> Array:
        full = np.zeros((*active.shape, fitting.shape[1]), values.dtype)
        full[(*cells, slots)] = values
        return full

    aperture = spacing * (len(known) - 1)
    strength = np.abs(amplitude) * fits * _plausible(decay * aperture, errors * (len(known) - 1))
    frames, chosen, unwrapped = link_poles(
        spread(wavenumber),
        spread(errors / spacing),
        spread(time),
        spread(strength),
        frequencies,
        spacing,
        aperture,
        options.least_span,
        TRACKS,
    )
    entries = spread(np.arange(len(rows)))[frames[:, None], np.arange(len(frequencies)), chosen]

    def linked(values: Array) -> Array:
        return np.where(chosen >= 0, values[entries], np.nan)

    # Where the nearest receivers are dead, the fit starts farther out.
    missed = offsets[used[0]] - offsets[0]
    phase = linked(np.angle(amplitude)) + unwrapped * missed
    return frames, Tracks(
        frequencies,
        wavenumber=unwrapped,
        attenuation=linked(attenuation),
        error=linked(errors / spacing),
        fit=linked(fits),
        amplitude=linked(np.abs(amplitude) * np.exp(decay * missed)),
        phase=phase - 2 * np.pi * np.rint(phase / (2 * np.pi)),
        group_slowness=np.full(chosen.shape, np.nan),
        time=linked(time),
    )


def _plausible(decay: Array, error: Array) -> Array:
    """Whether a wave could lose `decay` nepers over the array, given one sigma of that."""
    plausible: Array = (decay < _MOST_DECAY) & (-decay < _MOST_GROWTH + _SIGMAS * np.nan_to_num(error))
    return plausible
