"""The cells of a shot, and the edges that absorb what leaves them.

Cell sizes follow from the whole earth and rows lie at fixed depths, so every shot of a firing sees a bed or a
cave alike, and the grid adds no jitter from frame to frame.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.synthetic.earth.profile import Earth
from sonicproc.model import Array
from sonicproc.units import INCH

# Cells to a wavelength at the source's peak frequency. Its band reaches 2.5 times as high.
_AXIAL_CELLS = 9  # of the slowest wave; sixth-order differences are then 1% slow at the top of the band
_MUD_CELLS = 26  # second-order differences: 0.25% at the peak, on the short way across the hole
_WALL_CELLS = 14  # of the slowest wave, where the wall may lie; a wave that clings to it decays this fast
_RADIUS_CELLS = 8  # at low frequency the wall's 1 / r strain sets the size: 0.4% of its stiffness
_CELLS_AN_ORDER = 4  # more for each azimuthal order, whose strain falls off faster
_THINNEST_RING = 0.04 * INCH  # under the least clearance
_ROD_WIDTH = 2  # times wider in a rod or a bore, whose waves are long, and whose axis would set the time step
_LONGEST_ROW = 2.5 * INCH  # so that a long wave still meets a cave's shape
_SHEAR_CELLS = 8  # of the slowest shear wave, until the matched layer has damped it; wider rings send it back
_DAMPED = 2.0  # nepers, which leave 2% of it after the way back
_GROWTH = 1.13  # from ring to ring in the rock; faster growth reflects
_PLAIN_RINGS = 3  # between the widest cave and the matched layer
_MATCHED_WAVELENGTHS = 0.9  # of P in dolomite. A thinner layer needs so much damping that it rings in coal
_MATCHED_NEPERS = 11.0  # there and back at right angles. A head wave grazes, and loses a fraction of that
_MATCHED_SPONGE = 0.01  # of the layer's damping; enough for coal in long records, and more would reflect
_SPONGE_NEPERS = 6.0  # there and back, for the fastest wave
_SPONGE_ROWS = 36  # four of the slowest wavelengths, and about one of P
_MARGIN_WAVELENGTHS = 4  # of mud past each end of the tool, from which echoes return
_VECTOR = 32  # rows; whole vector registers leave no remainder loop


@dataclass(frozen=True)
class Grid:
    """Rings between the (rings + 1,) radii `faces`, and rows of `height` around the (rows,) `depths`; m."""

    faces: Array
    depths: Array
    height: float
    fastest: float
    """The speed (m/s) for which the matched layer is made."""
    fastest_along: float
    """That for which the ends are."""
    first_matched: int
    """The innermost ring of the perfectly matched layer."""

    @property
    def centres(self) -> Array:
        """(rings,) radii."""
        return np.asarray((self.faces[:-1] + self.faces[1:]) / 2)

    def matched_layer(self, radii: Array) -> tuple[Array, Array]:
        """The damping d (1/s) at `radii`, and its mean from the axis out.

        The layer makes the radius complex, r + (i / omega) integral d dr (Collino and Monk 1998). The first
        result therefore stretches d/dr, and the second 1 / r.
        """
        start, thickness = self.faces[self.first_matched], self.faces[-1] - self.faces[self.first_matched]
        into = np.maximum(radii - start, 0) / thickness
        integral = _MATCHED_NEPERS / 2 * self.fastest
        return 3 * integral / thickness * into**2, integral * into**3 / np.maximum(radii, start)

    def sponge(self) -> Array:
        """(rings, rows) damping (1/s). Applied alike to stress and velocity, it keeps the impedance.

        A matched layer feeds guided waves whose phase runs against their energy, whereas this can only take
        energy. So it alone closes the ends of the pipe and the rod, and some is added to the matched layer,
        into which slow beds guide such waves.
        """
        row = np.arange(len(self.depths))
        into = np.maximum(1 - np.minimum(row, row[::-1]) / _SPONGE_ROWS, 0)
        ends = 2 * _SPONGE_NEPERS * self.fastest_along / (_SPONGE_ROWS * self.height) * into**3
        matched = self.matched_layer(self.centres)[0][:, None]
        # Squared, to lie deep in the layer, which then hides it from the head waves.
        damping: Array = ends + _MATCHED_SPONGE * matched**2 / matched[-1]
        return damping


def grid_for(earth: Earth, order: int, frequency: float, top: float, bottom: float) -> Grid:
    """For a source of azimuthal `order` and peak `frequency` (Hz), on a tool between two depths (m)."""
    mud, shear = earth.mud, earth.slowest_shear
    tube = relations.tube_slowness(shear, mud.compressional, mud.density / earth.density)
    shortest = 1 / (frequency * max(shear.max(), tube.max()))
    in_mud = 1 / (frequency * mud.compressional)
    height = min(shortest / _AXIAL_CELLS, _LONGEST_ROW)
    rows = (bottom - top + 2 * _MARGIN_WAVELENGTHS * in_mud) / height + 2 * _SPONGE_ROWS
    count = _VECTOR * math.ceil(rows / _VECTOR)
    first = round((top + bottom) / 2 / height) - count // 2
    across = _RADIUS_CELLS + _CELLS_AN_ORDER * order
    width = min(in_mud / _MUD_CELLS, shortest / _WALL_CELLS, earth.diameter.min() / 2 / across)
    hole, fastest = _hole_faces(earth, width), earth.highest_speed
    if earth.drop.any():
        sound = (earth.diameter / 2 + earth.altered_depth)[earth.drop > 0].max()
        while hole[-1] < sound:
            width = min(width * _GROWTH, shortest / _WALL_CELLS)
            hole.append(hole[-1] + width)
    thickness = _MATCHED_WAVELENGTHS / (frequency * relations.DOLOMITE)
    rock = _rock_widths(width, thickness, 1 / (frequency * shear.max()), fastest * shear.max())
    faces = np.concatenate([hole, hole[-1] + np.cumsum(rock)])
    along = max(fastest, 1 / relations.STEEL) if earth.tool and earth.tool.is_collar else fastest
    depths = height * (first + np.arange(count))
    return Grid(faces, depths, height, fastest, along, len(hole) - 1 + _PLAIN_RINGS)


def _hole_faces(earth: Earth, width: float) -> list[float]:
    """Rings of about `width` out to the widest cave, with faces on the tool, the pipe and the usual wall."""
    pipes = [diameter for string in earth.casing for diameter in (string.bore, string.diameter)]
    tool = (earth.tool.bore, earth.tool.diameter) if earth.tool else ()
    fixed = [0.0]
    # Strings of nearly one size, at different depths, share faces: a sliver would set the time step.
    for diameter in [*filter(None, tool), *sorted(pipes)]:
        if diameter / 2 > fixed[-1] + _THINNEST_RING:
            fixed.append(diameter / 2)
    usual = float(np.median(earth.diameter)) / 2
    if usual > fixed[-1] + width:
        fixed.append(usual)
    faces = [0.0]
    for inner, outer in pairwise(fixed):
        wanted = width * (_ROD_WIDTH if earth.tool and inner == 0 else 1)
        faces += [*np.linspace(inner, outer, max(round((outer - inner) / wanted), 1) + 1)[1:]]
    while faces[-1] < earth.diameter.max() / 2 + width:
        faces.append(faces[-1] + width)
    return faces


def _rock_widths(width: float, thickness: float, wavelength: float, contrast: float) -> list[float]:
    """Ever wider rings after one of `width`, to the end of a matched layer of `thickness`.

    The slowest shear wave has this `wavelength`, and is `contrast` times as slow as the fastest P.
    """
    widths, into = [width] * _PLAIN_RINGS, 0.0
    while into < 1:
        shear_nepers = _MATCHED_NEPERS / 2 * contrast * into**3
        widths.append(min(widths[-1] * _GROWTH, wavelength / _SHEAR_CELLS * max(shear_nepers / _DAMPED, 1)))
        into += widths[-1] / thickness
    return widths
