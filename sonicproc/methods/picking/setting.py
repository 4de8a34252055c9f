"""What a well says as a whole, and each frame's first arrival, as the setting in which waves are named."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import TUBE_MUD, Hole
from sonicproc.methods.depth.running import running_median
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.consistency import BELOW_MUD, Setting
from sonicproc.methods.picking.scores import ABSENT_SCORE, CLEAR_SCORE, Named, first_arrival_score
from sonicproc.methods.picking.steel import Steel
from sonicproc.methods.picking.tracking import choose
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

# The slownesses at which P is a leaky mode, at a monopole's frequencies.
_SOFT_P = (0.75 * relations.USUAL_MUD, 0.97 * relations.USUAL_MUD)
_USUAL_COLLAR = 0.74  # of the hole: 6.75 in collars drill 8.5 in, and 8.25 in ones 12.25 in
_THINNEST = 0.1  # share of the area; a caliper that leaves less is wrong
_SLOW_ROCK, _SAME_TUBE = 100 * US_PER_FT, 0.06  # in open hole, such P slows the Stoneley wave twice as much
_BED_FRAMES = 5  # in a row; fewer may be frames that lost their P
_SELDOM = 0.15  # of the frames: no more than straddle a boundary with slower rock
_TRAIN = 0.12  # relative: the modes behind a head wave are up to this much slower
_CLEAR_RISE = 30.0  # a P wave this far above the noise would not be lost in a slightly different rock
_DROWNED = (0.1, 0.6)  # the cost of saying that P is lost, where it is never clear and where it always is
_HIDDEN = (-0.2, 0.3)  # the same cost behind steel, where losing P is as usual as finding it
_DENSER = 100.0  # kg/m3: the scatter of rocks about Gardner's relation
_DOUBTED_PAIRS = 3  # frames counted as not clear, so that a few clear ones prove little


def soft_p(head: Candidates) -> Array:
    """(frames,) slowness of the fastest clear arrival, in beds where it is soft sediment's P; else NaN."""
    fastest = np.where(head.quality > CLEAR_SCORE, head.slowness, np.inf).min(axis=2)[:, 0]
    soft, frames = (fastest > _SOFT_P[0]) & (fastest < _SOFT_P[1]), min(_BED_FRAMES, len(fastest))
    beds = np.convolve(soft, np.ones(frames), "valid") >= frames - frames // _BED_FRAMES
    return np.where(soft & (np.convolve(beds, np.ones(frames)) > 0), fastest, np.nan)


def with_delay(head: Candidates) -> Candidates:
    """`head` with the median, over its clear first arrivals, of time less slowness times offset."""
    score = first_arrival_score(head)
    first = (score == score.max(axis=2, keepdims=True)) & (score > CLEAR_SCORE)
    delay = (head.time - head.slowness * head.geometry.centre)[first]
    return replace(head, delay=float(np.median(delay)) if len(delay) else 0.0)


def mud_limit(hole: Hole) -> Array:
    """(frames,) slowness of the mud that head waves must outrun: a fast one, unless it is known."""
    mud = hole.filled("mud_slowness")
    return mud if hole.is_known("mud_slowness") else np.full(len(mud), relations.FAST_MUD)


def setting_of(
    hole: Hole,
    p_limits: Array,
    depth: Array,
    dipole: Array,
    p_time: Array,
    named: Mapping[str, Named],
    head: Candidates | None,
    steel: Steel,
) -> Setting:
    """`head` holds the head waves' candidates, and `named` their labellings. See also `name_waves`."""
    mud, limit = hole.filled("mud_slowness"), mud_limit(hole)
    if TUBE_MUD in hole.estimates:
        mud = np.full(len(depth), hole.estimates[TUBE_MUD].value)
    if not hole.is_stated("mud_slowness"):
        # A user who allows a very slow P wave knows that the mud is slower still.
        limit = np.fmax(limit, p_limits[:, 1] / BELOW_MUD)
    shoe = _shoe(depth, steel.pipe.suspect, named) if hole.shoe is None else hole.shoe
    density, unknown = hole.filled("rock_density"), np.full(len(depth), np.nan)
    first = (
        (
            np.where(steel.present, np.nan, _train(head)),
            soft_p(head),
            np.select(
                [steel.pipe.suspect, steel.present],
                [_hidden(head, hole) if steel.pipe.suspect.any() else 0, _DROWNED[0]],
                _drowned(head, named),
            ),
        )
        if head
        else (unknown, unknown, 0 * depth)
    )
    columns = (
        mud,
        limit,
        hole.filled("mud_density") / density / _annulus(hole, steel.on_collar),
        density,
        depth <= shoe,
        dipole,
        p_time,
        *first,
    )
    return Setting(
        *(np.asarray(each, bool if each.dtype == bool else np.float32)[:, None, None] for each in columns)
    )


