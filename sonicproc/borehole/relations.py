"""Every rule of thumb and usual value, once. All is SI; functions work on numbers or arrays of any shape.

What no rock, mud or hole can be is in `limits.py`. This is what they usually are.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.model import Array
from sonicproc.units import INCH, US_PER_FT

# Water is 203 us/ft at 20 C and 197 at 60 C. Salt makes it faster; oil and weighting solids make it slower.
FAST_MUD = 185 * US_PER_FT
"""Salty water-based mud. Assuming it errs towards calling a wave the mud's."""
USUAL_MUD = 205 * US_PER_FT
SLOW_MUD = 240 * US_PER_FT
"""Weighted oil-based mud."""
FASTEST_MUD = 165 * US_PER_FT
"""Saturated brine under pressure."""
MUD_SPREAD = 0.1
"""One sigma of slowness among muds, relative: from FAST_MUD to SLOW_MUD is about two and a half."""
WATER, WATER_DENSITY = 1 / 1500, 1000.0
"""Fresh water near 25 C: the fluid of the textbooks' examples."""
WATER_MODULUS, WATER_VISCOSITY = WATER_DENSITY / WATER**2, 1e-3
USUAL_MUD_DENSITY = 1150.0
"""9.6 lb/gal: lightly weighted."""
USUAL_ROCK_DENSITY = 2500.0
"""Quartz with 9% of water-filled pores."""
USUAL_DIAMETER = 8.5 * INCH
"""The commonest bit through a reservoir."""
USUAL_SONDE = 3.625 * INCH
"""The diameter of most wireline array tools."""
USUAL_COLLAR_BORE = 1 / 3
"""Of its outer diameter: 2.25 in for a 6.75 in collar, and 2.8 in for an 8.25 in one."""

# Matrix slownesses are those of the service companies' chart books.
DOLOMITE = 43.5 * US_PER_FT
"""P in the fastest common rock."""
FASTEST_SEDIMENT = 40 * US_PER_FT
"""P in DOLOMITE, less a margin."""
FASTEST_P = 35 * US_PER_FT
"""Faster than any rock or casing: olivine is 36 us/ft. What comes sooner is crosstalk or noise."""
FASTEST_SHEAR = 72 * US_PER_FT
"""Shear in dolomite and in quartz is 74 to 79 us/ft."""
STEEL = 57 * US_PER_FT
"""The extensional wave of a free pipe."""
CEMENTED_STEEL = 70 * US_PER_FT
"""What it usually becomes with cement stuck to the pipe (Tubman, Cheng and Toksoz)."""
THICKLY_CEMENTED_STEEL = 79 * US_PER_FT
"""The same for 5.5 in pipe in an 8.75 in hole, as thick a cement as is common, by `coated_slowness`."""

ZERO_POISSON_VPVS = 2**0.5
LEAST_VPVS = 1.3
"""The least that picks may show: a Poisson's ratio of zero, less the errors of both."""
USUAL_VPVS = 1.75
"""A Poisson's ratio of about a quarter."""
HIGH_VPVS = 2.1
"""The most in hard rock: limestone is 1.9, and dolomite and sandstone less (Pickett 1963)."""
MOST_VPVS = 8.0
"""The softest sediment that holds a hole open."""
SHALE_EPSILON, SHALE_DELTA = 0.8, 0.35
"""Thomsen's epsilon and delta over his gamma, roughly as in the shales of Thomsen (1986) and Wang (2002)."""
USUAL_Q = 70.0
"""Sedimentary rock at sonic frequencies is mostly between 30 and 150."""

_MUDROCK_SLOPE, _MUDROCK_INTERCEPT = 1.16, 1360.0  # m/s
_QUARTZ_DENSITY = 2650.0
_GARDNER = 310.0  # kg/m3, at 1 m/s
_PIPE_RIGIDITY = 11e9  # Pa: steel of 200 GPa, in a pipe 18 times as wide as it is thick


def fastest_mud(density: float) -> float:
    """The least slowness of a mud this dense: one lighter than water is oil, and salt makes water fast."""
    return float(np.interp(density, (850, WATER_DENSITY, 1200), (USUAL_MUD, FAST_MUD, FASTEST_MUD)))


