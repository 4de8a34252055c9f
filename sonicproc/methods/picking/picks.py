"""Tracked arrivals, as steps hand them to each other, and the curves that they become."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from enum import IntFlag
from typing import Literal

import numpy as np

from sonicproc.model import Array, Curve

WaveName = Literal["p", "s", "stoneley", "flexural"]
PICK_SUFFIXES = ("", "_COH", "_SEMB", "_TT", "_ATT", "_ERR", "_QC")
TRUSTED_ERROR = 0.025  # of the slowness, so that 5% is two sigma
TRUSTED_COHERENCE = 0.6  # on a scale where unrelated traces give 0
MODEL_ERROR = 0.005  # the guided waves behind an onset pull it slow by about this share, at any noise level
EDGE = 0.01  # of a slowness limit: about a step of the search, so that the true peak may lie beyond
_MASK_BITS = 52  # the most that a float64 curve holds exactly


class Flag(IntFlag):
    """Bits of a `_QC` curve. Their values are part of the output format."""

    LOW_COHERENCE = 1
    LOW_SIGNAL = 2
    TIME_MISMATCH = 4
    SEARCH_EDGE = 8
    UNPHYSICAL_VPVS = 16
    SHEAR_MISMATCH = 32
    CLIPPED = 64
    CASING = 128
    NOT_FOUND = 256
    UNCERTAIN = 512
    GAIN_NOT_APPLIED = 1024
    DOUBTFUL_WAVE = 2048
    EDITED = 4096
    BOUND = 8192
    BOUNDARY = 16384
    CAVE = 32768
    TUBE_WAVE_ONLY = 65536


WRONG_WAVE = (
    Flag.CASING | Flag.TIME_MISMATCH | Flag.UNPHYSICAL_VPVS | Flag.SHEAR_MISMATCH | Flag.DOUBTFUL_WAVE
)
"""Doubts about which wave a pick is. Unlike those about its precision, they pass to whatever follows it."""


@dataclass(frozen=True)
class Picks:
    """One wave at every frame, in SI. Where it is absent all is NaN, and `flags` says why."""

    slowness: Array
    time: Array
    """When the measuring window opens at the middle of the array: the wave's onset."""
    duration: Array
    """Length of the measuring window."""
    frequency: Array
    """Mean frequency inside the window."""
    coherence: Array
    semblance: Array
    attenuation: Array
    error: Array
    flags: Array

    @classmethod
    def absent(cls, frames: int) -> "Picks":
        measured = {item.name: np.full(frames, np.nan) for item in fields(cls) if item.name != "flags"}
        return cls(**measured, flags=np.full(frames, int(Flag.NOT_FOUND)))

    @property
    def trusted(self) -> Array:
        """(frames,) bools: no flag is set."""
        trusted: Array = self.flags == 0
        return trusted

    @property
    def reliable(self) -> Array:
        """The slownesses on which another measurement may build; NaN elsewhere."""
        harmless = Flag.CLIPPED | Flag.TIME_MISMATCH
        return np.where(self.flags & ~int(harmless) == 0, self.slowness, np.nan)

    def where(self, keep: Array, other: "Picks") -> "Picks":
        """These picks where `keep` holds, and `other` elsewhere."""
        names = [item.name for item in fields(self)]
        return Picks(**{name: np.where(keep, getattr(self, name), getattr(other, name)) for name in names})

    @classmethod
    def gathered(cls, frames: int, parts: Iterable[tuple[Array, "Picks"]]) -> "Picks":
        """Absent, but for `parts`: each some rows, and their picks."""
        whole = cls.absent(frames)
        for rows, part in parts:
            for item in fields(cls):
                getattr(whole, item.name)[rows] = getattr(part, item.name)
        return whole

    def flagged(self, condition: Array, flag: Flag) -> "Picks":
        return replace(self, flags=self.flags | np.where(condition, int(flag), 0))

    def with_error(self, more: Array | float) -> "Picks":
        """With `more` (s/m) added to the error in quadrature, and flagged where the sum is too large.

        An error stops at the slowness itself, which already says that the data do not hold the pick.
        """
        error = np.minimum(np.hypot(self.error, more), self.slowness)
        return replace(self, error=error).flagged(error > TRUSTED_ERROR * self.slowness, Flag.UNCERTAIN)

    def curves(self, name: str, wave: str) -> list[Curve]:
        """The slowness curve `name` and its companions, in the order of PICK_SUFFIXES."""
        quality = Curve(f"{name}_QC", self.flags.astype(float), "", f"{wave} quality bits, 0 is trusted", 0)
        error = Curve.from_si(f"{name}_ERR", self.error, "us/ft", f"{wave} slowness error, one sigma", 3)
        slowness = Curve.from_si(name, self.slowness, "us/ft", f"{wave} slowness", 3)
        beside = [
            Curve(f"{name}_COH", self.coherence, "", f"{wave} coherence", 3),
            Curve(f"{name}_SEMB", self.semblance, "", f"{wave} semblance at the pick", 3),
            Curve.from_si(f"{name}_TT", self.time, "us", f"{wave} arrival time at the array centre", 1),
            Curve.from_si(f"{name}_ATT", self.attenuation, "dB/m", f"{wave} attenuation", 2),
        ]
        rated = [curve.rated_by(quality.name) for curve in beside]
        return [slowness.rated_by(quality.name, error.name), *rated, error, quality]


def receiver_mask(faulty: Array) -> Array:
    """(frames, receivers) bools as BADRX values."""
    named = faulty[:, :_MASK_BITS]
    mask: Array = named @ (1 << np.arange(named.shape[1], dtype=np.int64))
    return mask


def bad_receiver_curve(mask: Array) -> Curve:
    """BADRX. Where several steps of a chain write it, the engine merges their bits."""
    return Curve("BADRX", mask.astype(float), "", "Bad receivers as bits, 1 is the nearest", 0)
