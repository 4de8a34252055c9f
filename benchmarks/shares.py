"""Errors, and their summaries as the cells of a table."""

import numpy as np

HEAD_WAVE = 1.15  # shear speed over the mud's, above which the shear head wave stands clear of the mud's


def percent_error(values, truth):
    """A missing value is infinitely wrong."""
    return np.nan_to_num(100 * np.abs(values / truth - 1), nan=np.inf, posinf=np.inf)


def share(condition, decimals=0):
    return f"{100 * np.mean(condition):.{decimals}f}" if len(condition) else "-"


def median(values):
    return f"{np.median(values):.2f}" if len(values) and np.isfinite(np.median(values)) else "-"
