"""The shape, stiffness and inertia of each cell, for walls that lie anywhere within one.

Mud slips along a wall, so no cell can hold both mud and solid: each would drag the other. So in each row
the nearest face is moved onto the wall. Solids that share a cell are averaged as thin layers (Backus 1962).

A moved cell holds a share of its nominal volume. Its stiffness and mass are scaled by that share, so that the
differences along the hole keep their constant weights and still conserve momentum.
"""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.borehole.synthetic.earth.layers import Layers
from sonicproc.model import Array

# of a cell, to make it mud. A thinned solid cell shortens the time step; mud is slow anyway
_LEAST_MUD = 0.25


@dataclass(frozen=True)
class Rings:
    """The geometry of (rings, rows) cells, in m."""

    width: Array
    centre: Array
    before: Array
    """The width of the next ring inwards."""
    span: Array
    """From the centre of that ring to this one's."""
    face: Array
    """The inner radius. The axis stands for the disc out to the first centre, and has half that radius."""

    @classmethod
    def between(cls, faces: Array) -> "Rings":
        """From (rings + 1, rows) radii."""
        width, centre = np.diff(faces, axis=0), (faces[:-1] + faces[1:]) / 2
        before = np.vstack([np.zeros_like(width[:1]), width[:-1]])
        return cls(width, centre, before, (before + width) / 2, np.vstack([centre[:1] / 2, faces[1:-1]]))

    def on_faces(self, values: Array) -> Array:
        """The mean of (rings, rows) `values` over the two half cells that meet at each inner face."""
        mean: Array = (self.before * np.roll(values, 1, axis=0) + self.width * values) / (2 * self.span)
        return mean

    def shares(self, grid: Grid) -> tuple[Array, Array]:
        """The volumes around the centres and around the faces, over those of `grid` with no face moved."""
        nominal = Rings.between(grid.faces[:, None])
        return (
            self.centre * self.width / (nominal.centre * nominal.width),
            self.face * self.span / (nominal.face * nominal.span),
        )


@dataclass(frozen=True)
class Cells:
    """Properties at the places of the staggered grid, in SI, with (rings, rows) as the last axes."""

    rings: Rings
    rings_below: Rings
    """Half a row down."""
    normal: Array
    """(3, 3) complex stiffness between the rr, theta-theta and zz strains and stresses."""
    shear: Array
    """(3,) complex moduli for rz, r-theta and theta-z."""
    buoyancy: Array
    """(3,) inverse densities for motion along r, theta and z."""


def cells_of(layers: Layers, grid: Grid) -> Cells:
    """Fit `grid` to the walls of `layers`, and average them onto it."""
    outer = layers.outer_radius
    inner = np.vstack([np.zeros_like(outer[0]), outer[:-1]])
    faces = _moved_faces(grid, inner[layers.fluids], outer[layers.fluids])
    rings, below = Rings.between(faces), Rings.between(_half_down(faces))
    (share, face_share), (share_below, face_share_below) = rings.shares(grid), below.shares(grid)
    overlap = np.minimum(faces[1:], outer[:, None]) ** 2 - np.maximum(faces[:-1], inner[:, None]) ** 2
    fractions = np.maximum(overlap, 0) / np.diff(faces**2, axis=0)
    mud, softening = fractions[layers.fluids].any(axis=0), layers.softening(rings.centre)

    def mean(values: Array, power: int = 0) -> Array:
        """Of (layers, rows) `values` that go as this `power` of the moduli. The last layer is the rock."""
        rock = fractions[-1] * softening**power * values[-1]
        total: Array = rock + np.einsum("lij,lj->ij", fractions[:-1], values[:-1])
        return total

    # Radial stress is the same in all of a cell's layers, and so are the other two strains.
    c11, c13, c33, c44, c66 = layers.stiffness
    c12, density, sliding = c11 - 2 * c66, mean(layers.density), mean(c44, 1)
    # Mud's axial velocity stands for its flow through the nominal cell, so that volume is conserved.
    flow = np.where(mud, 1 / share, 1)
    coupling = np.array([np.ones_like(sliding), mean(c12 / c11), mean(c13 / c11) * flow])
    normal = coupling[:, None] * (coupling / mean(1 / c11, -1))
    normal[1, 1] += mean(c11 - c12**2 / c11, 1)
    normal[[1, 2], [2, 1]] += mean(c13 - c12 * c13 / c11, 1)
    normal[2, 2] += mean(c33 - c13**2 / c11, 1)

    # Shear stress vanishes wherever it touches mud, and the axis has no area.
    solid = rings.on_faces(mud) == 0
    solid[0] = False
    along, around = (solid / rings.on_faces(mean(1 / np.where(mu == 0, 1, mu), -1)) for mu in (c44, c66))
    shear = [_in_series(along) * face_share_below, around * face_share, _in_series(sliding) * share_below]
    mass = [rings.on_faces(density) * face_share, density * share, _half_down(density * share * flow**2)]
    return Cells(rings, below, normal * share, np.array(shear), 1 / np.array(mass))


def _moved_faces(grid: Grid, inner: Array, outer: Array) -> Array:
    """(rings + 1, rows) radii, with a face on each side of each layer of mud, which has at least one cell."""
    faces = np.repeat(grid.faces[:, None], outer.shape[1], axis=1)
    numbers = np.arange(len(faces))
    for layer in range(len(outer)):
        rows = np.flatnonzero(outer[layer] > inner[layer])
        start, end = inner[layer, rows], outer[layer, rows]
        first = np.floor(np.interp(start, grid.faces, numbers) + _LEAST_MUD).astype(int)
        last = np.maximum(np.ceil(np.interp(end, grid.faces, numbers) - _LEAST_MUD).astype(int), first + 1)
        faces[first, rows], faces[last, rows] = start, end
    return faces


def _half_down(values: Array) -> Array:
    return np.hstack([(values[:, :-1] + values[:, 1:]) / 2, values[:, -1:]])


def _in_series(moduli: Array) -> Array:
    """The harmonic mean of each row and the next; zero if either is."""
    both, mean = moduli * np.hstack([moduli[:, 1:], moduli[:, -1:]]), _half_down(moduli)
    harmonic: Array = both / np.where(mean == 0, 1, mean)
    return harmonic
