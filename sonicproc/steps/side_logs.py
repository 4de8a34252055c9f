"""The well's ordinary logs and header values as steps read them: in SI, and only where they are physical."""

import numpy as np

from sonicproc import units
from sonicproc.borehole.limits import Limits
from sonicproc.io.logs import mnemonics
from sonicproc.io.logs.quantities import fitting_units, header_number, in_si
from sonicproc.model import Array
from sonicproc.steps.base import Context

# A well's logs hold these under one name each, whatever its files call them.
CALIPER_NAMES = (mnemonics.CALIPER.name,)
BIT_SIZE_NAMES = (mnemonics.BIT_SIZE.name,)
DENSITY_NAMES = (mnemonics.DENSITY.name,)
MUD_SLOWNESS_NAMES = (mnemonics.MUD_SLOWNESS.name,)
MUD_DENSITY_NAMES = (mnemonics.MUD_DENSITY.name,)
HEADER_MUD_SLOWNESS_NAMES = mnemonics.HEADER_MUD_SLOWNESS_NAMES


def physical_curve(context: Context, names: tuple[str, ...], allowed: Limits) -> Array:
    """The first of the curves `names` that has physical readings, in SI; NaN where it has none."""
    for name in names:
        curve = context.curve(name)
        if curve is None or not np.isfinite(curve.values).any():
            continue
        values = np.asarray(curve.values, dtype=np.float64)
        if name in mnemonics.STANDARD_LOGS:
            # Its unit was settled, or its fault reported, when the well was opened.
            si = in_si(values, curve.unit, allowed.dimension)
            for guess in context.well.unit_guesses.get(name, ()):
                context.assume(guess)
        else:
            si = _in_si(context, f"curve {name}", values, curve.unit, allowed)
        if si is None:
            continue
        inside = allowed.hold(si)
        if outside := int((np.isfinite(values) & ~inside).sum()):
            context.warn(f"curve {name} was ignored in {outside} frames: a {allowed.name} must be {allowed}")
        if inside.any():
            return np.where(inside, si, np.nan)
    return np.full(len(context.well.depth), np.nan)


def header_value(context: Context, names: tuple[str, ...], allowed: Limits) -> float | None:
    """The first of the header parameters `names` that is physical, in SI. A velocity gives its slowness."""
    for name in names:
        if stated := _stated(context, name):
            si = _in_si(context, f"header parameter {name}", np.array(stated[:1]), stated[1], allowed)
            if si is not None and allowed.hold(si[0]):
                return float(si[0])
            if si is not None:
                context.warn(f"header parameter {name} was ignored: a {allowed.name} must be {allowed}")
    return None


def casing_shoe(context: Context) -> float | None:
    """The depth of the bottom of the casing in metres, where a header gives one."""
    for name in mnemonics.CASING_SHOE_NAMES:
        if (stated := _stated(context, name)) and stated[0] > 0:
            depth, unit = stated[0], stated[1] or context.well.depth_unit
            if units.dimension_of(unit) != "length":
                context.warn(f"header parameter {name} was ignored: '{unit}' is not a unit of length")
                continue
            if not stated[1]:
                context.assume(f"header parameter {name} has no unit, and is taken to be in {unit}")
            return depth * units.size_of(unit, "length")
    return None


def _stated(context: Context, name: str) -> tuple[float, str] | None:
    item = context.well.parameters.get(name)
    try:
        return header_number(item) if item else None
    except ValueError as error:
        context.warn(f"header parameter {name} was ignored: {error}")
        return None


def _in_si(context: Context, label: str, values: Array, unit: str, allowed: Limits) -> Array | None:
    if units.is_missing(unit):
        unit = next(iter(fitting_units(values, allowed)), "")
        if not unit:
            context.warn(f"{label} was ignored: it has no unit, and none makes it {allowed}")
            return None
        context.assume(f"{label} has no unit, and is taken to be in {unit}")
    si = in_si(values, unit, allowed.dimension)
    if si is None:
        context.warn(f"{label} was ignored: '{unit}' is not a unit of {allowed.dimension}")
    return si
