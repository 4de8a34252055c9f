"""Monopole against dipole shear, and both against P."""

import numpy as np

from sonicproc.borehole.relations import MOST_VPVS, ZERO_POISSON_VPVS
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.model import Array

_AGREEMENT = 0.05  # two sigma of a pick that is only just trusted
ACROSS_BOUNDARY, FROM_MONOPOLE, FROM_DIPOLE = range(3)
"""The codes of DTSM_SOURCE."""


def cross_check(waves: dict[str, Picks], has_dipole: bool) -> tuple[dict[str, Picks], Picks, Array]:
    """The `waves` with the flags they earn from each other, the better shear, and its (frames,) source."""
    p, monopole, dipole = waves["p"], waves["s"], waves["flexural"]
    monopole, dipole = (
        shear.flagged(_unphysical(p, shear), Flag.UNPHYSICAL_VPVS) for shear in (monopole, dipole)
    )
    use_monopole = (_badness(monopole) <= _badness(dipole)) & (
        np.isfinite(monopole.slowness) | (not has_dipole)
    )
    allowed = np.maximum(_AGREEMENT * dipole.slowness, 2 * np.hypot(monopole.error, dipole.error))
    differ = np.abs(monopole.slowness - dipole.slowness) > allowed
    monopole, dipole = (shear.flagged(differ, Flag.SHEAR_MISMATCH) for shear in (monopole, dipole))
    shear = monopole.where(use_monopole, dipole)
    # A shear pick that is itself in doubt says nothing against P.
    p = p.flagged(_unphysical(p, shear) & (shear.flags == Flag.UNPHYSICAL_VPVS), Flag.UNPHYSICAL_VPVS)
    source = np.where(np.isnan(shear.slowness), np.nan, np.where(use_monopole, FROM_MONOPOLE, FROM_DIPOLE))
    return waves | {"p": p, "s": monopole, "flexural": dipole}, shear, source


def _unphysical(p: Picks, shear: Picks) -> Array:
    ratio = shear.slowness / p.slowness
    unphysical: Array = (ratio < ZERO_POISSON_VPVS) | (ratio > MOST_VPVS)
    return unphysical


def _badness(picks: Picks) -> Array:
    """The better pick is the trusted one or, between equals, the more precise."""
    badness: Array = np.nan_to_num(picks.error / picks.slowness + ~picks.trusted, nan=np.inf)
    return badness
