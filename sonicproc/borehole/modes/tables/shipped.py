"""`python -m sonicproc.borehole.modes.tables.shipped` rewrites the tables that ship with the package."""

import math
from itertools import product

import numpy as np

from sonicproc.borehole.layers import Material
from sonicproc.borehole.medium import layers_of
from sonicproc.borehole.modes.fields import Mode
from sonicproc.borehole.modes.solver import ONE_MESH, solve
from sonicproc.borehole.modes.tables.axes import unwarped, without_gaps
from sonicproc.borehole.modes.tables.empty import GRIDS, UNIT, Grid, path_of
from sonicproc.borehole.modes.tables.walls import WALL_GRIDS, WALLS, Wall
from sonicproc.model import Array

_MODES: tuple[Mode, ...] = ("flexural", "stoneley")


def solve_table(mode: Mode, grid: Grid, wall: Wall | None = None, amount: float = 0.0) -> Array:
    """ln(the mode's slowness over shear's) at each point of the `grid`, with shear, density and radius 1."""
    *rocks, warped = (np.linspace(*ends, count) for ends, count in zip(grid.ends, grid.stored, strict=True))
    curves = []
    for log_mud, moduli, log_density in product(*rocks):
        rock, mud = (
            Material(math.sqrt(moduli), 1, 1),
            Material.fluid(math.exp(log_mud), math.exp(log_density)),
        )
        rock, alteration = wall.made(amount, rock, 1) if wall else (rock, None)
        frequencies, layers = unwarped(warped, 2, mud.compressional, 1), layers_of(rock, mud, 2, None, ())
        parts = np.split(frequencies, [np.searchsorted(frequencies, frequencies[-1] / math.sqrt(ONE_MESH))])
        curve = np.hstack([solve(mode, part, layers, alteration).slowness.real for part in parts])
        # A Stoneley wave that radiates too much to be guided has no slowness, and a fit needs one.
        curves.append(np.nan_to_num(curve, nan=1) if mode == "flexural" else without_gaps(curve))
    return np.log(curves).reshape(grid.stored)


def _save(name: str, logarithms: Array) -> None:
    np.save(path_of(name), np.rint(logarithms / UNIT).astype(np.int16))


def main() -> None:
    for mode in _MODES:
        _save(mode, solve_table(mode, GRIDS[mode]))
        grid = WALL_GRIDS[mode]
        changed = [
            [solve_table(mode, grid, wall, wall.greatest * part) for part in (0.5, 1)] for wall in WALLS
        ]
        _save(f"{mode}_walls", np.array(changed) - solve_table(mode, grid))


if __name__ == "__main__":
    main()
