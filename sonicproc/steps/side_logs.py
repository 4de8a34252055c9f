"""The well's ordinary logs as steps read them: in SI, and only where they are physical."""

import numpy as np

from sonicproc import units
from sonicproc.borehole.limits import Limits
from sonicproc.model import Array, Curve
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
