"""The rock and hole of each frame, as the models take them."""

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.curves import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.model import Array


def models_of(hole: Hole, p: Array, shear: Array) -> Array:
    """(frames, 5) logarithms, from (frames,) slownesses. One that is NaN follows from the other."""
    shear = np.where(np.isnan(shear), np.sqrt(np.prod(relations.shear_range(p), axis=0)), shear)
    p = np.fmin(np.where(np.isnan(p), relations.usual_compressional(shear), p), shear / relations.LEAST_VPVS)
    density = np.where(np.isnan(hole.rock_density), relations.gardner_density(p), hole.rock_density)
    models = np.empty((len(p), 5))
    models[:, SHEAR], models[:, COMPRESSIONAL], models[:, MUD] = shear, p, hole.filled("mud_slowness")
    models[:, DIAMETER], models[:, DENSITY_RATIO] = (
        hole.filled("diameter"),
        hole.filled("mud_density") / density,
    )
    return np.log(models)


def has_tool(hole: Hole) -> bool:
    """Whether one is stated, or shows in the guided waves."""
    return bool(hole.tool) or hole.hides_a_tool
