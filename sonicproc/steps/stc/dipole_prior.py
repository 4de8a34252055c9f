"""What is known of the rock, the mud and the hole before the flexural wave is fitted."""

from collections.abc import Callable

import numpy as np

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.modes.flexural_table import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.methods.guided.calibration import Hole, calibrate
from sonicproc.methods.guided.prior import LEAST_VPVS, Prior
from sonicproc.model import Array
from sonicproc.steps.base import Context
from sonicproc.steps.hole import HoleParameters, hole_properties
from sonicproc.steps.picks import Flag, Picks
from sonicproc.steps.side_logs import physical_curve

_COMPRESSIONAL_NAMES = ("DTCO", "DTC", "DT", "DT4P")
# One sigma, relative, of a value that is given and of one that is not.
_SIGMA_COMPRESSIONAL = (0.02, 0.15)
_SIGMA_DIAMETER = (0.02, 0.1)  # a hole of unknown size may also be washed out from place to place
_SIGMA_MUD = (0.02, 0.07)
_SIGMA_MUD_DENSITY = (0.03, 0.2)
_SIGMA_ROCK_DENSITY = (0.02, 0.1)


def sound(picks: Picks) -> Array:
    """The slownesses that can be relied on; NaN elsewhere."""
    harmless = Flag.GAIN_NOT_APPLIED | Flag.CLIPPED | Flag.TIME_MISMATCH
    return np.where(picks.flags & ~int(harmless) == 0, picks.slowness, np.nan)


def flexural_prior(
    parameters: HoleParameters,
    context: Context,
    compressional: Picks,
    stoneley: Picks,
    bounds: Array,
    rows: Array,
    fit: Callable[[Prior], dict[str, Array]],
) -> Prior:
    """`fit` measures the sample frames at `rows`. It is used to find what no curve or option gives."""
    given = hole_properties(parameters, context)
    p = _compressional(context, compressional)
    _report_gaps(context, given.rock_density, "the rock density follows Gardner's relation")
    known = Hole(given.hole_diameter, given.mud_slowness, given.mud_density)
    for values, name in zip(known, ("hole diameter", "mud slowness", "mud density"), strict=True):
        if np.isfinite(values).any():
            _report_gaps(context, values, f"the {name} is taken as its median")
    search = np.column_stack(
        [np.fmax(np.fmax(bounds[:, 0], LEAST_VPVS * p), 0), np.fmin(bounds[:, 1], np.inf)]
    )

    def prior_given(typical: Hole) -> Prior:
        diameter, mud, mud_density = (
            np.where(np.isnan(own), usual, own) for own, usual in zip(known, typical, strict=True)
        )
        mean, sigma = np.zeros((len(p), 5)), np.zeros((len(p), 5))
        sigma[:, SHEAR] = 1  # as good as free
        mean[:, COMPRESSIONAL], sigma[:, COMPRESSIONAL] = np.log(p), _sigma(p, _SIGMA_COMPRESSIONAL)
        mean[:, MUD], sigma[:, MUD] = np.log(mud), _sigma(known.mud_slowness, _SIGMA_MUD)
        mean[:, DIAMETER], sigma[:, DIAMETER] = np.log(diameter), _sigma(known.diameter, _SIGMA_DIAMETER)
        mean[:, DENSITY_RATIO] = np.log(mud_density / given.rock_density)
        sigma[:, DENSITY_RATIO] = np.hypot(
            _sigma(known.mud_density, _SIGMA_MUD_DENSITY), _sigma(given.rock_density, _SIGMA_ROCK_DENSITY)
        )
        return Prior(mean, sigma, mud_density, search)

    medians = Hole(
        *(np.median(values[np.isfinite(values)]) if np.isfinite(values).any() else np.nan for values in known)
    )
    if np.isfinite(medians).all():
        return prior_given(medians)
    tube = np.column_stack([sound(stoneley), stoneley.frequency])[rows]
    fitted = calibrate(medians, lambda hole: prior_given(hole)[rows], fit, tube)
    _report_choices(context, fitted.hole, fitted.sources)
    prior = prior_given(fitted.hole)
    if np.isnan(medians.diameter):
        prior.sigma[:, DIAMETER] = np.hypot(_SIGMA_DIAMETER[1], fitted.diameter_sigma)
    return prior


def _sigma(values: Array, sigmas: tuple[float, float]) -> Array:
    return np.where(np.isfinite(values), *sigmas)


def _compressional(context: Context, picks: Picks) -> Array:
    if np.isfinite(picks.slowness).any():
        return sound(picks)
    logged = physical_curve(context, _COMPRESSIONAL_NAMES, limits.COMPRESSIONAL_SLOWNESS)
    if np.isfinite(logged).any():
        context.assume("dipole shear uses the well's own compressional slowness curve")
    else:
        context.assume("dipole shear has no DTCO, so Vp/Vs follows the mudrock line")
    return logged


def _report_gaps(context: Context, values: Array, remedy: str) -> None:
    if gaps := int(np.isnan(values).sum()):
        context.assume(
            f"for dipole shear {remedy}" + (f" in {gaps} frames that lack it" if gaps < len(values) else "")
        )


def _report_choices(context: Context, typical: Hole, sources: dict[str, str]) -> None:
    for field, name, unit, dimension, digits in (
        ("diameter", "hole diameter", "in", "length", 1),
        ("mud_slowness", "mud slowness", "us/ft", "slowness", 0),
        ("mud_density", "mud density", "g/cm3", "density", 2),
    ):
        if field in sources:
            value = f"{getattr(typical, field) / units.size_of(unit, dimension):.{digits}f}{unit}"
            context.record(f"dipole_{name.replace(' ', '_')}", value, sources[field].capitalize())
            flag = f"--{name.replace(' ', '-')}"
            context.assume(f"for dipole shear the {name} is {value} ({sources[field]}); {flag} states it")
