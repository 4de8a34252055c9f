"""An open fracture across the hole, as a layer of mud between parallel walls."""

import numpy as np
from scipy import special

from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array

# A wall yields by p / (M |k|) to a pressure of wavenumber k. The Green's function of a plane layer is then
# (i + 1 / sqrt 3) / 3k at its source, where one that yielded point by point would have i / 2k.
_MOUTH = 9 / 8 * (1 + 1j / 3**0.5)
USUAL_APERTURE = 3e-3
"""Where a search starts, in m."""


def crack_wavenumber(omega: Array, aperture: Array, mud: Array, density: Array, modulus: Array) -> Array:
    """Of the wave in the layer: the root of k^2 = (w s)^2 + 2 rho w^2 / (M h k) (Krauklis 1962, from memory).

    s and rho are the `mud`'s slowness and `density`, h is the `aperture`, and M is the walls' shear `modulus`
    over 1 - Poisson's ratio. Rigid walls, with an infinite M, leave the mud's own wavenumber. All broadcast.
    """
    free, yielding = (omega * mud) ** 2, 2 * density * omega**2 / (modulus * aperture)
    root = np.sqrt(free) + yielding ** (1 / 3)
    for _ in range(5):  # Newton's steps, from a start that is at most half as large again
        root = (2 * root**3 + yielding) / (3 * root**2 - free)
    return np.asarray(root)


def fracture_shunt(crack: Array, free: Array, radius: Array) -> Array:
    """What each metre of aperture adds to the integral of A k^2 along the hole: 2 pi k a (i m - H1 / H0).

    k is the `crack` wavenumber, a the hole's `radius`, and the Hankel functions are of k a. A fracture of
    aperture h reflects -Y / (1 + Y) and transmits 1 / (1 + Y), where Y = -i h shunt / (2 A k_hole) (Hornby
    and others 1989, from memory). m is what elastic walls add at the mouth, in the share of k^2 that they add
    to that of the `free` mud. It is exact for a plane wave, and within a quarter of finite differences.
    """
    size = crack * radius
    mouth = 1j * (_MOUTH - 1) * (1 - (free / crack) ** 2)
    return np.asarray(2 * np.pi * size * (mouth - special.hankel1e(1, size) / special.hankel1e(0, size)))


def shunt_in(tube: Tube, omega: Array, aperture: Array) -> Array:
    """(rows, frequencies) `fracture_shunt` of a fracture of (rows,) `aperture` in each row of `tube`."""
    logs = (aperture, tube.mud_slowness, tube.mud_density, tube.plane_modulus)
    return fracture_shunt(
        crack_wavenumber(omega, *(log[:, None] for log in logs)),
        omega * tube.mud_slowness[:, None],
        tube.radius[:, None],
    )


def aperture_of(loss: Array, tube: Tube, frequency: float) -> Array:
    """The (rows,) apertures h at which h Im(shunt) at `frequency` (Hz) is this `loss`, above zero."""
    aperture, omega = np.full(len(loss), USUAL_APERTURE), np.array([2 * np.pi * frequency])
    for _ in range(5):
        # Between yielding walls the loss grows as h^(2/3), and between rigid ones as h.
        aperture *= (loss / (aperture * shunt_in(tube, omega, aperture)[:, 0].imag)) ** 1.35
    return aperture
