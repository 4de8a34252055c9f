"""What lies around the axis of a hole: a tool or collar, mud, casing, cement, altered rock and sound rock.

All is SI. What no material or hole can be raises ValueError, naming the quantity.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from sonicproc.borehole import limits
from sonicproc.model import Array
from sonicproc.units import INCH, US_PER_FT

TOOL_POISSON = 0.3
"""As for metals."""


class Stiffness(NamedTuple):
    """The five constants (Pa) of a solid with a vertical axis of symmetry, in Voigt's notation."""

    c11: float
    c13: float
    c33: float
    c44: float
    c66: float


@dataclass(frozen=True)
class Material:
    """The slownesses are vertical. A fluid's shear slowness is infinite, and so is a Q without loss.

    `epsilon`, `gamma` and `delta` are the anisotropy parameters of Thomsen (1986).
    """

    compressional: float
    shear: float
    density: float
    q_compressional: float = math.inf
    q_shear: float = math.inf
    epsilon: float = 0.0
    gamma: float = 0.0
    delta: float = 0.0

    def __post_init__(self) -> None:
        if self.is_fluid:
            return
        limits.check_vpvs(self.shear / self.compressional)
        if self.gamma <= -0.5:
            raise ValueError(f"a gamma of {self.gamma:g} is not physical; give more than -0.5")
        if (least := ((self.compressional / self.shear) ** 2 - 1) / 2) > self.delta:
            raise ValueError(f"a delta of {self.delta:g} is not physical in this rock; give over {least:.2f}")
        c11, c13, c33, _, c66 = self.stiffness
        if (c11 - c66) * c33 <= c13**2:
            raise ValueError(
                f"no solid of this Vp/Vs has an epsilon of {self.epsilon:g}, a gamma of {self.gamma:g} and "
                f"a delta of {self.delta:g}; give a larger epsilon, or a smaller gamma or delta"
            )

    @classmethod
    def fluid(cls, slowness: float, density: float, quality: float = math.inf) -> "Material":
        return cls(slowness, math.inf, density, quality)

    @property
    def is_fluid(self) -> bool:
        return math.isinf(self.shear)

    @property
    def stiffness(self) -> Stiffness:
        """C11 = C33 (1 + 2 epsilon), C66 = C44 (1 + 2 gamma), and
        (C13 + C44)^2 = (C33 - C44) (C33 - C44 + 2 delta C33).
        """
        c33, c44 = self.density / self.compressional**2, self.density / self.shear**2
        c13 = math.sqrt((c33 - c44) * (c33 - c44 + 2 * self.delta * c33)) - c44
        return Stiffness(c33 * (1 + 2 * self.epsilon), c13, c33, c44, c44 * (1 + 2 * self.gamma))

    @property
    def lossless(self) -> "Material":
        return replace(self, q_compressional=math.inf, q_shear=math.inf)


STEEL = Material(1 / 5860, 1 / 3180, 7850.0, 1000.0, 1000.0)
"""Carbon steel, whose plate wave is `relations.STEEL`."""
CEMENT = Material(108 * US_PER_FT, 176 * US_PER_FT, 1920.0, 40.0, 40.0)
"""Neat cement, with the Q of a soft rock."""

Part = Literal["tool", "mud", "casing", "cement", "rock"]


class Layer(NamedTuple):
    """A shell from the one before it out to `radius` (m). The last has no end."""

    part: Part
    radius: float
    material: Material


@dataclass(frozen=True)
class Tool:
    """A sonde as one equivalent rod or, with a `bore` full of mud, a drill collar.

    `stiffness` is Young's modulus. The defaults are a slotted steel housing full of oil and electronics.
    """

    diameter: float
    stiffness: float = 60e9
    density: float = 5000.0
    bore: float = 0.0
    quality: float = 10.0
    """Q in shear, of oil and rubber. It stops waves along the rod, and spares those that squeeze it."""

    def __post_init__(self) -> None:
        limits.TOOL_DIAMETER.check(self.diameter)
        limits.TOOL_STIFFNESS.check(self.stiffness)
        limits.TOOL_DENSITY.check(self.density)
        if not 0 <= self.bore < self.diameter:
            raise ValueError(
                f"a collar of {self.diameter / INCH:.3g}in cannot have a bore of {self.bore / INCH:.3g}in; "
                "give its outer diameter, and a smaller bore"
            )

    @classmethod
    def collar(cls, diameter: float, bore: float) -> "Tool":
        """Of steel."""
        return cls(diameter, 2 * STEEL.stiffness.c44 * (1 + TOOL_POISSON), STEEL.density, bore, STEEL.q_shear)

    @property
    def is_collar(self) -> bool:
        return self.bore > 0

    @property
    def material(self) -> Material:
        shear = self.stiffness / (2 + 2 * TOOL_POISSON)
        plane = shear * (2 - 2 * TOOL_POISSON) / (1 - 2 * TOOL_POISSON)
        slownesses = math.sqrt(self.density / plane), math.sqrt(self.density / shear)
        return Material(*slownesses, self.density, self.quality * 0.75 * plane / shear, self.quality)

    def stiffer(self, factor: float) -> "Tool":
        return replace(self, stiffness=limits.TOOL_STIFFNESS.clip(self.stiffness * factor))

    def check_fits(self, diameter: float, what: str = "hole") -> None:
        """`diameter` is the free one, of the hole or of the casing."""
        if self.diameter >= diameter:
            name = "collar" if self.is_collar else "tool"
            raise ValueError(
                f"a {name} diameter of {self.diameter / INCH:.3g}in does not fit "
                f"in a {what} of {diameter / INCH:.3g}in; check both, and their units"
            )


@dataclass(frozen=True)
class Casing:
    """A steel pipe of this outer `diameter`, in cement that reaches the next pipe or the rock.

    Where `gap` is above zero, that much mud lies outside the cement. An infinite gap is free pipe.
    """

    diameter: float
    thickness: float
    cement: Material = CEMENT
    gap: float = 0.0

    def __post_init__(self) -> None:
        limits.HOLE_DIAMETER.check(self.diameter)
        limits.CASING_THICKNESS.check(self.thickness)
        if self.bore < self.diameter / 2:
            raise ValueError(
                f"a casing of {self.diameter / INCH:.3g}in cannot be {self.thickness / INCH:.3g}in thick; "
                "give its outer diameter, and the thickness of one wall"
            )

    @property
    def bore(self) -> float:
        """Inner diameter."""
        return self.diameter - 2 * self.thickness

    @property
    def freed(self) -> "Casing":
        return replace(self, gap=math.inf)


@dataclass(frozen=True)
class Alteration:
    """Rock whose speeds are lower by the share `drop` at the wall, and recover over `depth` (m) behind it.

    The drop falls as the square of the distance that is left: drop (1 - x / depth)^2.
    """

    drop: float
    depth: float

    def __post_init__(self) -> None:
        if not 0 <= self.drop <= limits.MOST_ALTERATION or self.depth <= 0:
            raise ValueError(
                f"an alteration of {100 * self.drop:.3g}% over {self.depth:.3g}m is not physical; "
                f"give 0 to {100 * limits.MOST_ALTERATION:g}% over a depth above zero"
            )

    def drop_at(self, behind: Array) -> Array:
        """The share by which the rock is slower, this far (m) behind the wall."""
        drop: Array = self.drop * recovery(behind / self.depth)
        return drop


def recovery(way: Array) -> Array:
    """The share of an alteration's drop that is left, at this share of the `way` through it."""
    left: Array = np.maximum(1 - way, 0) ** 2
    return left
