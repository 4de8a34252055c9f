"""The singular value decomposition of many small Hankel matrices at once.

LAPACK spends most of its time on a 5 x 4 matrix in being called. One-sided Jacobi rotations (Hestenes 1958,
from memory) take the same steps for every matrix, so the processor can work on many side by side.
"""

import math
from dataclasses import dataclass

import numpy as np

from sonicproc.compiled import index, kernel
from sonicproc.model import Array

_TOGETHER = 64  # matrices: few enough to stay in the first cache, and enough to fill its vector registers


@dataclass(frozen=True)
class Hankel:
    """H[i, j] = x[i + j] of each series x, with (samples + 1) // 2 columns."""

    series: Array
    """Complex (series, samples)."""
    vectors: Array
    """(series, columns, rows): the left singular vectors, the leading one first."""
    energies: Array
    """(series, columns): the squared singular values, the largest first. Each mode raises one of them."""

    @classmethod
    def of(cls, series: Array) -> "Hankel":
        series = np.ascontiguousarray(series, complex)
        count, columns, rows = len(series), (series.shape[1] + 1) // 2, series.shape[1] // 2 + 1
        vectors, energies = np.empty((count, columns, rows), complex), np.empty((count, columns))
        # Convergence is quadratic. A fixed count keeps each result independent of the matrices beside it.
        sweeps = 2 + math.ceil(math.log2(columns))
        _decompose(series, sweeps, np.zeros((2, columns, rows, _TOGETHER)), vectors, energies)
        return cls(series, vectors, energies)

    def __getitem__(self, rows: Array) -> "Hankel":
        return Hankel(self.series[rows], self.vectors[rows], self.energies[rows])


@kernel
def _decompose(series: Array, sweeps: int, parts: Array, vectors: Array, energies: Array) -> None:
    """`parts` is room for the real and imaginary parts, (2, columns, rows, matrices)."""
    _, columns, rows, together = parts.shape
    work, norms = np.zeros((4, together)), np.zeros((columns, together))
    for first in range(0, len(series), together):
        count = min(together, len(series) - first)
        for column in range(columns):
            norms[column] = 0
            for row in range(rows):
                for n in range(index(count)):
                    value = series[index(first) + n, index(row + column)]
                    parts[0, column, row, n], parts[1, column, row, n] = value.real, value.imag
                    norms[column, n] += value.real**2 + value.imag**2
        for _ in range(sweeps):
            for p in range(columns - 1):
                for q in range(p + 1, columns):
                    _rotate(parts[0, p], parts[1, p], parts[0, q], parts[1, q], norms[p], norms[q], work)
        for column in range(columns):
            norms[column] = 0
            for row in range(rows):
                for n in range(index(together)):
                    norms[column, n] += parts[0, column, row, n] ** 2 + parts[1, column, row, n] ** 2
        for at in range(count):
            for column in range(columns):
                energy, place = norms[column, at], 0
                for other in range(columns):
                    place += (norms[other, at] > energy) | ((norms[other, at] == energy) & (other < column))
                energies[first + at, place], scale = energy, 1 / math.sqrt(energy + 1e-300)
                for row in range(rows):
                    vectors[first + at, place, row] = complex(
                        scale * parts[0, column, row, at], scale * parts[1, column, row, at]
                    )


@kernel
def _rotate(ar: Array, ai: Array, br: Array, bi: Array, aa: Array, bb: Array, work: Array) -> None:
    """Make columns a and b orthogonal, and update their energies. Their parts are (rows, matrices)."""
    real, imaginary, cosine, together = work[0], work[1], work[2], index(len(aa))
    for n in range(together):
        real[n] = imaginary[n] = 0
    for row in range(len(ar)):
        for n in range(together):
            real[n] += ar[row, n] * br[row, n] + ai[row, n] * bi[row, n]
            imaginary[n] += ar[row, n] * bi[row, n] - ai[row, n] * br[row, n]
    for n in range(together):
        overlap, half = real[n] ** 2 + imaginary[n] ** 2, (bb[n] - aa[n]) / 2
        # The tangent of the smaller angle that will do, over the size of the overlap.
        tangent = 1 / (half + math.copysign(math.sqrt(half * half + overlap) + 1e-150, half))
        cosine[n] = 1 / math.sqrt(1 + overlap * tangent * tangent)
        real[n] *= tangent * cosine[n]
        imaginary[n] *= tangent * cosine[n]
        aa[n] -= tangent * overlap
        bb[n] += tangent * overlap
    for row in range(len(ar)):
        for n in range(together):
            c, sr, si = cosine[n], real[n], imaginary[n]
            xr, xi, yr, yi = ar[row, n], ai[row, n], br[row, n], bi[row, n]
            ar[row, n], ai[row, n] = c * xr - (sr * yr + si * yi), c * xi - (sr * yi - si * yr)
            br[row, n], bi[row, n] = c * yr + (sr * xr - si * xi), c * yi + (sr * xi + si * xr)
