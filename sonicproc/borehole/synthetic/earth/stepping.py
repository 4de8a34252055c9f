"""Leapfrog time steps, in single precision. Every loop runs along one ring, so that it vectorises.

Loss is one standard linear solid (Robertsson, Blanch and Symes 1994), whose relaxation is centred on the
source's peak frequency. There its Q and phase slowness are exact; an octave away it loses 0.8 as much.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.synthetic.earth.cells import Cells
from sonicproc.borehole.synthetic.earth.equations import (
    AXIAL_WEIGHTS,
    D_DZ,
    FIELDS,
    ON_FACES,
    RR,
    RZ,
    V_T,
    ZZ,
    Term,
)
from sonicproc.borehole.synthetic.earth.grid import Grid
from sonicproc.compiled import index, kernel, single
from sonicproc.model import Array

HALO = 16
"""Rows of zeros at each end of a field: more than the differences reach, and a whole cache line."""
_NEGLIGIBLE = (
    1e-24  # m/s; flushed to zero, since denormal numbers ahead of the wave would stall the processor
)
_SHIFT = 0.05  # of the angular frequency: what is slower passes the matched layer, and cannot build up in it
_NEAR, _MIDDLE, _FAR = AXIAL_WEIGHTS


class Scheme(NamedTuple):
    """The constants of a time step. Material arrays are (rings, components, rows), times the step."""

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
    # The modulus is Re + Im at once, and relaxes by 2 Im. Its memory is advanced by the trapezoidal rule.
    moduli = step * np.concatenate([cells.normal.reshape(-1, rings, rows), cells.shear]).swapaxes(0, 1)
    retention = (2 - omega * step) / (2 + omega * step)
    scheme = Scheme(
        np.array(table, np.int64),
        weights,
        _aligned(np.dstack([even, np.transpose(matching, (2, 0, 1))])),
        _aligned(step * cells.buoyancy.swapaxes(0, 1)),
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


@kernel
def advance(
    scheme: Scheme, state: State, ring: int, starts: Array, taps: Array, pulse: Array, out: Array
) -> None:
    """Take a step for each value of `pulse`, the source's rate of volume over that of its cell (1/s).

    The source and then each receiver lie in `ring`, spread by (1 + receivers, width) `taps` over the rows
    from `starts`. The pressure (Pa) after each step goes to (steps, receivers) `out`.
    """
    terms, weights, constants, buoyancy, stiffness, relaxing, retention, sponge, twisting = scheme
    fields, memory, matched, rates = state
    rings, rows, halo, keep = len(memory), index(sponge.shape[1]), index(HALO), single(retention)
    forces = (terms[:, 0] < RR).sum()
    for step in range(len(pulse)):
        # Stress follows one ring behind velocity, while both are in the cache.
        for turn in range(2 * rings + 2):
            stressing = turn % 2
            i = turn // 2 - stressing
            if i < 0 or i == rings:
                continue
            here, layer = index(i), i - rings + len(matched)
            own = index(i + 1)
            for t in range(forces * stressing, len(terms) if stressing else forces):
                term, target, source = index(t), index(terms[t, 0]), index(terms[t, 1])
                inner, outer, shift = constants[i, t, 0], constants[i, t, 1], terms[t, 3]
                a, b = index(i + 1 + shift), index(i + 2 + shift)
                old = single(1 - terms[t, 4])
                if terms[t, 2] == D_DZ:
                    near, middle, far = inner * single(_NEAR), inner * single(_MIDDLE), inner * single(_FAR)
                    at = index(HALO + shift - 2)
                    for j in range(rows):
                        k = at + j
                        rates[target, j] = (
                            old * rates[target, j]
                            + near * (fields[own, source, k + index(3)] - fields[own, source, k + index(2)])
                            + middle * (fields[own, source, k + index(4)] - fields[own, source, k + index(1)])
                            + far * (fields[own, source, k + index(5)] - fields[own, source, k])
                        )
                elif np.isnan(inner):
                    for j in range(rows):
                        value = weights[here, term, 0, j] * fields[a, source, halo + j]
                        value += weights[here, term, 1, j] * fields[b, source, halo + j]
                        rates[target, j] = old * rates[target, j] + value
                elif layer < 0:
                    for j in range(rows):
                        value = inner * fields[a, source, halo + j] + outer * fields[b, source, halo + j]
                        rates[target, j] = old * rates[target, j] + value
                else:
                    decay, gain, slot = constants[i, t, 2], constants[i, t, 3], index(layer)
                    for j in range(rows):
                        value = inner * fields[a, source, halo + j] + outer * fields[b, source, halo + j]
                        past = decay * matched[slot, term, j] + gain * value
                        matched[slot, term, j] = past
                        rates[target, j] = old * rates[target, j] + value + past
            if not stressing:
                for number in range(0, RR, 1 if twisting else 2):
                    v = index(number)
                    for j in range(rows):
                        value = sponge[here, j] * (
                            fields[own, v, halo + j] + buoyancy[here, v, j] * rates[v, j]
                        )
                        fields[own, v, halo + j] = value if abs(value) > single(_NEGLIGIBLE) else single(0)
                continue
            if i == ring:
                for tap in range(taps.shape[1]):
                    rates[ZZ, starts[0] + tap] -= pulse[step] * taps[0, tap]
            for number in range(RZ - RR):
                m, s = index(number), index(RR + number)
                x, y, z = index(3 * number), index(3 * number + 1), index(3 * number + 2)
                for j in range(rows):
                    rr, tt, zz, past = rates[RR, j], rates[RR + 1, j], rates[ZZ, j], memory[here, m, j]
                    change = (
                        stiffness[here, x, j] * rr + stiffness[here, y, j] * tt + stiffness[here, z, j] * zz
                    )
                    lost = relaxing[here, x, j] * rr + relaxing[here, y, j] * tt + relaxing[here, z, j] * zz
                    fields[own, s, halo + j] = sponge[here, j] * (fields[own, s, halo + j] + change - past)
                    memory[here, m, j] = keep * past + lost
            for number in range(3 if twisting else 1):
                m, s, c = index(RZ - RR + number), index(RZ + number), index(9 + number)
                for j in range(rows):
                    rate, past = rates[s, j], memory[here, m, j]
                    change = stiffness[here, c, j] * rate
                    fields[own, s, halo + j] = sponge[here, j] * (fields[own, s, halo + j] + change - past)
                    memory[here, m, j] = keep * past + relaxing[here, c, j] * rate
        for receiver in range(1, len(taps)):
            pressure = 0.0
            for tap in range(taps.shape[1]):
                pressure -= taps[receiver, tap] * fields[ring + 1, ZZ, HALO + starts[receiver] + tap]
            out[step, receiver - 1] = pressure
