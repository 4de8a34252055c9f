"""The mud's slowness from the Stoneley wave: that with which the well's waves are named most consistently."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Estimate
from sonicproc.methods.picking.consistency import Setting, cost
from sonicproc.methods.picking.scores import Named
from sonicproc.model import Array

_TRIALS = np.geomspace(relations.FASTEST_MUD, 1.1 * relations.SLOW_MUD, 25)  # 2% apart
_PRIOR = 5.0  # cost a frame for the squared log of mud over its starting value: 0.05 at 10%
_AS_GOOD = 0.08  # cost a frame, within which another mud cannot be ruled out
_FEWEST = 5  # frames with both shear and a Stoneley wave; their median then outvotes two wrong ones
_CLEAR = 0.5  # a score


def fit_mud(named: Mapping[str, Named], total: Array, setting: Setting) -> Estimate | None:
    """From the labellings of some frames, and their (frames, labellings) `total` scores.

    Each trial mud is scored by the best labelling of each frame, held loosely to the mud of `setting`. The
    best is refined by the tube-wave relation in the frames that then have shear. None if there are too few of
    them.
    """
    start, frames = float(np.median(setting.mud)), np.arange(len(total))
    values = np.array(
        [total - cost(named, replace(setting, mud=np.full_like(setting.mud, mud))) for mud in _TRIALS]
    )
    telling = named["stoneley"].score.max(axis=(1, 2)) > _CLEAR
    if telling.sum() < _FEWEST:
        return None
    merit = values.max(axis=2)[:, telling].mean(axis=1) - _PRIOR * np.log(_TRIALS / start) ** 2
    best = values[merit.argmax()].argmax(axis=1)
    shear, stoneley = (
        np.broadcast_to(np.where(wave.score > _CLEAR, wave.slowness, np.nan)[..., 0], total.shape)[
            frames, best
        ]
        for wave in (named["s"], named["stoneley"])
    )
    shear = np.where(
        setting.cased[:, 0, 0], relations.cased_shear(shear, setting.rock_density[:, 0, 0]), shear
    )
    muds = relations.mud_from_tube(stoneley, shear, setting.density_ratio[:, 0, 0])
    muds = muds[muds > _TRIALS[0] * 0.9]
    mud = float(np.median(muds)) if len(muds) >= _FEWEST else float(_TRIALS[merit.argmax()])
    sigma = float(np.abs(np.log(_TRIALS[merit > merit.max() - _AS_GOOD] / mud)).max())
    if len(muds) < _FEWEST:
        return Estimate(mud, sigma, "a usual value that the Stoneley wave allows", fitted=False)
    return Estimate(mud, sigma, "fitted to the Stoneley wave")
