"""Means and medians over neighbouring frames, which pass over NaN. Depths increase, in metres."""

import numpy as np

from sonicproc.model import Array


def running_mean(values: Array, depth: Array, length: float) -> Array:
    """The mean of the finite (frames,) `values` within half of `length` of each frame; NaN for none."""
    known, slack = np.isfinite(values), length / 2 * (1 + 1e-6)
    first, last = np.searchsorted(depth, depth - slack), np.searchsorted(depth, depth + slack, "right")
    total, count = (np.concatenate([[0], np.cumsum(part)]) for part in (np.where(known, values, 0), known))
    mean: Array = (total[last] - total[first]) / np.where(
        count[last] > count[first], count[last] - count[first], np.nan
    )
    return mean


def neighbourhoods(values: Array, reach: int) -> Array:
    """(frames, 2 `reach` + 1): the (frames,) `values` around each frame, NaN beyond the ends."""
    padded = np.pad(values.astype(float), reach, constant_values=np.nan)
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)


def running_median(values: Array, reach: int = 2) -> Array:
    """The median of the finite `values` within `reach` frames of each; NaN if there is none."""
    return finite_median(neighbourhoods(values, reach))


def finite_median(values: Array) -> Array:
    """Median along the second axis of what is not NaN; NaN where nothing is."""
    ordered, known = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1, keepdims=True)
    ends = (np.take_along_axis(ordered, at, axis=1) for at in (np.maximum(known - 1, 0) // 2, known // 2))
    median: Array = sum(ends, np.zeros(1))[:, 0] / 2
    return median
