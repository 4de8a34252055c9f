"""The logs of reflection, transmission and fractures, with their errors and flags."""

import numpy as np

from sonicproc.methods.logs.matching import match_depths
from sonicproc.methods.stoneley.fracture import aperture_of
from sonicproc.methods.stoneley.measured import Measured
from sonicproc.methods.stoneley.quality import Doubt, Rated, is_uncertain
from sonicproc.model import Array

_APERTURE_MODEL = 0.25  # one sigma, as a share: the scatter against finite differences
_BLIND = 3e-3  # m; where so wide a fracture could hide, "none" is uncertain
_WIDEST = 0.05  # m; where this could hide, nothing is known
_MARGINAL = 1.4  # times the least loss that is taken; errors of the model reach this far
_LEAST_ECHO = 0.5  # of the echo that a fracture's loss alone would return
_UNEXPLAINED = 3.0  # the window's misfit over the frames' own, beyond which they are not of one earth
_WORST_FIT = 0.1  # share of a frame's power that the waveguide may leave
_COEFFICIENT_ERROR = 0.03  # what a fracture of half a millimetre reflects
_ON_DEPTH, _FURTHEST_OFF = 0.2, 3.0  # m; the priors of the inversion allow for the first


def reflection(well: Measured) -> Rated:
    values, error = well.found["reflection"], well.found["reflection_error"]
    doubts = {Doubt.UNCERTAIN: is_uncertain(values, error, _COEFFICIENT_ERROR), Doubt.POOR_FIT: values > 1}
    return Rated.of(values, error, well.flags(Doubt(0)), doubts | _absences(well, np.isnan(values)))


def transmission(well: Measured, limit: Array) -> Rated:
    """`limit` is the `detection_limit`, as for `fractures`."""
    values, error = (
        np.where(limit < _WIDEST, well.found["transmission"], np.nan),
        well.found["transmission_error"],
    )
    doubts = {
        Doubt.UNCERTAIN: is_uncertain(1 - values, error, _COEFFICIENT_ERROR),
        Doubt.POOR_FIT: _is_unexplained(well),
    }
    return Rated.of(values, error, well.flags(Doubt(0)), doubts | _absences(well, np.isnan(values)))


def detection_limit(well: Measured) -> Array:
    """The narrowest fracture (m) that would have been found; NaN in casing."""
    return np.where(well.has(Doubt.CASING), np.nan, _aperture(well, well.found["limit"]))


def fractures(well: Measured, limit: Array) -> Rated:
    """The aperture (m) at the frame nearest to each fracture, and 0 at the others."""
    found, survey = well.found, well.survey
    loss = survey.windows.once(found["loss"][survey.order])[survey.order]
    values, open_ = np.where(limit < _WIDEST, _aperture(well, loss), np.nan), loss > 0
    noise = 1.5 * found["loss_error"] / np.where(open_, loss, np.nan)  # the aperture goes as loss^(3/2)
    error = values * np.sqrt(noise**2 + _APERTURE_MODEL**2 + well.tool_error**2)
    admittance = well.sealed.area * 2 * np.pi * survey.band.centre * well.sealed.slowness.real.mean(axis=1)
    silent = found["reflection"] < _LEAST_ECHO * loss / (2 * admittance + loss)
    doubts = {
        Doubt.UNCERTAIN: np.where(open_, loss < _MARGINAL * found["limit"], limit > _BLIND),
        Doubt.POOR_FIT: _is_unexplained(well) | silent,
        Doubt.SOFT_ROCK: open_ & (well.over_array(well.has(Doubt.SOFT_ROCK)) > 0),
        Doubt.NO_CALIPER: open_ & (well.over_array(~well.sealed.gauged) > 0),
    }
    doubts |= _absences(well, np.isnan(values) & ~well.has(Doubt.CASING))
    return Rated.of(values, error, well.flags(Doubt.CASING | Doubt.DOUBTFUL_LOGS), doubts)


def logs_off_depth(well: Measured) -> float:
    """What (m) to add to the logs' depths to put their echoes on the measured ones; 0 if little."""
    echoes = well.found["reflection"], well.found["echo_model"]
    match = match_depths(well.depth, well.depth, [echoes], _FURTHEST_OFF)
    return match.shift if match and abs(match.shift) > _ON_DEPTH else 0.0


def _absences(well: Measured, null: Array) -> dict[Doubt, Array]:
    """Why a product of many frames is NULL."""
    silent = np.isnan(well.found["own_misfit"])
    return {Doubt.LOW_SIGNAL: null & silent, Doubt.SPARSE_FRAMES: null & ~silent}


def _aperture(well: Measured, loss: Array) -> Array:
    aperture, rows = np.where(np.isnan(loss), np.nan, 0), np.flatnonzero(loss > 0)
    aperture[rows] = aperture_of(loss[rows], well.sealed.at(rows), well.survey.band.centre)
    return aperture


def _is_unexplained(well: Measured) -> Array:
    misfit, own = (well.over_array(well.found[name]) for name in ("misfit", "own_misfit"))
    return np.asarray((misfit > _UNEXPLAINED * own) | (misfit > _WORST_FIT))
