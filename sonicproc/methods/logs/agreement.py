"""How well two measurements of one curve agree, and which of several to take."""

from typing import NamedTuple

import numpy as np

from sonicproc.model import Array

_SIGMAS_A_MAD = 1.4826  # of a normal distribution


class Agreement(NamedTuple):
    """Sizes are in the curve's unit and shares from 0 to 1. What has no rows to go on is NaN."""

    rows: int
    bias: float
    scatter: float
    rms: float
    rows_with_errors: int
    within_1_sigma: float
    within_2_sigma: float


def agreement(difference: Array, sigma: Array) -> Agreement:
    """From (rows,) differences d and their one-sigma errors, with NaN for NULL.

    bias = median(d) and scatter = 1.4826 median(|d - bias|), which a few wrong picks do not move, while
    rms = sqrt(mean(d^2)) shows them. The shares are of |d| <= sigma and 2 sigma, with the bias left in:
    honest normal errors give 68% and 95%.
    """
    known, rated = difference[np.isfinite(difference)], np.isfinite(difference + sigma)
    if not known.size:
        return Agreement(0, np.nan, np.nan, np.nan, 0, np.nan, np.nan)
    bias, rms = float(np.median(known)), float(np.sqrt(np.mean(known**2)))
    one, two = (
        float(np.mean(abs(difference[rated]) <= times * sigma[rated])) if rated.any() else np.nan
        for times in (1, 2)
    )
    scatter = _SIGMAS_A_MAD * float(np.median(abs(known - bias)))
    return Agreement(known.size, bias, scatter, rms, int(rated.sum()), one, two)


def best_runs(covered: Array, present: Array, trusted: Array, errors: Array) -> Array:
    """(rows,): the run to take at each row, or -1 where none has `covered` it, which is (runs, rows).

    The others are (runs, curves, rows). Most trusted curves win, then most curves with a value, then the
    least sum of `errors` over the curves for which all runs still in question state one, and
    then the earlier run.
    """
    left = covered.copy()
    for count in (trusted.sum(axis=1), present.sum(axis=1)):
        left &= count == np.where(left, count, -1).max(axis=0)
    stated = (np.isfinite(errors) | ~left[:, None]).all(axis=0)
    total = np.where(left, np.where(stated, np.nan_to_num(errors), 0).sum(axis=1), np.inf)
    return np.where(covered.any(axis=0), total.argmin(axis=0), -1)
