"""What is known before the waveforms are seen, and the models and curves that follow from it."""

from dataclasses import dataclass, fields, replace

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.curves import (
    COMPRESSIONAL,
    DENSITY_RATIO,
    DIAMETER,
    MUD,
    SHEAR,
    CurveModel,
    TabulatedMode,
    WellCurves,
)
from sonicproc.borehole.relations import LEAST_VPVS, MOST_VPVS, USUAL_Q, gardner_density, usual_compressional
from sonicproc.methods.depth.common_depth import bridge
from sonicproc.methods.depth.running import running_mean
from sonicproc.methods.picking.path import Path
from sonicproc.model import Array

# Whatever absorbs is faster at higher frequencies, so a shear slowness belongs to a frequency.
_REFERENCE_FREQUENCY = 2500.0  # Hz, that of a usual dipole
_NUDGE = 0.01  # in each logarithm, for derivatives: well above a table's rounding
_UNBOUND = 0.003  # the lag under which the wave is that of a force in boundless rock
# Volterra's function of `head_wave_pull`, integrated numerically.
_LAG = (0.0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0, 1.5, 2.0, 2.4)
_PULL = (0.0, 0.06, 0.079, 0.11, 0.149, 0.203, 0.242, 0.234, 0.188, 0.117, 0.047, 0.0)
_LATEST = 3.0  # travel times: from soft shale into dolomite
# One sigma, relative, of a value that is given (the accuracy of a log) and of one that is not (its spread).
_SIGMA_COMPRESSIONAL = (0.02, 0.15)
_SIGMA_DIAMETER = (0.02, 0.1)  # a hole of unknown size may also be washed out from place to place
_SIGMA_MUD = (0.02, 0.07)
_SIGMA_MUD_DENSITY = (0.03, 0.2)
_SIGMA_ROCK_DENSITY = (0.02, 0.1)


@dataclass(frozen=True)
class Prior:
    """One row a frame."""

    mean: Array
    """(frames, 5) logarithms, as a `CurveModel` takes them. Shear is not used; P and density may be NaN."""
    sigma: Array
    mud_density: Array
    limits: Array
    """(frames, 2): the range of shear slowness to search."""
    lateness: Array
    """How late slower beds towards the source may make the wave, in travel times."""
    curves: WellCurves

    def __getitem__(self, rows: Array) -> "Prior":
        return Prior(*(getattr(self, item.name)[rows] for item in fields(self)))

    def models(self, shear: Array) -> Array:
        """(frames, trials, 5) for (frames or 1, trials) shear slownesses.

        An unknown Vp comes from the mudrock line, and an unknown density from Gardner's relation.
        """
        models = np.repeat(self.mean[:, None], shear.shape[1], axis=1)
        models[..., SHEAR] = np.log(shear)
        usual = np.log(usual_compressional(shear))
        known = np.minimum(models[..., COMPRESSIONAL], np.log(shear / LEAST_VPVS))
        models[..., COMPRESSIONAL] = np.where(np.isnan(known), usual, known)
        usual = np.log(self.mud_density[:, None] / gardner_density(np.exp(models[..., COMPRESSIONAL])))
        known = models[..., DENSITY_RATIO]
        models[..., DENSITY_RATIO] = np.where(np.isnan(known), usual, known)
        return models


def prior_of(mode: TabulatedMode, hole: Hole, p: Array, bounds: Array) -> Prior:
    """From the `hole`, (frames,) P slowness and (frames, 2) `bounds` on shear, in SI or else NaN."""
    diameter, mud, mud_density = (hole.filled(name) for name in ("diameter", "mud_slowness", "mud_density"))
    diameter_sigma = hole.estimates["diameter"].sigma if "diameter" in hole.estimates else 0
    mean, sigma = np.zeros((len(p), 5)), np.zeros((len(p), 5))
    sigma[:, SHEAR] = 1  # as good as free
    mean[:, COMPRESSIONAL], sigma[:, COMPRESSIONAL] = np.log(p), _sigma(p, _SIGMA_COMPRESSIONAL)
    mean[:, MUD], sigma[:, MUD] = np.log(mud), _mud_sigma(hole, "mud_slowness", _SIGMA_MUD)
    mean[:, DIAMETER] = np.log(diameter)
    sigma[:, DIAMETER] = np.hypot(_sigma(hole.diameter, _SIGMA_DIAMETER), diameter_sigma)
    mean[:, DENSITY_RATIO] = np.log(mud_density / hole.rock_density)
    sigma[:, DENSITY_RATIO] = np.hypot(
        _mud_sigma(hole, "mud_density", _SIGMA_MUD_DENSITY), rock_density_sigma(hole)
    )
    limits = np.column_stack(
        [
            np.fmax(np.fmax(bounds[:, 0], LEAST_VPVS * p), 0),
            np.fmin(bounds[:, 1], np.nan_to_num(MOST_VPVS * p, nan=np.inf)),
        ]
    )
    return Prior(mean, sigma, mud_density, limits, np.zeros(len(p)), WellCurves.of(mode, hole))


