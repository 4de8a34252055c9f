"""Stepwise selection of the variables of a linear regression."""

import numpy as np

from sonicproc.model import Array

_F_TO_ENTER, _F_TO_LEAVE = 4.0, 3.9  # the customary values: about the 5% level
_COLLINEAR = 1e-8  # share of a column's variance that must be its own: the root of the rounding error
_FRAMES_PER_VARIABLE = 5  # the customary least for a regression
_MOST_VARIABLES = 60  # bounds the time, since a regression is fitted at every node of a dictionary


def stepwise(features: Array, response: Array) -> tuple[Array, float]:
    """The columns that Efroymson's procedure keeps, and the residual sum of squares with them.

    A column enters when its partial F is above 4, and leaves when it falls below 3.9.

    `features` is (frames, columns), and `response` is (frames,).
    """
    frames, count = features.shape
    data = np.column_stack([features, response])
    data = data - data.mean(axis=0)
    swept = data.T @ data
    variance = swept.diagonal().copy()
    inside = np.zeros(count, bool)
    limit = min(frames // _FRAMES_PER_VARIABLE, _MOST_VARIABLES)
    for _ in range(4 * limit):
        pivots, residual, used = swept.diagonal()[:-1], swept[-1, -1], int(inside.sum())
        usable = inside | (pivots > _COLLINEAR * variance[:-1])
        change = np.divide(swept[-1, :-1] ** 2, abs(pivots), out=np.zeros(count), where=usable)
        worst, best = np.where(inside, change, np.inf).argmin(), np.where(inside, 0, change).argmax()
        if used and change[worst] * (frames - used - 1) < _F_TO_LEAVE * residual:
            column = worst
        elif used >= limit or inside[best] or residual <= _COLLINEAR**2 * variance[-1]:
            break
        elif change[best] * (frames - used - 2) > _F_TO_ENTER * max(residual - change[best], 0):
            column = best
        else:
            break
        _sweep(swept, int(column), -1 if inside[column] else 1)
        inside[column] = not inside[column]
    return np.flatnonzero(inside), max(float(swept[-1, -1]), 0.0)


def _sweep(matrix: Array, column: int, direction: int) -> None:
    """Bring a variable into the regression that a cross-product matrix holds, or (-1) take it out."""
    pivot, row = matrix[column, column], matrix[column].copy()
    matrix -= np.outer(row / pivot, row)
    matrix[column] = matrix[:, column] = direction * row / pivot
    matrix[column, column] = -1 / pivot
