"""What became of each candidate for a guided wave, and why."""

from enum import IntFlag
from typing import NamedTuple

from sonicproc.model import Array


class Verdict(IntFlag):
    """Bits of the `_verdicts` arrays. Their values are part of the output format."""

    CHOSEN = 1
    OUTSIDE = 2
    NOISE = 4
    TOO_FAST = 8
    LATE = 16
    MISFIT = 32
    INCOHERENT = 64
    NARROWER = 128
    RIVAL = 256


OBJECTIONS = {
    Verdict.OUTSIDE: "it is outside the range that P and your limits allow",
    Verdict.NOISE: "too little of it is coherent to tell it from noise",
    Verdict.TOO_FAST: "it is too fast beside the Stoneley wave",
    Verdict.LATE: "its time does not fit its slowness",
    Verdict.MISFIT: "it departs from the modelled curve",
    Verdict.INCOHERENT: "it differs from one receiver to the next",
    Verdict.NARROWER: "it spans fewer octaves than the pick",
}


class Fits(NamedTuple):
    """(frames, candidates): the shear slowness (s/m) of each fit, NaN in spare slots, and its `Verdict`."""

    slowness: Array
    verdicts: Array

    @classmethod
    def judged(cls, slowness: Array, conditions: dict[Verdict, Array]) -> "Fits":
        return cls(slowness, sum((int(bit) * holds for bit, holds in conditions.items()), 0 * slowness))


def in_words(verdict: Verdict) -> str:
    """What follows "This fit"."""
    objections = [text for bit, text in OBJECTIONS.items() if bit in verdict]
    if Verdict.CHOSEN in verdict:
        return f"was chosen, though {' and '.join(objections)}" if objections else "was chosen"
    gravest = next(iter(objections), "the frames around speak against it")
    return f"{'fits nearly as well, but' if Verdict.RIVAL in verdict else 'was rejected, as'} {gravest}"
