"""What lies around the axis in each row of a grid: tool, mud, steel, cement, mud again, and rock."""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.layers import STEEL, Material, Tool, recovery
from sonicproc.borehole.synthetic.casing import Bond, gaps
from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.borehole.synthetic.earth.profile import Earth
from sonicproc.model import Array

_ISOLATOR = (0.1, 0.9)  # of the way from the source to the nearest receiver


@dataclass(frozen=True)
class Layers:
    """From the axis to the rock, in SI, with (layers, rows) as last axes. An absent one has no thickness."""

    outer_radius: Array
    density: Array
    stiffness: Array
    """C11, C13, C33, C44 and C66 at the source's peak frequency, with 1 / Q = imaginary over real part."""
    drop: Array
    """(rows,) share by which the rock is slower at the wall."""
    altered_depth: Array

    @property
    def fluids(self) -> Array:
        """The numbers of the layers of mud."""
        return np.flatnonzero(self.stiffness[3, :, 0] == 0)

    def softening(self, radii: Array) -> Array:
        """The rock's moduli at (rings, rows) `radii` over those of sound rock; see `Alteration`."""
        behind = np.maximum(radii - self.outer_radius[-2], 0)
        share: Array = (1 - self.drop * recovery(behind / self.altered_depth)) ** 2
        return share


def layers_of(earth: Earth, grid: Grid, source: float, nearest: float) -> Layers:
    """The layers with the source at depth `source` and the nearest receiver at depth `nearest` (m).

    Beds within a row are averaged by their vertical compliances and densities (Backus 1962).
    """
    rows = np.ones(len(grid.depths))

    def mean(values: Array) -> Array:
        return earth.mean(values, grid.depths - grid.height / 2, grid.depths + grid.height / 2)

    # P must lose at least what its shear part does, or the rock would gain energy under pressure.
    least_loss = 4 / 3 * (earth.compressional / earth.shear) ** 2 * earth.shear_loss
    p_loss = np.maximum(earth.compressional_loss, least_loss)
    c33 = 1 / mean(1 / _modulus(earth.density, earth.compressional, p_loss))
    c44 = 1 / mean(1 / _modulus(earth.density, earth.shear, earth.shear_loss))
    # Built from the outside in: each entry is an outer radius, a density and the stiffness.
    layers = [(np.inf * rows, mean(earth.density), _stiffness(c33, c44, *map(mean, earth.thomsen)))]

    def add(radius: Array, material: Material) -> None:
        p = _modulus(material.density, material.compressional, 1 / material.q_compressional)
        shear = _modulus(material.density, material.shear, 1 / material.q_shear)
        layers.append((radius, material.density * rows, _stiffness(p * rows, shear * rows)))

    wall = np.sqrt(mean(earth.diameter**2)) / 2
    for string, bond in zip(earth.casing[::-1], earth.bonds[::-1, earth.slice_at(grid.depths)], strict=True):
        # The row at the shoe may take in a narrower hole below.
        cased = (bond != Bond.OPEN_HOLE) & (wall > string.diameter / 2)
        pipe = np.where(cased, string.diameter / 2, wall)
        add(wall, earth.mud)
        add(np.maximum(wall - gaps(string, bond), pipe), string.cement)
        add(pipe, STEEL)
        wall = np.where(cased, string.bore / 2, wall)
    add(wall, earth.mud)
    if tool := earth.tool:
        along = (source - grid.depths) / (source - nearest)
        stiffness = _tool_stiffness(tool, (along > _ISOLATOR[0]) & (along < _ISOLATOR[1]), earth.isolator_q)
        layers.append((tool.diameter / 2 * rows, tool.density * rows, stiffness))
        if tool.is_collar:
            add(tool.bore / 2 * rows, earth.mud)
    radius, density, stiffness = (np.stack(part, axis=-2) for part in zip(*layers[::-1], strict=True))
    return Layers(radius, density, stiffness, mean(earth.drop), mean(earth.altered_depth))


def _tool_stiffness(tool: Tool, in_isolator: Array, isolator_q: float) -> Array:
    """(5, rows), with loss in shear alone."""
    _, _, c33, c44, _ = tool.material.stiffness
    lost = 1j * c44 / np.where(in_isolator, isolator_q, tool.quality)
    return _stiffness(c33 + 4 / 3 * lost, c44 + lost)


def _stiffness(
    c33: Array, c44: Array, epsilon: Array | float = 0, gamma: Array | float = 0, delta: Array | float = 0
) -> Array:
    """`Material.stiffness` for complex (rows,) moduli, as (5, rows)."""
    c13 = (c33 - c44) * np.sqrt(1 + 2 * delta * c33 / (c33 - c44)) - c44
    return np.array([c33 * (1 + 2 * epsilon), c13, c33, c44, c44 * (1 + 2 * gamma)])


def _modulus(density: Array | float, slowness: Array | float, loss: Array | float) -> Array:
    """The complex modulus whose plane wave has this phase slowness and 1 / Q."""
    angle = np.arctan(loss)
    modulus: Array = density / slowness**2 * np.cos(angle / 2) ** 2 * np.exp(1j * angle)
    return modulus
