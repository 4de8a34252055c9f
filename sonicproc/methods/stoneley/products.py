"""From what was measured at each frame to the logs of a whole well, with their errors and flags."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonicproc.methods.depth.running import running_mean
from sonicproc.methods.stoneley.calibration import FEWEST_TIGHT, Calibration, calibrated
from sonicproc.methods.stoneley.flow import Pores
from sonicproc.methods.stoneley.fracture import aperture_of
from sonicproc.methods.stoneley.mobility import fit_mobility
from sonicproc.methods.stoneley.quality import Doubt
from sonicproc.methods.stoneley.survey import Survey
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array
from sonicproc.units import size_of

_APERTURE_MODEL = 0.25  # one sigma, as a share: the scatter against finite differences
_BLIND = 3e-3  # m; where so wide a fracture could hide, "none" is uncertain
_WIDEST = 0.05  # m; where this could hide, nothing is known
_ECHOES = 1.4  # a frame's own misfit over the window's, beyond which echoes would bias its own slowness
_UNEXPLAINED = 1.2  # the window's misfit over the frames' own, beyond which they are not of one earth
_WORST_FIT = 0.1  # share of a frame's power that the waveguide may leave
_ROUGH = 0.05  # rms of ln area along the array; a step of half an inch in an 8.5 in hole
_ECHO_ERROR = (0.03, 0.35)  # a reflection or a transmission is uncertain beyond both this and this share
_MOBILITY_ERROR = (30 * size_of("mD/cP", "mobility"), 0.4)  # likewise
_INCONSISTENT = 3.5**2  # chi-square of slowness against loss


class Rated(NamedTuple):
    """(frames,) arrays in SI."""

    values: Array
    error: Array
    flags: Array

    @classmethod
    def of(cls, values: Array, error: Array, flags: Array, doubts: dict[Doubt, Array]) -> "Rated":
        for doubt, where in (doubts | {Doubt.NOT_FOUND: np.isnan(values)}).items():
            flags = flags | np.where(where, int(doubt), 0)
        return cls(values, np.where(np.isnan(values), np.nan, error), flags)


@dataclass(frozen=True)
class Products:
    """`sealed` is the tube of the logs and `found` the joined `Survey.measure`, both in the well's order.

    `inputs` has each frame's `Doubt` bits for its logs and its recording, and `length` is the array's (m).
    """

    survey: Survey
    sealed: Tube
    found: dict[str, Array]
    depth: Array
    inputs: Array
    length: float

    def reflection(self) -> Rated:
        values, error = self.found["reflection"], self.found["reflection_error"]
        doubts = {Doubt.UNCERTAIN: _is_large(error, values, _ECHO_ERROR), Doubt.POOR_FIT: values > 1}
        return Rated.of(values, error, self._flags(values, Doubt.CLIPPED), doubts)

    def transmission(self) -> Rated:
        values = np.where(self.limit() < _WIDEST, self.found["transmission"], np.nan)
        error = self.found["transmission_error"]
        doubts = {
            Doubt.UNCERTAIN: _is_large(error, 1 - values, _ECHO_ERROR),
            Doubt.POOR_FIT: self._is_unexplained(),
        }
        return Rated.of(values, error, self._flags(values, Doubt.CLIPPED), doubts)

    def limit(self) -> Array:
        """The narrowest fracture (m) that would have been found."""
        return self._aperture(self.found["limit"])

    def fractures(self) -> Rated:
        """The aperture (m) at the frame nearest to each fracture, and 0 at the others."""
        order, limit, cased = self.survey.order, self.limit(), self.inputs & Doubt.CASING > 0
        loss = self.survey.windows.once(self.found["loss"][order])[order]
        values = np.where((limit < _WIDEST) & ~cased, self._aperture(loss), np.nan)
        # The aperture goes as the loss to the power 3/2.
        error = values * np.hypot(
            1.5 * self.found["loss_error"] / np.where(loss > 0, loss, np.nan), _APERTURE_MODEL
        )
        doubts = {
            Doubt.UNCERTAIN: (values == 0) & (limit > _BLIND),
            Doubt.POOR_FIT: self._is_unexplained(),
            Doubt.NO_CALIPER: (values > 0) & self._near(~self.sealed.gauged, self.length),
        }
        return Rated.of(
            values, error, self._flags(values, Doubt.CLIPPED | Doubt.CASING | Doubt.DOUBTFUL_LOGS), doubts
        )

    def calibration(self, tight: Array, stated: bool) -> tuple[Calibration, bool] | None:
        """And whether it rests on the `tight` frames. Unless those are `stated`, others may serve."""
        band, found = self.survey.band, self.found
        own = self._mean(found["own_misfit"]) < _ECHOES * self._mean(found["misfit"])
        excess = np.where(own | np.isnan(found["excess"]), found["own_excess"], found["excess"])
        excess += (self.survey.tube.slowness[self.survey.order] - self.sealed.slowness) @ band.weights
        noise = found["own_error"] * np.sqrt(np.fmin(found["misfit"] / found["own_misfit"], 1))
        usable = np.isfinite(excess + noise) & (self.inputs & (Doubt.CASING | Doubt.DOUBTFUL_LOGS) == 0)
        plain = usable & ~self._is_rough() & ~self._is_fractured()
        choices = (
            [(plain & tight, True), (usable & tight, True)]
            if stated
            else [(plain & tight, True), (plain, False), (usable, False)]
        )
        for offered, named in choices:
            if offered.sum() >= FEWEST_TIGHT:
                return calibrated(
                    excess, noise, self.sealed.slowness.real @ band.weights, self.sealed.wall, offered, named
                ), named
        return None

    def mobility(self, calibration: Calibration | None, pores: Pores) -> Rated:
        """In m2 / (Pa s)."""
        values = error = misfit = np.full(len(self.depth), np.nan)
        if calibration:
            excess = np.where(self.inputs & Doubt.CASING, np.nan, calibration.excess)
            values, error, misfit = fit_mobility(
                excess, calibration.error, self.sealed, self.survey.band, pores
            )
        doubts = {
            Doubt.UNCERTAIN: _is_large(error, values, _MOBILITY_ERROR),
            Doubt.POOR_FIT: (misfit > _INCONSISTENT) & (values > 0),
            Doubt.ROUGH_HOLE: self._is_rough(),
            Doubt.FRACTURED: self._is_fractured(),
            Doubt.NO_CALIPER: (values > 0) & ~self.sealed.gauged,
            Doubt.LOW_SIGNAL: np.isnan(self.found["own_misfit"]),
        }
        return Rated.of(values, error, self._inputs(), doubts)

    def _inputs(self) -> Array:
        return np.asarray(self.inputs | np.where(self.found["clipped"], int(Doubt.CLIPPED), 0))

    def _flags(self, values: Array, inherited: Doubt) -> Array:
        """For a product of many frames: the `inherited` bits, and why it is NULL."""
        why = np.where(np.isnan(self.found["own_misfit"]), int(Doubt.LOW_SIGNAL), int(Doubt.SPARSE_FRAMES))
        flags = self._inputs() & int(inherited)
        return np.asarray(flags | why * (np.isnan(values) & (flags & Doubt.CASING == 0)))

    def _aperture(self, loss: Array) -> Array:
        aperture, rows = np.where(np.isnan(loss), np.nan, 0), np.flatnonzero(loss > 0)
        aperture[rows] = aperture_of(loss[rows], self.sealed.at(rows), self.survey.band.centre)
        return aperture

    def _mean(self, values: Array) -> Array:
        return running_mean(values, self.depth, self.length)

    def _near(self, where: Array, length: float) -> Array:
        return np.asarray(running_mean(where.astype(float), self.depth, length) > 0)

    def _is_unexplained(self) -> Array:
        misfit = self._mean(self.found["misfit"])
        return np.asarray(
            (misfit > _UNEXPLAINED * self._mean(self.found["own_misfit"])) | (misfit > _WORST_FIT)
        )

    def _is_rough(self) -> Array:
        level = np.log(self.sealed.area)
        return np.asarray(self._mean(level**2) - self._mean(level) ** 2 > _ROUGH**2)

    def _is_fractured(self) -> Array:
        return self._near((self.found["loss"] > 0) & ~self._is_unexplained(), self.length)


def _is_large(error: Array, values: Array, limits: tuple[float, float]) -> Array:
    return np.asarray(error > np.maximum(limits[0], limits[1] * values))
