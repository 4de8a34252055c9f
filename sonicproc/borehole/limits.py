"""The ranges outside which a rock, a mud or a hole is taken to be a mistake."""

from dataclasses import dataclass

import numpy as np

from sonicproc import units
from sonicproc.model import Array

# Below this the bulk modulus is negative.
STABLE_VPVS = 2 / 3**0.5
LEAST_Q = 3  # below this a wave dies within one period
MOST_ALTERATION = 0.6  # rock that has lost more of its speed is rubble


@dataclass(frozen=True)
class Limits:
    """The physical range of a quantity, in the unit in which users know it."""

    name: str
    low: float
    high: float
    unit: str
    dimension: str

    def hold(self, values: Array | float) -> Array:
        """Whether each SI value is inside the range. NaN is not."""
        shown = np.round(np.asarray(values) / units.size_of(self.unit, self.dimension), 9)
        inside: Array = (shown >= self.low) & (shown <= self.high)
        return inside

    def check(self, value: float) -> float:
        """`value` (SI) itself. Raises ValueError, naming the quantity, if it is outside the range."""
        if not self.hold(value):
            shown = value / units.size_of(self.unit, self.dimension)
            raise ValueError(f"a {self.name} of {shown:.4g}{self.unit} is not physical; give {self}")
        return value

    def clip(self, value: float) -> float:
        """The nearest SI value inside the range."""
        size = units.size_of(self.unit, self.dimension)
        return float(np.clip(value, self.low * size, self.high * size))

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}{self.unit}"


HOLE_DIAMETER = Limits("hole diameter", 1.5, 40, "in", "length")  # cored slim holes to conductor holes
MUD_SLOWNESS = Limits("mud slowness", 140, 350, "us/ft", "slowness")  # dense brine to hot, weighted oil
MUD_DENSITY = Limits("mud density", 0.6, 3, "g/cm3", "density")  # aerated oil to mud weighted with haematite
ROCK_DENSITY = Limits("rock density", 1, 5.5, "g/cm3", "density")  # coal to ore
# beyond olivine, to gassy sediment
COMPRESSIONAL_SLOWNESS = Limits("compressional slowness", 30, 350, "us/ft", "slowness")
SHEAR_SLOWNESS = Limits("shear slowness", 55, 2000, "us/ft", "slowness")  # beyond olivine, to sea-floor mud
TOOL_DIAMETER = Limits("tool diameter", 0.75, 12, "in", "length")  # mining sondes to drill collars
TOOL_STIFFNESS = Limits("tool stiffness", 0.5, 220, "GPa", "modulus")  # hose to solid steel
TOOL_DENSITY = Limits("tool density", 1, 8, "g/cm3", "density")  # the same
CASING_DIAMETER = Limits("casing diameter", 1.5, 36, "in", "length")  # tubing to conductor pipe
CASING_WEIGHT = Limits("casing weight", 2, 600, "lb/ft", "weight")  # the same
CASING_THICKNESS = Limits("casing thickness", 0.15, 1.5, "in", "length")  # tubing to conductor pipe
POROSITY = Limits(
    "porosity", -15, 80, "%", "ratio"
)  # a log reads below zero in dense rock; to sea-floor ooze
VISCOSITY = Limits("fluid viscosity", 0.005, 100_000, "cP", "viscosity")  # gas to tar
FLUID_MODULUS = Limits("fluid modulus", 0.0001, 6, "GPa", "modulus")  # gas at the surface to dense brine


def check_vpvs(ratio: float) -> None:
    """Raises ValueError unless Vp/Vs is above sqrt(4/3), where the bulk modulus vanishes."""
    if ratio <= STABLE_VPVS:
        raise ValueError(
            f"a Vp/Vs of {ratio:.3g} is not physical; "
            f"give a shear slowness over {STABLE_VPVS:.3f} times the compressional"
        )
