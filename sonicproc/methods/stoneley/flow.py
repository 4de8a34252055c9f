"""Flow into a permeable wall, by the simplified model of Tang, Cheng and Toksoz (1991, JASA 90, 1632)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array


class Pores(NamedTuple):
    """The pore space, and the fluid that moves in it. Its density is taken to be the mud's."""

    porosity: Array
    """(rows,), or one for all."""
    modulus: float
    """The fluid's bulk modulus."""


def flow_term(tube: Tube, sealed: Array, omega: Array, mobility: Array | float, pores: Pores) -> Array:
    """(..., rows, frequencies): what flow adds to k^2, for the `sealed` wall's k of those last two axes.

        2 i rho w m (pi a / A) q K1(qa) / K0(qa),   q^2 = k^2 - i w p / (m K),
        m = m0 / (sqrt(1 - i x / 2) - i x),         x = 3 m0 rho w / p

    m0 is the `mobility`, permeability over viscosity, with the leading axes; m is its dynamic form (Johnson,
    Koplik and Dashen 1987) at a tortuosity of 3. a is the hole's radius, A the mud's area, rho its density,
    p the porosity and K the pore fluid's modulus. The rock's frame is rigid, and there is no mudcake.
    """
    radius, density, porosity = (
        np.reshape(log, (-1, 1)) for log in (tube.radius, tube.mud_density, pores.porosity)
    )
    inertia = 3 * mobility * density * omega / porosity
    dynamic = mobility / (np.sqrt(1 - 0.5j * inertia) - 1j * inertia)
    size = radius * np.sqrt(sealed**2 - 1j * omega * porosity / (dynamic * pores.modulus))
    gradient = size * special.kve(1, size) / special.kve(0, size)
    return np.asarray(2j * np.pi * density * omega * dynamic * gradient / tube.area[:, None])
