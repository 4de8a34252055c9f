"""Two estimators of the poles z in x[n] = sum h z^n, each over a batch of short complex series."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.model import Array

Estimator = Callable[[Array, int], tuple[Array, Array]]
"""From (series, samples) and an order, the (series, order) poles and whether each is confirmed."""

_RIDGE = 1e-13  # of a matrix's trace, so that exact data of too low a rank can be solved
_SMALLEST_POLE, _LARGEST_POLE = 0.02, 50.0  # a factor of 50 between neighbouring receivers is no wave
_SQUARINGS = 5  # the 32nd power leaves 2e-10 of a second mode of half the energy
_AGREEMENT = 0.2  # in ln z, between a forward pole and its backward twin; tuned on simulated wells


def prony_poles(series: Array, order: int) -> tuple[Array, Array]:
    """The roots of z^p + a_1 z^(p-1) + ... + a_p, where a minimises sum |x[n] + sum a_m x[n-m]|^2.

    The shapes are those of `Estimator`. Every pole counts as confirmed.
    """
    rows = sliding_window_view(series, order + 1, axis=1)
    companion = np.zeros((len(series), order, order), complex)
    companion[:, 0] = least_squares(rows[..., -2::-1], rows[..., -1:])[..., 0]
    companion[:, 1:, :-1] = np.eye(order - 1)
    poles = _eigenvalues(companion)
    return poles, np.ones(poles.shape, bool)


def pencil_poles(series: Array, order: int) -> tuple[Array, Array]:
    """The forward-backward matrix pencil.

    With U the leading left singular vectors of the Hankel matrix, the forward poles are the eigenvalues of
    pinv(U[:-1]) U[1:], and the backward ones those of pinv(U[1:]) U[:-1], which estimate 1 / z. Noise shrinks
    both, so sqrt(forward / backward) has no bias in damping to first order. Stacking the reversed series
    into one matrix, the usual way to use both directions, would pull every pole onto the unit circle.
    A pole is confirmed if the two directions agree on it.
    """
    basis = _leading_vectors(_hankel_gram(series), order)
    forward = _eigenvalues(least_squares(basis[:, :-1], basis[:, 1:]))
    backward = _eigenvalues(least_squares(basis[:, 1:], basis[:, :-1]))
    misfits = np.log(forward[:, :, None] * backward[:, None, :])
    misfit = np.take_along_axis(misfits, np.abs(misfits).argmin(axis=2)[..., None], axis=2)[..., 0]
    confirmed = np.abs(misfit) < _AGREEMENT
    return forward * np.exp(-misfit / 2), confirmed


def hankel_energies(series: Array) -> Array:
    """Squared singular values of the Hankel matrix of each of (series, samples), largest first.

    Each mode raises one of them.
    """
    return np.maximum(np.linalg.eigvalsh(_hankel_gram(series))[:, ::-1], 0)


def adjoint(matrices: Array) -> Array:
    """The conjugate transpose of each of (..., rows, columns)."""
    return matrices.conj().swapaxes(-1, -2)


def regularised(gram: Array) -> Array:
    """G + e trace(G) I for each G of (series, n, n), with e just above rounding."""
    scale = np.trace(gram, axis1=1, axis2=2).real[:, None, None]
    safe: Array = gram + (_RIDGE * scale + 1e-100) * np.eye(gram.shape[1])
    return safe


def least_squares(matrices: Array, targets: Array) -> Array:
    """The (series, n, k) X that minimises |A X - B|, for (series, m, n) A and (series, m, k) B."""
    gram, projected = regularised(adjoint(matrices) @ matrices), adjoint(matrices) @ targets
    solution: Array = projected / gram if gram.shape[1] == 1 else np.linalg.solve(gram, projected)
    return solution


def _hankel_gram(series: Array) -> Array:
    hankel = np.ascontiguousarray(sliding_window_view(series, (series.shape[1] + 1) // 2, axis=1))
    gram: Array = hankel @ adjoint(hankel)
    return gram


def _leading_vectors(gram: Array, count: int) -> Array:
    if count > 1:
        return np.linalg.eigh(gram)[1][..., -count:]
    # One vector is all that most series need, and powers of the matrix give it several times faster.
    gram = gram / np.trace(regularised(gram), axis1=1, axis2=2).real[:, None, None]
    for _ in range(_SQUARINGS):
        gram = gram @ gram
    largest = np.diagonal(gram, axis1=1, axis2=2).real.argmax(axis=1)
    vectors: Array = gram[np.arange(len(gram)), :, largest, None]
    vectors /= np.abs(vectors).max(axis=1, keepdims=True) + 1e-300
    return vectors


def _eigenvalues(matrices: Array) -> Array:
    """Kept off zero and infinity, where the powers of a spurious pole would swamp the others."""
    values = matrices[:, 0] if matrices.shape[1] == 1 else np.linalg.eigvals(matrices)
    bounded: Array = np.clip(np.abs(values), _SMALLEST_POLE, _LARGEST_POLE) * np.exp(1j * np.angle(values))
    return bounded
