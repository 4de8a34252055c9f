"""The amplitudes h in x[n] = sum h z^n once the poles z are known, and how well the data fix those poles."""

import math
from typing import NamedTuple

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods.dispersion.poles import RIDGE
from sonicproc.model import Array


class Fit(NamedTuple):
    """Every array but `residual` is (series, slots), with NaN where the pole is."""

    amplitudes: Array
    energies: Array
    """Of each term, over the known samples."""
    variances: Array
    """The Cramer-Rao bound on ln z for noise of unit power. It grows as two poles draw together."""
    residual: Array
    """(series,) the energy that is left."""


def fit_amplitudes(series: Array, known: Array, poles: Array) -> Fit:
    """The h that minimise sum |x[n] - sum h z^n|^2 over the `known` n.

    `series` is complex (series, samples), `known` is (samples,), and `poles` is (series, slots), NaN last.
    """
    energies, variances = np.full((2, *poles.shape), np.nan)
    fit = Fit(np.full(poles.shape, np.nan, complex), energies, variances, np.empty(len(poles)))
    _fit(np.ascontiguousarray(series, complex), np.flatnonzero(known), np.ascontiguousarray(poles), *fit)
    return fit


@kernel
def _fit(
    series: Array,
    known: Array,
    poles: Array,
    amplitudes: Array,
    energies: Array,
    variances: Array,
    residual: Array,
) -> None:
    """Both come from one Gram matrix: that of the terms z^n, their slopes n z^n, and the series.

    Sweeping out the terms leaves the amplitudes beside them. Sweeping out the slopes too leaves the inverse
    of the Fisher information on their diagonal.
    """
    count, slots, size = len(known), poles.shape[1], 2 * poles.shape[1] + 1
    columns, gram = np.empty((size, count), np.complex128), np.empty((size, size), np.complex128)
    scales = np.empty(slots)
    for n in range(len(series)):
        order = 0
        while order < slots and not math.isnan(poles[n, order].real):
            order += 1
        data = 2 * order
        for i in range(order):
            power, exponent, norm = 1 + 0j, 0, 0.0
            for at in range(count):
                while exponent < known[at]:
                    power, exponent = power * poles[n, i], exponent + 1
                columns[i, at] = power
                columns[order + i, at] = complex(exponent * power.real, exponent * power.imag)
                norm += power.real**2 + power.imag**2
            scales[i] = norm
        for at in range(count):
            columns[data, at] = series[n, known[at]]
        for i in range(data + 1):
            for j in range(i, data + 1):
                product = 0j
                for at in range(count):
                    product += columns[i, at].conjugate() * columns[j, at]
                gram[i, j], gram[j, i] = product, product.conjugate()
        for i in range(data):
            gram[i, i] += RIDGE * gram[i, i].real + 1e-100
        for pivot in range(data):
            inverse = 1 / gram[pivot, pivot].real
            gram[pivot, pivot] = 1
            for j in range(data + 1):
                gram[pivot, j] = complex(inverse * gram[pivot, j].real, inverse * gram[pivot, j].imag)
            for i in range(data + 1):
                if i != pivot:
                    factor, gram[i, pivot] = gram[i, pivot], 0
                    for j in range(data + 1):
                        gram[i, j] -= factor * gram[pivot, j]
            if pivot == order - 1:
                residual[n] = abs(gram[data, data].real)
                for i in range(order):
                    amplitudes[n, i] = gram[i, data]
        for i in range(order):
            squared = amplitudes[n, i].real ** 2 + amplitudes[n, i].imag ** 2 + 1e-100
            energies[n, i], variances[n, i] = (
                squared * scales[i],
                abs(gram[order + i, order + i].real) / squared,
            )