def behind_free_pipe(bounds: Array, rings: Array, hole: Hole) -> Array:
    """(frames, 2) `bounds` on shear that shut out the pipe's own flexural wave where it `rings`.

    That wave has mud on both sides, and so is slower than the mud. In slow rock it hides the rock's.
    """
    slowest = np.where(rings, np.fmin(bounds[:, 1], hole.filled("mud_slowness")), bounds[:, 1])
    return np.column_stack([bounds[:, 0], slowest])


def in_earth(prior: Prior, path: Path, continuous: Array) -> Prior:
    """`prior` for the (frames,) that lie in a `continuous` earth.

    The diameter and density are means over the array, with their spread as doubt, and the wave may be late.
    """
    mean, sigma, aperture = prior.mean.copy(), prior.sigma.copy(), path.geometry.aperture
    for column in (DIAMETER, DENSITY_RATIO):
        level = running_mean(mean[:, column], path.depth, aperture)
        spread = np.fmax(running_mean(mean[:, column] ** 2, path.depth, aperture) - level**2, 0)
        mean[continuous, column] = level[continuous]
        sigma[continuous, column] = np.sqrt(sigma[:, column] ** 2 + spread)[continuous]
    p = bridge(np.exp(mean[:, COMPRESSIONAL]), path.depth, path.geometry.centre)
    # From bed to bed shear slowness changes by up to the square of P's change.
    lateness = np.nan_to_num((path.travel(p) / (p * path.geometry.centre)) ** 2 - 1) * continuous
    return replace(prior, mean=mean, sigma=sigma, lateness=np.minimum(lateness, _LATEST))


def _sigma(values: Array, sigmas: tuple[float, float]) -> Array:
    return np.where(np.isfinite(values), *sigmas)


def _mud_sigma(hole: Hole, name: str, sigmas: tuple[float, float]) -> Array:
    """A value that was fitted is as good as a given one, but for the error of the fit."""
    given, unknown = sigmas
    if (estimate := hole.estimates.get(name)) and estimate.fitted:
        unknown = min(float(np.hypot(given, estimate.sigma)), unknown)
    return _sigma(getattr(hole, name), (given, unknown))


def rock_density_sigma(hole: Hole) -> Array:
    """(frames,), relative."""
    return _sigma(hole.rock_density, _SIGMA_ROCK_DENSITY)


def stated_mud_sigma() -> tuple[float, float]:
    """Of a slowness and a density that a curve or an option gives."""
    return _SIGMA_MUD[0], _SIGMA_MUD_DENSITY[0]


def drift(frequencies: Array) -> Array:
    """Slowness at these `frequencies` (Hz) over that at the reference, in rock and mud of a usual Q."""
    relative = np.maximum(frequencies, 1) / np.float32(_REFERENCE_FREQUENCY)
    factor: Array = relative ** np.float32(-1 / (np.pi * USUAL_Q))
    return factor


def curves(model: CurveModel, models: Array, frequencies: Array) -> Array:
    """Phase slowness (..., frequencies) of (..., 5) models, in rock and mud of a usual Q."""
    factor = drift(frequencies)
    slowness = model.slowness(models, frequencies * factor)
    slowness *= factor
    return slowness


def sensitivities(model: CurveModel, models: Array, frequencies: Array, slowness: Array) -> Array:
    """(rows, 5, frequencies) derivatives of the `curves` of (rows, 5) `models`, which are `slowness`."""
    at = frequencies[:, None] if frequencies.ndim > 1 else frequencies
    change: Array = curves(model, models[:, None] + _NUDGE * np.eye(5), at) - slowness[:, None]
    return change / np.float32(_NUDGE)


def head_wave_pull(models: Array, slowness: Array, frequencies: Array, offset: float) -> Array:
    """What the shear head wave adds to the wavenumber (rad/m) of the `curves` of (rows, 5) `models`.

    The two waves are one until the mode has fallen a radian or two behind: w = (k - k_shear) offset. A mode
    so weakly bound to a line has, with its head wave, the form of Volterra's function,
    integral (i w)^t / Gamma(t) dt from 0 to infinity. _PULL is the rate at which its phase turns with
    log(offset), less w. Past the first zero the head wave is weak, and the window shuts it out.
    Far below the knee the force's near field, 1 + i / (k offset), turns the phase the other way.
    """
    shear = np.exp(models[:, SHEAR, None]) * drift(frequencies)
    lag = (slowness - shear) * (2 * np.pi * offset * frequencies)
    near_field = np.clip(1 - lag / _UNBOUND, 0, 1) / np.maximum(shear * (2 * np.pi * offset * frequencies), 1)
    pull: Array = (np.interp(lag, _LAG, _PULL) - near_field) / offset
    return pull
