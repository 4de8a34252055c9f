"""Open fractures in the finite-difference earth: thin layers of mud between elastic walls, without end.

Nothing in them comes from the formulas that `stoneley` inverts.
"""

from dataclasses import replace
from unittest import mock

import numpy as np

from sonicproc.borehole.synthetic.earth import shot
from sonicproc.borehole.synthetic.earth.cells import cells_of


def with_fractures(earth, fractures):
    """A context in which shots have the rock of one row turned into mud for each (depth, aperture), in m.

    The row is far thicker than the fracture. So its mud is made as much denser and stiffer, which keeps both
    the flow for a given pressure gradient and the volume stored for a given pressure.
    """

    def cells(layers, grid):
        whole = cells_of(layers, grid)
        normal, shear, buoyancy = whole.normal.copy(), whole.shear.copy(), whole.buoyancy.copy()
        share, face_share = whole.rings.shares(grid)
        for depth, aperture in fractures:
            row = int(np.abs(grid.depths - depth).argmin())
            if not 0 < row < len(grid.depths) - 1:
                continue
            rock = whole.rings.centre[:, row] > layers.outer_radius[-2, row]
            thin, (mud, sound) = aperture / grid.height, layers.stiffness[2, [layers.fluids[-1], -1], row]
            normal[:, :, rock, row] = share[rock, row] / (thin / mud + 1 / sound)
            shear[0, rock, row - 1 : row + 1] = 0
            density = np.where(rock, earth.mud.density / thin, earth.mud.density)[:, None]
            mass = whole.rings.on_faces(density + 0 * share) * face_share
            buoyancy[0, rock, row] = 1 / mass[rock, row]
        return replace(whole, normal=normal, shear=shear, buoyancy=buoyancy)

    return mock.patch.object(shot, "cells_of", cells)
