"""What an altered wall, or shale's anisotropy, does to the flexural and Stoneley waves of an open hole.

Each is one `Wall` with an amount x, and changes ln(slowness) by a x + b x^2. The shipped tables hold that
change at half of the wall's greatest amount and at all of it.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from sonicproc.borehole.layers import Alteration, Material
from sonicproc.borehole.modes.tables.axes import SHEAR
from sonicproc.borehole.modes.tables.empty import EmptyHole, Grid, path_of
from sonicproc.borehole.relations import SHALE_DELTA, SHALE_EPSILON
from sonicproc.model import Array


@dataclass(frozen=True)
class Wall:
    greatest: float
    depth: float = 0.0
    """Radii over which altered rock recovers; its amount is the drop in speed. At 0 the amount is gamma."""

    def made(self, amount: float, rock: Material, radius: float) -> tuple[Material, Alteration | None]:
        """The sound `rock` and the alteration, in a hole of that `radius` (m)."""
        if self.depth:
            return rock, Alteration(amount, self.depth * radius)
        return replace(rock, gamma=amount, epsilon=SHALE_EPSILON * amount, delta=SHALE_DELTA * amount), None


SHALE = Wall(0.6)
ALTERED = tuple(Wall(0.36, depth) for depth in (1.0, 2.0, 4.0))
WALLS = (SHALE, *ALTERED)

_ROCKS = (math.log(0.2), math.log(3.4)), (0.03, 0.47), (math.log(0.25), math.log(1.2))
WALL_GRIDS = {
    "flexural": Grid((*_ROCKS, (0.2, 0.92)), (15, 3, 3, 48), (43, 3, 5)),
    "stoneley": Grid((*_ROCKS, (0.01, 0.85)), (15, 3, 4, 10), (43, 3, 10)),
}


@cache
def _tables(mode: str) -> dict[Wall, list[EmptyHole]]:
    stored = np.load(path_of(f"{mode}_walls"), allow_pickle=False)
    return {
        wall: [EmptyHole.of(each, WALL_GRIDS[mode]) for each in pair]
        for wall, pair in zip(WALLS, stored, strict=True)
    }


def wall_terms(mode: str, wall: Wall, models: Array, frequencies: Array) -> tuple[Array, Array]:
    """a and b, each (..., frequencies), for (..., 5) `models`. The frequencies are as for a `CurveModel`."""
    shear = np.asarray(models[..., SHEAR, None], np.float32)
    half, whole = (np.log(table.slowness(models, frequencies)) - shear for table in _tables(mode)[wall])
    return (4 * half - whole) / wall.greatest, (2 * whole - 4 * half) / wall.greatest**2
