"""The log of mobility: which measurement each frame uses, where it is calibrated, and its flags."""

from typing import NamedTuple

import numpy as np

from sonicproc.methods.depth.running import running_mean, running_median
from sonicproc.methods.stoneley.calibration import FEWEST_TIGHT, TIGHT_POROSITY, calibrated
from sonicproc.methods.stoneley.flow import Pores
from sonicproc.methods.stoneley.measured import Measured
from sonicproc.methods.stoneley.mobility import fit_mobility
from sonicproc.methods.stoneley.quality import Doubt, Rated, is_uncertain
from sonicproc.model import Array
from sonicproc.units import size_of

_ECHOES = 1.4  # a frame's own misfit over the window's, beyond which echoes would bias its own slowness
_OF_ECHO = 0.025  # of the slowness, times the mean reflection within a wavelength: the waveguide's own error
_ROUGH = 0.05  # rms of ln area along the array; a step of half an inch in an 8.5 in hole
_MOBILITY_ERROR = 30 * size_of("mD/cP", "mobility")  # a bed that may have more is not known to be tight
_INCONSISTENT = 3.5**2  # chi-square of slowness against loss


class Flow(NamedTuple):
    mobility: Rated
    """In m2 / (Pa s)."""
    excess: Array
    """The complex slowness beyond the sealed wall's."""
    tight_frames: int
    """Those that the calibration rests on. With none, all is NaN."""
    named: bool
    """Whether the user or the porosity says that they are tight."""


def flow(well: Measured, pores: Pores, fractures: Rated, stated: Array | None) -> Flow:
    """Calibrated in the `stated` frames, or else in those of low porosity, or else in the least lossy."""
    band, level = well.survey.band, np.log(well.sealed.area)
    slowness = well.sealed.slowness.real @ band.weights
    excess, noise = _excess(well, slowness)
    rough = well.over_array(level**2) - well.over_array(level) ** 2 > _ROUGH**2
    fractured = well.over_array((fractures.values > 0) & (fractures.flags & Doubt.POOR_FIT == 0)) > 0
    usable = np.isfinite(excess + noise) & ~well.has(Doubt.DOUBTFUL_LOGS | Doubt.SOFT_ROCK)
    plain = usable & ~rough & ~fractured
    if stated is None:
        choices = [(plain & (pores.porosity < TIGHT_POROSITY), True), (plain, False), (usable, False)]
    else:
        choices = [(plain & stated, True), (usable & stated, True)]
    offered, named = next((each for each in choices if each[0].sum() >= FEWEST_TIGHT), (None, False))
    if offered is None:
        excess, error, tight = excess * np.nan, noise, np.zeros(0)
    else:
        excess, error, tight = calibrated(excess, noise, slowness, well.sealed.wall, offered, named)
    spill = _spill(well, error.imag)
    values, error, misfit = fit_mobility(excess, error, well.sealed, band, pores)
    error = np.hypot(error * np.where(values > 0, spill, 1), well.tool_error * values)
    doubts = {
        Doubt.UNCERTAIN: is_uncertain(values, error, _MOBILITY_ERROR),
        Doubt.POOR_FIT: (misfit > _INCONSISTENT) & (values > 0),
        Doubt.NO_TIGHT_BED: ~well.has(Doubt.CASING) & (offered is None),
        Doubt.ROUGH_HOLE: rough,
        Doubt.FRACTURED: fractured,
        Doubt.NO_CALIPER: (values > 0) & ~well.sealed.gauged,
        Doubt.LOW_SIGNAL: np.isnan(well.found["own_misfit"]),
    }
    return Flow(Rated.of(values, error, well.flags(~Doubt(0)), doubts), excess, int(tight.sum()), named)


def _spill(well: Measured, error: Array) -> Array:
    """By how much the (frames,) `error` of the loss grows if it holds that of the beds within a wavelength.

    A soft bed changes the wave's amplitude that far beyond its edge, which can pass for flow.
    """
    nearby = np.sqrt(running_mean(error**2, well.depth, 2 * well.survey.separator.wavelength))
    return np.asarray(np.fmax(nearby / error, 1))


def _excess(well: Measured, slowness: Array) -> tuple[Array, Array]:
    """The complex slowness beyond the logs', and one sigma of each of its parts. NaN in casing.

    A frame's own wave is used where no echo disturbs it, since it has the sharper response, and needs no
    neighbours. The window's fit takes the echoes and the fractures out.
    """
    found, survey = well.found, well.survey
    own = well.over_array(found["own_misfit"]) < _ECHOES * well.over_array(found["misfit"])
    own |= np.isnan(found["excess"])
    excess = np.where(own, _steadied(found["own_excess"], well), found["excess"])
    excess += (survey.tube.slowness[survey.order] - well.sealed.slowness) @ survey.band.weights
    # Several frames see each depth of a window, which about halves the noise.
    noise = found["own_error"] * np.where(own, 1, np.sqrt(found["misfit"] / found["own_misfit"]) / 2)
    # A frame's own wave is set against the logs at its middle, and the array may reach into another bed.
    bedding = own * (well.over_array(slowness) - slowness)
    reflecting = running_mean(np.nan_to_num(found["echo_model"]), well.depth, 2 * survey.separator.wavelength)
    noise = np.hypot(noise, _OF_ECHO * reflecting * slowness)
    return np.where(well.has(Doubt.CASING), np.nan * 1j, excess), np.hypot(noise, bedding) + 1j * noise


def _steadied(values: Array, well: Measured) -> Array:
    """The median of three frames whose arrays overlap, which lessens noise and keeps a bed's edges."""
    gaps = np.diff(well.depth, prepend=-np.inf, append=np.inf) < np.ptp(well.survey.windows.positions) / 2
    median = running_median(values.real, 1) + 1j * running_median(values.imag, 1)
    return np.where(gaps[1:] & gaps[:-1] & np.isfinite(values), median, values)
