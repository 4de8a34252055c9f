"""The hole's size and its mud, fitted to a few dozen frames where nothing states them.

The frequency of the flexural curve's knee gives the diameter. The Stoneley wave gives the mud: its slowness
in fast rock, and its density in slow rock. Without it, the flexural wave's high frequencies in fast rock
give the mud's slowness.
"""

from collections.abc import Callable

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.hole import Estimate, Hole, Typical
from sonicproc.borehole.modes.flexural_table import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.borehole.modes.solver import relative_slowness
from sonicproc.borehole.relations import MUD_SPREAD, USUAL_DIAMETER
from sonicproc.methods.guided.fit import merit
from sonicproc.methods.guided.prior import Prior
from sonicproc.model import Array
from sonicproc.units import INCH

_FIRST_DIAMETERS = (USUAL_DIAMETER, 5 * INCH, 14 * INCH)  # every hole is within reach of one of these
_MUD_SIGMA = np.array([MUD_SPREAD, 0.2])  # the spread of the logarithms of slowness and density among muds
_DIAMETER_SIGMA = 0.3  # half the step between the first diameters
_FITTED_SIGMA = 0.03  # of a fitted mud: what a tool that is not modelled does to it
_ROUNDS = 3  # after which the values move by under 1% on simulated wells
_STONELEY_SIGMA = 0.02  # of its slowness, relative: what a tool that is not modelled does to it
_INDEPENDENT_FRAMES = 10  # the Stoneley wave's errors are much the same throughout a bed
_NUDGE = 0.01  # of a logarithm, for derivatives


def calibrate(
    hole: Hole,
    prior_given: Callable[[Hole], Prior],
    fit: Callable[[Prior], dict[str, Array]],
    stoneley: Array,
) -> Hole:
    """`hole`, with an estimate of each typical value that nothing states. Those that it has are the start.

    `stoneley` holds the (frames, 2) slowness and frequency of that wave in the frames that `fit` measures.
    """
    missing = [name for name in Typical._fields if not hole.is_stated(name)]
    usual = {name: Estimate(getattr(Typical(), name), MUD_SPREAD, "a usual value", False) for name in missing}
    if all(name in hole.estimates for name in missing) and missing != ["mud_slowness"]:
        return hole
    hole, free = hole.estimated(**usual | dict(hole.estimates)), np.isin(Typical._fields[1:], missing)

    def measure(hole: Hole) -> tuple[Hole, Prior, Array, Array, Array]:
        prior = prior_given(hole)
        if "diameter" in missing:
            prior.sigma[:, DIAMETER] = _DIAMETER_SIGMA
        found = fit(prior)
        merits = np.nan_to_num(merit(found))
        best = np.arange(len(merits)), merits.argmax(axis=1)
        variance = found["covariance"][best].diagonal(axis1=1, axis2=2)
        return hole, prior, found["model"][best].astype(float), merits[best], variance

    starts = [hole]
    if "diameter" in missing:
        starts = [
            hole.estimated(diameter=usual["diameter"]._replace(value=each)) for each in _FIRST_DIAMETERS
        ]
    hole, prior, models, merits, variance = max(map(measure, starts), key=lambda trial: trial[3].sum())
    for number in range(_ROUNDS):
        if number:
            hole, prior, models, merits, variance = measure(hole)
        seen = merits > 0
        if "diameter" in missing and seen.any():
            diameter = limits.HOLE_DIAMETER.clip(np.exp(np.median(models[seen, DIAMETER])))
            # Soft rock says little about it, and the error says so.
            sigma = float(np.sqrt(np.median(variance[seen, DIAMETER])))
            hole = hole.estimated(diameter=Estimate(diameter, sigma, "fitted to the flexural wave"))
        telling = seen & (variance[:, MUD] < (prior.sigma[:, MUD] / 2) ** 2)
        seen &= np.isfinite(stoneley).all(axis=1)
        if free.any() and seen.any():
            expected = prior.models(np.exp(models[:, SHEAR, None]))[:, 0]
            models[:, [MUD, DENSITY_RATIO]] = expected[:, [MUD, DENSITY_RATIO]]
            slowness, density = _fit_mud(np.log(hole.typical[1:]), free, models[seen], stoneley[seen])
            mud = {
                "mud_slowness": limits.MUD_SLOWNESS.clip(slowness),
                "mud_density": limits.MUD_DENSITY.clip(density),
            }
            hole = hole.estimated(
                **{
                    name: Estimate(mud[name], _FITTED_SIGMA, "fitted to the Stoneley wave")
                    for name in mud
                    if name in missing
                }
            )
        elif "mud_slowness" in missing and telling.any():
            slowness = limits.MUD_SLOWNESS.clip(np.exp(np.median(models[telling, MUD])))
            hole = hole.estimated(
                mud_slowness=Estimate(slowness, _FITTED_SIGMA, "fitted to the flexural wave")
            )
        elif "diameter" not in missing:
            break
    return hole


def _fit_mud(now: Array, free: Array, models: Array, stoneley: Array) -> Array:
    """A robust Gauss-Newton step from `now`, the log mud slowness and density, in those that are `free`."""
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
        pull = (jacobian * weight) @ residual + stiffness * (np.log(Typical()[1:]) - now) * free
        step = np.linalg.solve((jacobian * weight) @ jacobian.T + np.diag(stiffness), pull)
        weight = full / (1 + ((residual - step @ jacobian) / _STONELEY_SIGMA) ** 2)
    fitted: Array = np.exp(now + step)
    return fitted