def _shoe(depth: Array, rings: Array, named: Mapping[str, Named]) -> float:
    """The depth to which casing reaches at least, given the (frames,) in which it `rings`.

    Cemented pipe goes on below them as far as slow rock leaves the Stoneley wave as it is there.
    """
    p, stoneley = (
        np.where(wave.score > CLEAR_SCORE, wave.slowness, np.nan)[:, 0, 0]
        for wave in (named["p"], named["stoneley"])
    )
    last = float(depth[rings].max(initial=-np.inf))
    slow = np.flatnonzero((depth > last) & (p > _SLOW_ROCK) & np.isfinite(stoneley))
    if not len(slow) or np.isnan(stoneley[rings]).all():
        return last
    alike = np.abs(running_median(stoneley[slow]) / np.nanmedian(stoneley[rings]) - 1) < _SAME_TUBE
    return float(depth[slow[np.logical_and.accumulate(alike)]].max(initial=last))


def _annulus(hole: Hole, on_collar: bool) -> Array | float:
    """The share of the hole's area that a collar leaves. The wall's give counts for that much less mud."""
    if not on_collar:
        return 1.0
    if not hole.tool or not hole.is_stated("diameter"):
        return 1 - _USUAL_COLLAR**2
    return np.maximum(1 - (hole.tool.diameter / hole.filled("diameter")) ** 2, _THINNEST)


def _train(head: Candidates) -> Array:
    first = np.take_along_axis(head.slowness, first_arrival_score(head).argmax(axis=2)[..., None], axis=2)
    energy = np.where(np.abs(head.slowness / first - 1) < _TRAIN, head.energy, 0).max(axis=2)[:, 0]
    level: Array = 10 * np.log10(energy + 1e-12)
    return level


def _in_hard_rock(named: Mapping[str, Named]) -> Array:
    """(frames,) whose best labelling has P and a clear shear wave that is faster than any mud."""
    p, shear = (named[name].slowness[:, 0, 0] for name in ("p", "s"))
    fast: Array = shear < np.minimum(relations.HIGH_VPVS * p, relations.FASTEST_MUD)
    return fast & (named["s"].score[:, 0, 0] > CLEAR_SCORE)


def lacks_tube_wave(named: Mapping[str, Named]) -> bool:
    """Whether hard rock, where it is strongest, shows no Stoneley wave, as when a tool filters it out."""
    hard, seen = _in_hard_rock(named), named["stoneley"].score.max(axis=(1, 2)) > CLEAR_SCORE
    return bool(seen.any() and hard.sum() >= _BED_FRAMES and seen[hard].mean() < _SELDOM)


def _hidden(head: Candidates, hole: Hole) -> Array:
    """(frames,) cost of saying that steel hides P, and that the first clear arrival is shear.

    It is low where that P would be as fast as steel. Rock of that shear is denser than rock of that P, so a
    density log leans either way (Gardner's relation).
    """
    clear = (
        (head.quality > ABSENT_SCORE)
        & ~(head.steel | head.steely)
        & (head.slowness > relations.FASTEST_SHEAR)
    )
    first = choose(head.slowness[:, 0], np.where(clear, head.time, np.inf)[:, 0].argmin(axis=1))
    p = relations.usual_compressional(first)
    between = (relations.gardner_density(p) + relations.gardner_density(first)) / 2
    lean = (
        np.where(p < relations.CEMENTED_STEEL, -1, 1) / 2
        + np.nan_to_num(between - hole.rock_density) / _DENSER
    )
    cost: Array = np.interp(lean, (-1, 1), _HIDDEN)
    return cost


def _drowned(head: Candidates, named: Mapping[str, Named]) -> float:
    """Where hard rock shows both head waves, P's height above the noise says whether it could be lost."""
    p, paired = named["p"].slowness[:, 0, 0], _in_hard_rock(named)
    clear = np.where(head.slowness[:, 0] == p[:, None], head.rise[:, 0], 0).max(axis=1) > _CLEAR_RISE
    return float(np.interp((paired & clear).sum() / (paired.sum() + _DOUBTED_PAIRS), (0, 1), _DROWNED))
