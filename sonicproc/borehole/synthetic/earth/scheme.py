"""The constants and the state of a time step, in single precision.

Loss is one standard linear solid (Robertsson, Blanch and Symes 1994), whose relaxation is centred on the
source's peak frequency. There its Q and phase slowness are exact; an octave away it loses 0.8 as much.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.synthetic.earth.cells import Cells
from sonicproc.borehole.synthetic.earth.equations import FIELDS, ON_FACES, RR, V_T, Term
from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.model import Array

HALO = 16
"""Rows of zeros at each end of a field: more than the differences reach, and a whole cache line."""
_SHIFT = 0.3  # of the angular frequency: what is slower passes the matched layer, and cannot build up in it


class Scheme(NamedTuple):
    """The constants of a time step.

    Material arrays are (rings, components, rows), times the step. Their last ring stands for all beyond it.
    """

    terms: Array
    """(terms, 5): target, source, kind, shift, and whether it is its target's first."""
    weights: Array
    """(rings, terms, 2, rows): inner and outer."""
    constants: Array
    """(rings, terms, 4): those weights, or NaN where they vary; the matched layer's decay and gain."""
    buoyancy: Array
    stiffness: Array
    """Nine normal components, then three shear."""
    relaxing: Array
    """The part of the stiffness that feeds the memory of the loss."""
    retention: float
    """What that memory keeps over a step."""
    sponge: Array
    """(rings, rows): what a field keeps over a step."""
    twisting: bool


class State(NamedTuple):
    """All that changes."""

    fields: Array
    """(1 + rings + 1, fields, HALO + rows + HALO)."""
    memory: Array
    """(rings, stresses, rows)."""
    matched: Array
    """(matched rings, terms, rows)."""
    rates: Array
    """(fields, rows): forces and strain rates of the ring in hand."""


def prepare(
    terms: list[Term], cells: Cells, grid: Grid, frequency: float, step: float
) -> tuple[Scheme, State]:
    """The scheme for a time `step` (s) and a source of peak `frequency` (Hz), and a state of rest."""
    rings, rows, omega = len(grid.centres), len(grid.depths), 2 * np.pi * frequency
    targets = [term.target for term in terms]
    table = [(*term[:4], targets.index(term.target) == number) for number, term in enumerate(terms)]
    weights = _aligned(np.array([term[4:] for term in terms], np.float32).transpose(2, 0, 1, 3))
    even = np.where((weights == weights[..., :1]).all(axis=(2, 3))[..., None], weights[..., 0], np.nan)
    matching = []
    for term in terms:
        damping = grid.matched_layer(grid.faces[:-1] if term.target in ON_FACES else grid.centres)
        rate = damping[min(term.kind, 1)]
        decay = np.exp(-(rate + _SHIFT * omega) * step)
        matching.append([decay, rate / (rate + _SHIFT * omega) * (decay - 1)])
    unlike = grid.first_matched
    # The modulus is Re + Im at once, and relaxes by 2 Im. Its memory is advanced by the trapezoidal rule.
    moduli = (
        step * np.concatenate([cells.normal.reshape(-1, rings, rows), cells.shear]).swapaxes(0, 1)[:unlike]
    )
    retention = (2 - omega * step) / (2 + omega * step)
    scheme = Scheme(
        np.array(table, np.int64),
        weights,
        _aligned(np.dstack([even, np.transpose(matching, (2, 0, 1))])),
        _aligned(step * cells.buoyancy.swapaxes(0, 1)[:unlike]),
        _aligned(moduli.real + retention * moduli.imag),
        _aligned((1 - retention**2) * moduli.imag),
        retention,
        _aligned(np.exp(-step * grid.sponge())),
        V_T in targets,
    )
    shapes = (
        (rings + 2, len(FIELDS), rows + 2 * HALO),
        (rings, len(FIELDS) - RR, rows),
        (rings - grid.first_matched, len(terms), rows),
        (len(FIELDS), rows),
    )
    return scheme, State(*(_aligned(np.zeros(shape, np.float32)) for shape in shapes))


def _aligned(values: Array) -> Array:
    """A single-precision copy that starts on a cache line, so that no vector straddles two."""
    room = np.empty(values.size + HALO, np.float32)
    start = -(room.ctypes.data // room.itemsize) % HALO
    copy = room[start : start + values.size].reshape(values.shape)
    copy[...] = values
    return copy
