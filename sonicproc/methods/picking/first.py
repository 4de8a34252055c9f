"""Each frame's first arrival, and whether the waves behind it are those of a rock with that P wave."""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import FAST_MUD, HIGH_VPVS, USUAL_VPVS
from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.scores import ABSENT_SCORE, first_arrival_score
from sonicproc.model import Array

_HARD_VPVS = (0.85 * USUAL_VPVS, HIGH_VPVS)  # from quartzite to limestone
_CLEAR = 0.7  # the quality of an arrival that is beyond doubt
_FAR_LOUDER = 10.0  # in energy: shear over P in hard rock. Behind free pipe shear is hardly the louder
_DWARFS = 100.0  # the same, for a slow rock's P over what rings of a cemented pipe


class First(NamedTuple):
    """Each frame's first arrival, and what follows it. (frames,) in SI, and NaN where there is none."""

    slot: Array
    slowness: Array
    time: Array
    behind: Array
    behind_time: Array
    """Slowness and time of the clearest later wave that is slower."""
    other_rock: Array
    """The other waves are not those of a rock with this P."""
    no_shear: Array
    """It is the `loudest`, and no wave has the slowness of such a rock's shear."""
    loudest: Array
    """No other head wave outweighs it, as shear does P."""
    hard_rock: Array
    """Such shear follows, and is far louder, and no slower head wave does."""
    faint: Array
    """The next head wave dwarfs it."""

    @classmethod
    def of(cls, found: Candidates) -> "First":
        score = first_arrival_score(found)[:, 0]
        frames, slot, present = np.arange(len(score)), score.argmax(axis=1), score.max(axis=1) > ABSENT_SCORE
        slownesses, times, energies, quality = (
            each[:, 0] for each in (found.slowness, found.time, found.energy, found.quality)
        )
        slowness, time, energy = (
            np.where(present, values[frames, slot], np.nan) for values in (slownesses, times, energies)
        )
        ratio, louder = slownesses / slowness[:, None], energies / energy[:, None]
        later = (times > time[:, None]) & (slownesses < 0.9 * FAST_MUD) & (ratio > 1.15)
        shear = later & (ratio > _HARD_VPVS[0]) & (ratio < _HARD_VPVS[1]) & (quality > ABSENT_SCORE)
        clearest = (later * quality).argmax(axis=1)
        behind = np.where((later * quality)[frames, clearest] > _CLEAR, slownesses[frames, clearest], np.nan)
        tube_wave = ((slownesses > FAST_MUD) & (quality > _CLEAR)).any(axis=1)
        loudest = ~(later & (louder > 1)).any(axis=1)
        no_shear = loudest & ~shear.any(axis=1)
        other_rock = (~shear.any(axis=1) & np.isfinite(behind)) | (tube_wave & no_shear)
        slower_shear = (later & (ratio > _HARD_VPVS[1]) & (quality > _CLEAR)).any(axis=1)
        hard_rock = (shear & (louder > _FAR_LOUDER)).any(axis=1) & ~slower_shear
        following = np.where(later & (quality > ABSENT_SCORE), times, np.inf)
        faint = np.isfinite(following.min(axis=1)) & (louder[frames, following.argmin(axis=1)] > _DWARFS)
        return cls(
            np.where(present, slot, -1),
            slowness,
            time,
            behind,
            np.where(np.isfinite(behind), times[frames, clearest], np.nan),
            *np.array([other_rock, no_shear, loudest, hard_rock, faint]),
        )
