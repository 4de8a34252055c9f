"""Stacking of what successive frames measured over the same stretch of rock. Depths are in metres."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.depth.running import running_median
from sonicproc.model import Array

MAD_TO_SIGMA = 1.4826
QUORUM = 3
"""The fewest measurements of which a median can outvote one."""

_MOST_MEMBERS = 64  # on each side of a depth; bounds the work where the tool stood still
_NEIGHBOURS = 4  # rows on each side
_ROUNDING = 0.02  # of a spacing: depths that differ by less are the same depth
_CELL_EDGE = 0.381966  # an irrational share of a cell, so that no round depth lies on an edge


@dataclass(frozen=True)
class Stack:
    """Which measurements make up each output row, as one entry a (row, member), in order of row."""

    row: Array
    member: Array
    weight: Array
    rows: int

    def total(self, entries: Array) -> Array:
        """Each row's sum of a value given for every entry."""
        return np.bincount(self.row, entries, self.rows)

    def average(self, entries: Array) -> Array:
        """Each row's weighted mean of a value given for every entry; NaN for a row without members."""
        with np.errstate(invalid="ignore", divide="ignore"):
            mean: Array = self.total(self.weight * entries) / self.total(self.weight)
        return mean

    def mean(self, values: Array) -> Array:
        """Each row's weighted mean of (frames, parts) values."""
        return self.average(values.ravel()[self.member])

    def only(self, keep: Array) -> "Stack":
        return Stack(self.row[keep], self.member[keep], self.weight[keep], self.rows)

    @property
    def fold(self) -> Array:
        return np.bincount(self.row, minlength=self.rows)

    @property
    def effective_fold(self) -> Array:
        """The number of equal members that would average noise as well."""
        with np.errstate(invalid="ignore", divide="ignore"):
            fold: Array = self.total(self.weight) ** 2 / self.total(self.weight**2)
        return fold


def depths_of(depth: Array, positions: Array, source_below: bool) -> Array:
    """(frames, parts) depths of points `positions` from the array's middle, positive away from the source."""
    depths: Array = depth[:, None] + (-positions if source_below else positions)
    return depths


def gather(depth: Array, middles: Array, spans: Array, weights: Array, spacing: float) -> Stack:
    """Stack measurements, each over `spans` around `middles`, at every `depth`.

    The three are (frames, parts), and a NaN or a weight of zero leaves a measurement out. A depth that
    measurements are centred on takes those within half a receiver `spacing`; one that falls between
    measurements is interpolated linearly; one that no measurement spans gets none.
    """
    usable = np.flatnonzero(np.isfinite(middles + spans) & (weights > 0))
    usable = usable[np.argsort(middles.ravel()[usable], kind="stable")]
    if not usable.size:
        return Stack(usable, usable, np.zeros(0), len(depth))
    centres, lengths, slack = middles.ravel()[usable], spans.ravel()[usable], _ROUNDING * spacing
    after = np.searchsorted(centres, depth)
    beside = np.stack([np.maximum(after - 1, 0), np.minimum(after, len(centres) - 1)])
    distance = np.abs(centres[beside] - depth)
    spanned = (distance <= lengths[beside] / 2 + slack).any(axis=0)
    nearest = distance.min(axis=0)
    bracket = np.minimum(distance.sum(axis=0), np.maximum(spacing, 2 * nearest))
    reach = np.where(nearest < slack, spacing / 2, np.maximum(bracket, spacing / 2))

    low = np.maximum(np.searchsorted(centres, depth - reach + slack / 2), after - _MOST_MEMBERS)
    high = np.minimum(np.searchsorted(centres, depth + reach - slack / 2), after + _MOST_MEMBERS)
    counts = np.where(spanned, high - low, 0)
    row = np.repeat(np.arange(len(depth)), counts)
    at = np.arange(len(row)) + np.repeat(low - (np.cumsum(counts) - counts), counts)
    closeness = 1 - np.abs(centres[at] - depth[row]) / reach[row]
    return Stack(row, usable[at], closeness * weights.ravel()[usable[at]], len(depth))


def bridge(values: Array, depth: Array, longest: float) -> Array:
    """`values` with gaps no longer than `longest` interpolated."""
    known = np.isfinite(values)
    if not known.any():
        return values
    after = np.searchsorted(depth[known], depth)
    edges = np.concatenate([[-np.inf], depth[known], [np.inf]])
    short = edges[after + 1] - edges[after] <= longest
    return np.where(~known & short, np.interp(depth, depth[known], values[known]), values)


def at_least_nearby(scatter: Array, where: Array | bool = True) -> Array:
    """`scatter`, raised to the median of the rows around: that of a few values can be small by chance."""
    return np.where(where, np.maximum(scatter, running_median(scatter, _NEIGHBOURS)), scatter)


def _group_medians(group: Array, values: Array, counts: Array) -> Array:
    ordered = values[np.lexsort((values, group))]
    first = np.cumsum(counts) - counts
    medians: Array = (ordered[first + (counts - 1) // 2] + ordered[first + counts // 2]) / 2
    return medians


def departures(middles: Array, values: Array, spacing: float) -> tuple[Array, Array]:
    """Each value less the median of those centred in the same half spacing, and that group's robust sigma.

    Both are NaN where the group is short of a QUORUM. A bed is the same to every pair that crosses it,
    so it leaves no departure; a skipped cycle or a failing receiver does.
    """
    known = np.isfinite(middles + values)
    cells = np.floor(middles[known] / (spacing / 2) + _CELL_EDGE)
    _, group, counts = np.unique(cells, return_inverse=True, return_counts=True)
    off = values[known] - _group_medians(group, values[known], counts)[group]
    quorate = np.where(counts[group] >= QUORUM, 1.0, np.nan)
    departure, sigma = np.full((2, *values.shape), np.nan)
    departure[known] = off * quorate
    sigma[known] = MAD_TO_SIGMA * _group_medians(group, np.abs(off), counts)[group] * quorate
    return departure, sigma
