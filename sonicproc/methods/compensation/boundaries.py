"""Shear where a bed boundary lies across the array.

No one moveout fits the array there, so it has no shear pick of its own, or a poor one. But the frames on each
side measured the same two beds, and P's delays say how much of the array lies in each:

    shear = shear_1 + (P - P_1) / (P_2 - P_1) (shear_2 - shear_1)
"""

from dataclasses import replace

import numpy as np

from sonicproc.methods.compensation.modes import EVEN, Modes
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag, Picks
from sonicproc.model import Array

_WIDEST = 2.0  # array lengths between the two frames: one for the boundary to pass, and a half on each side
_THIRD_BED = 0.15  # of P's contrast, by which part of the array may lie outside it, as delays overshoot
_FAVOURED, _LEVEL = 0.2, 1.1  # shear's error over P's unevenness beyond that; calibrated on simulated earths
_SHARE_ERROR = 0.07  # of the array: half of a receiver spacing in seven


def straight_line_error(picks: Picks, modes: Modes) -> Picks:
    """`picks` of shear, less sure where the array spans beds: one moveout then favours the stronger part."""
    return picks.with_error(_FAVOURED * np.fmax(modes.unevenness() - _LEVEL, 0) * picks.slowness)


def across_boundaries(shear: Picks, p: Picks, modes: Modes) -> tuple[Picks, Array]:
    """`shear` with that mean, flagged as uncertain, in place of untrusted picks; and where it was used."""
    depth, aperture, frames = modes.path.depth, modes.path.geometry.aperture, np.arange(len(p.slowness))
    usable = (shear.flags & ~int(Flag.UNCERTAIN) == 0) & (shear.error < 2 * TRUSTED_ERROR * shear.slowness)
    usable &= (modes.unevenness() < EVEN) & np.isfinite(p.slowness)
    above = np.maximum.accumulate(np.where(usable, frames, 0))
    below = np.minimum.accumulate(np.where(usable, frames, frames[-1])[::-1])[::-1]
    first, contrast = p.slowness[above], p.slowness[below] - p.slowness[above]
    distinct = np.abs(np.log(p.slowness[below] / first)) > np.log(EVEN)
    contrast = np.where(distinct & usable[above] & usable[below], contrast, np.nan)
    share = np.clip((p.slowness - first) / contrast, 0, 1)
    parts = (modes.thirds() - first[:, None]) / contrast[:, None]
    two_beds = (np.abs(parts - 0.5) < 0.5 + _THIRD_BED).all(axis=1) & (
        depth[below] - depth[above] <= _WIDEST * aperture
    )
    used = (
        two_beds
        & np.isfinite(share)
        & ~shear.trusted
        & (p.flags & int(Flag.CASING | Flag.DOUBTFUL_WAVE) == 0)
    )
    step = shear.slowness[below] - shear.slowness[above]
    error = np.hypot(np.maximum(shear.error[above], shear.error[below]), _SHARE_ERROR * step)
    flags = np.full(len(depth), int(Flag.UNCERTAIN))
    mean = replace(
        Picks.absent(len(depth)), slowness=shear.slowness[above] + share * step, error=error, flags=flags
    )
    return mean.where(used, shear), used
