"""Two estimators of the poles z in x[n] = sum h z^n, each over a batch of short complex series."""

import cmath
import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.compiled import kernel
from sonicproc.methods.dispersion.hankel import Hankel
from sonicproc.model import Array

Estimator = Callable[[Hankel, int], tuple[Array, Array]]
"""From some series and an order, the (series, order) poles and whether each is confirmed."""

RIDGE = 1e-13
"""Of a matrix's trace, added to its diagonal so that exact data of too low a rank can be solved."""
_SMALLEST_POLE, _LARGEST_POLE = 0.02, 50.0  # a factor of 50 between neighbouring receivers is no wave
_AGREEMENT = 0.2  # in ln z, between a forward pole and its backward twin; tuned on simulated wells


def prony_poles(hankel: Hankel, order: int) -> tuple[Array, Array]:
    """The roots of z^p + a_1 z^(p-1) + ... + a_p, where a minimises sum |x[n] + sum a_m x[n-m]|^2.

    The shapes are those of `Estimator`. Every pole counts as confirmed.
    """
    rows = sliding_window_view(hankel.series, order + 1, axis=1)[..., ::-1]
    products = rows[..., 1:].conj().swapaxes(1, 2) @ rows
    gram = products[..., 1:]
    ridge = (RIDGE * np.trace(gram, axis1=1, axis2=2).real[:, None, None] + 1e-100) * np.eye(order)
    companion = np.zeros((len(rows), order, order), complex)
    companion[:, 0] = np.linalg.solve(gram + ridge, products[..., :1])[..., 0]
    companion[:, 1:, :-1] = np.eye(order - 1)
    poles = _eigenvalues(companion)
    return poles, np.ones(poles.shape, bool)


def pencil_poles(hankel: Hankel, order: int) -> tuple[Array, Array]:
    """The forward-backward matrix pencil.

    With U the leading left singular vectors of the Hankel matrix, the forward poles are the eigenvalues of
    pinv(U[:-1]) U[1:], and the backward ones those of pinv(U[1:]) U[:-1], which estimate 1 / z. Noise shrinks
    both, so sqrt(forward / backward) has no bias in damping to first order. Stacking the reversed series
    into one matrix, the usual way to use both directions, would pull every pole onto the unit circle.
    A pole is confirmed if the two directions agree on it.
    """
    count = len(hankel.series)
    pencils, confirmed = np.zeros((2 * count, order, order), complex), np.empty((count, order), bool)
    _pencils(hankel.vectors, pencils)
    poles = _eigenvalues(pencils)
    _reconcile(poles[:count], poles[count:], confirmed)
    return poles[:count], confirmed


@kernel
def _pencils(vectors: Array, pencils: Array) -> None:
    """Add every forward matrix to the first half of `pencils`, and every backward one to the second.

    U is orthonormal, so without its row u its Gram matrix is I - u'u, whose inverse is I + u'u / (1 - |u|^2).
    """
    count, order, last = len(vectors), pencils.shape[1], vectors.shape[2] - 1
    for n in range(count):
        for i in range(order):
            for j in range(order):
                product = 0j
                for row in range(last):
                    product += vectors[n, i, row].conjugate() * vectors[n, j, row + 1]
                pencils[n, i, j], pencils[count + n, j, i] = product, product.conjugate()
        for at, row in ((n, last), (count + n, 0)):
            rest = 1.0
            for i in range(order):
                rest -= vectors[n, i, row].real ** 2 + vectors[n, i, row].imag ** 2
            for j in range(order):
                product = 0j
                for i in range(order):
                    product += vectors[n, i, row] * pencils[at, i, j]
                for i in range(order):
                    pencils[at, i, j] += vectors[n, i, row].conjugate() * product * (1 / max(rest, RIDGE))


@kernel
def _reconcile(forward: Array, backward: Array, confirmed: Array) -> None:
    """Move each forward pole half way to the inverse of the nearest backward one."""
    for n in range(len(forward)):
        for i in range(forward.shape[1]):
            least, ratio = math.inf, 1 + 0j
            for j in range(forward.shape[1]):
                product = forward[n, i] * backward[n, j]
                misfit = math.log(product.real**2 + product.imag**2) ** 2 / 4 + cmath.phase(product) ** 2
                if misfit < least:
                    least, ratio = misfit, product
            forward[n, i] /= cmath.sqrt(ratio)
            confirmed[n, i] = least < _AGREEMENT**2


def _eigenvalues(matrices: Array) -> Array:
    """Kept off zero and infinity, where the powers of a spurious pole would swamp the others."""
    # Closed forms spare the call to LAPACK, which costs more than all the rest of a fit.
    if (order := matrices.shape[1]) == 1:
        values = matrices[:, 0]
    elif order > 3:
        values = np.linalg.eigvals(matrices)
    else:
        mean = np.einsum("nii->n", matrices)[:, None] / order
        values = mean + _traceless_eigenvalues(matrices - mean[..., None] * np.eye(order))
    size = np.abs(values)
    out = (size < _SMALLEST_POLE) | (size > _LARGEST_POLE)
    values[out] = np.clip(size[out], _SMALLEST_POLE, _LARGEST_POLE) * np.exp(1j * np.angle(values[out]))
    return np.ascontiguousarray(values)


def _traceless_eigenvalues(matrices: Array) -> Array:
    """The roots of z^2 = h, or by Cardano those of z^3 = h z + tr(A^3) / 3, where h = tr(A^2) / 2."""
    half = np.einsum("nij,nji->n", matrices, matrices)[:, None] / 2
    if matrices.shape[1] == 2:
        return np.asarray(np.sqrt(half) * [1, -1])
    middle = np.einsum("nij,njk,nki->n", matrices, matrices, matrices)[:, None] / 6
    root = np.sqrt(middle**2 - half**3 / 27)
    larger = middle + np.where((middle * root.conj()).real < 0, -root, root)
    parts = (larger + 1e-300) ** (1 / 3) * np.exp(2j * np.pi / 3 * np.arange(3))
    return np.asarray(parts + half / (3 * parts))
