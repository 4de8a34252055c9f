"""What a labelling of a frame costs where its waves contradict each other, the mud or another firing.

Costs are in the units of the scores: a clear arrival earns 0.75 for its name. No contradiction between two
waves costs as much, so a clear wave is never dropped just to escape one. The weights are tuned on simulated
wells; the tolerances are those of the relations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.methods.picking.candidates import share
from sonicproc.methods.picking.scores import ABSENT_SCORE, Named
from sonicproc.methods.picking.tracking import GAP_COST
from sonicproc.model import Array

BELOW_MUD = 0.93
"""Slower than this share of the mud, a head wave cannot be told from the direct wave in the mud."""

_IMPOSSIBLE = 2.0  # more than a clear arrival and both its neighbours can earn
_CONTRADICTION = 0.55  # three quarters of what a clear arrival earns
_LONE_P = 0.65  # the most that lacking shear can cost
_MISSED_SHEAR = 0.3  # a boundary or a cave between source and array can hide it
_WRONG_STRENGTH = 0.35  # less than a contradiction, since tools and holes change the levels below
# Where there is no shear head wave, P's train is within a few dB of the frame's peak. Where there is one, the
# Stoneley wave is far stronger than either train. These are the levels between, on simulated wells.
_WEAK_TRAIN, _STRONG_TRAIN = -19.0, -12.0
_FAR_SLOWER = 1.35  # the Stoneley wave over its model, which neither a cave nor permeability explains
_LEAKY_BELOW_MUD = 0.97  # at low frequency there is no direct wave in the mud to mistake for it
_CLEAR_SHEAR = 0.85  # of the mud's slowness; faster shear gives a strong head wave
# Relative. A tool moves the Stoneley wave either way; caves and permeability only slow it.
_TUBE_FASTER, _TUBE_SLOWER = 0.04, 0.07
_SONDE_IN_PIPE = 0.93  # a sonde fills so much of a pipe that it can speed the wave by this factor more
_SCHOLTE = 1.2  # in slow rock the Stoneley wave tends to this many times the shear slowness
_SHEAR_TOLERANCE = 0.1  # between two measures of shear, or shear and its usual range
_PATH_TOLERANCE = 0.25  # of the travel time


@dataclass(frozen=True)
class Setting:
    """What is known besides the arrivals. The arrays are (frames, 1, 1) in SI, NaN where unknown."""

    mud: Array
    """For the tube-wave relation."""
    mud_limit: Array
    """The mud that head waves must outrun: the fastest usual one, unless `mud` is known."""
    density_ratio: Array
    rock_density: Array
    cased: Array
    dipole: Array
    """Shear slowness from the dipole."""
    p_time: Array
    """When P should come, by the rock along the path from the source."""
    train: Array
    """Energy (dB under the frame's peak) of the first arrival, with the modes that trail it; NaN by steel."""
    soft_p: Array
    """The slowness of that arrival in beds where it can only be leaky P."""
    drowned_p: Array
    """The cost of saying that noise or steel hides P; under zero, that of saying that it does not."""

    def __getitem__(self, rows: Array | slice) -> "Setting":
        return replace(self, **{item.name: getattr(self, item.name)[rows] for item in fields(self)})


def _beyond(value: Array, low: Array, high: Array, below: float, above: float) -> Array:
    """0 from `low` to `high` or for NaN, rising towards 1 outside: a half at those relative distances."""
    outside = np.fmax(np.fmax((low / value - 1) / below, (value / high - 1) / above), 0) ** 2
    misfit: Array = outside / (1 + outside)
    return misfit


def _claim(wave: Named) -> Array:
    claim: Array = np.maximum(wave.score - ABSENT_SCORE, 0) / (1 - ABSENT_SCORE)
    return claim


def _strength(setting: Setting) -> Array:
    return share((setting.train - _WEAK_TRAIN) / (_STRONG_TRAIN - _WEAK_TRAIN))


def _weakness(setting: Setting) -> Array:
    return share((_STRONG_TRAIN - setting.train) / (_STRONG_TRAIN - _WEAK_TRAIN))


def _as_open_hole(shear: Array, setting: Setting) -> Array:
    if not setting.cased.any():
        return shear
    return np.where(setting.cased, relations.cased_shear(shear, setting.rock_density), shear)


def _in_pipe(setting: Setting) -> Array:
    return np.where(setting.cased, np.float32(_SONDE_IN_PIPE), np.float32(1))


def _shear_cost(fastest: Array, slowest: Array, stoneley: Named, setting: Setting) -> Array:
    """Of shear somewhere between two slownesses, against the Stoneley wave and the dipole."""
    low, high = (
        relations.tube_slowness(
            _as_open_hole(shear, setting),
            setting.mud,
            setting.density_ratio,
        )
        for shear in (fastest, slowest)
    )
    high = np.fmax(high, _SCHOLTE * slowest)
    tube = _beyond(stoneley.slowness, low * _in_pipe(setting), high, _TUBE_FASTER, _TUBE_SLOWER)
    tube += _beyond(stoneley.slowness, 0 * low, _FAR_SLOWER * high, 1, _TUBE_SLOWER)
    dipole = _beyond(setting.dipole, fastest, slowest, _SHEAR_TOLERANCE, _SHEAR_TOLERANCE)
    cost: Array = _CONTRADICTION * (tube * _claim(stoneley) + dipole)
    return cost


@np.errstate(invalid="ignore", divide="ignore")
def _contradiction(named: Mapping[str, Named], setting: Setting, strictness: float) -> Array:
    """(frames, labellings) cost of the slownesses, held to the usual Vp/Vs and the tube-wave relation."""
    p, shear, stoneley = named["p"], named["s"], named["stoneley"]
    fastest, slowest = relations.shear_range(p.slowness)
    unusual = _beyond(shear.slowness, fastest, slowest, _SHEAR_TOLERANCE, _SHEAR_TOLERANCE)
    with_shear = _shear_cost(shear.slowness, shear.slowness, stoneley, setting) + _MISSED_SHEAR * unusual
    # P without shear: either the rock is too slow to give a shear head wave, or that wave was missed.
    hidden = np.maximum(_CLEAR_SHEAR * setting.mud, fastest)
    missed = _MISSED_SHEAR + _shear_cost(fastest, slowest, stoneley, setting)
    slow_rock = _shear_cost(hidden, np.maximum(hidden, slowest), stoneley, setting)
    slow_rock += 2 * _MISSED_SHEAR * _beyond(hidden, hidden, slowest, 1, _SHEAR_TOLERANCE)
    slow_rock = slow_rock + _WRONG_STRENGTH * _weakness(setting) * ~setting.cased
    by_dipole = _CONTRADICTION * _beyond(setting.dipole, fastest, slowest, _SHEAR_TOLERANCE, _SHEAR_TOLERANCE)
    without = np.where(
        np.isnan(setting.dipole), np.minimum(np.minimum(missed, slow_rock), _LONE_P), by_dipole
    )
    without = without * (p.slowness > relations.FASTEST_SHEAR)
    # Doubtful shear explains P only in part.
    cost = with_shear * _claim(shear) * np.where(np.isnan(p.slowness), 1, np.float32(strictness))
    cost = cost + without * _claim(p) * (1 - np.minimum(2 * _claim(shear), 1)) ** 0.5
    return np.asarray(cost[..., 0], np.float32)


@np.errstate(invalid="ignore")
def refutes_shear(shear: Named, stoneley: Named, setting: Setting) -> Array:
    """Where the Stoneley wave or the dipole is off this shear by more than its tolerance."""
    refuted: Array = _shear_cost(shear.slowness, shear.slowness, stoneley, setting) > _CONTRADICTION / 2
    return refuted


def unearned(shear: Named, setting: Setting) -> Array:
    """Shear that only an assumed mud allows may explain the other waves, but loses what its score earns."""
    earned = np.maximum(shear.score - ABSENT_SCORE, 0) + GAP_COST
    lost: Array = (shear.slowness > BELOW_MUD * setting.mud_limit) * earned
    return lost


@np.errstate(invalid="ignore")
def cost(named: Mapping[str, Named], setting: Setting, strictness: float = 1) -> Array:
    """(frames, labellings) cost of contradictions, of speed against the mud, of time, and of a lost P.

    What shear behind a P wave contradicts counts `strictness` times.
    """
    p, shear, stoneley, leaky = (named[name] for name in ("p", "s", "stoneley", "leaky_p"))
    limit, slowest_mud = BELOW_MUD * setting.mud_limit, np.maximum(setting.mud, setting.mud_limit)
    fastest_tube = BELOW_MUD * np.maximum(setting.mud, np.float32(relations.FAST_MUD))
    fastest_tube = np.minimum(limit, fastest_tube) * _in_pipe(setting)
    soft = np.isfinite(setting.soft_p)
    impossible = (
        (p.slowness > np.where(soft, BELOW_MUD * slowest_mud, limit))
        | (shear.slowness > BELOW_MUD * slowest_mud)
        | (stoneley.slowness < np.fmax(fastest_tube, relations.LEAST_VPVS * setting.soft_p))
        | (leaky.slowness > _LEAKY_BELOW_MUD * slowest_mud)
        | (np.isfinite(leaky.slowness) & ~soft)
    )
    alone = np.isnan(p.slowness) & np.isfinite(shear.slowness)
    drowned = np.maximum(setting.drowned_p, 0) + _WRONG_STRENGTH * np.maximum(
        _strength(setting), np.isnan(stoneley.slowness)
    )
    drowned = drowned + _CONTRADICTION * (shear.time < relations.LEAST_VPVS**0.5 * setting.p_time)
    late = _beyond(p.time, setting.p_time, setting.p_time, _PATH_TOLERANCE, _PATH_TOLERANCE)
    total = _IMPOSSIBLE * impossible + alone * drowned * _claim(shear) + _CONTRADICTION * late
    lone_p = np.isnan(shear.slowness) * np.maximum(-setting.drowned_p, 0) * _claim(p)
    total = total + lone_p + unearned(shear, setting)
    return np.asarray(total[..., 0] + _contradiction(named, setting, strictness), np.float32)
