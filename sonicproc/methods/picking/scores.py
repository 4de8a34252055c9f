"""Scoring each arrival for a wave's name, from 0 to 1, by what physics demands of that wave.

Each function takes the `Candidates` of the wave's family, and the waves that a labelling has `named` before
it in the table. It returns (frames, labellings or 1, slots). What depends on the mud is in `consistency`.
"""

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


class Named(NamedTuple):
    """The arrival that each labelling gives one name: (frames, labellings, 1), NaN where it gives none."""

    slowness: Array
    time: Array
    energy: Array
    score: Array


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


def first_arrival_score(found: Candidates, named: Mapping[str, Named]) -> Array:
    """P is the first arrival that is not steel, and comes about when its slowness says.

    The timing is loose, since the wave has crossed other beds on its way from the source.
    """
    travel, window, claim = found.slowness * found.geometry.centre, found.window, found.quality * ~found.steel
    timing = _fit(found.time, travel - window / 2, travel + MUD_PATH + window / 2, 0.4 * found.time + window)
    score: Array = claim * timing * _being_first(found, claim)
    return score


def steel_score(found: Candidates, named: Mapping[str, Named]) -> Array:
    """The first of the arrivals that `steel.ringing` found to keep their time along depth."""
    claim = found.quality * found.steel
    score: Array = claim * _being_first(found, claim)
    return score


def shear_score(found: Candidates, named: Mapping[str, Named]) -> Array:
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
    possible = (ratio > LEAST_VPVS) & (ratio < _MOST_VPVS) & (found.time > p.time + window / 2) & ~found.steel
    # The tail of P shows up again one cycle per receiver slower, but brings no new energy.
    cycles = lag * found.frequency * geometry.spacing
    possible &= (np.abs(cycles - np.maximum(np.rint(cycles), 1)) > _ALIAS_WIDTH) | (found.rise > _NEW_ENERGY)
    claim = found.quality * timing * possible
    alone = first_arrival_score(found, named) * (found.slowness > FASTEST_SHEAR)
    return np.where(np.isnan(p.slowness), alone, claim * _being_first(found, claim))


def _strongest(found: Candidates, possible: Array) -> Array:
    """A guided wave is the strongest `possible` arrival whose energy comes when its slowness says."""
    travel = found.slowness * found.geometry.centre
    timing = _fit(found.time + found.window / 2, 0.85 * travel, 1.25 * travel + found.window, 0.15 * travel)
    claim = found.quality * timing * possible
    energy = np.nan_to_num(found.energy) * claim
    score: Array = claim * (energy / np.maximum(energy.max(axis=2, keepdims=True), 1e-30)) ** 0.25
    return score


def stoneley_score(found: Candidates, named: Mapping[str, Named]) -> Array:
    """The Stoneley wave is the strongest of its band that is clearly slower than P and shear."""
    fastest = np.fmax(LEAST_VPVS * named["p"].slowness, _SLOWER_WAVE * named["s"].slowness)
    fastest = np.fmax(fastest, LEAST_VPVS * named["leaky_p"].slowness)
    # An alias of shear has shear's own time.
    return _strongest(found, ~(found.slowness < fastest) & ~(found.time + found.window / 4 < named["s"].time))


def leaky_score(found: Candidates, named: Mapping[str, Named]) -> Array:
    """In soft sediment P is a leaky mode, which at low frequency has the rock's own slowness.

    There is no shear head wave, and any P in the head waves' band is the same wave or a little slower.
    """
    ratio = named["p"].slowness / found.slowness
    return _strongest(found, np.isnan(named["s"].slowness) & ~(np.abs(np.log(ratio)) > np.log(_LEAKY_SPREAD)))
