"""One tracked choice of all the waves of a frame, with every firing as evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Estimate, Hole
from sonicproc.methods.picking import consistency
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.consistency import Setting
from sonicproc.methods.picking.labellings import Labellings, label
from sonicproc.methods.picking.mud import fit_mud
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import (
    flag_casing,
    flag_isolated,
    flag_missed_fault,
    picks_of,
    with_leaky_p,
)
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.scores import Named, first_arrival_score
from sonicproc.methods.picking.steel import Ringing, ringing
from sonicproc.methods.picking.tracking import best_path
from sonicproc.methods.picking.waves import HEAD_WAVES, WAVES
from sonicproc.model import Array

_CLEAR = 0.5  # a score or quality that noise does not reach
_SOFT_P = 0.7 * relations.USUAL_MUD  # slower P is mostly a leaky mode at a monopole's frequencies
_BED_FRAMES = 5  # in a row; fewer may be frames that lost their P
_LEAN = 0.12  # of a score: a naming that so small a bias overturns is doubtful
_CONTRADICTED = 0.6  # more than any one relation can cost
_CLEAR_RISE = 30.0  # a P wave this far above the noise would not be lost in a slightly different rock
_DROWNED = (0.1, 0.6)  # the cost of saying that P is lost, where it is never clear and where it always is
_MUD_FRAMES = 300  # enough to meet every bed that matters
_CHUNK = 2048  # frames at a time, so that memory stays flat


@dataclass(frozen=True)
class Naming:
    waves: dict[str, Picks]
    """Every wave of the table. One that was not sought is absent."""
    hole: Hole
    """With an estimate of the mud, if it had none that the waveforms bear out."""
    steel: Ringing


def is_soft(scans: Mapping[str, Scan]) -> bool:
    """Whether the first arrival of some frames is slow enough to be leaky P."""
    if not (scan := scans.get(HEAD_WAVES.name)):
        return False
    found = Candidates.of(scan)
    fastest = np.where(found.quality > _CLEAR, found.slowness, np.inf).min(axis=2)
    soft = (fastest > _SOFT_P) & (fastest < relations.USUAL_MUD)
    return bool(np.convolve(soft[:, 0], np.ones(_BED_FRAMES)).max() >= min(_BED_FRAMES, len(soft)))


def name_waves(
    scans: Mapping[str, Scan],
    hole: Hole,
    limits: Mapping[str, Array],
    depth: Array,
    dipole: Array,
    p_time: Array,
) -> Naming:
    """Name the arrivals of `scans`, which are by family. `limits` are the user's, (frames, 2) by wave.

    `dipole` is that firing's shear slowness, and `p_time` is when P should come. Both are (frames,) in SI,
    and NaN where unknown.
    """
    waves, steel = dict.fromkeys(WAVES, Picks.absent(len(depth))), Ringing.none(len(depth))
    if not scans:
        return Naming(waves, hole, steel)
    candidates = {family: Candidates.of(scan) for family, scan in scans.items()}
    if head := candidates.get(HEAD_WAVES.name):
        steel = ringing(head.within(limits["p"]), depth, dipole, hole.shoe)
        candidates[HEAD_WAVES.name] = _with_delay(replace(head, steel=steel.arrivals))
    labellings = label(candidates, limits)
    named = labellings.named(candidates)
    setting = _setting(hole, limits["p"], depth, dipole, p_time, named, head, steel)
    if not hole.is_known("mud_slowness"):
        rows = np.unique(np.linspace(0, len(depth) - 1, _MUD_FRAMES).astype(int))
        if fitted := fit_mud(_at(named, rows), labellings.total[rows], setting[rows]):
            hole = hole.estimated(mud_slowness=fitted)
            setting = _setting(hole, limits["p"], depth, dipole, p_time, named, head, steel)
    chosen, doubtful = _track(labellings, named, setting, hole.estimates.get("mud_slowness"), depth)

    frames = np.arange(len(depth))
    for name, slots in labellings.slots.items():
        wave, scan = WAVES[name], scans[WAVES[name].panel]
        behind = waves[wave.behind] if wave.behind else None
        picks = picks_of(
            scan, slots[frames, chosen], labellings.scores[name][frames, chosen], limits[name], behind
        )
        if scan.setup.search.by_onset:
            picks = picks.flagged(doubtful & np.isfinite(picks.slowness), Flag.DOUBTFUL_WAVE)
        else:
            picks = flag_isolated(picks)
            picks = flag_missed_fault(picks, scan.faulty, scans.get(HEAD_WAVES.name, scan).faulty)
        waves[name] = picks
    waves["p"] = with_leaky_p(waves["p"], waves["leaky_p"])
    drowned = np.isnan(waves["p"].slowness) & np.isfinite(waves["s"].slowness)
    waves["p"] = waves["p"].flagged(drowned, Flag.LOW_SIGNAL | Flag.UNPHYSICAL_VPVS)
    return Naming(flag_casing(waves, steel.suspect), hole, steel)


def _with_delay(found: Candidates) -> Candidates:
    score = first_arrival_score(found, {})
    delay = (found.time - found.slowness * found.geometry.centre)[
        (score == score.max(axis=2, keepdims=True)) & (score > _CLEAR)
    ]
    return replace(found, delay=float(np.median(delay)) if len(delay) else 0.0)


def _at(named: Mapping[str, Named], rows: Array | slice) -> dict[str, Named]:
    return {name: Named(*(values[rows] for values in wave)) for name, wave in named.items()}


def _setting(
    hole: Hole,
    p_limits: Array,
    depth: Array,
    dipole: Array,
    p_time: Array,
    named: Mapping[str, Named],
    head: Candidates | None,
    steel: Ringing,
) -> Setting:
    mud = limit = hole.filled("mud_slowness")
    if not hole.is_known("mud_slowness"):
        limit = np.minimum(mud, relations.FAST_MUD)
    # A user who allows a very slow P wave knows that the mud is slower still.
    limit = (
        limit if hole.is_stated("mud_slowness") else np.fmax(limit, p_limits[:, 1] / consistency.BELOW_MUD)
    )
    shoe = hole.shoe if hole.shoe is not None else depth[steel.suspect].max(initial=-np.inf)
    guided, drowned = np.zeros(len(depth)), _DROWNED[0]
    if head:
        guided = np.where(head.slowness > relations.FASTEST_MUD, head.energy, 0).max(axis=2)[:, 0]
        p, shear = (named[name].slowness[:, 0, 0] for name in ("p", "s"))
        paired = (shear < np.minimum(relations.HIGH_VPVS * p, relations.FASTEST_MUD)) & (
            named["s"].score[:, 0, 0] > _CLEAR
        )
        clear = np.where(head.slowness[:, 0] == p[:, None], head.rise[:, 0], 0).max(axis=1) > _CLEAR_RISE
        drowned = np.interp((paired & clear).sum() / (paired.sum() + 3), (0, 1), _DROWNED)
    density = hole.filled("rock_density")
    columns = (
        mud,
        limit,
        hole.filled("mud_density") / density,
        density,
        depth <= shoe,
        dipole,
        p_time,
        guided,
    )
    return Setting(
        *(np.asarray(each, np.float32)[:, None, None] for each in (*columns, np.full(len(depth), drowned)))
    )


def _track(
    labellings: Labellings, named: Mapping[str, Named], setting: Setting, mud: Estimate | None, depth: Array
) -> tuple[Array, Array]:
    """The labelling of each frame on the best path, and the frames whose first arrival may be the other wave.

    A faster mud favours calling it P, and a slower one shear. So the well is tracked again with each, and
    with a small bias the same way.
    """
    shear_first = (np.isnan(named["p"].slowness) & np.isfinite(named["s"].slowness))[..., 0]
    slowness, time = (
        np.concatenate([getattr(named[name], field) for name in labellings.slots], axis=2)
        for field in ("slowness", "time")
    )
    chunks = [slice(start, start + _CHUNK) for start in range(0, len(depth), _CHUNK)]
    frames = np.arange(len(depth))

    def path(lean: int) -> tuple[Array, Array]:
        leaning = replace(setting, mud=setting.mud * np.float32(1 + lean * (mud.sigma if mud else 0)))
        cost = np.concatenate([consistency.cost(_at(named, rows), leaning[rows]) for rows in chunks])
        chosen = best_path(slowness, time, labellings.total - cost + lean * _LEAN * shear_first, depth)
        return chosen, cost[frames, chosen]

    chosen, cost = path(0)
    doubtful = cost > _CONTRADICTED
    first = np.fmin(named["p"].slowness, named["s"].slowness)[..., 0]
    for lean in (-1, 1) if "p" in labellings.slots else ():
        other = path(lean)[0]
        renamed = shear_first[frames, other] != shear_first[frames, chosen]
        doubtful |= renamed & (first[frames, other] == first[frames, chosen])
    return chosen, doubtful
