"""When a prediction cannot be trusted."""

from enum import IntFlag

import numpy as np

from sonicproc.model import Array

USEFUL_ERROR = 0.9  # of a constant guess's error; a smaller gain in validation may be chance
UNFAMILIAR_WELL = 0.1  # share of unfamiliar frames that earns a warning: ten times that in training
_LEAST_PROBABILITY = 2 / 3  # odds of two to one
_LEAST_VIEWS = 0.5  # a majority of the views that were averaged in validation


class Quality(IntFlag):
    """Bits of the prediction's `_QC` curve. Their values are part of the output format."""

    UNFAMILIAR = 1
    NO_SIGNAL = 2
    UNSURE = 4
    FEW_VIEWS = 8
    CLIPPED = 16


def quality_bits(novelty: Array, probability: Array, views: Array, clipped: Array, useful: bool) -> Array:
    """Each frame's sum of Quality bits. All arrays are (frames,).

    `novelty` is NaN without signal, `probability` is that of the predicted class (1 for a quantity), and
    `views` is the share of them that are live. A `useful` model beat a constant guess in validation.
    """
    doubts = {
        Quality.UNFAMILIAR: novelty > 1,
        Quality.UNSURE: (probability < _LEAST_PROBABILITY) | (not useful),
        Quality.FEW_VIEWS: views < _LEAST_VIEWS,
        Quality.CLIPPED: clipped,
    }
    bits = sum(int(flag) * holds for flag, holds in doubts.items())
    return np.where(np.isfinite(novelty), bits, int(Quality.NO_SIGNAL))
