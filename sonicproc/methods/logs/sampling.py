"""Where a log's rows lie, and its values at other depths. Depths are in metres, and increase."""

import numpy as np

from sonicproc.model import Array

SAME_DEPTH = 1e-3
"""Metres. Single-precision depths in a deep well are no better than this."""
GAP = 1.75
"""A step this many times the usual one lacks at least a sample."""
_NEIGHBOURS = 4  # steps on each side, whose median outvotes a few gaps in a row


def usual_steps(depth: Array) -> Array:
    """(rows - 1,): the median step around each step, so that a log may change its sampling on the way."""
    steps = np.diff(depth)
    if not len(steps):
        return np.zeros(1)
    padded = np.pad(steps, _NEIGHBOURS, constant_values=np.median(steps))
    local = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    usual: Array = np.maximum(local, np.median(steps))
    return usual


def typical_step(depth: Array) -> float:
    """The mean of the steps near the median one, in which the rounding of depths cancels. 0 for one row."""
    steps = np.sort(np.diff(depth))
    return float(steps[abs(steps - steps[len(steps) // 2]) <= SAME_DEPTH].mean()) if len(steps) else 0.0


def without_missing_rows(depth: Array) -> Array:
    """`depth`, with rows at about the usual step wherever some are missing."""
    steps, usual = np.diff(depth), usual_steps(depth)
    added = [
        np.linspace(depth[row], depth[row + 1], round(steps[row] / usual[row]) + 1)[1:-1]
        for row in np.flatnonzero(steps > GAP * usual[: len(steps)])
    ]
    return np.sort(np.concatenate([depth, *added]))


def cell_edges(depth: Array) -> Array:
    """(rows + 1,): each row stands for the depths nearer to it than to another. It takes two rows."""
    return np.concatenate(
        [[1.5 * depth[0] - depth[1] / 2], (depth[1:] + depth[:-1]) / 2, [1.5 * depth[-1] - depth[-2] / 2]]
    )


def nearest_rows(depth: Array, wanted: Array) -> Array:
    """For each `wanted` depth the nearest row, or -1 beyond the ends and where rows are missing."""
    above, below, share = _between(depth, wanted)
    rows = np.where(share <= 0.5, above, below)
    usual = usual_steps(depth)[above]
    bridged = (share >= 0) & (share <= 1) & (depth[below] - depth[above] <= GAP * usual) & (above < below)
    return np.where(bridged | (abs(depth[rows] - wanted) <= np.maximum(usual / 2, SAME_DEPTH)), rows, -1)


def at_rows(values: Array, rows: Array) -> Array:
    """`values[rows]`, with NaN for row -1."""
    return np.where(rows >= 0, values[rows], np.nan)


def interpolated(depth: Array, values: Array, wanted: Array, errors: bool = False) -> Array:
    """(1 - w) a + w b between neighbouring rows; NaN beside a NULL, in a gap and beyond the ends.

    With `errors`, the values are independent sigmas, and that of the sum is hypot((1 - w) a, w b).
    """
    above, below, share = _between(depth, wanted)
    parts = (1 - share) * values[above], share * values[below]
    inside = (share >= 0) & (share <= 1) & (above < below)
    inside &= depth[below] - depth[above] <= GAP * usual_steps(depth)[above]
    nearest = np.where(share <= 0.5, above, below)
    between = np.where(inside, np.hypot(*parts) if errors else np.add(*parts), np.nan)
    return np.where(abs(depth[nearest] - wanted) <= SAME_DEPTH, values[nearest], between)


def _between(depth: Array, wanted: Array) -> tuple[Array, Array, Array]:
    """The rows on both sides, and the share of the way down. It is outside 0 to 1 beyond the ends."""
    above = np.clip(np.searchsorted(depth, wanted) - 1, 0, max(len(depth) - 2, 0))
    below = np.minimum(above + 1, len(depth) - 1)
    return above, below, (wanted - depth[above]) / np.where(above < below, depth[below] - depth[above], 1)
