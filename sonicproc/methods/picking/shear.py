"""Monopole against dipole shear, and both against P."""

from dataclasses import replace

import numpy as np

from sonicproc.borehole.relations import MOST_VPVS, ZERO_POISSON_VPVS, shear_range
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag, Picks
from sonicproc.model import Array

_AGREEMENT = 0.05  # two sigma of a pick that is only just trusted
_UNTRUSTED_DIPOLE = 2.5  # flagged, it is so much worse for its error than the monopole, on simulated earths
_TRAILING = 1.15  # a poor dipole pick seldom reads fast by this factor
ACROSS_BOUNDARY, FROM_MONOPOLE, FROM_DIPOLE, SET_BY_EDIT = 0, 1, 2, 9
"""The codes of DTSM_SOURCE."""


def cross_check(waves: dict[str, Picks], has_dipole: bool) -> tuple[dict[str, Picks], Picks, Array]:
    """The `waves` with the flags they earn from each other, the better shear, and its (frames,) source."""
    p, monopole, dipole = waves["p"], waves["s"], waves["flexural"]
    monopole, dipole = (
        shear.flagged(_unphysical(p, shear), Flag.UNPHYSICAL_VPVS) for shear in (monopole, dipole)
    )
    # A guided wave behind shear can pass for it. It is then slow for its P, or even for a poor dipole pick.
    trailing = (monopole.slowness > shear_range(p.slowness)[1]) & ~(
        monopole.slowness < (1 + _AGREEMENT) * dipole.slowness
    )
    trailing |= (monopole.slowness > _TRAILING * dipole.slowness) & (dipole.flags & ~int(Flag.UNCERTAIN) == 0)
    monopole = monopole.flagged(trailing, Flag.DOUBTFUL_WAVE)
    use_monopole = prefers_monopole(monopole, dipole, has_dipole)
    allowed = np.maximum(_AGREEMENT * dipole.slowness, 2 * np.hypot(monopole.error, dipole.error))
    differ = np.abs(monopole.slowness - dipole.slowness) > allowed
    # A pick that is itself in doubt says nothing against a trusted one, if that was seen in its own frame.
    monopole, dipole = (
        one.flagged(differ & (other.trusted | ~one.trusted | np.isnan(one.time)), Flag.SHEAR_MISMATCH)
        for one, other in ((monopole, dipole), (dipole, monopole))
    )
    shear = _confirmed(monopole.where(use_monopole, dipole), monopole, dipole)
    p = p.flagged(_unphysical(p, shear) & (shear.flags == Flag.UNPHYSICAL_VPVS), Flag.UNPHYSICAL_VPVS)
    source = np.where(np.isnan(shear.slowness), np.nan, np.where(use_monopole, FROM_MONOPOLE, FROM_DIPOLE))
    return waves | {"p": p, "s": monopole, "flexural": dipole}, shear, source


def prefers_monopole(monopole: Picks, dipole: Picks, has_dipole: bool) -> Array:
    """(frames,) bools. The better pick is the trusted one or, between equals, the more precise."""
    better: Array = _badness(monopole, 1) <= _badness(dipole, _UNTRUSTED_DIPOLE)
    return better & (np.isfinite(monopole.slowness) | (not has_dipole))


def _confirmed(shear: Picks, monopole: Picks, dipole: Picks) -> Picks:
    """Two imprecise picks from independent firings are together precise, if they agree."""
    error = np.hypot(
        (monopole.error**-2 + dipole.error**-2) ** -0.5, (monopole.slowness - dipole.slowness) / 2
    )
    only_uncertain = (monopole.flags | dipole.flags) & ~int(Flag.UNCERTAIN) == 0
    confirmed = only_uncertain & ~shear.trusted & (error < TRUSTED_ERROR * shear.slowness)
    return replace(shear, error=error, flags=0 * shear.flags).where(confirmed, shear)


def _unphysical(p: Picks, shear: Picks) -> Array:
    ratio = shear.slowness / p.slowness
    unphysical: Array = (ratio < ZERO_POISSON_VPVS) | (ratio > MOST_VPVS)
    return unphysical


def _badness(picks: Picks, untrusted_weight: float) -> Array:
    error = picks.error / picks.slowness
    badness: Array = np.nan_to_num(np.where(picks.trusted, error, 1 + untrusted_weight * error), nan=np.inf)
    return badness
