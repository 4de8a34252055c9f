"""What both dispersion steps know of the hole and the rock, by which they name modes."""

from typing import TYPE_CHECKING

import numpy as np

from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole
from sonicproc.errors import UsageError
from sonicproc.methods.dispersion.names import MAIN_MODES
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.model import Firing, Source
from sonicproc.steps.base import Context
from sonicproc.steps.casing import CasingParameters
from sonicproc.steps.dispersion.parameters import DispersionParameters
from sonicproc.steps.hole import HoleParameters, shown, stated_tool, well_hole
from sonicproc.steps.side_logs import physical_curve

if TYPE_CHECKING:
    from sonicproc.steps.stc.picked import Picked


def well_setting(parameters: DispersionParameters, firing: Firing, context: Context) -> Setting:
    hole, main = well_hole(parameters, context), MAIN_MODES[firing.source]
    compressional = physical_curve(context, ("DTCO",), limits.COMPRESSIONAL_SLOWNESS)
    shear = physical_curve(context, ("DTSM",), limits.SHEAR_SLOWNESS)
    if hole.tool or hole.cased or main == "quadrupole":
        # A tool's or a pipe's own mode can look like that of another rock, so the rock must be known.
        picked = _picked(parameters, main, context)
        hole, shear = picked.hole, np.where(np.isnan(picked.shear.slowness), shear, picked.shear.reliable)
        compressional = np.where(
            np.isnan(picked.waves["p"].slowness), compressional, picked.waves["p"].reliable
        )
    elif main == "stoneley" and not hole.is_known("mud_slowness"):
        usual = shown("mud_slowness", hole.typical.mud_slowness)
        context.assume(f"the mud's slowness is not known, so modes are named as if it were near {usual}")
    if main != "stoneley" and not hole.is_known("diameter") and np.isnan(compressional).all():
        context.assume(
            f"there is no hole diameter and no DTCO, "
            f"so the slowest {firing.source} mode is taken to be {main}"
        )
    return Setting.of(hole, firing.source, compressional, shear)


def stated_setting(parameters: DispersionParameters, source: Source, frames: int) -> Setting:
    """For frames that come without a well."""
    if any(getattr(parameters, name) for name in CasingParameters.model_fields):
        raise UsageError("casing is placed by depth, so it needs a well. Use sonicproc.process.")
    stated = parameters.hole_diameter, parameters.mud_slowness, parameters.mud_density, None
    diameter, mud, mud_density, unknown = (np.full(frames, each or np.nan) for each in stated)
    hole = Hole(diameter, mud, mud_density, unknown, tool=stated_tool(parameters))
    return Setting.of(hole, source, unknown, unknown)


def _picked(parameters: DispersionParameters, main: str, context: Context) -> "Picked":
    """What an earlier `stc` made of the well, or what it would."""
    from sonicproc.steps.picks import picked_for
    from sonicproc.steps.stc.parameters import PickerParameters

    hole = {name: getattr(parameters, name) for name in HoleParameters.model_fields}
    return picked_for(PickerParameters().model_copy(update=hole), context, main)
