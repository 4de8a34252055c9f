"""Naming and tracking the P, shear and Stoneley waves of the monopole and Stoneley firings."""

from dataclasses import dataclass

import numpy as np

from sonicproc import units
from sonicproc.methods import labelling
from sonicproc.methods.tracking import choose, track
from sonicproc.model import Array, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.hole import hole_properties
from sonicproc.steps.picks import Picks
from sonicproc.steps.stc import quality
from sonicproc.steps.stc.parameters import StcParameters
from sonicproc.steps.stc.scan import Scan, scan_firing
from sonicproc.steps.stc.search import FAST_MUD, HEAD_WAVE_RANGE, head_wave_setup, stoneley_setup

_WELL_BELOW_STONELEY = 0.7  # shear this much faster is surely real, and says how slow the mud is
_FEWEST_FOR_MUD = 5
_STONELEY_ABOVE_SHEAR = 1.1  # in fast rock it is 1.2 or more


@dataclass(frozen=True)
class MonopolePicks:
    p: Picks
    s: Picks
    stoneley: Picks
    faulty: Array


def pick_monopole(
    parameters: StcParameters,
    context: Context,
    monopole: Firing | None,
    stoneley: Firing | None,
    report: bool = True,
) -> MonopolePicks:
    """`stoneley` may be the monopole firing itself. Waves without a firing come back absent."""
    well = context.well
    limits = {wave: parameters.limits(wave, well) for wave in ("p", "s", "stoneley")}
    scans: dict[str, Scan] = {}
    for firing in filter(None, [monopole, None if stoneley is monopole else stoneley]):
        sample, setups = context.sample(firing), {}
        if firing is monopole:
            # A limit on shear may be meant for the dipole, far beyond any head wave.
            head_limits = np.append(limits["p"], np.minimum(limits["s"], HEAD_WAVE_RANGE[1]))
            setups["monopole"] = head_wave_setup(parameters, sample, head_limits)
        if firing is stoneley:
            setups["stoneley"] = stoneley_setup(sample, limits["stoneley"], own_firing=firing is not monopole)
        scans |= scan_firing(parameters, context, firing, setups, report)

    mud = hole_properties(parameters, context).mud_slowness
    p = s = tube = Picks.absent(len(well.depth))
    if head := scans.get("monopole"):
        slowest_mud = np.where(
            np.isnan(mud), np.fmax(limits["p"][:, 1] / labelling.SHEAR_BELOW_MUD, FAST_MUD), mud
        )
        score = labelling.compressional_score(
            head.arrivals, head.live, head.setup.geometry, head.setup.window, slowest_mud
        )
        p = _track(head, score, limits["p"], well.depth)
    if scan := scans.get("stoneley"):
        score = labelling.stoneley_score(
            scan.arrivals, scan.live, scan.setup.geometry, scan.setup.window, p.slowness, mud
        )
        tube = _track(scan, score, limits["stoneley"], well.depth)
        if head:
            tube = quality.flag_missed_fault(tube, scan.faulty, head.faulty)
    if head:
        s = _track_shear(context, head, p, tube, mud, limits["s"])
        if stoneley is monopole:
            # Where there is no tube wave, the low end of the shear wave's band can pass for one.
            tube = Picks.absent(len(mud)).where(tube.slowness < _STONELEY_ABOVE_SHEAR * s.slowness, tube)
        p, s = (quality.flag_timing(picks, head.setup, well) for picks in (p, s))
    faulty = np.bitwise_or.reduce(
        [np.zeros(len(well.depth), np.int64), *(scan.faulty for scan in scans.values())]
    )
    return MonopolePicks(p, s, tube, faulty)


def _track(scan: Scan, score: Array, limits: Array, depth: Array, behind: Picks | None = None) -> Picks:
    slowness = scan.arrivals.slowness
    limits = np.where(np.isnan(limits), scan.setup.search.slowness[[0, -1]], limits)
    allowed = (score > 0) & (slowness >= limits[:, :1]) & (slowness <= limits[:, 1:])
    chosen = track(slowness, np.where(allowed, score, np.nan), depth, labelling.ABSENT_SCORE)
    return quality.picks_of(scan, chosen, choose(score, chosen), limits, behind)


def _track_shear(context: Context, scan: Scan, p: Picks, stoneley: Picks, mud: Array, limits: Array) -> Picks:
    def shear_given(mud: Array) -> Picks:
        score = labelling.shear_score(
            scan.arrivals, scan.live, p.slowness, p.time, scan.setup.geometry, scan.setup.window, mud
        )
        return _track(scan, score, limits, context.well.depth, p)

    if np.isfinite(mud).any():
        return shear_given(np.where(np.isnan(mud), np.nanmedian(mud), mud))
    cautious = shear_given(np.full(len(mud), FAST_MUD))
    sure = (cautious.flags == 0) & (stoneley.flags == 0)
    sure &= cautious.slowness < _WELL_BELOW_STONELEY * stoneley.slowness
    if sure.sum() < _FEWEST_FOR_MUD:
        fitted, source = FAST_MUD, "the fastest that is usual"
    else:
        fitted = float(
            np.median(labelling.mud_from_stoneley(stoneley.slowness[sure], cautious.slowness[sure]))
        )
        source = "from the Stoneley wave"
    context.assume(
        f"monopole shear must be faster than a mud of {fitted / units.US_PER_FT:.0f} us/ft ({source})"
    )
    return shear_given(np.full(len(mud), fitted))
