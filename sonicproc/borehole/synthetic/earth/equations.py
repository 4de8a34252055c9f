"""The elastic equations of azimuthal order n on a staggered grid, as a table of terms.

With v_r, v_z and the stresses rr, tt, zz, rz as cos(n theta), and v_t, rt, tz as sin(n theta) (t is theta):

    rho dv_r/dt = d(rr)/dr + (rr - tt + n rt) / r + d(rz)/dz        e_rr = dv_r/dr
    rho dv_t/dt = d(rt)/dr + (2 rt - n tt) / r + d(tz)/dz           e_tt = (v_r + n v_t) / r
    rho dv_z/dt = d(rz)/dr + (rz + n tz) / r + d(zz)/dz             e_zz = dv_z/dz
    e_rz = dv_r/dz + dv_z/dr      e_rt = dv_t/dr - (v_t + n v_r) / r      e_tz = dv_t/dz - n v_z / r

where e is the rate of strain (Randall, Scheibner and Wu 1991). v_r, rz and rt lie on a ring's inner face, and
v_z, rz and tz half a row down. The weights make the forces the exact adjoint of the strains, so the scheme
conserves energy in any material, and is stable below the time step of `longest_step`.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.synthetic.earth.cells import Cells
from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.model import Array

V_R, V_T, V_Z, RR, TT, ZZ, RZ, RT, TZ = FIELDS = range(9)
D_DR, OVER_R, D_DZ = range(3)
ON_FACES = (V_R, RZ, RT)
AXIAL_WEIGHTS = (75 / 64, -25 / 384, 3 / 640)
"""Of the sixth-order staggered difference, from the nearest pair of rows outwards."""
_HALF_DOWN = (V_Z, RZ, TZ)
_TWISTING = (V_T, RT, TZ)  # order 0 has none
_BOUND_ROUNDS = 6  # bring the bound within a few percent of the true limit


class Term(NamedTuple):
    """Adds to the force or strain rate of the field `target`.

    A radial term is `inner` times `source` in ring i + `shift`, plus `outer` times it in the next; both are
    (rings, rows), in 1/m. An axial one is `inner` times the difference between row j + `shift` and the next.
    """

    target: int
    source: int
    kind: int
    shift: int
    inner: Array
    outer: Array


def terms_of(order: int, cells: Cells, grid: Grid) -> list[Term]:
    """The table for azimuthal `order`, with the terms of a target together."""
    at, low = cells.rings, cells.rings_below
    # Only order 1 moves the axis, and no difference acts across it.
    moving, off_axis, none = np.ones_like(at.width), np.ones_like(at.width), np.zeros_like(at.width)
    moving[0], off_axis[0] = order == 1, 0
    halves = np.array([at.before, at.width]) / (2 * at.span * at.face)
    hoop, axial = moving * halves, none + 1 / grid.height
    spans = np.array([at.span, np.roll(at.span, -1, axis=0)]) / (at.width * at.centre)
    table = [
        Term(V_R, RR, D_DR, -1, -off_axis / at.span, off_axis / at.span),
        Term(V_R, RR, OVER_R, -1, hoop[0], hoop[1]),
        Term(V_R, TT, OVER_R, -1, -hoop[0], -hoop[1]),
        Term(V_R, RT, OVER_R, 0, order / at.face, none),
        Term(V_R, RZ, D_DZ, -1, axial, none),
        Term(V_T, RT, D_DR, 0, -1 / at.width, 1 / at.width),
        Term(V_T, RT, OVER_R, 0, spans[0], spans[1]),
        Term(V_T, TT, OVER_R, 0, -order / at.centre, none),
        Term(V_T, TZ, D_DZ, -1, axial, none),
        Term(V_Z, RZ, D_DR, 0, -1 / low.width, 1 / low.width),
        Term(V_Z, RZ, OVER_R, 0, 0.5 / low.centre, 0.5 / low.centre),
        Term(V_Z, TZ, OVER_R, 0, order / low.centre, none),
        Term(V_Z, ZZ, D_DZ, 0, axial, none),
        Term(RR, V_R, D_DR, 0, -1 / at.width, 1 / at.width),
        Term(TT, V_R, OVER_R, 0, 0.5 / at.centre, 0.5 / at.centre),
        Term(TT, V_T, OVER_R, 0, order / at.centre, none),
        Term(ZZ, V_Z, D_DZ, -1, axial, none),
        Term(RZ, V_Z, D_DR, -1, -off_axis / low.span, off_axis / low.span),
        Term(RZ, V_R, D_DZ, 0, axial, none),
        Term(RT, V_T, D_DR, -1, -off_axis / at.span, off_axis / at.span),
        Term(RT, V_T, OVER_R, -1, -halves[1], -halves[0]),
        Term(RT, V_R, OVER_R, 0, -order / at.face, none),
        Term(TZ, V_Z, OVER_R, 0, -order / low.centre, none),
        Term(TZ, V_T, D_DZ, 0, axial, none),
    ]
    shares = [at.shares(grid), low.shares(grid)]

    def share(field: int) -> Array:
        return shares[field in _HALF_DOWN][field in ON_FACES]

    def scaled(term: Term) -> Term:
        """Stresses and forces are held times their cell's share of its nominal volume."""
        if term.target >= RR or term.kind == D_DZ:
            return term
        inner, outer = (share(term.target) / np.roll(share(term.source), -term.shift - k, 0) for k in (0, 1))
        return term._replace(inner=term.inner * inner, outer=term.outer * outer)

    return [scaled(term) for term in table if order or not {term.target, term.source} & {*_TWISTING}]


