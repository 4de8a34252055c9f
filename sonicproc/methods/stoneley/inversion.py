"""Fits the waveguide to the frames of a depth window, to find the loss that the logs do not explain.

The unknowns of each cell change the area A0 and the storage A0 k0^2 of the logs:

    A = A0 exp(a),      A k^2 = A0 k0^2 (exp(c) + i g) + f F(w) + b B(w)

a, c and g are errors of the logs, with Gaussian priors. f and b are the losses of fractures and of permeable
beds, which are few. A cave or a boundary only stores energy and returns it, whereas a fracture takes it away.
That tells them apart, even where the caliper is poor.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, ndimage

from sonicproc.borehole.relations import WATER_MODULUS
from sonicproc.methods.stoneley.field import Field, Frames
from sonicproc.methods.stoneley.flow import Pores, flow_term
from sonicproc.methods.stoneley.fracture import USUAL_APERTURE, aperture_of, shunt_in
from sonicproc.methods.stoneley.pursuit import Finds, pursue
from sonicproc.methods.stoneley.spectra import Band
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array

_MOST_ROUNDS = 5  # of Gauss-Newton
_SETTLED = 0.2  # of the chi-square; a step that gains less is the last, as the next gains far less
_STRONGEST_ECHO = 0.9  # no hole returns all that it is sent
# One sigma of what the logs get wrong, as a share of A k^2 or of A.
_LEVEL = 0.1  # throughout a window: once for the mud, and once for the tool
_DRIFT = 0.15 + 0.03j  # of the wall's part, over some cells: anisotropy, and the rock's Q
_DRIFT_CELLS = 6
_TEXTURE = 0.01  # of one cell in a smooth hole
_OF_CHANGE, _SPAN = 0.5, 5  # of the steepest change within so many cells: logs are smoothed, and off depth
_SCATTERED = 0.1  # of that, as loss: a cave or a boundary sends a little of the wave into the rock
_UNGAUGED, _CAVE_CELLS = 0.3, 3  # of the area where there is no caliper, over so many cells
_SAND, _SAND_MOBILITY = Pores(np.array(0.2), WATER_MODULUS), 2e-10  # 200 mD/cP: it gives B its shape


@dataclass(frozen=True)
class Fitted:
    """The three parts of the storage A k^2, each (cells, frequencies), and the (cells, 1) area."""

    rock: Array
    fractures: Array
    flow: Array
    area: Array
    finds: Finds
    """A fracture's strength is h Im(shunt) at the band's centre."""
    misfit: Array
    """(frames,) variance that is left, as in `OneWay`."""


def fit_window(frames: Frames, cells: Tube, band: Band) -> Fitted:
    """`cells` are of one length, and cover all the receivers."""
    count, length = len(cells.position), float(cells.position[1] - cells.position[0])
    wavenumber = band.omega * cells.slowness
    sealed, precision = cells.area[:, None] * wavenumber**2, linalg.inv(_prior(cells))
    bed = cells.area[:, None] * flow_term(cells, wavenumber, band.omega, _SAND_MOBILITY, _SAND)
    crack = _fracture_shape(cells, band, np.full(count, USUAL_APERTURE)) / length
    unknowns, echo, settled = np.zeros(5 * count), np.zeros(len(band.omega), complex), False
    for round_ in range(_MOST_ROUNDS + 1):
        widening, storing, losing, fractures, beds = unknowns.reshape(5, count, 1)
        parts = sealed * (np.exp(storing) + 1j * losing), fractures * crack, beds * bed
        area = cells.area[:, None] * np.exp(widening)
        field = Field(sum(parts, np.zeros(1)), area, length, echo, frames)
        if settled or round_ == _MOST_ROUNDS:
            break
        storages = [sealed * np.exp(storing), 1j * sealed, crack, bed]
        normal, gradient, taken = field.linearised(storages, band.redundancy)
        solution, finds = _solved(normal, gradient + normal @ unknowns, precision)
        step = solution - unknowns
        step /= max(np.abs(step[: 3 * count]).max(), 1)
        unknowns, echo = unknowns + step, echo + taken @ np.append(-step, 1)
        echo /= np.maximum(np.abs(echo) / _STRONGEST_ECHO, 1)
        settled = bool(step @ normal @ step < _SETTLED * 2 * frames.spectra.size / band.redundancy)
        if (open_ := np.flatnonzero(finds.shapes[:count].any(axis=1))).size:
            there, loss = cells.at(open_), (finds.shapes[open_] > 0) @ finds.strength
            crack[open_] = _fracture_shape(there, band, aperture_of(loss, there, band.centre)) / length
    return Fitted(*parts, area, finds, field.misfit)


def _solved(normal: Array, gradient: Array, precision: Array) -> tuple[Array, Finds]:
    """The errors of the logs, which have this prior `precision`, are integrated out before the pursuit."""
    logs, losses = slice(len(precision)), slice(len(precision), None)
    both = np.column_stack([normal[logs, losses], gradient[logs]])
    solved = linalg.cho_solve(linalg.cho_factor(normal[logs, logs] + precision), both)
    explained = both[:, :-1].T @ solved
    finds = pursue(normal[losses, losses] - explained[:, :-1], gradient[losses] - explained[:, -1])
    loss = finds.shapes @ finds.strength
    return np.concatenate([solved @ np.append(-loss, 1), loss]), finds


def _fracture_shape(cells: Tube, band: Band, aperture: Array) -> Array:
    shunt = shunt_in(cells, np.append(band.omega, 2 * np.pi * band.centre), aperture)
    return np.asarray(shunt[:, :-1] / shunt[:, -1:].imag)


def _prior(cells: Tube) -> Array:
    """The covariance of a, c and g."""
    squared = cells.slowness.real.mean(axis=1) ** 2
    apart = np.abs(np.subtract.outer(*[np.arange(len(squared))] * 2))
    tool, wall = cells.area.min() / cells.area, cells.wall / squared
    changes = np.abs(np.gradient(np.log([cells.area, squared]), axis=1))
    caves, beds = _OF_CHANGE * ndimage.maximum_filter1d(changes, _SPAN)
    ungauged = _UNGAUGED * ~cells.gauged
    level = _LEVEL**2 * (1 + np.outer(tool, tool))
    drift = np.outer(wall, wall) * np.exp(-apart / _DRIFT_CELLS)
    caliper = np.diag(caves**2 + _TEXTURE**2) + np.outer(ungauged, ungauged) * np.exp(-apart / _CAVE_CELLS)
    # A sudden change of section adds inertia of its own, which the area of the cells lacks.
    area = caliper + np.diag(caves**2 + _TEXTURE**2 + (ungauged / _CAVE_CELLS) ** 2) / 2
    storage = caliper + level + _DRIFT.real**2 * drift + np.diag(beds**2 + _TEXTURE**2)
    scattered = _SCATTERED**2 * (caves**2 + beds**2 + ungauged**2 / 4)
    loss = level + _DRIFT.imag**2 * drift + np.diag(scattered + _TEXTURE**2)
    return np.asarray(linalg.block_diag(np.block([[area, caliper], [caliper, storage]]), loss))
