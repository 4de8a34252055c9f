"""What lies around the axis in each row of a grid: tool, mud, steel, cement, mud again, and rock."""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.borehole.synthetic.earth.profile import Bond, Earth
from sonicproc.model import Array

TOOL, MUD, STEEL, CEMENT, GAP, ROCK = range(6)
FLUIDS = (MUD, GAP)
TOOL_POISSON = 0.3
"""As for metals."""
_TOOL_Q = 10.0  # oil, rubber and joints
_ISOLATOR_Q = 1.5  # near the least that the loss can model; it puts the rod's arrival 40 dB under P
_ISOLATOR = (0.1, 0.9)  # of the way from the source to the nearest receiver
# Carbon steel, whose plate wave is `relations.STEEL`: P and shear speed in m/s, kg/m3, and Q.
_STEEL_P, _STEEL_SHEAR, _STEEL_DENSITY, _STEEL_Q = 5860.0, 3180.0, 7850.0, 1000.0
_CEMENT_Q = 40.0  # like a soft rock


@dataclass(frozen=True)
class Layers:
    """Each array is (6 layers, rows), in SI. An absent layer has no thickness.

    The moduli are complex, at the source's peak frequency, with 1 / Q = imaginary over real part.
    """

    outer_radius: Array
    p_modulus: Array
    shear_modulus: Array
    density: Array


def layers_of(earth: Earth, grid: Grid, source: float, nearest: float) -> Layers:
    """The layers with the source at depth `source` and the nearest receiver at depth `nearest` (m).

    Beds within a row are averaged by their compliances and densities (Backus 1962).
    """
    shape = (ROCK + 1, len(grid.depths))
    radius, density = np.zeros(shape), np.ones(shape)
    p_modulus, shear_modulus = np.ones(shape, complex), np.ones(shape, complex)

    def mean(values: Array) -> Array:
        return earth.mean(values, grid.depths - grid.height / 2, grid.depths + grid.height / 2)

    def fill(layer: int, p: float, shear: float, mass: float, loss: float) -> None:
        p_modulus[layer], shear_modulus[layer] = _modulus(mass, p, loss), _modulus(mass, shear, loss)
        density[layer] = mass

    # P must lose at least what its shear part does, or the rock would gain energy under pressure.
    least_loss = 4 / 3 * (earth.compressional / earth.shear) ** 2 * earth.shear_loss
    p_loss = np.maximum(earth.compressional_loss, least_loss)
    p_modulus[ROCK] = 1 / mean(1 / _modulus(earth.density, earth.compressional, p_loss))
    shear_modulus[ROCK] = 1 / mean(1 / _modulus(earth.density, earth.shear, earth.shear_loss))
    density[ROCK], radius[ROCK] = mean(earth.density), np.inf
    radius[MUD:ROCK] = wall = np.sqrt(mean(earth.diameter**2)) / 2
    for layer in FLUIDS:
        fill(layer, earth.mud_slowness, np.inf, earth.mud_density, earth.mud_loss)
    if tool := earth.tool:
        along = (source - grid.depths) / (source - nearest)
        quality = np.where((along > _ISOLATOR[0]) & (along < _ISOLATOR[1]), _ISOLATOR_Q, _TOOL_Q)
        # Loss in shear alone stops waves along the rod, and spares those in the mud, which squeeze it.
        shear_modulus[TOOL] = tool.stiffness / (2 + 2 * TOOL_POISSON) * (1 + 1j / quality)
        p_modulus[TOOL] = tool.stiffness / (3 - 6 * TOOL_POISSON) + 4 / 3 * shear_modulus[TOOL]
        radius[TOOL], density[TOOL] = tool.diameter / 2, tool.density
    if casing := earth.casing:
        fill(STEEL, 1 / _STEEL_P, 1 / _STEEL_SHEAR, _STEEL_DENSITY, 1 / _STEEL_Q)
        fill(CEMENT, casing.cement.dtco, casing.cement.dtsm, casing.cement.density, 1 / _CEMENT_Q)
        bond, pipe = earth.bond[earth.slice_at(grid.depths)], casing.diameter / 2
        # The row at the shoe may take in a narrower hole below.
        cased = (bond != Bond.OPEN_HOLE) & (wall > pipe)
        radius[MUD, cased], radius[STEEL, cased] = casing.bore / 2, pipe
        gap = np.select([bond == Bond.FREE_PIPE, bond == Bond.CEMENT_ON_PIPE], [np.inf, casing.gap])
        radius[CEMENT, cased] = np.maximum(wall - gap, pipe)[cased]
    return Layers(radius, p_modulus, shear_modulus, density)


def _modulus(density: Array | float, slowness: Array | float, loss: Array | float) -> Array:
    """The complex modulus whose plane wave has this phase slowness and 1 / Q."""
    angle = np.arctan(loss)
    modulus: Array = density / slowness**2 * np.cos(angle / 2) ** 2 * np.exp(1j * angle)
    return modulus
