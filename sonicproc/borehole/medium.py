"""A fluid-filled hole in one rock, with whatever is in it."""

import math
from dataclasses import dataclass

from sonicproc.borehole import limits, relations
from sonicproc.borehole.layers import STEEL, Alteration, Casing, Layer, Material, Tool
from sonicproc.errors import UsageError
from sonicproc.units import INCH


@dataclass(frozen=True)
class Medium:
    """Slownesses in s/m, densities in kg/m3, the diameter in m. Unphysical values raise UsageError.

    An infinite quality factor is no loss. In rock with Thomsen's `epsilon`, `gamma` and `delta`, the
    slownesses are vertical. `casing` lists the strings from the innermost, and the hole is the one drilled.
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
    epsilon: float = 0.0
    gamma: float = 0.0
    delta: float = 0.0
    tool: Tool | None = None
    casing: tuple[Casing, ...] = ()
    alteration: Alteration | None = None

    def __post_init__(self) -> None:
        try:
            limits.COMPRESSIONAL_SLOWNESS.check(self.compressional)
            limits.SHEAR_SLOWNESS.check(self.shear)
            limits.ROCK_DENSITY.check(self.density)
            limits.MUD_SLOWNESS.check(self.mud_slowness)
            limits.MUD_DENSITY.check(self.mud_density)
            limits.HOLE_DIAMETER.check(self.hole_diameter)
            check_nesting(self.tool, self.casing, self.hole_diameter)
            _ = self.rock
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
    def rock(self) -> Material:
        """The sound rock."""
        thomsen = self.epsilon, self.gamma, self.delta
        return Material(
            self.compressional, self.shear, self.density, self.q_compressional, self.q_shear, *thomsen
        )

    @property
    def layers(self) -> tuple[Layer, ...]:
        """From the axis outwards."""
        mud = Material.fluid(self.mud_slowness, self.mud_density, self.q_mud)
        return layers_of(self.rock, mud, self.hole_diameter, self.tool, self.casing)

    @property
    def tube_slowness(self) -> float:
        """The Stoneley slowness at zero frequency in an empty hole: sqrt(s_mud^2 + rho_mud / mu)."""
        return float(relations.tube_slowness(self.shear, self.mud_slowness, self.mud_density / self.density))


def check_nesting(tool: Tool | None, casing: tuple[Casing, ...], diameter: float) -> None:
    """Raises ValueError unless the tool and each string fit in what is around them."""
    what = "hole"
    for string in reversed(casing):
        if string.diameter >= diameter:
            raise ValueError(
                f"a casing diameter of {string.diameter / INCH:.3g}in does not fit "
                f"in a {what} of {diameter / INCH:.3g}in; check both, and their units"
            )
        diameter, what = string.bore, "casing bore"
    if tool:
        tool.check_fits(diameter, what)


def layers_of(
    rock: Material, mud: Material, diameter: float, tool: Tool | None, casing: tuple[Casing, ...]
) -> tuple[Layer, ...]:
    """The layers of a hole of that drilled `diameter`, from the axis outwards."""
    layers = []
    if tool:
        layers += [Layer("tool", tool.bore / 2, mud)] * tool.is_collar
        layers.append(Layer("tool", tool.diameter / 2, tool.material))
    walls = [*(string.bore / 2 for string in casing), diameter / 2]
    layers.append(Layer("mud", walls[0], mud))
    for string, wall in zip(casing, walls[1:], strict=True):
        layers.append(Layer("casing", string.diameter / 2, STEEL))
        if wall - string.gap > string.diameter / 2:
            layers.append(Layer("cement", wall - string.gap, string.cement))
        if string.gap:
            layers.append(Layer("cement", wall, mud))
    return (*layers, Layer("rock", math.inf, rock))
