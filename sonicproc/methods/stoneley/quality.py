"""The bits of the QC curves of `stoneley`, and a log that carries them."""

from enum import IntFlag
from typing import NamedTuple

import numpy as np

from sonicproc.model import Array

_FACTOR_OF_TWO = 0.41  # 1.41 squared is 2


class Doubt(IntFlag):
    """Their values are part of the output format. Those that a slowness has too keep their values."""

    POOR_FIT = 1
    LOW_SIGNAL = 2
    NO_CALIPER = 4
    ROUGH_HOLE = 8
    DOUBTFUL_LOGS = 16
    FRACTURED = 32
    CLIPPED = 64
    CASING = 128
    NOT_FOUND = 256
    UNCERTAIN = 512
    GAIN_NOT_APPLIED = 1024
    SPARSE_FRAMES = 2048
    SOFT_ROCK = 8192
    SHORT_RECORD = 16384
    NO_TIGHT_BED = 32768


class Rated(NamedTuple):
    """A log, its one sigma and its bits: (frames,) arrays in SI."""

    values: Array
    error: Array
    flags: Array

    @classmethod
    def of(cls, values: Array, error: Array, flags: Array, doubts: dict[Doubt, Array]) -> "Rated":
        """With each of `doubts` added to `flags` where it holds."""
        for doubt, where in (doubts | {Doubt.NOT_FOUND: np.isnan(values)}).items():
            flags = flags | np.where(where, int(doubt), 0)
        return cls(values, np.where(np.isnan(values), np.nan, error), flags)


def is_uncertain(values: Array, error: Array, least: float) -> Array:
    """Where the `error` is over `least`, and so large that two of them reach a factor of two."""
    return np.asarray(error > np.maximum(least, _FACTOR_OF_TWO * values))
