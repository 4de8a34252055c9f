"""Strings of casing along a well: their usual sizes, and the stretches that each set surrounds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Stretch
from sonicproc.borehole.layers import STEEL, Casing
from sonicproc.model import Array
from sonicproc.units import INCH

USUAL_SLENDERNESS = 18.0
"""Outer diameter over thickness: 7 in of 29 lb/ft has 17, and 9 5/8 in of 47 lb/ft has 20."""

_BITS = INCH * np.array([3, 3.875, 4.75, 6, 7.875, 8.5, 9.875, 12.25, 14.75, 17.5, 22, 26, 36, 40])
_CLEARANCE = 1.2  # the least bit over the pipe that leaves room for couplings and cement


class String(NamedTuple):
    """A pipe between two depths (m)."""

    pipe: Casing
    top: float = -math.inf
    shoe: float = math.inf
    bit: float | None = None
    """Diameter (m) of the hole that was drilled for it, if that is stated."""


def thickness_of(diameter: float, weight: float) -> float:
    """The wall t (m) of a pipe of outer `diameter` d and `weight` (kg/m) = rho pi t (d - t)."""
    solid = STEEL.density * math.pi * diameter**2 / 4
    if weight >= solid:
        raise ValueError(
            f"that casing weight is more than a solid bar of {diameter / INCH:.3g}in has; "
            "check both, and their units"
        )
    return diameter / 2 * (1 - math.sqrt(1 - weight / solid))


def bit_for(pipe: Casing) -> float:
    """The usual bit (m) of the hole in which this `pipe` is set."""
    return float(_BITS[min(np.searchsorted(_BITS, _CLEARANCE * pipe.diameter - 1e-9), len(_BITS) - 1)])


def bit_below(pipe: Casing) -> float:
    """The largest usual bit (m) that passes through this `pipe`."""
    return float(_BITS[pipe.bore > _BITS].max(initial=0.0) or pipe.bore)


def stretches(strings: Sequence[String], depth: Array) -> tuple[Stretch, ...]:
    """One for each set of `strings` that some frame lies in. `depth` is (frames,), in m."""
    ordered = sorted(strings, key=lambda string: string.pipe.diameter)
    inside = np.array([(depth >= string.top) & (depth <= string.shoe) for string in ordered]).T
    return tuple(
        Stretch(
            tuple(string.pipe for string, there in zip(ordered, present, strict=True) if there),
            (inside == present).all(axis=1),
        )
        for present in (np.unique(inside, axis=0) if ordered else ())
        if present.any()
    )


def coated_slowness(casing: tuple[Casing, ...], diameter: Array) -> Array:
    """The slowness (s/m) of the extensional wave of all the strings and their cement, loose in the hole.

    Shells that stretch together have s^2 = sum(rho A) / sum(rho A / s_i^2), with areas A and each one's own
    plate wave s_i. `diameter` (m) is the hole's.
    """
    steel = sum(pipe.diameter**2 - pipe.bore**2 for pipe in casing)
    areas = ((STEEL, steel), (casing[0].cement, diameter**2 - casing[0].bore ** 2 - steel))
    mass = sum(solid.density * area for solid, area in areas)
    stiffness = sum(
        4 * solid.stiffness.c44 * (1 - (solid.compressional / solid.shear) ** 2) * area
        for solid, area in areas
    )
    slowness: Array = np.sqrt(mass / stiffness)
    return slowness