def mudrock_shear(compressional: Array) -> Array:
    """Shear slowness on the mudrock line, Vp = 1.16 Vs + 1360 m/s (Castagna, Batzle and Eastwood 1985)."""
    return _MUDROCK_SLOPE / (1 / compressional - _MUDROCK_INTERCEPT)


class Lithology(NamedTuple):
    shear_velocity: tuple[float, ...]
    """A polynomial in Vp, the highest power first, with both in km/s."""
    slowness: tuple[float, float]
    """The usual range of P."""


# Brine-filled rock of one mineral (Greenberg and Castagna 1992, from memory).
LITHOLOGIES = {
    "sandstone": Lithology((0.80416, -0.85588), (53 * US_PER_FT, 115 * US_PER_FT)),
    "shale": Lithology((0.76969, -0.86735), (65 * US_PER_FT, 170 * US_PER_FT)),
    "limestone": Lithology((-0.05508, 1.01677, -1.03049), (47.5 * US_PER_FT, 80 * US_PER_FT)),
    "dolomite": Lithology((0.58321, -0.07775), (DOLOMITE, 62 * US_PER_FT)),
}
GAS_SAND_VPVS = 1.55
"""That of dry quartz sand, at any porosity."""


def lithology_vpvs(lithology: Lithology, compressional: Array) -> Array:
    """Vp/Vs on the trend of `lithology`, at this P slowness."""
    velocity = 1e-3 / compressional
    ratio: Array = velocity / np.polyval(lithology.shear_velocity, velocity)
    return ratio


def usual_compressional(shear: Array) -> Array:
    """P slowness on the mudrock line or, in hard rock where that is too slow, at USUAL_VPVS."""
    slowness: Array = 1 / np.maximum(USUAL_VPVS / shear, _MUDROCK_SLOPE / shear + _MUDROCK_INTERCEPT)
    return slowness


def gardner_density(compressional: Array) -> Array:
    """rho = 310 Vp^(1/4), from P slowness (Gardner, Gardner and Gregory 1974)."""
    return _GARDNER * compressional**-0.25


def density_porosity(density: Array) -> Array:
    """That of quartz, of 2.65 g/cm3, with water in its pores."""
    return (_QUARTZ_DENSITY - density) / (_QUARTZ_DENSITY - WATER_DENSITY)


def tube_slowness(shear: Array | float, mud: Array | float, density_ratio: Array | float) -> Array:
    """The Stoneley wave at zero frequency: St^2 = mud^2 + `density_ratio` shear^2 (White 1983).

    `density_ratio` is the mud's density over the rock's.
    """
    slowness: Array = np.sqrt(mud**2 + density_ratio * shear**2)
    return slowness


def mud_from_tube(stoneley: Array, shear: Array, density_ratio: Array | float) -> Array:
    """`tube_slowness` solved for the mud; 0 where the Stoneley wave is too fast for any."""
    mud: Array = np.sqrt(np.maximum(stoneley**2 - density_ratio * shear**2, 0))
    return mud


def shear_range(compressional: Array) -> tuple[Array, Array]:
    """The least and greatest shear slowness that rock of this P slowness usually has.

    The least is that of gas sand. The greatest is that of hard rock at HIGH_VPVS, or of shale a fifth slower
    than the mudrock line.
    """
    soft = np.minimum(compressional, 0.9 / _MUDROCK_INTERCEPT)
    return ZERO_POISSON_VPVS * compressional, np.maximum(HIGH_VPVS * compressional, 1.2 * mudrock_shear(soft))


def cased_shear(shear: Array, density: Array) -> Array:
    """The shear slowness of the open hole that a tube wave cannot tell from this rock behind casing.

    A pipe of thickness h and diameter d adds E h / d to the rock's rigidity (Marzetta and Schoenberg 1985).
    """
    equivalent: Array = (shear**-2.0 + _PIPE_RIGIDITY / density) ** -0.5
    return equivalent


def wall_delay(slowness: Array, mud: Array | float) -> Array:
    """The time (s) that each metre of mud before the wall adds to a head wave: sqrt(mud^2 - slowness^2)."""
    delay: Array = np.sqrt(np.maximum(mud**2 - slowness**2, 0))
    return delay