def longest_step(terms: list[Term], cells: Cells) -> float:
    """A time step (s) below which leapfrog is stable: 2 / omega, for the grid's highest frequency omega.

    With A the map from velocity to its second derivative, omega^2 <= max (|A| x) / x for any positive x
    (Collatz and Wielandt), and each x = |A| x tightens the bound. It holds for thin gaps and at the axis,
    where the usual rule of speed and cell size does not.
    """
    normal, shear = (np.abs(part.real + part.imag).astype(np.float32) for part in (cells.normal, cells.shear))
    buoyancy, velocity = cells.buoyancy.astype(np.float32), np.ones(cells.buoyancy.shape, np.float32)
    fields = np.zeros((len(FIELDS), *velocity.shape[1:]), np.float32)
    highest = np.inf
    for _ in range(_BOUND_ROUNDS):
        fields[:RR] = velocity
        strain = _magnitudes([term for term in terms if term.target >= RR], fields)
        fields[RR:RZ], fields[RZ:] = (normal * strain[RR:RZ]).sum(axis=1), shear * strain[RZ:]
        following = buoyancy * _magnitudes([term for term in terms if term.target < RR], fields)[:RR]
        highest = min(highest, float((following / velocity).max()))
        velocity = np.maximum(following / highest, np.finfo(np.float32).eps ** 2)
    return float(2 / np.sqrt(highest))


def _magnitudes(terms: list[Term], fields: Array) -> Array:
    """The terms applied to (fields, rings, rows), with every weight made positive."""
    reach, (_, rings, rows) = len(AXIAL_WEIGHTS), fields.shape
    padded, sums = np.pad(fields, ((0, 0), (1, 1), (reach, reach))), np.zeros_like(fields)
    for term in terms:
        inner, outer = np.abs([term.inner, term.outer]).astype(np.float32)
        if term.kind == D_DZ:
            source, at = padded[term.source, 1:-1], reach + term.shift
            for k, weight in enumerate(AXIAL_WEIGHTS):
                pair = source[:, at - k :][:, :rows] + source[:, at + 1 + k :][:, :rows]
                sums[term.target] += abs(weight) * inner * pair
        else:
            source = padded[term.source, 1 + term.shift :, reach:-reach]
            sums[term.target] += inner * source[:rings] + outer * source[1 : rings + 1]
    return sums
