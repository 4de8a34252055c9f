"""What is known before the waveforms are seen, and the models and curves that follow from it."""

from dataclasses import dataclass, fields

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.flexural_table import (
    COMPRESSIONAL,
    DENSITY_RATIO,
    DIAMETER,
    MUD,
    SHEAR,
    flexural_slowness,
)
from sonicproc.model import Array

LEAST_VPVS = 1.3  # a little under a Poisson's ratio of zero, to allow for the errors of both picks
# Whatever absorbs is faster at higher frequencies, so a shear slowness belongs to a frequency.
_REFERENCE_FREQUENCY = 2500.0
_USUAL_Q = 70.0
_UNBOUND = 0.003  # the lag under which the wave is that of a force in boundless rock
_LAG = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 2.4)
_PULL = (0.0, 0.06, 0.079, 0.11, 0.149, 0.203, 0.242, 0.234, 0.188, 0.117, 0.047, 0.0)
# One sigma, relative, of a value that is given and of one that is not.
_SIGMA_COMPRESSIONAL = (0.02, 0.15)
_SIGMA_DIAMETER = (0.02, 0.1)  # a hole of unknown size may also be washed out from place to place
_SIGMA_MUD = (0.02, 0.07)
_SIGMA_MUD_DENSITY = (0.03, 0.2)
_SIGMA_ROCK_DENSITY = (0.02, 0.1)


@dataclass(frozen=True)
class Prior:
    """One row a frame."""

    mean: Array
    """(frames, 5) logarithms, as in `flexural_table`. Shear is not used; P and density may be NaN."""
    sigma: Array
    mud_density: Array
    limits: Array
    """(frames, 2): the range of shear slowness to search."""

    def __getitem__(self, rows: Array) -> "Prior":
        return Prior(*(getattr(self, item.name)[rows] for item in fields(self)))

    def models(self, shear: Array) -> Array:
        """(frames, trials, 5) for (frames or 1, trials) shear slownesses.

        An unknown Vp comes from the mudrock line, 1.16 Vs + 1360 m/s, and an unknown density from Gardner's
        relation, 310 Vp^(1/4).
        """
        models = np.repeat(self.mean[:, None], shear.shape[1], axis=1)
        models[..., SHEAR] = np.log(shear)
        usual = -np.log(np.maximum(1.75 / shear, 1.16 / shear + 1360))
        known = np.minimum(models[..., COMPRESSIONAL], np.log(shear / LEAST_VPVS))
        models[..., COMPRESSIONAL] = np.where(np.isnan(known), usual, known)
        usual = np.log(self.mud_density / 310)[:, None] + models[..., COMPRESSIONAL] / 4
        known = models[..., DENSITY_RATIO]
        models[..., DENSITY_RATIO] = np.where(np.isnan(known), usual, known)
        return models


def prior_of(
    hole: Hole, typical: tuple[float, float, float], p: Array, bounds: Array, diameter_sigma: float = 0
) -> Prior:
    """From the stated `hole`, and the `typical` diameter, mud slowness and mud density where it has gaps."""
    known = (hole.diameter, hole.mud_slowness, hole.mud_density)
    diameter, mud, mud_density = (
        np.where(np.isnan(own), usual, own) for own, usual in zip(known, typical, strict=True)
    )
    mean, sigma = np.zeros((len(p), 5)), np.zeros((len(p), 5))
    sigma[:, SHEAR] = 1  # as good as free
    mean[:, COMPRESSIONAL], sigma[:, COMPRESSIONAL] = np.log(p), _sigma(p, _SIGMA_COMPRESSIONAL)
    mean[:, MUD], sigma[:, MUD] = np.log(mud), _sigma(hole.mud_slowness, _SIGMA_MUD)
    mean[:, DIAMETER] = np.log(diameter)
    sigma[:, DIAMETER] = np.hypot(_sigma(hole.diameter, _SIGMA_DIAMETER), diameter_sigma)
    mean[:, DENSITY_RATIO] = np.log(mud_density / hole.rock_density)
    sigma[:, DENSITY_RATIO] = np.hypot(
        _sigma(hole.mud_density, _SIGMA_MUD_DENSITY), _sigma(hole.rock_density, _SIGMA_ROCK_DENSITY)
    )
    limits = np.column_stack(
        [np.fmax(np.fmax(bounds[:, 0], LEAST_VPVS * p), 0), np.fmin(bounds[:, 1], np.inf)]
    )
    return Prior(mean, sigma, mud_density, limits)


def _sigma(values: Array, sigmas: tuple[float, float]) -> Array:
    return np.where(np.isfinite(values), *sigmas)


def _drift(frequencies: Array) -> Array:
    relative = np.maximum(frequencies, 1) / np.float32(_REFERENCE_FREQUENCY)
    drift: Array = relative ** np.float32(-1 / (np.pi * _USUAL_Q))
    return drift


def curves(models: Array, frequencies: Array) -> Array:
    """Flexural phase slowness (..., frequencies) of (..., 5) models, in rock and mud of a usual Q."""
    drift = _drift(frequencies)
    slowness = flexural_slowness(models, frequencies * drift)
    slowness *= drift
    return slowness


def head_wave_pull(models: Array, slowness: Array, frequencies: Array, offset: float) -> Array:
    """What the shear head wave adds to the wavenumber (rad/m) of the `curves` of (rows, 5) `models`.

    The two waves are one until the mode has fallen a radian or two behind: w = (k - k_shear) offset. A mode
    so weakly bound to a line has, with its head wave, the form of Volterra's function,
    integral (i w)^t / Gamma(t) dt from 0 to infinity. _PULL is the rate at which its phase turns with
    log(offset), less w. Past the first zero the head wave is weak, and the window shuts it out.
    Far below the knee the force's near field, 1 + i / (k offset), turns the phase the other way.
    """
    shear = np.exp(models[:, SHEAR, None]) * _drift(frequencies)
    lag = (slowness - shear) * (2 * np.pi * offset * frequencies)
    near_field = np.clip(1 - lag / _UNBOUND, 0, 1) / np.maximum(shear * (2 * np.pi * offset * frequencies), 1)
    pull: Array = (np.interp(lag, _LAG, _PULL) - near_field) / offset
    return pull
