"""Monopole against dipole and quadrupole shear, and all against P."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sonicproc.borehole.relations import MOST_VPVS, ZERO_POISSON_VPVS, shear_range
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag, Picks
from sonicproc.model import Array

_AGREEMENT = 0.05  # two sigma of a pick that is only just trusted
_UNTRUSTED_DIPOLE = 2.5  # flagged, it is so much worse for its error than the monopole, on simulated earths
_TRAILING = 1.15  # a poor dipole pick seldom reads fast by this factor
ACROSS_BOUNDARY, FROM_MONOPOLE, FROM_DIPOLE, FROM_QUADRUPOLE, SET_BY_EDIT = 0, 1, 2, 3, 9
"""The codes of DTSM_SOURCE."""


def _guided(waves: Mapping[str, Picks], frames: int) -> list[Picks]:
    return [waves.get(name) or Picks.absent(frames) for name in ("flexural", "quadrupole")]


def best_guided(waves: Mapping[str, Picks], frames: int) -> tuple[Picks, Array]:
    """The better of dipole and quadrupole shear, where `waves` has them, and its (frames,) code."""
    dipole, quadrupole = _guided(waves, frames)
    use_quadrupole = _badness(quadrupole, 1) < _badness(dipole, 1)
    use_quadrupole |= np.isfinite(quadrupole.slowness) & (dipole.flags & int(Flag.DOUBTFUL_WAVE) > 0)
    use_quadrupole |= np.isnan(dipole.slowness) & (quadrupole.flags > dipole.flags)
    return quadrupole.where(use_quadrupole, dipole), np.where(use_quadrupole, FROM_QUADRUPOLE, FROM_DIPOLE)


def cross_check(waves: dict[str, Picks], has_guided: bool) -> tuple[dict[str, Picks], Picks, Array]:
    """The `waves` with the flags they earn from each other, the best shear, and its (frames,) source."""
    p = waves["p"]
    monopole, dipole, quadrupole = (
        shear.flagged(_unphysical(p, shear), Flag.UNPHYSICAL_VPVS)
        for shear in (waves["s"], *_guided(waves, len(p.slowness)))
    )
    dipole, quadrupole = _compared(_unless_noise(dipole, p), _unless_noise(quadrupole, p))
    guided, code = best_guided({"flexural": dipole, "quadrupole": quadrupole}, len(p.slowness))
    # A guided wave behind shear can pass for it. It is then slow for its P, or even for a poor dipole pick.
    trailing = (monopole.slowness > shear_range(p.slowness)[1]) & ~(
        monopole.slowness < (1 + _AGREEMENT) * guided.slowness
    )
    trailing |= (monopole.slowness > _TRAILING * guided.slowness) & (guided.flags & ~int(Flag.UNCERTAIN) == 0)
    monopole = monopole.flagged(trailing, Flag.DOUBTFUL_WAVE)
    use_monopole = prefers_monopole(monopole, guided, has_guided)
    monopole, guided = _compared(monopole, guided)
    shear = _confirmed(monopole.where(use_monopole, guided), monopole, guided)
    p = p.flagged(_unphysical(p, shear) & (shear.flags == Flag.UNPHYSICAL_VPVS), Flag.UNPHYSICAL_VPVS)
    source = np.where(np.isnan(shear.slowness), np.nan, np.where(use_monopole, FROM_MONOPOLE, code))
    dipole, quadrupole = (
        guided.where(code == FROM_DIPOLE, dipole),
        quadrupole.where(code == FROM_DIPOLE, guided),
    )
    return waves | {"p": p, "s": monopole, "flexural": dipole, "quadrupole": quadrupole}, shear, source


def _unless_noise(guided: Picks, p: Picks) -> Picks:
    """Without the picks that are both faint and far too slow for their P, as road noise is."""
    noise = (guided.flags & int(Flag.LOW_SIGNAL) > 0) & (guided.slowness > MOST_VPVS * p.slowness)
    return Picks.absent(len(noise)).flagged(noise, Flag.LOW_SIGNAL).where(noise, guided)


def _compared(first: Picks, second: Picks) -> tuple[Picks, Picks]:
    """Both, flagged where they disagree."""
    allowed = np.maximum(_AGREEMENT * second.slowness, 2 * np.hypot(first.error, second.error))
    differ = np.abs(first.slowness - second.slowness) > allowed

    def judged(one: Picks, other: Picks) -> Picks:
        # A pick that is itself in doubt says nothing against a trusted one that was seen in its own frame.
        return one.flagged(differ & (other.trusted | ~one.trusted | np.isnan(one.time)), Flag.SHEAR_MISMATCH)

    return judged(first, second), judged(second, first)


def prefers_monopole(monopole: Picks, guided: Picks, has_guided: bool) -> Array:
    """(frames,) bools. The better pick is the trusted one or, between equals, the more precise.

    However precise, a pick that may be another wave is worse than one that is only uncertain.
    """
    better: Array = _badness(monopole, 1) <= _badness(guided, _UNTRUSTED_DIPOLE)
    better &= (monopole.flags & int(Flag.DOUBTFUL_WAVE) == 0) | (guided.flags & ~int(Flag.UNCERTAIN) > 0)
    return better & (np.isfinite(monopole.slowness) | (not has_guided))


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
