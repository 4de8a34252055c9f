"""Dispersive semblance: for each trial shear slowness s, with k(f, s) the modelled wavenumber,

    S(s) = sum_f w(f) |sum_m X_m(f) exp(i k(f, s) x_m)|^2 / (M sum_f w(f) sum_m |X_m(f)|^2)

The beam is formed once a frequency on a grid of wavenumbers, so that a trial curve costs only look-ups.
"""

from dataclasses import dataclass

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods.guided.prior import Prior, curves
from sonicproc.methods.guided.spectra import FASTEST_TRIAL, Band, Spectra, power
from sonicproc.model import Array, Geometry
from sonicproc.units import US_PER_FT

_RANGE = (FASTEST_TRIAL, 1500 * US_PER_FT)  # faster than any rock, to sea-floor sediment
_STEP = 0.035  # in ln slowness: finer than a peak of semblance, which a parabola then places
_BEAM_POINTS = 8  # wavenumbers to a beam width, enough to interpolate on straight lines
_FINEST_LATTICE = 16  # parts of the spacing; bounds the size of the beam for an uneven array
_LEAST_PEAK = 0.2  # of the highest, both counted from what unrelated traces give; tuned on simulated wells


@dataclass(frozen=True)
class Trials:
    shear: Array
    """s/m, in equal ratios."""
    steering: Array
    """(receivers, wavenumbers) over one period of the beam."""
    wavenumber_step: float


def plan_trials(band: Band) -> Trials:
    """The shear slownesses that the record can hold, and the beam's steering vectors exp(i k x_m)."""
    geometry = band.geometry
    # Anything slower would not reach the middle of the array within the record.
    slowest = np.clip((geometry.start_time + band.period) / geometry.centre, 2 * _RANGE[0], _RANGE[1])
    shear = np.exp(np.arange(np.log(_RANGE[0]), np.log(slowest), _STEP))
    pitch, places = _lattice(geometry)
    count = min(1 << int(np.ceil(np.log2(_BEAM_POINTS * (places.max() + 1)))), 4096)
    steering = np.exp(2j * np.pi * np.outer(places, np.arange(count)) / count).astype(np.complex64)
    return Trials(shear, steering, 2 * np.pi / (pitch * count))


def _lattice(geometry: Geometry) -> tuple[float, Array]:
    """The coarsest even grid that holds the receivers. The beam repeats in wavenumber with it."""
    distances = np.array(geometry.offsets) - geometry.offsets[0]
    for parts in range(1, _FINEST_LATTICE + 1):
        pitch = geometry.spacing / parts
        places = np.rint(distances / pitch)
        if np.abs(places * pitch - distances).max() < geometry.spacing / (4 * _FINEST_LATTICE):
            break
    return pitch, places


def dispersive_semblance(spectra: Spectra, band: Band, trials: Trials, prior: Prior) -> Array:
    """(frames, trials), from 0 to 1. Weights lean to low frequencies, where the flexural wave is alone."""
    weights = np.sqrt(band.octaves)
    beams = power(spectra.whitened.transpose(0, 2, 1) @ trials.steering)
    slowness = curves(prior.curves, prior.models(trials.shear[None]), band.frequencies)
    stacked = np.zeros(slowness.shape[:2], np.float32)
    _stack(beams, slowness, band.omega / np.float32(trials.wavenumber_step), weights, stacked)
    total = (power(spectra.whitened).sum(axis=1) * weights).sum(axis=1) * spectra.live.sum(axis=1)
    semblance: Array = stacked / np.maximum(total, 1e-30)[:, None]
    return semblance


def peaks(semblance: Array, trials: Trials, limits: Array, receivers: Array, count: int) -> Array:
    """The slownesses (frames, count) of the highest peaks within (frames, 2) `limits`; NaN in spare slots."""
    slack = np.exp(_STEP)
    inside = (trials.shear * slack >= limits[:, :1]) & (trials.shear / slack <= limits[:, 1:])
    padded = np.pad(np.where(inside, semblance, 0), ((0, 0), (1, 1)))
    before, here, after = padded[:, :-2], padded[:, 1:-1], padded[:, 2:]
    height = np.where((here > before) & (here >= after), here, 0)
    excess = height - 1 / np.maximum(receivers, 1)[:, None]
    height[excess < _LEAST_PEAK * excess.max(axis=1, keepdims=True)] = 0
    curvature = np.minimum(before - 2 * here + after, -1e-12)
    shift = np.where((before > 0) & (after > 0), np.clip((before - after) / (2 * curvature), -1, 1), 0)
    best = np.argsort(-height, axis=1, kind="stable")[:, :count]
    slowness = np.take_along_axis(trials.shear * np.exp(_STEP * shift), best, axis=1)
    return np.where(np.take_along_axis(height, best, axis=1) > 0, slowness, np.nan)


@kernel
def _stack(beams: Array, slowness: Array, scale: Array, weights: Array, stacked: Array) -> None:
    frames, trials, frequencies = slowness.shape
    wrap = np.uint32(beams.shape[2] - 1)
    for frame in range(frames):
        beam = beams[frame]
        for trial in range(trials):
            curve, total = slowness[frame, trial], np.float32(0)
            for n in range(frequencies):
                position = curve[n] * scale[n]
                below = np.uint32(position)
                low, high = beam[n, below & wrap], beam[n, (below + np.uint32(1)) & wrap]
                total += weights[n] * (low + (position - np.float32(below)) * (high - low))
            stacked[frame, trial] = total
