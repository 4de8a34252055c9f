"""Monopole against dipole shear, and both against P."""

import numpy as np

from sonicproc.borehole.relations import MOST_VPVS, ZERO_POISSON_VPVS
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array

_AGREEMENT = 0.05  # two sigma of a pick that is only just trusted


def cross_check(p: Picks, monopole: Picks, dipole: Picks) -> tuple[Picks, Picks, Picks, Array]:
    """The three with the flags that they earn from each other, and where monopole shear is the better."""
    monopole, dipole = (
        shear.flagged(_unphysical(p, shear), Flag.UNPHYSICAL_VPVS) for shear in (monopole, dipole)
    )
    use_monopole = _badness(monopole) <= _badness(dipole)
    allowed = np.maximum(_AGREEMENT * dipole.slowness, 2 * np.hypot(monopole.error, dipole.error))
    differ = np.abs(monopole.slowness - dipole.slowness) > allowed
    monopole, dipole = (shear.flagged(differ, Flag.SHEAR_MISMATCH) for shear in (monopole, dipole))
    p = p.flagged(_unphysical(p, monopole.where(use_monopole, dipole)), Flag.UNPHYSICAL_VPVS)
    return p, monopole, dipole, use_monopole


def _unphysical(p: Picks, shear: Picks) -> Array:
    ratio = shear.slowness / p.slowness
    unphysical: Array = (ratio < ZERO_POISSON_VPVS) | (ratio > MOST_VPVS)
    return unphysical


def _badness(picks: Picks) -> Array:
    """The better pick is the trusted one or, between equals, the more precise."""
    badness: Array = np.nan_to_num(picks.error / picks.slowness + ~picks.trusted, nan=np.inf)
    return badness
