"""A log at another step, and with its gaps filled. Depths are in metres, increase, and lack no rows."""

import numpy as np

from sonicproc.methods.logs.sampling import SAME_DEPTH, cell_edges
from sonicproc.model import Array


def multiples(top: float, bottom: float, step: float) -> Array:
    """The whole multiples of `step` from `top` to `bottom`, as LAS asks of evenly spaced depths."""
    first, last = np.ceil((top - SAME_DEPTH) / step), np.floor((bottom + SAME_DEPTH) / step)
    return step * np.arange(int(first), int(last) + 1)


class Blocks:
    """Intervals `step` long around the depths `centres`, cut off at the ends of a log at `depth`."""

    def __init__(self, depth: Array, centres: Array, step: float) -> None:
        self._edges = edges = cell_edges(depth)
        tops, bottoms = (np.clip(centres + side * step / 2, edges[0], edges[-1]) for side in (-1, 1))
        # A row that reaches into a block only by the rounding of its depth is no part of it.
        slack = np.minimum(SAME_DEPTH, (bottoms - tops) / 4)
        self._first = np.searchsorted(edges, tops + slack, side="right") - 1
        self._end = np.searchsorted(edges, bottoms - slack, side="left")
        self._tops = np.maximum(tops, edges[self._first])
        self._bottoms = np.minimum(bottoms, edges[self._end])

    def mean(self, values: Array) -> Array:
        """(blocks,) from (rows,): sum(h v) / sum(h), where h is the length of a row inside the block.

        So the integral along depth is kept, which for a slowness is the travel time. A block that holds a
        NULL is NULL, since the mean of the rest would fill it unseen.
        """
        known = np.isfinite(values)
        level = values[known].mean() if known.any() else 0.0  # keeps the running sum small, and so exact
        integral = np.append(0, np.cumsum(np.where(known, values - level, 0) * np.diff(self._edges)))
        upper, lower = (np.interp(ends, self._edges, integral) for ends in (self._tops, self._bottoms))
        return np.where(self._any(~known), np.nan, level + (lower - upper) / (self._bottoms - self._tops))

    def bits(self, values: Array) -> Array:
        """(blocks,) from (rows,): the bitwise OR of each block's rows. NULL where all of them are."""
        known = np.isfinite(values)
        whole = np.append(np.where(known, values, 0).astype(np.int64), 0)
        joined = np.bitwise_or.reduceat(whole, np.column_stack([self._first, self._end]).ravel())[::2]
        return np.where(self._any(known), joined, np.nan)

    def _any(self, condition: Array) -> Array:
        counts = np.append(0, np.cumsum(condition))
        return np.asarray(counts[self._end] > counts[self._first])


def filled(depth: Array, values: Array, longest: float) -> Array:
    """(rows,) `values` with a straight line across each gap of up to `longest` metres. Ends stay NULL.

    A gap is as long as its rows: one NULL in a log with a step of 0.5 m is a gap of 0.5 m.
    """
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2:
        return values
    edges, result = cell_edges(depth), values.astype(float)
    rows = np.setdiff1d(np.arange(known[0], known[-1]), known)
    after = np.searchsorted(known, rows)
    rows = rows[edges[known[after]] - edges[known[after - 1] + 1] <= longest + SAME_DEPTH]
    result[rows] = np.interp(depth[rows], depth[known], values[known])
    return result
