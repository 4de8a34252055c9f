"""Many straight lines at once, by weighted least squares."""

from typing import NamedTuple

import numpy as np

from sonicproc.model import Array


class Lines(NamedTuple):
    """y = mean + slope (x - centre). All are (...) but the residuals."""

    mean: Array
    slope: Array
    centre: Array
    spread: Array
    """The weighted sum of (x - centre)^2. The slope's variance is that of a point of weight 1 over this."""
    residuals: Array
    """(..., points), 0 where there is no weight."""

    @property
    def intercept(self) -> Array:
        intercept: Array = self.mean - self.slope * self.centre
        return intercept


def fit_lines(x: Array, y: Array, weight: Array) -> Lines:
    """Lines through finite (..., points) `y`. One with `weight` at fewer than two `x` is flat."""
    total = np.maximum(weight.sum(axis=-1), 1e-30)
    centre, mean = (weight * x).sum(axis=-1) / total, (weight * y).sum(axis=-1) / total
    dx, dy = x - centre[..., None], y - mean[..., None]
    spread = (weight * dx**2).sum(axis=-1) + 1e-12 * total
    slope = (weight * dx * dy).sum(axis=-1) / spread
    return Lines(mean, slope, centre, spread, np.where(weight > 0, dy - slope[..., None] * dx, 0))
