"""The modes of a `System` near some trial slownesses, by a rational Krylov method (Ruhe 1984).

With k W in place of W, T(k, w) u = 0 becomes (A + k^2 B) x = 0. Repeatedly solving it for a pressure on the
wall, at a few trial wavenumbers, gives a dozen fields. The modes that such a source excites lie in their
span, so a small eigenproblem finds them all, with no starting guess.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from sonicproc.borehole.modes.elements import BANDWIDTH, System
from sonicproc.model import Array

_FIELDS_A_TRIAL = 3


def modes_near(system: System, omega: Array, trials: Array) -> tuple[Array, Array]:
    """Approximate (frequencies, modes) wavenumbers, and their (frequencies, modes, unknowns) fields.

    `omega` is (frequencies,), and `trials` are (trials, frequencies) slownesses, all in the system's units.
    """
    axial, (k0, k1, k2, coupling, mass) = system.axial, system.terms
    b = (k2 + k1 * axial[:, None]).T
    basis = np.zeros((len(omega), len(trials) * _FIELDS_A_TRIAL, len(axial)), complex)
    for number, trial in enumerate(trials):
        solve, scale = _solver(system, trial * omega, omega), np.where(axial, (trial * omega)[:, None], 1)
        force = np.zeros((len(omega), len(axial)), complex)
        force[:, system.wall] = 1
        for column in range(number * _FIELDS_A_TRIAL, (number + 1) * _FIELDS_A_TRIAL):
            field = solve(force / scale) * scale
            basis[:, column] = field / np.linalg.norm(field, axis=1, keepdims=True)
            force = basis[:, column] @ b
    # Galerkin's method in the norm of K2, in which the problem is nearly symmetric.
    weight = np.sqrt(np.abs(k2.diagonal())) / np.where(axial, trials.mean() * omega[:, None], 1)
    orthogonal = np.linalg.qr((basis * weight[:, None]).transpose(0, 2, 1))[0].transpose(0, 2, 1)
    basis = orthogonal / weight[:, None]
    tests = (orthogonal.conj() * weight[:, None] / k2.diagonal()).transpose(0, 2, 1)
    w, along = omega[:, None, None], np.linalg.inv(_times(basis, b) @ tests)
    a = _times(basis, (k0 + k1 * axial).T) + w * _times(basis, coupling) + w * w * _times(basis, mass)
    squared, vectors = np.linalg.eig(-(a @ tests @ along).transpose(0, 2, 1))
    k = np.sqrt(squared)
    fields = vectors.transpose(0, 2, 1) @ basis / np.where(axial, k[..., None], 1)
    return k, fields


def refined(system: System, omega: Array, k: Array, fields: Array) -> tuple[Array, Array]:
    """One step of inverse iteration, which triples the digits of (frequencies,) `k` and their `fields`."""
    force = fields @ system.terms[1] + 2 * k[:, None] * (fields @ system.terms[2])
    fields = _solver(system, k, omega)(force)
    fields /= np.linalg.norm(fields, axis=1, keepdims=True)
    return wavenumber_of(system, omega, k, fields), fields


def wavenumber_of(system: System, omega: Array, near: Array, fields: Array) -> Array:
    """The root of u' T(k, w) u = 0 next to `near`. Its error is the square of the `fields`' (Rayleigh)."""
    k0, k1, k2, coupling, mass = system.forms(fields).T
    constant = k0 + omega * coupling + omega**2 * mass
    root = np.sqrt(k1 * k1 - 4 * k2 * constant)
    one, other = (root - k1) / (2 * k2), (-root - k1) / (2 * k2)
    nearer: Array = np.where(np.abs(one - near) < np.abs(other - near), one, other)
    return nearer


def _times(fields: Array, matrix: Array) -> Array:
    product: Array = (fields.reshape(-1, len(matrix)) @ matrix).reshape(fields.shape)
    return product


def _solver(system: System, k: Array, omega: Array) -> Callable[[Array], Array]:
    """Solves T(k, w) u = force for (frequencies, unknowns) forces, as one long banded system."""
    bands = (system.at(k, omega) @ system.bands.reshape(5, -1)).reshape(-1, 3 * BANDWIDTH + 1)
    factors, pivots, _ = lapack.zgbtrf(bands.T, BANDWIDTH, BANDWIDTH, overwrite_ab=True)

    def solve(force: Array) -> Array:
        field: Array = lapack.zgbtrs(factors, BANDWIDTH, BANDWIDTH, force.ravel(), pivots)[0]
        return field.reshape(force.shape)

    return solve
