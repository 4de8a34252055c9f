"""The few fractures and permeable beds that explain a window's loss, by orthogonal matching pursuit."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sonicproc.model import Array

DETECTION = 4.5
"""Sigmas at which a fracture or a bed is taken. Noise alone passes once in 300,000 cells."""
THINNEST_BED = 4
"""In cells, so about a third of a wavelength. A thinner one cannot be told from a fracture, nor can
fractures within less be told apart."""
_CELLS_EACH = 5  # a window has at most one find in so many cells


class Finds(NamedTuple):
    """What was chosen, of the 2 n unknowns: the loss of a fracture in each of n cells, then that of flow."""

    shapes: Array
    """(2 n, finds). A fracture's sums to 1, and a bed's is 1 in its cells."""
    strength: Array
    error: Array
    limit: Array
    """(n,) the least strength at which one more fracture would be taken in each cell."""


@cache
def _shapes(cells: int) -> Array:
    """A fracture in a cell or between two, and beds of many thicknesses at every place."""
    one, index = np.eye(cells), np.arange(cells)[:, None]
    fractures = np.hstack([one, (one[:, 1:] + one[:, :-1]) / 2])
    widths = np.unique(np.geomspace(THINNEST_BED, cells, 8).round().astype(int))
    starts = [
        (width, np.arange(THINNEST_BED - width, cells - THINNEST_BED + 1, 1 + width // 12))
        for width in widths
    ]
    beds = np.hstack([(index >= start) & (index < start + width) for width, start in starts])
    return np.block([[fractures, np.zeros_like(beds)], [np.zeros_like(fractures), beds]])


def pursue(normal: Array, gradient: Array) -> Finds:
    """Minimise x N x - 2 g x over sums of few shapes with positive strengths.

    `normal` is N and `gradient` is g, scaled so that this is a chi-square. After each addition the earlier
    finds are chosen again in turn, since the first of two neighbours is drawn towards the second.
    """
    cells = len(gradient) // 2
    shapes = _shapes(cells)
    mapped, fit = normal @ shapes, gradient @ shapes
    size = np.einsum("ij,ij->j", shapes, mapped)
    places = np.where(shapes[:cells].any(axis=0), np.arange(cells) @ shapes[:cells], np.nan)
    overlap = cache(lambda shape: shapes[:, shape] @ mapped)

    def beside(chosen: list[int]) -> tuple[Array, Array]:
        """Each shape's fit and size, less what the `chosen` ones explain."""
        rows = np.reshape([overlap(shape) for shape in chosen], (len(chosen), len(fit)))
        shares = np.linalg.inv(rows[:, chosen]) @ rows
        return fit - fit[chosen] @ shares, np.maximum(
            size - (shares * rows).sum(axis=0), 1e-6 * np.abs(size) + 1e-30
        )

    def with_best(chosen: list[int]) -> list[int]:
        left, room = beside(chosen)
        crowded = (np.abs(places[:, None] - places[chosen]) < THINNEST_BED - 1).any(axis=1)
        sigmas = np.where(crowded, 0, left / np.sqrt(room))
        return [*chosen, int(sigmas.argmax())] if sigmas.max() > DETECTION else chosen

    chosen: list[int] = []
    for _ in range(cells // _CELLS_EACH):
        if (more := with_best(chosen)) == chosen:
            break
        chosen = more
        for _ in range(len(chosen) if len(chosen) > 1 else 0):
            chosen = with_best(chosen[1:])
    while True:
        covariance = np.linalg.inv(shapes[:, chosen].T @ mapped[:, chosen])
        strength, error = covariance @ fit[chosen], np.sqrt(np.abs(np.diag(covariance)))
        if (strength > DETECTION * error).all():
            break
        del chosen[int((strength / error).argmin())]
    beds = [shape for shape in chosen if shapes[cells:, shape].any()]
    return Finds(shapes[:, chosen], strength, error, DETECTION / np.sqrt(beside(beds)[1][:cells]))
