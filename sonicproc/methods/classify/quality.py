"""When a prediction cannot be trusted."""

from enum import IntFlag

import numpy as np

from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array

USEFUL_ERROR = 0.9  # of a constant guess's error; a smaller gain in validation may be chance
UNFAMILIAR_WELL = 0.1  # share of unfamiliar frames that earns a warning: ten times that in training
OTHER_HOLE = 1 / 3  # share of frames with their traces left out that earns a note: thrice that in training
OFTEN_ABSENT = 0.05  # share of frames from which absence is learnt, as that of shear in slow rock is
_LEAST_PROBABILITY = 2 / 3  # odds of two to one
_LEAST_VIEWS = 0.5  # a majority of the views that were averaged in validation


class Quality(IntFlag):
    """Bits of the prediction's `_QC` curve. Their values are part of the output format."""

    UNFAMILIAR = 1
    NO_SIGNAL = 2
    UNSURE = 4
    FEW_VIEWS = 8
    CLIPPED = 16


SHARED = {Quality.NO_SIGNAL: Flag.NOT_FOUND, Quality.UNSURE: Flag.UNCERTAIN, Quality.CLIPPED: Flag.CLIPPED}
"""The bit of the other steps' QC curves that means the same. It is set beside ours."""


def quality_bits(
    novelty: Array, probability: Array, incomplete: Array, clipped: Array, useful: Array
) -> Array:
    """Each frame's sum of Quality bits. All arrays are (frames,).

    `novelty` is NaN without a prediction. `probability` is that of the predicted class, or 1 for a quantity.
    `useful` is whether the model beat a constant guess in validation.
    """
    doubts = {
        Quality.UNFAMILIAR: novelty > 1,
        Quality.UNSURE: (probability < _LEAST_PROBABILITY) | ~useful,
        Quality.FEW_VIEWS: incomplete,
        Quality.CLIPPED: clipped,
    }
    bits = sum(int(flag) * holds for flag, holds in doubts.items())
    return np.where(np.isfinite(novelty), bits, int(Quality.NO_SIGNAL))


def with_shared_bits(bits: Array) -> Array:
    """(frames,) Quality bits, and those of SHARED."""
    return np.asarray(bits + sum(int(theirs) * (bits & int(ours) > 0) for ours, theirs in SHARED.items()))


def is_incomplete(live: Array, absent: Array, usually_absent: Array) -> Array:
    """The frames that lack much of what validation had.

    `live` is (frames, views), `absent` is (frames, curves), and `usually_absent` is each curve's share of
    training frames without it.
    """
    lacks_a_curve = (absent & (usually_absent < OFTEN_ABSENT)).any(axis=1)
    return np.asarray((live.mean(axis=1) < _LEAST_VIEWS) | lacks_a_curve)
