"""The Stoneley wave that the logs predict for a wall through which nothing flows."""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.layers import TOOL_POISSON, Tool
from sonicproc.borehole.relations import USUAL_SONDE
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array

_FULLEST = 0.4  # of the hole's area; a slim hole has a slim tool
_LEAST_CLEARANCE = 1.05  # hole over tool; a caliper that reads less is wrong


class Rock(NamedTuple):
    """(frames,) logs without gaps."""

    compressional: Array
    shear: Array
    density: Array


def sealed_tube(position: Array, rock: Rock, hole: Hole, gauged: Array, frequencies: Array) -> Tube:
    """The waveguide of these logs, without loss. `gauged` says where the hole's diameter is a caliper's."""
    tool = hole.tool.diameter if hole.tool else 0.0
    diameter = hole.filled("diameter")
    for stretch in hole.cased:
        diameter = np.where(stretch.frames, stretch.casing[0].bore, diameter)
    radius = np.maximum(diameter, _LEAST_CLEARANCE * tool) / 2
    mud, mud_density = hole.filled("mud_slowness"), hole.filled("mud_density")
    rigidity = rock.density / rock.shear**2
    area = np.pi * (radius**2 - tool**2 / 4)
    wall = mud_density / rigidity * np.pi * radius**2 / area
    rod = mud_density * _compliance(hole.tool) * np.pi * tool**2 / 4 / area
    slowness = np.sqrt(mud**2 + wall + rod)[:, None] * np.ones(len(frequencies))
    modulus = 2 * rigidity * (1 - np.minimum(rock.compressional / rock.shear, 0.75) ** 2)
    return Tube(position, slowness, radius, area, wall, modulus, mud, mud_density, gauged)


def radiates(rock: Rock, tube: Tube) -> Array:
    """Where the Stoneley wave outruns shear, and so loses to the rock without any flow."""
    return np.asarray(rock.shear > tube.slowness.real.min(axis=1))


def tool_error(hole: Hole) -> Array:
    """By frame, the share of an aperture or a mobility that the usual sonde explains, if none is stated."""
    filled = np.minimum((USUAL_SONDE / hole.filled("diameter")) ** 2, _FULLEST) * (hole.tool is None)
    return np.asarray(1 - (1 - filled) ** 1.5)


def _compliance(tool: Tool | None) -> float:
    return 2 * (1 - TOOL_POISSON) / tool.stiffness if tool else 0.0
