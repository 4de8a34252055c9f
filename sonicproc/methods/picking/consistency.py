"""What a labelling of a frame costs where its waves contradict each other, the mud or another firing.

Costs are in the units of the scores: a clear arrival earns 0.75 for its name. No contradiction between two
waves costs as much, so a clear wave is never dropped just to escape one. The weights are tuned on simulated
wells; the tolerances are those of the relations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.methods.picking.scores import ABSENT_SCORE, Named
from sonicproc.model import Array

BELOW_MUD = 0.93
"""Slower than this share of the mud, a head wave cannot be told from the direct wave in the mud."""

_IMPOSSIBLE = 2.0
_CONTRADICTION = 0.55
_MISSED_SHEAR = 0.3  # a boundary or a cave between source and array can hide it
_NO_GUIDED_WAVES = 0.4
_LEAKY_BELOW_MUD = 0.97  # at low frequency there is no direct wave in the mud to mistake for it
_CLEAR_SHEAR = 0.85  # of the mud's slowness; faster shear gives a strong head wave
# Relative. A tool moves the Stoneley wave either way; caves and permeability only slow it.
_TUBE_FASTER, _TUBE_SLOWER = 0.04, 0.07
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
    guided_energy: Array
    """That of the strongest arrival in the head waves' band that is about as slow as mud; 0 for none."""
    drowned_p: Array
    """The cost of saying that noise hides P."""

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


def _shear_cost(fastest: Array, slowest: Array, stoneley: Named, setting: Setting) -> Array:
    """Of shear somewhere between two slownesses, against the Stoneley wave and the dipole."""
    low, high = (
        relations.tube_slowness(
            np.where(setting.cased, relations.cased_shear(shear, setting.rock_density), shear),
            setting.mud,
            setting.density_ratio,
        )
        for shear in (fastest, slowest)
    )
    tube = _beyond(stoneley.slowness, low, np.fmax(high, _SCHOLTE * slowest), _TUBE_FASTER, _TUBE_SLOWER)
    dipole = _beyond(setting.dipole, fastest, slowest, _SHEAR_TOLERANCE, _SHEAR_TOLERANCE)
    cost: Array = _CONTRADICTION * (tube * _claim(stoneley) + dipole)
    return cost


@np.errstate(invalid="ignore", divide="ignore")
def contradiction(named: Mapping[str, Named], setting: Setting) -> Array:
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
    without = np.minimum(missed, slow_rock) * (p.slowness > relations.FASTEST_SHEAR)
    cost = np.where(np.isnan(shear.slowness), without * _claim(p), with_shear * _claim(shear))
    return np.asarray(cost[..., 0], np.float32)


@np.errstate(invalid="ignore")
def cost(named: Mapping[str, Named], setting: Setting) -> Array:
    """(frames, labellings): `contradiction`, and the costs of speed against the mud, of time, and of no P."""
    p, shear, stoneley, leaky = (named[name] for name in ("p", "s", "stoneley", "leaky_p"))
    limit = BELOW_MUD * setting.mud_limit
    impossible = (p.slowness > limit) | (shear.slowness > limit) | (stoneley.slowness < limit)
    impossible = impossible | (leaky.slowness > _LEAKY_BELOW_MUD * np.maximum(setting.mud, setting.mud_limit))
    impossible = impossible | (setting.dipole < relations.LEAST_VPVS * leaky.slowness)
    # Only a slower Stoneley wave, or slow shear, shows that an arrival near the mud's slowness is leaky P.
    unproven = (
        np.isfinite(leaky.slowness) & np.isnan(stoneley.slowness) & np.isnan(setting.dipole + p.slowness)
    )
    alone = np.isnan(p.slowness) & np.isfinite(shear.slowness)
    # Rock that carries a shear head wave also guides stronger waves behind it.
    drowned = setting.drowned_p + _NO_GUIDED_WAVES * (setting.guided_energy < shear.energy)
    drowned = drowned + _CONTRADICTION * (shear.time < relations.LEAST_VPVS**0.5 * setting.p_time)
    late = _beyond(p.time, setting.p_time, setting.p_time, _PATH_TOLERANCE, _PATH_TOLERANCE)
    total = _IMPOSSIBLE * (impossible | unproven) + alone * drowned * _claim(shear) + _CONTRADICTION * late
    return np.asarray(total[..., 0] + contradiction(named, setting), np.float32)
