"""The mud's slowness from the Stoneley wave: that with which the well's waves are named most consistently."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.hole import Estimate
from sonicproc.methods.picking.consistency import Setting, cost
from sonicproc.methods.picking.scores import CLEAR_SCORE, Named, at_rows
from sonicproc.model import Array

_TRIALS = np.geomspace(relations.FASTEST_MUD, 1.1 * relations.SLOW_MUD, 25)  # 2% apart
_PRIOR = 5.0  # cost a frame for the squared log of mud over its starting value: 0.05 at 10%
_AS_GOOD = 0.08  # cost a frame, within which another mud cannot be ruled out
_WIDEST = 0.2  # relative: the whole spread of muds, so that a fit no tighter says nothing
_FEWEST = 5  # frames with both shear and a Stoneley wave; their median then outvotes two wrong ones


def fit_mud(named: Mapping[str, Named], total: Array, setting: Setting) -> Estimate | None:
    """From the labellings of some frames, and their (frames, labellings) `total` scores.

    Each trial mud is scored by the best labelling of each frame, held loosely to the mud of `setting`. The
    best is refined by the tube-wave relation in the frames that then have shear. None if there are too few of
    them.
    """
    frames, (values, merit) = np.arange(len(total)), _merits(named, total, setting, _TRIALS)
    if np.isnan(merit).all():
        return None
    best = values[merit.argmax()].argmax(axis=1)
    shear, stoneley = (
        np.where(wave.score > CLEAR_SCORE, wave.slowness, np.nan)[..., 0][frames, best]
        for wave in (named["s"], named["stoneley"])
    )
    shear = np.where(
        setting.cased[:, 0, 0], relations.cased_shear(shear, setting.rock_density[:, 0, 0]), shear
    )
    muds = relations.mud_from_tube(stoneley, shear, setting.density_ratio[:, 0, 0])
    muds = muds[muds > _TRIALS[0]]
    mud = float(np.median(muds)) if len(muds) >= _FEWEST else float(_TRIALS[merit.argmax()])
    sigma = float(np.abs(np.log(_TRIALS[merit > merit.max() - _AS_GOOD] / mud)).max())
    if len(muds) < _FEWEST or sigma > _WIDEST:
        return Estimate(mud, sigma, "a guess that the Stoneley wave allows", fitted=False)
    return Estimate(mud, sigma, "fitted to the Stoneley wave")


def seems_cased(named: Mapping[str, Named], total: Array, setting: Setting, mud_is_stated: bool) -> bool:
    """Whether the Stoneley wave follows shear as little as it does in casing, which need not ring.

    The arguments are those of `fit_mud`.
    """
    # Without P beside it, an arrival would fit as shear in open hole and as P in casing.
    known = np.isfinite(setting.dipole) | (
        (named["p"].score > CLEAR_SCORE)
        & (named["s"].score > CLEAR_SCORE)
        & (named["s"].slowness < relations.FASTEST_MUD)
    )
    rows = np.flatnonzero(known[:, 0, 0] & ~setting.cased[:, 0, 0])
    named, total, setting = at_rows(named, rows), total[rows], setting[rows]
    if len(rows) < _FEWEST:
        return False
    trials = np.median(setting.mud)[None] if mud_is_stated else _TRIALS[::2]
    as_it_is, cased = (
        _merits(named, total, replace(setting, cased=each), trials)[1].max()
        for each in (setting.cased, np.ones_like(setting.cased))
    )
    return bool(cased > as_it_is + _AS_GOOD)


def _merits(named: Mapping[str, Named], total: Array, setting: Setting, muds: Array) -> tuple[Array, Array]:
    """The (muds, frames, labellings) values, and each mud's merit; NaN with too few Stoneley waves."""
    values = np.array(
        [total - cost(named, replace(setting, mud=np.full_like(setting.mud, mud))) for mud in muds]
    )
    telling = named["stoneley"].score.max(axis=(1, 2)) > CLEAR_SCORE
    if telling.sum() < _FEWEST:
        return values, np.full(len(muds), np.nan)
    unusual = _PRIOR * np.log(muds / np.median(setting.mud)) ** 2
    return values, values.max(axis=2)[:, telling].mean(axis=1) - unusual
