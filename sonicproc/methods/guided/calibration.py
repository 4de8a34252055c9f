"""The hole's size and its mud, fitted to a few dozen frames where nothing states them.

The frequency of the flexural curve's knee gives the diameter. The Stoneley wave gives the mud: its slowness
in fast rock, and its density in slow rock. Without it, the flexural wave's high frequencies in fast rock
give the mud's slowness.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.modes.flexural_table import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.prior import Prior
from sonicproc.model import Array
from sonicproc.units import INCH, US_PER_FT

_FIRST_DIAMETERS = (8.5 * INCH, 5 * INCH, 14 * INCH)  # every hole is within reach of one of these
_USUAL_MUD = (205 * US_PER_FT, 1150.0)
_MUD_SIGMA = np.array([0.1, 0.2])  # of the logarithms of those two
_DIAMETER_SIGMA = 0.3
_ROUNDS = 3
_STONELEY_SIGMA = 0.01
_INDEPENDENT_FRAMES = 10  # the Stoneley wave's errors are much the same throughout a bed
_NUDGE = 0.01


class Typical(NamedTuple):
    """SI numbers, or arrays of them."""

    diameter: Any
    mud_slowness: Any
    mud_density: Any


class Calibration(NamedTuple):
    hole: Typical
    sources: dict[str, str]
    """Where each value that was missing came from, by field."""
    diameter_sigma: float
    """What a typical frame leaves of the diameter's uncertainty, relative. Soft rock says little about it."""


def calibrate(
    known: Typical,
    prior_given: Callable[[Typical], Prior],
    fit: Callable[[Prior], dict[str, Array]],
    stoneley: Array,
) -> Calibration:
    """Fill the NaNs of `known`.

    `stoneley` holds the (frames, 2) slowness and frequency of that wave in the frames that `fit` measures.
    """
    missing = Typical(*np.isnan(known))
    sources = {field: "a usual value" for field in Typical._fields if getattr(missing, field)}

    def measure(hole: Typical) -> tuple[Typical, Prior, Array, Array, Array]:
        prior = prior_given(hole)
        if missing.diameter:
            prior.sigma[:, DIAMETER] = _DIAMETER_SIGMA
        found = fit(prior)
        merits = np.nan_to_num(merit(found))
        best = np.arange(len(merits)), merits.argmax(axis=1)
        variance = found["covariance"][best].diagonal(axis1=1, axis2=2)
        return hole, prior, found["model"][best].astype(float), merits[best], variance

    starts = _FIRST_DIAMETERS if missing.diameter else _FIRST_DIAMETERS[:1]
    trials = [measure(Typical(*np.where(missing, (diameter, *_USUAL_MUD), known))) for diameter in starts]
    hole, prior, models, merits, variance = max(trials, key=lambda trial: trial[3].sum())
    for number in range(_ROUNDS):
        if number:
            hole, prior, models, merits, variance = measure(hole)
        seen = merits > 0
        if missing.diameter and seen.any():
            hole = hole._replace(
                diameter=limits.HOLE_DIAMETER.clip(np.exp(np.median(models[seen, DIAMETER])))
            )
            sources["diameter"] = "fitted to the flexural wave"
        telling = seen & (variance[:, MUD] < (prior.sigma[:, MUD] / 2) ** 2)
        seen &= np.isfinite(stoneley).all(axis=1)
        free = np.array(missing[1:])
        if free.any() and seen.any():
            expected = prior.models(np.exp(models[:, SHEAR, None]))[:, 0]
            models[:, [MUD, DENSITY_RATIO]] = expected[:, [MUD, DENSITY_RATIO]]
            slowness, density = _fit_mud(np.log(hole[1:]), free, models[seen], stoneley[seen])
            hole = Typical(
                hole.diameter, limits.MUD_SLOWNESS.clip(slowness), limits.MUD_DENSITY.clip(density)
            )
            sources |= {field: "fitted to the Stoneley wave" for field in sources if field != "diameter"}
        elif missing.mud_slowness and telling.any():
            hole = hole._replace(
                mud_slowness=limits.MUD_SLOWNESS.clip(np.exp(np.median(models[telling, MUD])))
            )
            sources["mud_slowness"] = "fitted to the flexural wave"
        elif not missing.diameter:
            break
    sigma = float(np.sqrt(np.median(variance[merits > 0, DIAMETER]))) if merits.any() else _DIAMETER_SIGMA
    return Calibration(hole, sources, sigma)


def _fit_mud(now: Array, free: Array, models: Array, stoneley: Array) -> Array:
    """A robust Gauss-Newton step from `now`, the log mud slowness and density, in those that are `free`."""
    from sonicproc.borehole.modes.solver import relative_slowness

    shear, nudges = models[:, SHEAR], _NUDGE * np.eye(3)[:, 1:, None]
    size = np.pi * stoneley[:, 1] * np.exp(models[:, DIAMETER] + shear)
    mud_ratio, density_ratio = (
        np.exp(models[:, MUD] - shear + nudges[:, 0]),
        np.exp(models[:, DENSITY_RATIO] + nudges[:, 1]),
    )
    vpvs = np.maximum(np.exp(shear - models[:, COMPRESSIONAL]), limits.STABLE_VPVS)
    modelled = shear + np.log(relative_slowness("stoneley", size, mud_ratio, vpvs, density_ratio).real)
    usable = np.isfinite(modelled).all(axis=0)
    residual = (np.log(stoneley[:, 0]) - modelled[0])[usable]
    jacobian = ((modelled[1:] - modelled[0]) / _NUDGE * free[:, None])[:, usable]
    stiffness = _MUD_SIGMA**-2
    full = min(_INDEPENDENT_FRAMES / max(len(residual), 1), 1) / _STONELEY_SIGMA**2
    weight = np.full(len(residual), full)
    for _ in range(8):
        pull = (jacobian * weight) @ residual + stiffness * (np.log(_USUAL_MUD) - now) * free
        step = np.linalg.solve((jacobian * weight) @ jacobian.T + np.diag(stiffness), pull)
        weight = full / (1 + ((residual - step @ jacobian) / _STONELEY_SIGMA) ** 2)
    fitted: Array = np.exp(now + step)
    return fitted
