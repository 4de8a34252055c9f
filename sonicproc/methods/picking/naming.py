"""Naming and tracking the P, shear and Stoneley waves of the monopole and Stoneley firings."""

from collections.abc import Mapping

import numpy as np

from sonicproc.borehole.hole import Hole
from sonicproc.borehole.relations import FAST_MUD
from sonicproc.methods.picking import quality
from sonicproc.methods.picking import scores as labelling
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.tracking import choose, track
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Well
from sonicproc.units import US_PER_FT

_USUAL_MUD = 200 * US_PER_FT
_USUAL_DENSITY_RATIO = 0.46  # mud to rock
_NEAR_MUD = 0.85  # a lone arrival this slow may be shear or the mud wave
_HIGH_VPVS = 2.1  # for fast rock; if even this puts shear ahead of the mud, a lone first arrival is suspect
_WELL_BELOW_STONELEY = 0.7  # shear this much faster is surely real, and says how slow the mud is
_FEWEST_FOR_MUD = 5
_STONELEY_ABOVE_SHEAR = 1.1  # in fast rock it is 1.2 or more


def name_waves(
    scans: Mapping[str, Scan], hole: Hole, limits: Mapping[str, Array], well: Well
) -> tuple[dict[str, Picks], list[str]]:
    """The picks by wave, and what was assumed. Waves without a scan come back absent."""
    assumed_mud: list[str] = []
    p = s = tube = absent = Picks.absent(len(well.depth))
    if head := scans.get("monopole"):
        # A user who allows a very slow P wave knows that the mud is slower still.
        assumed = np.fmax(limits["p"][:, 1] / labelling.SHEAR_BELOW_MUD, FAST_MUD)
        mud = np.where(np.isnan(hole.mud_slowness), assumed, hole.mud_slowness)
        score = labelling.compressional_score(
            _within(head, limits["p"]), head.live, head.setup.geometry, head.setup.window, mud
        )
        p = _track(head, score, limits["p"], well.depth)
    if scan := scans.get("stoneley"):
        score = labelling.stoneley_score(
            _within(scan, limits["stoneley"]),
            scan.live,
            scan.setup.geometry,
            scan.setup.window,
            p.slowness,
            hole.mud_slowness,
        )
        tube = quality.flag_isolated(_track(scan, score, limits["stoneley"], well.depth))
        if head:
            tube = quality.flag_missed_fault(tube, scan.faulty, head.faulty)
    if head:
        p, s = _head_waves(well, assumed_mud, head, p, tube, hole, limits)
        if scan and scan.firing is head.firing:
            # Where there is no tube wave, the low end of the shear wave's band can pass for one.
            tube = absent.where(tube.slowness < _STONELEY_ABOVE_SHEAR * s.slowness, tube)
    return {"p": p, "s": s, "stoneley": tube}, assumed_mud


def _within(scan: Scan, limits: Array) -> Arrivals:
    """Arrivals outside the user's limits lose their coherence, and so any claim to come first."""
    outside = (scan.arrivals.slowness < limits[:, :1]) | (scan.arrivals.slowness > limits[:, 1:])
    return scan.arrivals._replace(coherence=np.where(outside, np.nan, scan.arrivals.coherence))


def _track(scan: Scan, score: Array, limits: Array, depth: Array, behind: Picks | None = None) -> Picks:
    slowness = scan.arrivals.slowness
    limits = np.where(np.isnan(limits), scan.setup.search.slowness[[0, -1]], limits)
    allowed = (score > 0) & (slowness >= limits[:, :1]) & (slowness <= limits[:, 1:])
    chosen = track(slowness, np.where(allowed, score, np.nan), depth, labelling.ABSENT_SCORE)
    return quality.picks_of(scan, chosen, choose(score, chosen), limits, behind)


def _head_waves(
    well: Well,
    notes: list[str],
    scan: Scan,
    p: Picks,
    stoneley: Picks,
    hole: Hole,
    limits: Mapping[str, Array],
) -> tuple[Picks, Picks]:
    """The shear that follows `p`, and `p` without the picks that are really shear."""

    def shear_given(mud: Array | float) -> Picks:
        setup, everywhere = scan.setup, np.broadcast_to(mud, p.slowness.shape)
        score = labelling.shear_score(
            _within(scan, limits["s"]),
            scan.live,
            p.slowness,
            p.time,
            setup.geometry,
            setup.window,
            everywhere,
        )
        return _track(scan, score, limits["s"], well.depth, p)

    density_ratio = np.nan_to_num(hole.mud_density / hole.rock_density, nan=_USUAL_DENSITY_RATIO)
    mud = hole.mud_slowness
    if np.isfinite(mud).any():
        mud = np.where(np.isnan(mud), np.nanmedian(mud), mud)
    else:
        mud = np.full(len(mud), _fit_mud(notes, shear_given(FAST_MUD), stoneley, density_ratio))
    unknown = np.isnan(mud)
    s = shear_given(np.where(unknown, FAST_MUD, mud))

    mud = np.where(unknown, _USUAL_MUD, mud)
    alone = np.isnan(s.slowness) & (p.slowness > labelling.FASTEST_SHEAR)
    like_shear = labelling.could_be_shear(p.slowness, stoneley.slowness, mud, density_ratio)
    lacks_shear = alone & (p.slowness * _HIGH_VPVS < labelling.SHEAR_BELOW_MUD * mud)
    unchecked = alone & ((p.slowness > _NEAR_MUD * mud) | _barely_heard(p, s)) & ~stoneley.trusted
    # Without P, shear and the wave that trails it near the mud's slowness can each move up one name.
    shifted = like_shear & (s.slowness > _NEAR_MUD * mud)
    p = p.flagged(lacks_shear | unchecked | shifted, Flag.DOUBTFUL_WAVE)
    s = s.flagged(shifted, Flag.DOUBTFUL_WAVE)
    p = Picks.absent(len(mud)).where(alone & like_shear & ~unknown & stoneley.trusted, p)
    p = p.flagged(alone & like_shear, Flag.UNPHYSICAL_VPVS)
    return quality.flag_timing(p, scan.setup, well), quality.flag_timing(s, scan.setup, well)


def _barely_heard(p: Picks, shear: Picks) -> bool:
    """Whether P is mostly faint where it comes with shear, so that elsewhere it may be missed."""
    faint = p.flags[np.isfinite(shear.slowness)] & int(Flag.LOW_SIGNAL) != 0
    return bool(faint.sum() > len(faint) / 2)


def _fit_mud(notes: list[str], shear: Picks, stoneley: Picks, density_ratio: Array) -> float:
    """The mud's slowness from the frames whose shear is beyond doubt; NaN if they are too few."""
    sure = shear.trusted & stoneley.trusted & (shear.slowness < _WELL_BELOW_STONELEY * stoneley.slowness)
    fitted, shown, source = np.nan, FAST_MUD, "the fastest that is usual"
    if sure.sum() >= _FEWEST_FOR_MUD:
        muds = labelling.mud_from_stoneley(stoneley.slowness, shear.slowness, density_ratio)
        fitted = shown = float(np.median(muds[sure]))
        source = "from the Stoneley wave"
    notes.append(f"monopole shear must be faster than a mud of {shown / US_PER_FT:.0f} us/ft ({source})")
    return fitted
