"""How well each track passes for the source's main mode, in any rock that its frame may have.

With m(f) the curve model at a trial shear slowness, the misfit is the root mean square over the track of

    ln(s / m) / sqrt(tolerance^2 + the point's error^2 + the model's error^2),

at the best trial. The model's error is its doubt, or what errors of the mud and the diameter do to it.
"""

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.modes.curves import COMPRESSIONAL, DENSITY_RATIO, DIAMETER, MUD, SHEAR
from sonicproc.methods.dispersion.setting import Setting
from sonicproc.methods.dispersion.tracks import Tracks
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

FITS = 2.0
"""The greatest misfit of a track that is the mode."""

_POINTS, _TRIALS = 7, 16  # along a track, and across the shear slownesses; the best lies between two
# Dispersion is measured to see altered, permeable and anisotropic rock, so their curves must keep their name.
_TOLERANCE = 0.04
_MOST_DOUBT = 0.09  # a model is most in doubt beside a tool's own mode, which more would let in
_SHEARS = (0.9 * relations.FASTEST_SHEAR, 900 * US_PER_FT)
_SHEAR_MARGIN, _P_MARGIN = 1.08, 1.15  # about a measured shear slowness, and the range that P allows
# One sigma of a logarithm, where it is known and where it is not.
_MUD_ERRORS, _DIAMETER_ERRORS = (0.02, relations.MUD_SPREAD), (0.06, 0.35)


def model_misfit(tracks: Tracks, setting: Setting) -> tuple[Array, Array]:
    """The (tracks,) misfit, and the shear slowness (s/m) that gives it. `setting` has one row a track.

    Every track has a point.
    """
    count = tracks.present.cumsum(axis=1)
    ranks = np.ceil(count[:, -1:] * (np.arange(_POINTS) + 0.5) / _POINTS)
    at = np.arange(len(count))[:, None], (count[:, None] < ranks[..., None]).sum(axis=2)
    frequencies = tracks.frequencies[at[1]][:, None]
    measured = np.log(tracks.wavenumber[at][:, None] / (2 * np.pi * frequencies), dtype=np.float32)
    own = np.nan_to_num(tracks.error[at] / tracks.wavenumber[at]).astype(np.float32)[:, None]

    models = _trial_models(setting)
    moved = models.copy()
    moved[..., MUD] += np.where(np.isfinite(setting.mud), *_MUD_ERRORS)[:, None]
    moved[..., DIAMETER] += np.where(setting.is_sized, *_DIAMETER_ERRORS)[:, None]
    curve, other = (np.log(setting.curves.slowness(each, frequencies)) for each in (models, moved))
    doubt = np.minimum(setting.curves.doubt(models, frequencies), _MOST_DOUBT)
    variance = _TOLERANCE**2 + own**2 + np.maximum(doubt, np.abs(other - curve)) ** 2
    residual = (measured - curve) / np.sqrt(variance)

    start, change = residual[:, :-1], np.diff(residual, axis=1)
    share = np.clip(-(start * change).sum(axis=2) / ((change**2).sum(axis=2) + 1e-12), 0, 1)
    misfit = np.sqrt(((start + share[..., None] * change) ** 2).mean(axis=2))
    best = np.arange(len(count)), misfit.argmin(axis=1)
    shears = models[:, :-1, SHEAR] + share * np.diff(models[..., SHEAR], axis=1)
    return misfit[best], np.exp(shears[best])


def _trial_models(setting: Setting) -> Array:
    """(rows, trials, 5), across the shear slownesses that the setting allows."""
    fastest, slowest = relations.shear_range(setting.compressional)
    low = np.where(np.isnan(setting.shear), fastest / _P_MARGIN, setting.shear / _SHEAR_MARGIN)
    high = np.where(np.isnan(setting.shear), slowest * _P_MARGIN, setting.shear * _SHEAR_MARGIN)
    shear = np.geomspace(np.fmax(low, _SHEARS[0]), np.fmin(high, _SHEARS[1]), _TRIALS, axis=1)
    compressional = np.where(
        np.isnan(setting.compressional[:, None]),
        relations.usual_compressional(shear),
        setting.compressional[:, None],
    )
    mud, diameter, mud_density, rock_density = np.log(setting.hole.T[..., None])
    models = np.empty((*shear.shape, 5))
    models[..., SHEAR], models[..., COMPRESSIONAL] = np.log(shear), np.log(compressional)
    models[..., MUD], models[..., DIAMETER], models[..., DENSITY_RATIO] = (
        mud,
        diameter,
        mud_density - rock_density,
    )
    return models
