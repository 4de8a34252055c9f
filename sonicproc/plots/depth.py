"""Puts frames on rows of pixels: at their true depths, with gaps blank, and so that one bad frame shows."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.model import Array

SLAB = 1024
"""The most frames of an array that are in memory at once."""
_GAP = 1.75  # times the usual step; one missing frame makes 2
_NEARBY_STEPS = 9  # that say what is usual, since the rate of sampling may change along a well
_LONE_STEP = 0.5  # the height given to a well of one frame, in its depth unit

Reader = Callable[[slice], Array]
"""Returns (frames, columns) for a range of frames."""


def _usual_steps(steps: Array) -> Array:
    typical = np.median(steps[steps > 0]) if (steps > 0).any() else _LONE_STEP
    padded = np.pad(np.where(steps > 0, steps, typical), _NEARBY_STEPS // 2 + 1, constant_values=typical)
    return np.asarray(np.median(sliding_window_view(padded, _NEARBY_STEPS), axis=1))


class DepthGrid:
    """An even number of `rows` over increasing `depth`. A cell is a pair of rows."""

    def __init__(self, depth: Array, rows: int) -> None:
        self.depth, self.rows = depth, rows
        steps = np.diff(depth)
        usual = _usual_steps(steps)  # one for each edge of a frame
        gaps = steps > _GAP * usual[1:-1]
        reach = np.concatenate([usual[:1], np.where(gaps, usual[1:-1], steps), usual[-1:]]) / 2
        self.tops, self.bottoms = tops, bottoms = depth - reach[:-1], depth + reach[1:]
        self.top, self.bottom = float(tops[0]), float(bottoms[-1])
        height = (self.bottom - self.top) / rows
        self._run = np.concatenate([[0], np.cumsum(gaps)])
        self._cell = np.minimum((depth - self.top) / (2 * height), rows // 2 - 1).astype(int)
        middles = self.top + height * (np.arange(rows) + 0.5)
        covering = np.searchsorted(tops, middles, side="right") - 1
        self._covering = np.where(middles <= bottoms[covering] + 1e-6 * height, covering, -1)
        in_own_cell = self._covering.reshape(-1, 2)[self._cell] == np.arange(len(depth))[:, None]
        self._crowded = np.unique(self._cell[~in_own_cell.any(axis=1)])

    def extremes(self, values: Array) -> Array:
        """The frames that hold each cell's least and greatest value, and one of its NULLs."""
        first, last = self._ends(np.where(np.isnan(values), np.inf, values))
        _, greatest = self._ends(np.where(np.isnan(values), -np.inf, values))
        return np.unique(np.concatenate([first, last, greatest]))

    def broken(self, frames: Array, values: Array) -> tuple[Array, Array]:
        """The values and depths of `frames`, with a NaN wherever a line through them would cross a gap."""
        gaps = np.flatnonzero(np.diff(self._run[frames])) + 1
        depth = self.depth[frames]
        return np.insert(values[frames].astype(float), gaps, np.nan), np.insert(depth, gaps, depth[gaps])

    def worst(self, codes: Array) -> Array:
        """(frames, columns) as (rows, columns). Where frames crowd, the greatest code shows."""
        image = np.where(self._covering[:, None] >= 0, codes[self._covering], np.nan)
        cells, starts = np.unique(self._cell, return_index=True)
        greatest = np.fmax.reduceat(codes, starts)[np.searchsorted(cells, self._crowded)]
        image.reshape(-1, 2, codes.shape[1])[self._crowded] = greatest[:, None]
        return image

    def image(self, read: Reader, blank: float) -> Array:
        """(rows, columns). A crowded cell shows its most typical frame and its least typical one.

        In that comparison NaN counts as `blank`.
        """
        shown = self._covering.copy()
        if self._crowded.size:
            ends = np.sort(self._ends(self._oddness(read, blank)), axis=0).T
            shown.reshape(-1, 2)[self._crowded] = ends[np.searchsorted(np.unique(self._cell), self._crowded)]
        image = np.full((self.rows, read(slice(0, 1)).shape[1]), np.nan, np.float32)
        for slab in self._slabs():
            rows = (shown >= slab.start) & (shown < slab.stop)
            image[rows] = read(slab)[shown[rows] - slab.start]
        return image

    def _oddness(self, read: Reader, blank: float) -> Array:
        """Each frame's distance from the mean of its cell."""
        total = np.zeros((self.rows // 2, read(slice(0, 1)).shape[1]))
        for slab in self._slabs():
            cells, starts = np.unique(self._cell[slab], return_index=True)
            total[cells] += np.add.reduceat(np.nan_to_num(read(slab), nan=blank), starts)
        mean = total / np.maximum(np.bincount(self._cell, minlength=len(total)), 1)[:, None]
        return np.concatenate(
            [
                np.square(np.nan_to_num(read(slab), nan=blank) - mean[self._cell[slab]]).sum(axis=1)
                for slab in self._slabs()
            ]
        )

    def _ends(self, key: Array) -> tuple[Array, Array]:
        """For each cell that has frames, the one with the least `key` and the one with the greatest."""
        order = np.lexsort((key, self._cell))
        starts = np.unique(self._cell, return_index=True)[1]
        return order[starts], order[np.append(starts[1:], len(order)) - 1]

    def _slabs(self) -> Iterator[slice]:
        frames = len(self.depth)
        return (slice(start, min(start + SLAB, frames)) for start in range(0, frames, SLAB))
