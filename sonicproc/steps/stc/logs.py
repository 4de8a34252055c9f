"""From the picks of every firing to the curves of `stc`."""

import numpy as np

from sonicproc.model import Curve
from sonicproc.steps.base import Context
from sonicproc.steps.picks import Flag, Picks, bad_receiver_curve
from sonicproc.steps.stc import quality
from sonicproc.steps.stc.arrivals import share_picks
from sonicproc.steps.stc.crossdipole import cross_dipole
from sonicproc.steps.stc.dipole import dipole_shear
from sonicproc.steps.stc.firings import choose_firings
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.plausibility import checked_picks

_FROM_MONOPOLE, _FROM_DIPOLE = 1, 2
_SAME_WAVE = 1.15


def slowness_logs(parameters: StcParameters, context: Context) -> list[Curve]:
    well = context.well
    firings = choose_firings(parameters.firing, well)
    picked, doubt = checked_picks(parameters, context, firings)
    p, monopole, stoneley, faulty = picked.p, picked.s, picked.stoneley, picked.faulty

    dipole, dipole_curves = Picks.absent(len(well.depth)), []
    if firings.dipole:
        known = (p, stoneley, parameters.limits("s", well))
        if firings.components:
            flexural = cross_dipole(parameters, context, firings.components, *known)
        else:
            flexural = dipole_shear(parameters, context, firings.dipole, *known)
        dipole, dipole_curves = (
            quality.flag_missed_fault(flexural.picks, flexural.faulty, faulty),
            flexural.curves,
        )
        faulty = faulty | flexural.faulty
        # An arrival as slow as the dipole's shear is shear: noise has drowned the P wave.
        is_shear = dipole.trusted & (dipole.slowness < _SAME_WAVE * p.slowness) & np.isnan(monopole.slowness)
        p = Picks.absent(len(faulty)).where(is_shear, p).flagged(is_shear, Flag.UNPHYSICAL_VPVS)
    p, monopole, stoneley, dipole = (
        picks.flagged(np.isfinite(picks.slowness), doubt) for picks in (p, monopole, stoneley, dipole)
    )
    share_picks(context, "p", firings.monopole, p)
    share_picks(context, "s", firings.monopole, monopole)
    share_picks(context, "stoneley", firings.stoneley, stoneley)
    share_picks(context, "flexural", firings.dipole, dipole)
    if parameters.multishot and firings.monopole:
        from sonicproc.steps.stc.multishot import multishot

        p, monopole = (
            multishot(context, firings.monopole, picks, parameters.multishot) for picks in (p, monopole)
        )

    monopole, dipole = (
        shear.flagged(quality.unphysical_ratio(p, shear), Flag.UNPHYSICAL_VPVS)
        for shear in (monopole, dipole)
    )
    use_monopole = quality.prefer_first(monopole, dipole) & bool(firings.monopole)
    differ = quality.disagreement(monopole, dipole)
    monopole, dipole = (shear.flagged(differ, Flag.SHEAR_MISMATCH) for shear in (monopole, dipole))
    shear = monopole.where(use_monopole, dipole)
    p = p.flagged(quality.unphysical_ratio(p, shear), Flag.UNPHYSICAL_VPVS)

    curves: list[Curve] = []
    if firings.monopole:
        curves += p.curves("DTCO", "Compressional")
    if firings.monopole or firings.dipole:
        source = np.where(
            np.isnan(shear.slowness), np.nan, np.where(use_monopole, _FROM_MONOPOLE, _FROM_DIPOLE)
        )
        curves += shear.curves("DTSM", "Shear")
        curves.append(Curve("DTSM_SOURCE", source, "", "Where DTSM comes from, 1 monopole, 2 dipole", 0))
    if firings.monopole:
        curves += monopole.curves("DTSM_MONO", "Monopole shear")
    if firings.dipole:
        curves += dipole.curves("DTSM_DIP", "Dipole shear") + dipole_curves
    if firings.stoneley:
        curves += stoneley.curves("DTST", "Stoneley")
    if firings.monopole:
        curves += _ratios(p, shear)
    return [*curves, bad_receiver_curve(faulty)]


def _ratios(p: Picks, shear: Picks) -> list[Curve]:
    ratio = shear.slowness / p.slowness
    # At 4/3 the bulk modulus vanishes; no solid lies below.
    squared = np.where(ratio**2 > 4 / 3, ratio**2, np.nan)
    return [
        Curve("VPVS", ratio, "", "Vp over Vs, from DTSM and DTCO"),
        Curve("PR", (squared - 2) / (2 * (squared - 1)), "", "Dynamic Poisson's ratio"),
    ]
