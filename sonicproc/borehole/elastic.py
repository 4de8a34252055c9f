"""What follows from slowness and density in isotropic rock. All is SI, and arrays have one value a frame."""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.limits import STABLE_VPVS
from sonicproc.model import Array


class Moduli(NamedTuple):
    """Pa."""

    shear: Array
    bulk: Array
    young: Array


def dynamic_moduli(compressional: Array, shear: Array, density: Array) -> Moduli:
    """G = rho Vs^2, K = rho Vp^2 - 4 G / 3 and E = 9 K G / (3 K + G), from slownesses.

    All three are NaN where Vp/Vs is too low for a solid, since one of the slownesses is then wrong.
    """
    rigidity = np.where(shear <= STABLE_VPVS * compressional, np.nan, density / shear**2)
    bulk = density / compressional**2 - 4 / 3 * rigidity
    return Moduli(rigidity, bulk, 9 * bulk * rigidity / (3 * bulk + rigidity))


def poisson_ratio(vpvs: Array) -> Array:
    """(r^2 - 2) / (2 (r^2 - 1)) for each r = Vp/Vs; NaN where r is too low for a solid."""
    squared = np.where(vpvs > STABLE_VPVS, vpvs**2, np.nan)
    ratio: Array = (squared - 2) / (2 * (squared - 1))
    return ratio


def travel_time(depth: Array, slowness: Array) -> Array:
    """One-way time along the hole from the first slowness, by trapezoids. `depth` increases.

    Gaps are crossed on a straight line. The time is NaN inside them, and before and after the log.
    """
    present = np.isfinite(slowness)
    known = slowness[present]
    time = np.full(len(depth), np.nan)
    if present.any():
        time[present] = np.concatenate(
            [[0], np.cumsum(np.diff(depth[present]) * (known[1:] + known[:-1]) / 2)]
        )
    return time
