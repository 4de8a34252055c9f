"""A fluid-filled open hole in isotropic rock."""

import math
from dataclasses import dataclass

from sonicproc.borehole import limits, relations
from sonicproc.errors import UsageError


@dataclass(frozen=True)
class Medium:
    """Slownesses in s/m, densities in kg/m3, the diameter in m. Unphysical values raise UsageError.

    An infinite quality factor is no loss.
    """

    compressional: float
    shear: float
    density: float
    mud_slowness: float = relations.WATER
    mud_density: float = relations.WATER_DENSITY
    hole_diameter: float = relations.USUAL_DIAMETER
    q_compressional: float = math.inf
    q_shear: float = math.inf
    q_mud: float = math.inf

    def __post_init__(self) -> None:
        try:
            limits.COMPRESSIONAL_SLOWNESS.check(self.compressional)
            limits.SHEAR_SLOWNESS.check(self.shear)
            limits.ROCK_DENSITY.check(self.density)
            limits.MUD_SLOWNESS.check(self.mud_slowness)
            limits.MUD_DENSITY.check(self.mud_density)
            limits.HOLE_DIAMETER.check(self.hole_diameter)
            limits.check_vpvs(self.shear / self.compressional)
        except ValueError as error:
            raise UsageError(f"{error}.") from None
        for name in ("q_compressional", "q_shear", "q_mud"):
            if not getattr(self, name) >= limits.LEAST_Q:
                raise UsageError(
                    f"a {name} of {getattr(self, name):g} is not physical; give {limits.LEAST_Q} or more."
                )

    @property
    def radius(self) -> float:
        """In m."""
        return self.hole_diameter / 2

    @property
    def tube_slowness(self) -> float:
        """The Stoneley wave's slowness at zero frequency: sqrt(s_mud^2 + rho_mud / mu)."""
        return float(relations.tube_slowness(self.shear, self.mud_slowness, self.mud_density / self.density))
