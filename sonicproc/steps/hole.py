"""What is known of the hole, the mud and the rock's density at each frame."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.limits import Limits
from sonicproc.model import Array, Curve
from sonicproc.parameters import Density, Length, Parameters, Slowness
from sonicproc.steps.base import Context

CALIPER_NAMES = ("CALI", "HCAL", "CAL", "CALX", "C1", "LCAL", "CALS", "HDAR", "UCAV")
BIT_SIZE_NAMES = ("BS", "BIT")
DENSITY_NAMES = ("RHOB", "RHOZ", "ZDEN", "DEN", "DENS", "RHO8", "ROBB")
MUD_SLOWNESS_NAMES = ("DTMUD", "DT_MUD", "MUD_DT")  # not DTF or DTM, the fluid and matrix of sonic porosity
MUD_DENSITY_NAMES = ("RHOMUD", "DFD", "MUDWEIGHT", "MW", "MWIN")

# Tried in turn on a curve without a unit.
_LIKELY_UNITS = {
    "length": ("in", "mm", "m"),
    "density": ("g/cm3", "kg/m3", "lb/gal"),
    "slowness": ("us/ft", "us/m"),
}


class HoleParameters(Parameters):
    """The hole and its mud, where the file's curves do not give them or are wrong."""

    hole_diameter: Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)] | None = Field(
        None, description="Diameter of the hole [the CALI curve, else the bit size]."
    )
    mud_slowness: Annotated[Slowness, AfterValidator(limits.MUD_SLOWNESS.check)] | None = Field(
        None, description="Slowness of the mud [the DTMUD curve]."
    )
    mud_density: Annotated[Density, AfterValidator(limits.MUD_DENSITY.check)] | None = Field(
        None, description="Density of the mud [the RHOMUD curve]."
    )


@dataclass(frozen=True)
class HoleProperties:
    """One SI value a frame, and NaN where neither an option nor a curve gives it."""

    hole_diameter: Array
    mud_slowness: Array
    mud_density: Array
    rock_density: Array


def hole_properties(parameters: HoleParameters, context: Context) -> HoleProperties:
    """Options first, then curves. Unphysical readings of a curve are dropped with a warning."""

    def known(option: float | None, names: tuple[str, ...], allowed: Limits) -> Array:
        if option is not None:
            return np.full(len(context.well.depth), option)
        return physical_curve(context, names, allowed)

    diameter = known(parameters.hole_diameter, CALIPER_NAMES, limits.HOLE_DIAMETER)
    if np.isnan(diameter).all():
        diameter = physical_curve(context, BIT_SIZE_NAMES, limits.HOLE_DIAMETER)
        if np.isfinite(diameter).any():
            context.assume("there is no caliper, so the hole is taken to be at bit size")
    return HoleProperties(
        diameter,
        known(parameters.mud_slowness, MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS),
        known(parameters.mud_density, MUD_DENSITY_NAMES, limits.MUD_DENSITY),
        physical_curve(context, DENSITY_NAMES, limits.ROCK_DENSITY),
    )


def physical_curve(context: Context, names: tuple[str, ...], allowed: Limits) -> Array:
    """The first of the curves `names` that has physical readings, in SI; NaN where it has none."""
    for name in names:
        curve = context.curve(name)
        if curve is None or not np.isfinite(curve.values).any():
            continue
        size = _unit_size(curve, allowed, context)
        if size is None:
            context.warn(f"curve {name} was ignored: '{curve.unit}' is not a unit of {allowed.dimension}")
            continue
        values = np.asarray(curve.values, dtype=np.float64) * size
        inside = allowed.hold(values)
        if outside := int((np.isfinite(values) & ~inside).sum()):
            context.warn(f"curve {name} was ignored in {outside} frames: a {allowed.name} must be {allowed}")
        if inside.any():
            return np.where(inside, values, np.nan)
    return np.full(len(context.well.depth), np.nan)


def _unit_size(curve: Curve, allowed: Limits, context: Context) -> float | None:
    if curve.unit.strip():
        known = units.identify(curve.unit)
        return known[1] if known and known[0] == allowed.dimension else None
    typical = float(np.nanmedian(curve.values))
    for unit in _LIKELY_UNITS[allowed.dimension]:
        size = units.size_of(unit, allowed.dimension)
        if allowed.hold(typical * size):
            context.assume(f"curve {curve.name} has no unit, and is taken to be in {unit}")
            return size
    return None
