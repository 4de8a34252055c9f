"""One tracked choice of all the waves of a frame, with every firing as evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Estimate, Hole
from sonicproc.methods.picking import consistency
from sonicproc.methods.picking.behind_steel import flag_steel, leftovers, steadied_p
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.components import track_components
from sonicproc.methods.picking.consistency import Setting
from sonicproc.methods.picking.labellings import Labellings, label
from sonicproc.methods.picking.mud import fit_mud, seems_cased
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag, Picks
from sonicproc.methods.picking.quality import (
    flag_isolated,
    flag_missed_fault,
    picks_of,
    with_leaky_p,
)
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.scores import Named, at_rows
from sonicproc.methods.picking.setting import lacks_tube_wave, setting_of, with_delay
from sonicproc.methods.picking.steel import Ringing, Steel
from sonicproc.methods.picking.tracking import best_path
from sonicproc.methods.picking.waves import HEAD_WAVES, WAVES
from sonicproc.methods.spread import Spread, chunks
from sonicproc.model import Array

_LEAN = 0.12  # of a score: a naming that so small a bias overturns is doubtful
_STRICT = 3.0  # a wave that wholly contradicts the Stoneley wave then loses what it and a clear P earn
_CONTRADICTED = 0.6  # more than any one relation can cost
_APART = 0.96  # of the Stoneley slowness: faster than its own high frequencies
_SLOWEST_SHEAR = consistency.BELOW_MUD * relations.SLOW_MUD  # that has a head wave in any mud
_FAR = 100.0  # metres, across which tracking remembers nothing
_NEAR_FRAMES = 3  # either way: half an array at the usual step
_MUD_FRAMES = 300  # enough to meet every bed that matters
_CHUNK = 4096  # frames


@dataclass(frozen=True)
class Naming:
    waves: dict[str, Picks]
    """Every wave of the table. One that was not sought is absent."""
    hole: Hole
    """With an estimate of the mud, if it had none that the waveforms bear out."""
    steel: Ringing
    cased: Array
    """(frames,) that are in casing, as is stated or as its ringing shows."""
    labellings: Labellings | None = None
    """They depend on the scans, the limits and the steel alone."""


def name_waves(
    scans: Mapping[str, Scan],
    hole: Hole,
    limits: Mapping[str, Array],
    depth: Array,
    flexural: Picks,
    p_time: Array,
    steel: Steel,
    spread: Spread,
    earlier: Naming | None = None,
) -> Naming:
    """Name the arrivals of `scans`, which are by family. `limits` are the user's, (frames, 2) by wave.

    `flexural` is the dipole's shear, and `p_time` is (frames,) when P should come (s), NaN where unknown.
    An `earlier` naming of the same scans spares some of the work.
    """
    waves = dict.fromkeys(WAVES, Picks.absent(len(depth)))
    if not scans:
        return Naming(waves, hole, steel.pipe, steel.pipe.rings)
    # A free pipe has a flexural wave too.
    dipole = np.where(steel.pipe.suspect, flexural.reliable, rough_shear(flexural))
    candidates = {family: Candidates.of(scan) for family, scan in scans.items()}
    if head := candidates.get(HEAD_WAVES.name):
        left, maybe = (each[:, None] for each in leftovers(scans[HEAD_WAVES.name], steel.pipe.rings))
        head = candidates[HEAD_WAVES.name] = with_delay(replace(head, steel=left, steely=maybe))
    labellings = (earlier and earlier.labellings) or _labelled(candidates, limits, spread)
    named = labellings.named(candidates)
    setting = setting_of(hole, limits["p"], depth, dipole, p_time, named, head, steel)
    cased = setting.cased[:, 0, 0] & (hole.shoe is not None or steel.pipe.proven)
    rows = np.unique(np.linspace(0, len(depth) - 1, _MUD_FRAMES).astype(int))
    sample = at_rows(named, rows), labellings.total[rows]
    if (
        hole.shoe is None
        and not steel.on_collar
        and seems_cased(*sample, setting[rows], hole.is_stated("mud_slowness"))
    ):
        setting = replace(setting, cased=np.ones_like(setting.cased))
    if not hole.is_known("mud_slowness") and (fitted := fit_mud(*sample, setting[rows])):
        hole = hole.estimated(mud_slowness=fitted)
        setting = replace(
            setting_of(hole, limits["p"], depth, dipole, p_time, named, head, steel), cased=setting.cased
        )
    chosen, doubtful = _track(
        labellings, named, setting, hole.estimates.get("mud_slowness"), _parted(depth, limits), spread
    )

    final = track_components(labellings.only(chosen), scans, candidates, limits, depth)
    for name, slots in final.slots.items():
        wave, scan = WAVES[name], scans[WAVES[name].panel]
        behind = waves[wave.behind] if wave.behind else None
        picks = picks_of(scan, slots[:, 0], final.scores[name][:, 0], limits[name], behind)
        if scan.setup.search.by_onset:
            picks = picks.flagged(doubtful & np.isfinite(picks.slowness), Flag.DOUBTFUL_WAVE)
        else:
            picks = flag_isolated(picks)
            picks = flag_missed_fault(picks, scan.faulty, scans.get(HEAD_WAVES.name, scan).faulty)
        waves[name] = picks
    near_mud = (
        np.fmax(waves["p"].slowness, waves["s"].slowness) > consistency.BELOW_MUD * setting.mud_limit[:, 0, 0]
    )
    waves["s"] = waves["s"].flagged(near_mud & np.isfinite(waves["s"].slowness), Flag.DOUBTFUL_WAVE)
    suspect = near_mud | _is_nearby(waves["p"].slowness, waves["s"].slowness)
    waves["p"] = waves["p"].flagged(suspect & np.isnan(waves["s"].slowness), Flag.DOUBTFUL_WAVE)
    waves["p"] = with_leaky_p(waves["p"], waves["leaky_p"], candidates.get(HEAD_WAVES.name))
    drowned = np.isnan(waves["p"].slowness) & np.isfinite(waves["s"].slowness)
    waves["p"] = waves["p"].flagged(drowned, Flag.LOW_SIGNAL | Flag.UNPHYSICAL_VPVS)
    if head:
        scan, disputed = scans[HEAD_WAVES.name], _is_nearby(waves["s"].slowness, waves["p"].slowness)
        waves = flag_steel(waves, steel, setting.cased[:, 0, 0], dipole, scan, disputed)
        shears = np.column_stack([waves["s"].slowness, flexural.slowness])
        waves["p"] = steadied_p(waves["p"], steel.pipe.rings, shears, depth, head.geometry.aperture)
    return Naming(waves, hole, steel.pipe, cased, labellings)


def rough_shear(flexural: Picks) -> Array:
    """The (frames,) slownesses that will do to tell P from shear; NaN elsewhere."""
    rough = flexural.flags & ~int(Flag.LOW_COHERENCE | Flag.UNCERTAIN | Flag.CLIPPED) == 0
    return np.where(
        rough & (flexural.error < 2 * TRUSTED_ERROR * flexural.slowness), flexural.slowness, np.nan
    )


def _labelled(
    candidates: Mapping[str, Candidates], limits: Mapping[str, Array], spread: Spread
) -> Labellings:
    labellings = label(candidates, limits, spread)
    if not lacks_tube_wave(labellings.named(candidates)):
        return labellings
    # Whatever that band holds of the head waves' slownesses is then slow shear.
    slower = np.fmax(limits["stoneley"], [_SLOWEST_SHEAR, np.nan])
    return label(candidates, {**limits, "stoneley": slower}, spread)


def _is_nearby(slowness: Array, other_wave: Array) -> Array:
    """(frames,) where a neighbour gives this `slowness` to the `other_wave`, so that one is misnamed."""
    padded = np.pad(other_wave, _NEAR_FRAMES, constant_values=np.nan)
    around = sliding_window_view(padded, 2 * _NEAR_FRAMES + 1)
    same: Array = (np.abs(around / slowness[:, None] - 1) < TRUSTED_ERROR).any(axis=1)
    return same


def _parted(depth: Array, limits: Mapping[str, Array]) -> Array:
    """`depth` with a gap wherever the user's limits change, since names may then change too."""
    changes = np.diff(np.nan_to_num(np.hstack(list(limits.values()))), axis=0).any(axis=1)
    parted: Array = depth + _FAR * np.cumsum(np.append(False, changes))
    return parted


