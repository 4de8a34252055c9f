"""Finding the casing's arrival: it has steel's slowness, and keeps its time while the rock changes.

Limestone has the same slowness. But its shear follows at the ratio of hard rock, and outweighs it.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import CEMENTED_STEEL, FAST_MUD, HIGH_VPVS, STEEL, USUAL_VPVS
from sonicproc.methods.depth.running import running_mean, running_median
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.scores import ABSENT_SCORE, first_arrival_score
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

_NEAR = 3 * US_PER_FT  # the spread of steel's picks from pipe to pipe, and with noise
_VERY_NEAR = 1.5 * US_PER_FT  # and within one pipe
_DRIFT = 15 * US_PER_FT  # time along depth; a changing bond gives less, and a boundary with limestone more
_HARD_VPVS = (0.85 * USUAL_VPVS, HIGH_VPVS)  # from quartzite to limestone
_CLEAR = 0.7  # the quality of an arrival that is beyond doubt
_MOSTLY = 0.7  # of the frames within an array's length
_OF_RUN = 0.1  # with so much of a run shown to be steel, all of it is
_FEWEST = 20  # frames, for steel to be suspected from its slowness alone


class Ringing(NamedTuple):
    arrivals: Array
    """(frames, 1, slots): those that are the steel's."""
    suspect: Array
    """(frames,): the first arrival is the steel's, or cannot be told from it."""
    proven: bool
    """Whether the rock changed behind any of them."""

    @classmethod
    def none(cls, frames: int) -> "Ringing":
        return cls(np.zeros((frames, 1, 1), bool), np.zeros(frames, bool), False)

    @property
    def warning(self) -> str:
        """For a user who has not said where the casing ends; empty if nothing rings."""
        if not self.suspect.any():
            return ""
        symptom = "keeps its time while the rock changes" if self.proven else "has the slowness of steel"
        return (
            f"the first arrival {symptom}, so {self.suspect.sum()} of {len(self.suspect)} frames are flagged "
            "as casing. Give --casing-depth: the shoe or, in open hole, a depth above the log."
        )


def ringing(found: Candidates, depth: Array, dipole: Array, shoe: float | None) -> Ringing:
    """`dipole` is (frames,) shear slowness, NaN where unknown. There is no steel below a `shoe` (m)."""
    score = first_arrival_score(found)
    slot, present = score.argmax(axis=2)[..., None], score.max(axis=2)[:, 0] > ABSENT_SCORE
    slowness, time, energy = (
        np.where(present, np.take_along_axis(values, slot, axis=2)[:, 0, 0], np.nan)
        for values in (found.slowness, found.time, found.energy)
    )
    offset, aperture = found.geometry.centre, found.geometry.aperture
    in_pipe = depth <= (np.inf if shoe is None else shoe)
    # A window opens within a quarter of its length of the onset.
    keeps = _is_level(time, depth, offset / 2, _DRIFT * offset / 2 + found.window / 4)
    steady = (
        in_pipe & is_steely(running_median(slowness)) & keeps & _is_level(slowness, depth, offset / 2, _NEAR)
    )
    other_rock, no_shear = _against_hard_rock(found, slowness, time, energy, dipole)
    rings, lone = (
        _runs_with(sign, steady, depth, aperture, 2 * offset) for sign in (other_rock, other_rock | no_shear)
    )
    # While the source crosses the end of a ringing pipe, its arrival at the array does change in time.
    suspect = lone | (in_pipe & (running_mean(lone, depth, 2 * offset) > 0) & is_steely(slowness, 2 * _NEAR))
    if shoe is not None or (np.abs(slowness - STEEL) < _VERY_NEAR).sum() >= max(_FEWEST, present.sum() / 2):
        suspect |= in_pipe & (np.abs(slowness - STEEL) < _NEAR)
    return Ringing(rings[:, None, None] & is_steely(found.slowness), suspect, bool(rings.any()))


def is_steely(slowness: Array, slack: float = 0) -> Array:
    """Whether each `slowness` (s/m) lies between that of a free pipe and of one with cement stuck to it."""
    steely: Array = (slowness > STEEL - _NEAR - slack) & (slowness < CEMENTED_STEEL + slack)
    return steely


def _is_level(values: Array, depth: Array, reach: float, tolerance: float) -> Array:
    """Whether the `values` are the same at `reach` above, or at `reach` below."""
    level = running_median(values)
    above, below = (np.abs(np.interp(depth + side * reach, depth, level) - level) for side in (-1, 1))
    keeps: Array = np.fmin(above, below) < tolerance
    return keeps


def _runs_with(sign: Array, steady: Array, depth: Array, aperture: float, reach: float) -> Array:
    """The runs of `steady` frames in which a `sign` of steel persists; of a long run, the part near it."""
    seeds = sign & steady & (running_mean(sign & steady, depth, aperture) > _MOSTLY)
    seeds &= np.convolve(seeds, np.ones(3))[1:-1] == 3
    run = (np.cumsum(~steady) + 1) * steady
    whole = np.bincount(run, seeds) > _OF_RUN * np.bincount(run)
    runs: Array = steady & (whole[run] | (running_mean(seeds, depth, reach) > 0))
    return runs


def _against_hard_rock(
    found: Candidates, slowness: Array, time: Array, energy: Array, dipole: Array
) -> tuple[Array, Array]:
    """The frames whose other waves are not those of hard rock, and those that have no other waves."""
    ratio, quality = found.slowness[:, 0] / slowness[:, None], found.quality[:, 0]
    later = (found.time[:, 0] > time[:, None]) & (found.slowness[:, 0] < 0.9 * FAST_MUD) & (ratio > 1.15)
    has_shear = (later & (ratio > _HARD_VPVS[0]) & (ratio < _HARD_VPVS[1]) & (quality > ABSENT_SCORE)).any(
        axis=1
    )
    other_rock = (later & (quality > _CLEAR)).any(axis=1)
    tube_wave = ((found.slowness[:, 0] > FAST_MUD) & (quality > _CLEAR)).any(axis=1)
    outweighed = (later & (found.energy[:, 0] > energy[:, None])).any(axis=1)
    by_monopole = ~has_shear & (other_rock | (tube_wave & ~outweighed))
    return by_monopole | (dipole > 1.1 * HIGH_VPVS * slowness), np.asarray(~has_shear & ~outweighed)
