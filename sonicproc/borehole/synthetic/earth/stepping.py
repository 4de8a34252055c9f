"""Leapfrog time steps. Every loop runs along one ring, so that it vectorises."""

import numpy as np

from sonicproc.borehole.synthetic.earth.equations import AXIAL_WEIGHTS, D_DZ, RR, RZ, TT, V_T, ZZ
from sonicproc.borehole.synthetic.earth.scheme import HALO, Scheme, State
from sonicproc.compiled import index, kernel, single
from sonicproc.model import Array

_NEGLIGIBLE = 1e-24  # m/s; flushed to zero, since denormal numbers ahead of the wave stall the processor
_NEAR, _MIDDLE, _FAR = AXIAL_WEIGHTS


@kernel
def advance(
    scheme: Scheme, state: State, at: int, starts: Array, taps: Array, pulse: Array, out: Array
) -> None:
    """Take a step for each value of `pulse`, the source's rate of volume over that of its cell (1/s).

    The source and then each receiver lie in the ring `at`, spread by (1 + receivers, width) `taps` over the
    rows from `starts`. The pressure (Pa) after each step is added to (steps, receivers) `out`.
    """
    # The parts are closures because numba inlines those: a call would cost as much as a ring's work.
    terms, weights, constants, buoyancy, stiff, relaxing, retention, sponge, twisting = scheme
    fields, memory, matched, rates = state
    rings, rows, halo, keep = len(memory), index(rates.shape[1]), index(HALO), single(retention)

    def sum_terms(ring: int, first: int, last: int) -> None:
        """Put the terms from `first` up to `last` into `rates`."""
        here, own, layer = index(ring), index(ring + 1), ring - rings + len(matched)
        for t in range(index(first), index(last)):
            target, source, shift, old = (
                index(terms[t, 0]),
                index(terms[t, 1]),
                terms[t, 3],
                single(1 - terms[t, 4]),
            )
            inner, outer = constants[here, t, 0], constants[here, t, 1]
            a, b = index(ring + 1 + shift), index(ring + 2 + shift)
            if terms[t, 2] == D_DZ:
                near, middle, far = inner * single(_NEAR), inner * single(_MIDDLE), inner * single(_FAR)
                top = index(HALO + shift - 2)
                for j in range(rows):
                    k = top + j
                    rates[target, j] = (
                        old * rates[target, j]
                        + near * (fields[own, source, k + index(3)] - fields[own, source, k + index(2)])
                        + middle * (fields[own, source, k + index(4)] - fields[own, source, k + index(1)])
                        + far * (fields[own, source, k + index(5)] - fields[own, source, k])
                    )
            elif np.isnan(inner):
                for j in range(rows):
                    value = weights[here, t, 0, j] * fields[a, source, halo + j]
                    value += weights[here, t, 1, j] * fields[b, source, halo + j]
                    rates[target, j] = old * rates[target, j] + value
            elif layer < 0:
                for j in range(rows):
                    value = inner * fields[a, source, halo + j] + outer * fields[b, source, halo + j]
                    rates[target, j] = old * rates[target, j] + value
            else:
                decay, gain, slot = constants[here, t, 2], constants[here, t, 3], index(layer)
                for j in range(rows):
                    value = inner * fields[a, source, halo + j] + outer * fields[b, source, halo + j]
                    past = decay * matched[slot, t, j] + gain * value
                    matched[slot, t, j] = past
                    rates[target, j] = old * rates[target, j] + value + past

    def accelerate(ring: int) -> None:
        """Newton's law: velocity from the forces in `rates`."""
        here, own, kind = index(ring), index(ring + 1), index(min(ring, len(buoyancy) - 1))
        for field in range(RR):
            if twisting or field != V_T:
                v = index(field)
                for j in range(rows):
                    value = sponge[here, j] * (fields[own, v, halo + j] + buoyancy[kind, v, j] * rates[v, j])
                    fields[own, v, halo + j] = value if abs(value) > single(_NEGLIGIBLE) else single(0)

    def strain(ring: int) -> None:
        """Hooke's law, with loss: stress from the strain rates in `rates`."""
        here, own, kind = index(ring), index(ring + 1), index(min(ring, len(stiff) - 1))
        for number in range(3):
            m, s = index(number), index(RR + number)
            x, y, z = index(3 * number), index(3 * number + 1), index(3 * number + 2)
            # As one loop, these two would have too many arrays for the compiler to vectorise.
            for j in range(rows):
                rr, tt, zz = rates[RR, j], rates[TT, j], rates[ZZ, j]
                change = stiff[kind, x, j] * rr + stiff[kind, y, j] * tt + stiff[kind, z, j] * zz
                fields[own, s, halo + j] = sponge[here, j] * (
                    fields[own, s, halo + j] + change - memory[here, m, j]
                )
            for j in range(rows):
                rr, tt, zz = rates[RR, j], rates[TT, j], rates[ZZ, j]
                lost = relaxing[kind, x, j] * rr + relaxing[kind, y, j] * tt + relaxing[kind, z, j] * zz
                memory[here, m, j] = keep * memory[here, m, j] + lost
        for number in range(3 if twisting else 1):
            m, s, c = index(RZ - RR + number), index(RZ + number), index(9 + number)
            for j in range(rows):
                rate, past = rates[s, j], memory[here, m, j]
                change = stiff[kind, c, j] * rate
                fields[own, s, halo + j] = sponge[here, j] * (fields[own, s, halo + j] + change - past)
                memory[here, m, j] = keep * past + relaxing[kind, c, j] * rate

    forces = (terms[:, 0] < RR).sum()
    for step in range(len(pulse)):
        # Stress follows one ring behind velocity, while both are in the cache.
        for i in range(rings + 1):
            if i < rings:
                sum_terms(i, 0, forces)
                accelerate(i)
            if i > 0:
                sum_terms(i - 1, forces, len(terms))
                if i - 1 == at:
                    for tap in range(taps.shape[1]):
                        rates[ZZ, starts[0] + tap] -= pulse[step] * taps[0, tap]
                strain(i - 1)
        for receiver in range(1, len(taps)):
            for tap in range(taps.shape[1]):
                stress = fields[at + 1, ZZ, HALO + starts[receiver] + tap]
                out[step, receiver - 1] -= taps[receiver, tap] * stress
