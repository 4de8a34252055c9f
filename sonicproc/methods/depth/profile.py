"""A quantity along the hole, from overlapping measurements of its mean. Depths are in metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sonicproc.model import Array

_COVERED = 1e-6  # of a unit weight; less is what rounding leaves of a running sum


@dataclass(frozen=True)
class Profile:
    """Values in cells of equal length, NaN where nothing was measured."""

    top: float
    cell: float
    values: Array
    weight: Array
    """The sum of the weights of the measurements over each cell."""

    @classmethod
    def of(cls, middles: Array, lengths: Array, values: Array, weights: Array, cell: float) -> "Profile":
        """In each `cell`, the weighted mean of the `values` measured over `lengths` around `middles`.

        The arrays broadcast to any one shape. A NaN in any of them leaves that measurement out.
        """
        middles, lengths, values, weights = np.broadcast_arrays(middles, lengths, values, weights)
        usable = np.isfinite(middles + lengths + values) & (weights > 0)
        if not usable.any():
            return cls(0.0, cell, np.full(1, np.nan), np.zeros(1))
        middles, lengths, values, weights = middles[usable], lengths[usable], values[usable], weights[usable]
        top = float(np.floor((middles - lengths / 2).min() / cell)) * cell
        starts, ends = ((middles + side * lengths / 2 - top) / cell for side in (-1, 1))
        cells = int(ends.max()) + 2

        def spread(amounts: Array) -> Array:
            steps = np.zeros(cells)
            for edges, sign in ((starts, 1), (ends, -1)):
                whole = edges.astype(np.int64)
                steps += sign * np.bincount(whole, amounts * (1 - (edges - whole)), cells)
                steps += sign * np.bincount(whole + 1, amounts * (edges - whole), cells)
            return np.cumsum(steps)

        weight = spread(weights)
        weight[weight < _COVERED * weights.max()] = 0
        return cls(top, cell, spread(weights * values) / np.where(weight > 0, weight, np.nan), weight)

    def mean(self, middles: Array, length: Array | float, coverage: float = 0.5) -> Array:
        """The mean over `length` around each of `middles`; NaN where under that share of it is known."""
        edges, running = self._integrals
        within = np.interp(middles + length / 2, edges, running) - np.interp(
            middles - length / 2, edges, running
        )
        mean: Array = within.real / np.where(within.imag > coverage * length, within.imag, np.nan)
        return mean

    @cached_property
    def _integrals(self) -> tuple[Array, Array]:
        """The cells' edges, and down to each the integral of the values, plus i times the length known."""
        known = np.isfinite(self.values)
        running = np.concatenate([[0], np.cumsum(np.where(known, self.values + 1j, 0))]) * self.cell
        return self.top + self.cell * np.arange(len(running)), running
