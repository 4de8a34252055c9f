"""What is known of the hole and the rock at each frame, for naming its modes."""

from dataclasses import dataclass, fields

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.curves import WellCurves
from sonicproc.methods.dispersion.names import MAIN_MODES
from sonicproc.model import Array, Source

# Over the tube wave around a rigid tool: for a sonde that yields, and for that and an unknown mud.
_YIELDING, _YIELDING_IN_ANY_MUD = 1.12, 1.18
_MOST_FILLED = 0.8  # of the hole's area; a caliper that leaves less is wrong


@dataclass(frozen=True)
class Setting:
    """The arrays are (frames,) in SI. The first four are NaN where nothing gives them."""

    mud: Array
    diameter: Array
    """Of the fluid column: in casing, the bore."""
    compressional: Array
    shear: Array
    has_tool: Array
    has_steel: Array
    """A collar or a stated casing."""
    slowest_stoneley: Array
    """What is slower is a sonde's own wave. Infinite in unknown rock, and NaN with no sonde."""
    hole: Array
    """(frames, 4) for the `curves`: mud slowness, drilled diameter, mud density and rock density."""
    is_sized: Array
    """Whether that diameter is stated or fitted."""
    curves: WellCurves
    """Of the source's main mode."""

    @classmethod
    def of(cls, hole: Hole, source: Source, compressional: Array, shear: Array) -> "Setting":
        """`compressional` and `shear` are the rock's slownesses, from another measurement.

        Shear is what a flexural or quadrupole curve is there to check, so it has no say in which curve that
        is. The exception is a dipole in steel, whose own bending nothing else tells from slow rock.
        """
        mud, diameter = (
            hole.filled(name) if hole.is_known(name) else getattr(hole, name)
            for name in ("mud_slowness", "diameter")
        )
        # A sonde that was fitted as no rod at all still has waves of its own.
        has_tool = np.full(
            len(mud), bool(hole.tool or hole.hides_a_tool or "tool_stiffness" in hole.estimates)
        )
        bore, on_collar = diameter.copy(), np.full(len(mud), bool(hole.tool and hole.tool.is_collar))
        has_steel = hole.is_cased | on_collar
        for casing, frames in hole.cased:
            bore[frames] = casing[0].bore
        sizes = np.maximum(hole.filled("diameter"), hole.least_diameter)
        uses_shear = (MAIN_MODES[source] == "stoneley") | (has_steel & (source == "dipole"))
        return cls(
            mud,
            bore,
            compressional,
            np.where(uses_shear, shear, np.nan),
            has_tool,
            has_steel,
            np.where(has_tool & ~on_collar, _slowest_stoneley(hole, bore, compressional, shear), np.nan),
            np.column_stack(
                [hole.filled("mud_slowness"), sizes, hole.filled("mud_density"), hole.filled("rock_density")]
            ),
            np.isfinite(diameter),
            WellCurves.of(MAIN_MODES[source], hole),
        )

    def at(self, rows: Array) -> "Setting":
        """The frames `rows` alone."""
        return Setting(*(getattr(self, item.name)[rows] for item in fields(self)))


def _slowest_stoneley(hole: Hole, bore: Array, compressional: Array, shear: Array) -> Array:
    """A soft sonde has a slow wave much like the Stoneley wave, and its curve model may follow either.

    So this rests on none of its constants. A rigid tool that fills the share e of the hole divides the wall's
    part of the tube wave by 1 - e (Norris 1990, from memory). High frequencies tend to the shear slowness.
    """
    slowest = np.where(np.isnan(shear), relations.shear_range(compressional)[1], shear)
    slowest, density = np.nan_to_num(slowest, nan=np.inf), hole.filled("rock_density")
    wall = np.where(hole.is_cased, relations.cased_shear(slowest, density), slowest)
    size = np.where(np.isnan(bore), hole.typical.diameter, bore)
    filled = np.minimum(((hole.tool.diameter if hole.tool else 0) / size) ** 2, _MOST_FILLED)
    loading = hole.filled("mud_density") / density / (1 - filled)
    tube = np.maximum(relations.tube_slowness(wall, hole.filled("mud_slowness"), loading), wall)
    bound: Array = tube * (_YIELDING if hole.is_known("mud_slowness") else _YIELDING_IN_ANY_MUD)
    return bound
