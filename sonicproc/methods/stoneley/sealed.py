"""The Stoneley wave that the logs predict for a wall through which nothing flows."""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.modes.curves import WellCurves
from sonicproc.borehole.relations import LEAST_VPVS, USUAL_SONDE
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array

_FULLEST = 0.4  # of the hole's area; a slim hole has a slim tool
_YIELDING = 0.55  # of the squared slowness; a bed with more of it scatters as a fracture does
_SOFT = 0.85  # of the Stoneley slowness; from here on, boundaries scatter as much as 100 mD absorbs


class Rock(NamedTuple):
    """(frames,) logs without gaps."""

    compressional: Array
    shear: Array
    density: Array


def sealed_tube(position: Array, rock: Rock, hole: Hole, gauged: Array, frequencies: Array) -> Tube:
    """The waveguide of these logs, without loss. `gauged` says where the hole's diameter is a caliper's."""
    drilled, tool = (
        np.maximum(hole.filled("diameter"), hole.least_diameter),
        hole.tool.diameter if hole.tool else 0,
    )
    mud, mud_density = hole.filled("mud_slowness"), hole.filled("mud_density")
    compressional = np.minimum(rock.compressional, rock.shear / LEAST_VPVS)
    models = np.log(np.column_stack([rock.shear, compressional, mud, drilled, mud_density / rock.density]))
    slowness = WellCurves.of("stoneley", hole).slowness(models, frequencies).astype(float)
    radius = drilled / 2
    for stretch in hole.cased:
        radius[stretch.frames] = stretch.casing[0].bore / 2
    rigidity, area = rock.density / rock.shear**2, np.pi * (radius**2 - tool**2 / 4)
    wall = mud_density / rigidity * np.pi * radius**2 / area
    modulus = 2 * rigidity * (1 - (compressional / rock.shear) ** 2)
    return Tube(position, slowness, radius, area, wall, modulus, mud, mud_density, gauged)


def is_soft(rock: Rock, tube: Tube) -> Array:
    """Where the wave is as much the rock's as the mud's, as in coal and slow shale, or may radiate."""
    slowness = tube.slowness.real.mean(axis=1)
    return np.asarray((rock.shear > _SOFT * slowness) | (tube.wall > _YIELDING * slowness**2))


def tool_error(hole: Hole) -> Array:
    """By frame, the share of an aperture or a mobility that the usual sonde explains, if none is stated."""
    filled = np.minimum((USUAL_SONDE / hole.filled("diameter")) ** 2, _FULLEST) * (hole.tool is None)
    return np.asarray(1 - (1 - filled) ** 1.5)
