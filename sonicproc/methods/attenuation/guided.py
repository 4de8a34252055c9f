"""One guided wave's attenuation by frequency, as equations in the 1/Q of shear and of the mud."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.curves import SHEAR, CurveModel, TabulatedMode
from sonicproc.borehole.relations import USUAL_Q
from sonicproc.methods.attenuation.following import Follower
from sonicproc.methods.attenuation.partition import near_field, partition
from sonicproc.model import Array, Block

ROCK, MUD, TOOL, TILT, MEASURED = TERMS = range(5)
"""The terms of an equation: the 1/Q of shear, mud and tool, the gains' tilt, and what they add up to."""
LOSS_SPREAD = 0.03
"""One sigma of a 1/Q that nothing is known of, around 1 / USUAL_Q."""

_LEAST_ERROR = 0.003  # Np/m
_OTHER_WAVES = 0.04  # nepers over the offset: what the head waves add to a wave that bends the hole
_NEAR_FIELD_ERROR = 0.25  # of the correction
_BY_DOUBT = 0.5  # of a curve's doubt, as the loss that a resonance or a leak of that size may bring
_ALIKE = 0.15  # of a frequency: neighbours within this share their errors
_OUTLIER = 3.0  # sigmas, at which a point has half its weight
_ROUNDS = 3


class Equations(NamedTuple):
    """(frames, frequencies) weighted equations; the weight is 0 where there is none."""

    terms: Array
    """With a last axis from ROCK to MEASURED, in Np/m."""
    weight: Array
    share: Array
    """The part of an independent measurement that each is."""

    @property
    def gram(self) -> Array:
        """(frames, terms, terms) sums of the terms' products, which are all that least squares needs."""
        gram: Array = (self.terms * (self.weight * self.share)[..., None]).swapaxes(1, 2) @ self.terms
        return gram


def equations(
    block: Block, follower: Follower, mode: TabulatedMode, curves: CurveModel, models: Array, p_loss: Array
) -> Equations:
    """Of that `mode` in a `block`, whose (frames, 5) `models` are NaN where the rock is not known.

    `p_loss` is the (frames,) 1/Q of P, or NaN, whose small share is taken out.
    """
    known, models = np.isfinite(models.sum(axis=1)), np.nan_to_num(models)
    p_loss = np.clip(np.nan_to_num(p_loss, nan=1 / USUAL_Q), 0, 1 / USUAL_Q + 2 * LOSS_SPREAD)
    geometry, frequencies = block.geometry, follower.frequencies
    shares, omega = partition(curves, models, frequencies), 2 * np.pi * frequencies
    wavenumber = omega * shares.slowness
    measured, error = follower.attenuation(replace(block, live=block.live & known[:, None]), wavenumber)

    excess = wavenumber - omega * np.exp(models[:, SHEAR, None])
    variance = error**2 + _LEAST_ERROR**2 + (_BY_DOUBT * curves.doubt(models, frequencies) * wavenumber) ** 2
    if mode != "stoneley":
        # The quadrupole parts from shear at a cut-off, so this near field gives only the size of its own.
        spreading = near_field(excess, np.array(geometry.offsets))
        measured = measured - spreading * (mode == "flexural")
        variance += (spreading * (_NEAR_FIELD_ERROR if mode == "flexural" else 1)) ** 2
        variance += (_OTHER_WAVES / geometry.centre) ** 2
    # A tube wave that outruns shear radiates, whatever the Q.
    usable = np.isfinite(measured + variance) & ((excess > 0) | (mode != "stoneley"))
    half = wavenumber / 2
    measured = measured - half * shares.compressional * p_loss[:, None]
    terms = np.stack(
        [half * shares.shear, half * shares.mud, half * shares.tool, np.ones_like(half), measured], axis=2
    )
    share = np.minimum(np.gradient(frequencies) / (_ALIKE * frequencies), 1) * usable
    return _without_outliers(
        Equations(np.where(usable[..., None], terms, 0), np.where(usable, 1 / variance, 0), share)
    )


def _without_outliers(found: Equations) -> Equations:
    """With less weight where another wave crosses the mode, as a fit of each frame's three Qs shows."""
    robust, prior = found, np.eye(TILT) / LOSS_SPREAD**2
    for _ in range(_ROUNDS):
        gram = robust.gram
        known = gram[:, :TILT, MEASURED] + prior.diagonal() / USUAL_Q
        losses = np.linalg.solve(gram[:, :TILT, :TILT] + prior, known[..., None])
        misses = found.terms[..., MEASURED] - (found.terms[..., :TILT] @ losses)[..., 0]
        robust = found._replace(weight=found.weight / (1 + found.weight * (misses / _OUTLIER) ** 2))
    return robust
