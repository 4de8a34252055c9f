"""The value of a log or a header parameter whose unit may be missing."""

import math
import re

import numpy as np

from sonicproc import units
from sonicproc.borehole.limits import HOLE_DIAMETER, Limits
from sonicproc.io.absent import NULL_WORDS, without_nulls
from sonicproc.model import Array, HeaderItem

# In the order in which they are tried.
_LIKELY_UNITS = {
    "length": ("in", "mm", "cm", "m"),
    "density": ("g/cm3", "kg/m3", "lb/gal", "lb/ft3"),
    "weight": ("lb/ft", "kg/m"),
    "ratio": ("v/v", "%"),
    "slowness": ("us/ft", "us/m", "m/s", "ft/s"),
}
_USUAL_HOLE = Limits("hole diameter", 2, 20, "in", "length")  # up to a washed-out 17.5 in section
# A hole's median over its bit size: under a thick mudcake, and badly washed out.
# The ends are less than 2.54 apart, so that inches and centimetres cannot both fit.
_GAUGE = (0.85, 2.0)


def in_si(values: Array, unit: str, dimension: str) -> Array | None:
    """None unless `unit` measures `dimension`. A velocity is inverted where a slowness is wanted."""
    known = units.identify(unit)
    if known and (known[0], dimension) == ("velocity", "slowness"):
        return 1 / np.where(values > 0, values * known[1], np.nan)
    return values * known[1] if known and known[0] == dimension else None


def fitting_units(values: Array, allowed: Limits, bit_size: Array | None = None) -> list[str]:
    """The units in which `values` are physical, the likeliest first.

    `bit_size` (metres, like `values`, NaN where unknown) leaves a caliper only the unit that agrees with it.
    """
    read = values > 0
    if not read.any():
        return []
    typical = {
        unit: float(np.median(si))
        for unit in _LIKELY_UNITS.get(allowed.dimension, ())
        if (si := in_si(values[read], unit, allowed.dimension)) is not None
    }
    fitting = [unit for unit, value in typical.items() if allowed.hold(value)]
    if allowed is not HOLE_DIAMETER:
        return fitting
    if bit_size is not None and math.isfinite(ratio := over_bit_size(values, bit_size)):
        return [unit for unit in fitting if _GAUGE[0] <= ratio * units.size_of(unit, "length") <= _GAUGE[1]]
    return sorted(fitting, key=lambda unit: not _USUAL_HOLE.hold(typical[unit]))


def over_bit_size(caliper: Array, bit_size: Array) -> float:
    """The median ratio, or NaN where no frame has both."""
    both = (caliper > 0) & (bit_size > 0)
    return float(np.median(caliper[both] / bit_size[both])) if both.any() else math.nan


def header_number(item: HeaderItem) -> tuple[float, str] | None:
    """The number and the unit (perhaps empty) of a parameter such as `8 1/2` or `1,15 g/cc`.

    None where it is blank, 0 or a null value. Raises ValueError where it is not one number.
    """
    if NULL_WORDS.fullmatch(item.value.strip()):
        return None
    number, own = units.split_quantity(re.sub(r"^(\s*-?\d+),(\d+)(?![\d.,])", r"\1.\2", item.value))
    if own and not units.identify(own):
        raise ValueError(f"'{item.value}' is not one number with a known unit")
    if number == 0 or np.isnan(without_nulls(np.array([number]))[0]):
        return None
    return number, own or ("" if units.is_missing(item.unit) else item.unit)
