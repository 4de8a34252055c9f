"""Scoring each arrival as P, shear or Stoneley, from 0 to 1, by what physics demands of that wave."""

import numpy as np

from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Geometry
from sonicproc.units import US_PER_FT

ABSENT_SCORE = 0.25
"""What an arrival must beat to be named."""

LEAST_VPVS = 1.3  # under the 1.41 of a zero Poisson's ratio, so that the flag for it has work to do
SHEAR_BELOW_MUD = 0.93  # slower than this share of the mud, shear cannot be told from the direct mud wave
_MOST_VPVS = 3.2  # in rock whose shear is faster than mud
_STONELEY_ABOVE_MUD = 0.93
_CHANCE, _CERTAIN = (
    5.0,
    11.0,
)  # significance that the best of a panel of noise reaches, and that it never does
_ALIAS_WIDTH = 0.15
_NEW_ENERGY = 6.0
_MUD_PATH = 450e-6  # twice across the mud of a very large hole
FASTEST_SHEAR = 72 * US_PER_FT
_SHEAR_MARGIN = 1.2  # midway between being shear and being P at the lowest Vp/Vs


def evidence(arrivals: Arrivals, live: Array) -> Array:
    """How sure it is that each arrival is not noise.

    It adds the log-likelihood ratios of the coherence and of the step in energy, so that few receivers
    lean on the step and many on coherence.
    """
    receivers, rise = live[:, None], np.maximum(arrivals.rise, 1)
    significance = -(receivers - 1) * np.log(1.001 - arrivals.coherence)
    significance += receivers * np.log((1 + rise) ** 2 / (4 * rise))
    return _share((significance - _CHANCE) / (_CERTAIN - _CHANCE))


def _share(values: Array) -> Array:
    """Clipped to between 0 and 1, with 0 for NaN."""
    share: Array = np.minimum(np.fmax(values, 0), 1)
    return share


def _quality(arrivals: Arrivals, live: Array) -> Array:
    chance = 1 / np.maximum(live[:, None], 2)
    coherence = (arrivals.coherence + arrivals.support) / 2
    return _share(evidence(arrivals, live) * (coherence - chance) / (1 - chance))


def _being_first(arrivals: Arrivals, claim: Array, geometry: Geometry, window: float) -> Array:
    """Near 0 for an arrival that follows another with a strong `claim` to the same name.

    Order is judged at the far receiver, where waves are furthest apart and a slow alias cannot be ahead.
    """
    far = (arrivals.time + arrivals.slowness * geometry.aperture / 2) / window
    first = np.ones_like(far)
    for rival in range(far.shape[1]):
        following = _share(2 * (far - far[:, rival, None]) - 1)
        first *= 1 - following * np.minimum(1.5 * claim[:, rival, None], 0.9)
    return first


def _fit(value: Array, low: Array | float, high: Array | float, softness: Array | float) -> Array:
    """1 between `low` and `high`, falling off outside with heavy tails."""
    outside = np.maximum(np.maximum(low - value, value - high), 0) / softness
    return _share(1 / (1 + outside**2))


def compressional_score(
    arrivals: Arrivals, live: Array, geometry: Geometry, window: float, mud: Array
) -> Array:
    """P is the first real arrival, is faster than the mud, and comes about when its slowness says.

    The timing is loose, since the wave has crossed other beds on its way from the source.
    """
    travel = arrivals.slowness * geometry.centre
    timing = _fit(
        arrivals.time, travel - window / 2, travel + _MUD_PATH + window / 2, 0.4 * arrivals.time + window
    )
    quality = _quality(arrivals, live)
    faster_than_mud = arrivals.slowness < SHEAR_BELOW_MUD * mud[:, None]
    score: Array = quality * timing * _being_first(arrivals, quality, geometry, window) * faster_than_mud
    return score


def shear_score(
    arrivals: Arrivals,
    live: Array,
    p_slowness: Array,
    p_time: Array,
    geometry: Geometry,
    window: float,
    mud: Array,
) -> Array:
    """Shear is faster than the mud, and follows P by the time that their ratio predicts.

    Of several such arrivals it is the first: the pseudo-Rayleigh wave trails it.
    """
    outside_rock = p_time - p_slowness * geometry.centre
    delay = float(np.nanmedian(outside_rock)) if np.isfinite(outside_rock).any() else 0.0
    ratio = arrivals.slowness / p_slowness[:, None]
    expected = delay + ratio * (p_time[:, None] - delay)
    timing = _fit(arrivals.time, expected - window / 2, expected + window / 4, 0.1 * expected + window / 2)
    possible = (ratio > LEAST_VPVS) & (ratio < _MOST_VPVS) & (arrivals.time > p_time[:, None] + window / 2)
    # The tail of P shows up again one cycle per receiver slower, but brings no new energy.
    cycles = (arrivals.slowness - p_slowness[:, None]) * arrivals.frequency * geometry.spacing
    possible &= (np.abs(cycles - np.maximum(np.rint(cycles), 1)) > _ALIAS_WIDTH) | (
        arrivals.rise > _NEW_ENERGY
    )
    claim = (
        _quality(arrivals, live) * timing * possible * (arrivals.slowness < SHEAR_BELOW_MUD * mud[:, None])
    )
    score: Array = claim * _being_first(arrivals, claim, geometry, window)
    return score


def stoneley_score(
    arrivals: Arrivals, live: Array, geometry: Geometry, window: float, p_slowness: Array, mud: Array
) -> Array:
    """The Stoneley wave is the strongest arrival that is no faster than the mud. NaN inputs set no limit."""
    travel = arrivals.slowness * geometry.centre
    timing = _fit(arrivals.time + window / 2, 0.85 * travel, 1.25 * travel + window, 0.15 * travel)
    too_fast = arrivals.slowness < np.fmax(_STONELEY_ABOVE_MUD * mud, LEAST_VPVS * p_slowness)[:, None]
    claim = _quality(arrivals, live) * timing * ~too_fast
    energy = np.nan_to_num(arrivals.energy) * claim
    score: Array = claim * (energy / np.maximum(energy.max(axis=1, keepdims=True), 1e-30)) ** 0.25
    return score


def mud_from_stoneley(stoneley: Array, shear: Array, density_ratio: Array) -> Array:
    """Mud slowness by the tube-wave relation, St^2 = mud^2 + `density_ratio` * shear^2."""
    mud: Array = np.sqrt(np.maximum(stoneley**2 - density_ratio * shear**2, 0))
    return mud


def could_be_shear(first: Array, stoneley: Array, mud: Array, density_ratio: Array) -> Array:
    """Whether the same relation puts the rock's shear at about the slowness of its `first` arrival.

    Where noise drowns P, that is what the first arrival is.
    """
    shear = np.sqrt(np.maximum(stoneley**2 - mud**2, 0) / density_ratio)
    suspect: Array = (first > FASTEST_SHEAR) & (shear < _SHEAR_MARGIN * first)
    return suspect
