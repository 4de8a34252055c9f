"""What is known of the hole, the mud and the rock's density at each frame."""

from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.limits import Limits
from sonicproc.model import Array
from sonicproc.parameters import Density, Length, Parameters, Slowness
from sonicproc.steps.base import Context
from sonicproc.steps.side_logs import (
    BIT_SIZE_NAMES,
    CALIPER_NAMES,
    DENSITY_NAMES,
    MUD_DENSITY_NAMES,
    MUD_SLOWNESS_NAMES,
    physical_curve,
)


class HoleParameters(Parameters):
    """The hole and its mud, where the file's curves do not give them or are wrong."""

    hole_diameter: Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)] | None = Field(
        None, description="Diameter of the hole [the CALI curve, else the bit size]."
    )
    mud_slowness: Annotated[Slowness, AfterValidator(limits.MUD_SLOWNESS.check)] | None = Field(
        None, description="Slowness of the mud [the DTMUD curve]."
    )
    mud_density: Annotated[Density, AfterValidator(limits.MUD_DENSITY.check)] | None = Field(
        None, description="Density of the mud [the RHOMUD curve]."
    )


def stated_hole(parameters: HoleParameters, context: Context) -> Hole:
    """Options first, then curves. Unphysical readings of a curve are dropped with a warning."""

    def known(option: float | None, names: tuple[str, ...], allowed: Limits) -> Array:
        if option is not None:
            return np.full(len(context.well.depth), option)
        return physical_curve(context, names, allowed)

    diameter = known(parameters.hole_diameter, CALIPER_NAMES, limits.HOLE_DIAMETER)
    if np.isnan(diameter).all():
        diameter = physical_curve(context, BIT_SIZE_NAMES, limits.HOLE_DIAMETER)
        if np.isfinite(diameter).any():
            context.assume("there is no caliper, so the hole is taken to be at bit size")
    return Hole(
        diameter,
        known(parameters.mud_slowness, MUD_SLOWNESS_NAMES, limits.MUD_SLOWNESS),
        known(parameters.mud_density, MUD_DENSITY_NAMES, limits.MUD_DENSITY),
        physical_curve(context, DENSITY_NAMES, limits.ROCK_DENSITY),
    )
