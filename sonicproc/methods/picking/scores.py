"""What physics demands of each wave, as rules that score an arrival for its name from 0 to 1.

Each `..._rules` function takes the `Candidates` of the wave's family, and the waves that a labelling has
`named` before it in the table. It returns factors of (frames, labellings or 1, slots), each under the words
that say why it is low. Their product is the score. What depends on the mud is in `consistency`.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FASTEST_SHEAR, LEAST_VPVS
from sonicproc.methods.picking.candidates import Candidates, share
from sonicproc.model import Array

ABSENT_SCORE = 0.25
"""What an arrival must beat to be named: the quality of the best noise in about one frame of a hundred."""
CLEAR_SCORE = 0.5
"""What noise does not reach."""
MUD_PATH = 450e-6
"""Twice across the mud of a very large hole."""

_MOST_VPVS = 3.2  # in rock whose shear is faster than mud
_ALIAS_WIDTH = 0.15  # cycles from one receiver to the next: about the width of eight receivers' beam
_NEW_ENERGY = 6.0  # a rise that the beating of a tail does not give; tuned on simulated wells
_OTHER_BED = 0.3  # of P's travel time: so much later, it has crossed a bed that may carry no shear head wave
_SLOWER_WAVE = 1.1  # the Stoneley wave over shear; in fast rock it is 1.2 or more
_LEAKY_SPREAD = 1.15  # leaky P slows by less than this between the bands of the two families
_NOISE, _STEEL, _TIME = "it could be noise", "it is the steel's", "its time does not fit its slowness"

Rules = dict[str, Array]


class Named(NamedTuple):
    """The arrival that each labelling gives one name: (frames, labellings, 1), NaN where it gives none."""

    slowness: Array
    time: Array
    energy: Array
    score: Array


def at_rows(named: Mapping[str, Named], rows: Array | slice) -> dict[str, Named]:
    """The frames `rows` alone."""
    return {name: Named(*(values[rows] for values in wave)) for name, wave in named.items()}


def _being_first(found: Candidates, claim: Array) -> Array:
    """Near 0 for an arrival that follows another with a strong `claim` to the same name.

    Order is judged at the far receiver, where waves are furthest apart and a slow alias cannot be ahead.
    """
    far = (found.time + found.slowness * found.geometry.aperture / 2) / found.window
    first, blocking = np.ones_like(claim), np.minimum(1.5 * claim, 0.9)
    for rival in range(far.shape[2]):
        first *= 1 - share(2 * (far - far[..., rival, None]) - 1) * blocking[..., rival, None]
    return first


def _fit(value: Array, low: Array, high: Array, softness: Array) -> Array:
    """1 between `low` and `high`, falling off outside with heavy tails."""
    outside = np.maximum(np.maximum(low - value, value - high), 0) / softness
    return share(1 / (1 + outside**2))


def score_of(rules: Rules) -> Array:
    return np.asarray(math.prod(rules.values()))


def _with_order(found: Candidates, rules: Rules) -> Rules:
    return rules | {"an earlier arrival fits": _being_first(found, score_of(rules))}


def p_rules(found: Candidates, named: Mapping[str, Named]) -> Rules:
    """P is the first arrival that is not steel, and comes about when its slowness says.

    The timing is loose, since the wave has crossed other beds on its way from the source.
    """
    travel, window = found.slowness * found.geometry.centre, found.window
    timing = _fit(found.time, travel - window / 2, travel + MUD_PATH + window / 2, 0.4 * found.time + window)
    steel = found.steel
    if "steel" in named and found.steely.any():
        steel = steel | (found.steely & np.isfinite(named["steel"].slowness))
    return _with_order(found, {_NOISE: found.quality, _STEEL: ~steel}) | {_TIME: timing}


def first_arrival_score(found: Candidates) -> Array:
    """(frames, 1, slots) score of `p_rules`, which need no other wave."""
    return score_of(p_rules(found, {}))


def steel_rules(found: Candidates, named: Mapping[str, Named]) -> Rules:
    """An arrival that may be the collar's or the rock's earns as much under either name.

    So the other waves decide between steel with a slow P behind it, and a fast P with its shear.
    """
    return _with_order(found, {_NOISE: found.quality, "it is not as fast as steel": found.steely})


def shear_rules(found: Candidates, named: Mapping[str, Named]) -> Rules:
    """Shear follows P by the time that their ratio predicts or, where noise drowns P, is the first arrival.

    Of several such arrivals it is the first: the pseudo-Rayleigh wave trails it. From a source in slow rock
    it travels as P up to the boundary, and so comes sooner.
    """
    p, window, geometry = named["p"], found.window, found.geometry
    ratio, lag = found.slowness / p.slowness, found.slowness - p.slowness
    expected = found.delay + ratio * (p.time - found.delay)
    p_lateness = (p.time - found.delay) / (p.slowness * geometry.centre) - 1
    as_shear = np.maximum(geometry.centre * (1 - np.maximum(p_lateness, 0) / _OTHER_BED), geometry.aperture)
    earliest = np.minimum(expected, p.time + lag * as_shear)
    timing = _fit(found.time, earliest - window / 2, expected + window / 4, 0.1 * expected + window / 2)
    # The tail of P shows up again one cycle per receiver slower, but brings no new energy.
    cycles = lag * found.frequency * geometry.spacing
    alias = (np.abs(cycles - np.maximum(np.rint(cycles), 1)) <= _ALIAS_WIDTH) & (found.rise <= _NEW_ENERGY)
    rules = {
        _NOISE: found.quality,
        _STEEL: ~(found.steel | found.steely),
        "it is part of P's train": (ratio > LEAST_VPVS) & (found.time > p.time + window / 2),
        "Vp/Vs would be too high": ratio < _MOST_VPVS,
        "it is an alias of P": ~alias,
        _TIME: timing,
    }
    rules, alone = _with_order(found, rules), p_rules(found, named)
    lost, one = np.isnan(p.slowness), np.float32(1)
    either = {why: np.where(lost, alone.get(why, one), rules.get(why, one)) for why in rules | alone}
    return either | {"no shear is so fast": found.slowness > FASTEST_SHEAR}


def _strongest(found: Candidates, rules: Rules) -> Rules:
    """A guided wave is the strongest arrival that the `rules` allow, and comes when its slowness says."""
    travel = found.slowness * found.geometry.centre
    timing = _fit(found.time + found.window / 2, 0.85 * travel, 1.25 * travel + found.window, 0.15 * travel)
    rules = {_NOISE: found.quality, **rules, _TIME: timing}
    energy = np.nan_to_num(found.energy) * score_of(rules)
    return rules | {
        "a stronger arrival fits": (energy / np.maximum(energy.max(axis=2, keepdims=True), 1e-30)) ** 0.25
    }


def stoneley_rules(found: Candidates, named: Mapping[str, Named]) -> Rules:
    """The Stoneley wave is the strongest of its band that is clearly slower than P and shear."""
    p, shear = np.fmax(named["p"].slowness, named["leaky_p"].slowness), named["s"]
    rules = {
        "it is hardly slower than P or shear": ~(
            found.slowness < np.fmax(LEAST_VPVS * p, _SLOWER_WAVE * shear.slowness)
        ),
        "it comes no later than shear": ~(found.time + found.window / 4 < shear.time),
    }
    return _strongest(found, rules)


def leaky_rules(found: Candidates, named: Mapping[str, Named]) -> Rules:
    """In soft sediment P is a leaky mode, which at low frequency has the rock's own slowness.

    There is no shear head wave, and any P in the head waves' band is the same wave or a little slower.
    """
    unlike = np.abs(np.log(named["p"].slowness / found.slowness)) > np.log(_LEAKY_SPREAD)
    return _strongest(found, {"the rock is not soft": np.isnan(named["s"].slowness) & ~unlike})