def _track(
    labellings: Labellings,
    named: Mapping[str, Named],
    setting: Setting,
    mud: Estimate | None,
    depth: Array,
    spread: Spread,
) -> tuple[Array, Array]:
    """The labelling of each frame on the best path, and the frames whose first arrival may be the other wave.

    The well is tracked twice more, leaning each way by a small bias and by the error of the `mud`. Towards P,
    slower shear is let in behind it. Towards shear, contradictions count more, so that a guided wave that
    passes for shear cannot hold up a false P.
    """
    shear_first = (np.isnan(named["p"].slowness) & np.isfinite(named["s"].slowness))[..., 0]
    slowness, time = (
        np.concatenate([getattr(named[name], field) for name in labellings.slots], axis=2)
        for field in ("slowness", "time")
    )
    frames, parts = np.arange(len(depth)), chunks(len(depth), _CHUNK)

    def costs(under: Setting, strictness: float = 1) -> Array:
        return np.concatenate(
            spread(lambda rows: consistency.cost(at_rows(named, rows), under[rows], strictness), parts)
        )

    def with_mud(sigmas: int) -> Setting:
        return replace(setting, mud=setting.mud * np.float32(1 + sigmas * (mud.sigma if mud else 0)))

    cost = costs(setting)
    chosen = best_path(slowness, time, labellings.total - cost, depth)
    contradicted = cost - consistency.unearned(named["s"], setting)[..., 0] > _CONTRADICTED
    # Without P, shear has only the other waves to speak for it.
    contradicted |= shear_first & consistency.refutes_shear(named["s"], named["stoneley"], setting)[..., 0]
    doubtful = contradicted[frames, chosen]
    p, shear, stoneley = (named[name].slowness[..., 0] for name in ("p", "s", "stoneley"))
    if not (p > relations.FASTEST_SHEAR).any():
        return chosen, doubtful
    slow = np.maximum(setting.mud_limit, np.float32(relations.SLOW_MUD))
    towards_p = costs(replace(with_mud(-1), mud_limit=slow)) if mud else cost
    towards_shear = costs(with_mud(1)) if mud else cost
    # Neither may escape a contradiction by leaving the Stoneley wave out, unless shear is then too near it.
    tube = stoneley[frames, chosen, None]
    escapes = np.isnan(stoneley) & np.isfinite(tube)
    behind_p = np.where(escapes & ~(shear < _APART * tube), np.inf, np.minimum(cost, towards_p))
    leanings = (
        np.where(shear_first, cost + _LEAN, behind_p),
        np.where(
            shear_first,
            np.minimum(cost, towards_shear) - _LEAN,
            np.where(escapes, np.inf, costs(setting, _STRICT)),
        ),
    )
    for other in spread(
        lambda leaning: best_path(slowness, time, labellings.total - leaning, depth), leanings
    ):
        doubtful |= (p[frames, other] == shear[frames, chosen]) | (shear[frames, other] == p[frames, chosen])
    return chosen, doubtful
