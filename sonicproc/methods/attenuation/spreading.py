"""The P head wave of one rock and hole at a complex frequency, which says how it spreads along the array.

A ring source on a rigid tool of radius r gives, on the tool,

    p(z) = integral (K_0(f r) + A I_0(f r)) / (f r (K_1(f r) - A I_1(f r))) exp(i k z) dk,

with f the mud's radial wavenumber, A(k) what the wall returns, and time as exp(-i omega t). Without a tool
the fraction is A - ln f. Nothing outruns P, so the path may be lifted to just under its branch point, around
which a few dozen points are enough. They take in the leaky modes that follow P, and leave out shear.
"""

import cmath
import math

import numpy as np

from sonicproc.borehole.modes.curves import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.borehole.synthetic.wall import wall_response
from sonicproc.borehole.synthetic.wavenumber import bessel
from sonicproc.compiled import kernel
from sonicproc.model import Array

NUDGE = 0.01
"""Of the mud's slowness, for derivatives."""
_REPEAT = 2.2  # far offsets between the copies of the source that a sum in place of the integral makes
_IMAGE = 7.0  # nepers by which the next copy is damped
_EDGE = 7.0  # width of the taper's edges times the near offset; it leaks exp(-_EDGE^2 / 4) of the near field
_BELOW, _ABOVE = 3.5, 6.0  # edges that the taper reaches at most on each side of P
_SHORT_OF_SHEAR = 1.7  # edges
_TAIL = 2.8  # edges, to where the taper is nothing
_THICKEST = 0.95  # of the hole, for the tool

_wall_response = kernel(wall_response)


def head_wave(models: Array, loss: float, omega: Array, offsets: Array, tool_diameter: float) -> Array:
    """Complex (2, frames, frequencies, receivers) pressure: in these muds, and in ones slower by NUDGE.

    `models` are (frames, 5) as in `borehole.modes.curves`, with the same 1/Q of `loss` in rock and mud.
    `omega` is (frames, frequencies), with a positive imaginary part. The rest is in metres. Each frequency
    of a frame has a scale of its own.
    """
    rock = np.exp(models)
    slowness = rock[:, None, [COMPRESSIONAL, SHEAR, MUD]] * (1 + 0.5j * loss)
    field = np.zeros((2, *omega.shape, len(offsets)), complex)
    filled = np.minimum(tool_diameter / rock[:, DIAMETER], _THICKEST)
    bodies = np.ascontiguousarray(omega[..., None] * slowness)
    _integrate(bodies, rock[:, DENSITY_RATIO].copy(), rock[:, DIAMETER] / 2, filled, offsets, field)
    return field


@kernel
def _integrate(
    bodies: Array, density_ratio: Array, radius: Array, filled: Array, offsets: Array, field: Array
) -> None:
    step, edge = 2 * np.pi / (_REPEAT * offsets[-1]), _EDGE / offsets[0]
    low, phasors, turns = (
        -_BELOW * edge,
        np.zeros(len(offsets), np.complex128),
        np.zeros(len(offsets), np.complex128),
    )
    first = int((low - _TAIL * edge) / step)
    for frame in range(len(bodies)):
        a = radius[frame]
        for column in range(bodies.shape[1]):
            p, shear, mud = bodies[frame, column, 0], bodies[frame, column, 1], bodies[frame, column, 2]
            high = min(max((shear - p).real - _SHORT_OF_SHEAR * edge, edge), _ABOVE * edge)
            start = complex(p.real, min(p.imag, mud.imag) - _IMAGE * step / (2 * np.pi))
            for m in range(len(offsets)):
                phasors[m] = cmath.exp(1j * (start + first * step) * offsets[m])
                turns[m] = cmath.exp(1j * step * offsets[m])
            for n in range(first, int((high + _TAIL * edge) / step) + 1):
                axial = ((start + n * step) * a) ** 2
                taper = math.erf((n * step - low) / edge) - math.erf((n * step - high) / edge)
                yielding = density_ratio[frame] * _yielding(axial, (p * a) ** 2, (shear * a) ** 2)
                for slower in range(2):
                    radial = cmath.sqrt(axial - (mud * a * (1 + slower * NUDGE)) ** 2)
                    value = taper * _on_tool(radial, yielding, filled[frame])
                    for m in range(len(offsets)):
                        field[slower, frame, column, m] += value * phasors[m]
                for m in range(len(offsets)):
                    phasors[m] *= turns[m]


@kernel
def _yielding(axial: complex, compressional: complex, shear: complex) -> complex:
    """How far the wall gives way to pressure, from squared wavenumbers in hole radii."""
    p, s = cmath.sqrt(axial - compressional), cmath.sqrt(axial - shear)
    _, _, p0, p1 = bessel(p)
    _, _, s0, s1 = bessel(s)
    displacement, stress = _wall_response(0, axial, shear, s * s, -p * p1 / p0, s1 / (s * s0))
    ratio: complex = shear * displacement / stress
    return ratio


@kernel
def _on_tool(f: complex, yielding: complex, r: float) -> complex:
    """The integrand, with lengths in hole radii."""
    i0, i1, k0, k1 = bessel(f)
    returned: complex = (f * k1 - yielding * k0) / (f * i1 + yielding * i0) * cmath.exp(2 * f * (r - 1))
    if not r:
        return returned - cmath.log(f)
    i0, i1, k0, k1 = bessel(f * r)
    value: complex = (k0 + returned * i0) / (f * r * (k1 - returned * i1))
    return value
