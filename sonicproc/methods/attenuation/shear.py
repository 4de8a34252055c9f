"""1/Q of shear at each frame, and of the mud for the well, from the equations of several guided waves.

Everything is linear, so a wave is held as the Gram matrix G of its terms at each frame. An unknown c that has
a value of its own in each frame, within sigma, is taken out by G - g g' / (g_c + 1 / sigma^2), with g its
column.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import USUAL_Q
from sonicproc.methods.attenuation.guided import LOSS_SPREAD, MUD, ROCK, TERMS, TILT, TOOL
from sonicproc.methods.attenuation.rating import Loss
from sonicproc.model import Array

FIRST_TILT = 2
"""Its place among the constants."""
_PARTITION_ERROR = 0.04  # of each coefficient, from errors in shear, mud and hole
_WITH_TOOL = 0.1  # the same around a tool, which is known only as the rod that fits best
_TOOL_SPREAD = 0.2  # of its 1/Q: an isolator is built to lose
_TOOL_ERROR = 0.5  # of its loss, which is that of no one Q
_FIXED = 1e-5  # the spread of a constant that is known
_FRAME_OFFSET = 0.004  # Np/m that all frequencies of a frame may err by together
_TUBE_OFFSET = 0.02  # Np/m that a tube wave may lose at zero frequency, all along the well
_MOST_FRAMES = 2000  # for the fit of the well; more would only take longer
_INDEPENDENT_FRAMES = 30  # however many there are, since the model's errors repeat along the well
_ROUNDS = 5
_OUTLIER = 4.0  # mean squared misfit, in sigmas, at which a frame has half its weight
_FITS = 4.0  # the most of the same, at the median, for a wave that behaves as its model does
_CHANCE = 3.0  # sigmas


@dataclass(frozen=True)
class Wave:
    """A guided wave of one firing through the well."""

    gram: Array
    """(frames, terms, terms), zero where it was not found."""
    count: Array
    """(frames,) independent measurements."""
    is_tube: bool
    tilt: int
    """Which of the tilts among the constants it has."""


class Constants(NamedTuple):
    """The 1/Q of mud and tool, and then the tilt (Np/m) left in the gains of each set of receivers."""

    values: Array
    covariance: Array

    @classmethod
    def prior(cls, mud_q: float | None, has_tool: bool, tilt_errors: Sequence[float]) -> "Constants":
        spread = np.maximum([LOSS_SPREAD * (not mud_q), _TOOL_SPREAD * has_tool, *tilt_errors], _FIXED)
        return cls(np.append(1 / (mud_q or USUAL_Q), np.zeros(len(spread) - 1)), np.diag(spread) ** 2)

    @property
    def errors(self) -> Array:
        errors: Array = np.sqrt(self.covariance.diagonal())
        return errors

    def without_gain(self) -> "Constants":
        """The likeliest values with which neither mud nor tool gives energy back, and the same errors."""
        values, covariance = self
        for at in np.argsort(values[:FIRST_TILT] / self.errors[:FIRST_TILT]):
            if values[at] < 0:
                pull = covariance[at] / covariance[at, at]
                values, covariance = values - pull * values[at], covariance - np.outer(pull, covariance[at])
        return Constants(np.append(np.maximum(values[:FIRST_TILT], 0), values[FIRST_TILT:]), self.covariance)


class WellFit(NamedTuple):
    constants: Constants
    believed: tuple[bool, ...]
    """Of each wave. A tube wave is not, if it loses more than Q explains: to the tool, or to pores."""


def set_up(
    found: Sequence[tuple[Array, Array, bool]], receivers: Sequence[int], prior: Constants
) -> tuple[list[Wave], Constants]:
    """The waves, from their first three fields and their sets of `receivers`, and the `prior` that they need.

    A tube wave gets a tilt of its own. Its loss strays from a constant Q for many reasons, and the gains have
    taken from it what they can.
    """
    waves, (values, _), errors = [], prior, list(prior.errors)
    for (gram, count, is_tube), own in zip(found, receivers, strict=True):
        waves.append(Wave(gram, count, is_tube, len(errors) - FIRST_TILT if is_tube else own))
        errors += [np.hypot(errors[FIRST_TILT + own], _TUBE_OFFSET)] * is_tube
    return waves, Constants(np.pad(values, (0, len(errors) - len(values))), np.diag(errors) ** 2)


def fit_well(waves: Sequence[Wave], prior: Constants, undisturbed: Array) -> WellFit:
    """From the (frames,) `undisturbed`, whose array lies in one bed."""
    rows = np.flatnonzero(undisturbed)
    rows = rows[:: len(rows) // _MOST_FRAMES + 1]
    waves = [replace(wave, gram=wave.gram[rows], count=wave.count[rows]) for wave in waves]
    reference, _ = _fit([wave for wave in waves if not wave.is_tube], prior)
    free = Constants(prior.values, np.diag(np.append(LOSS_SPREAD, prior.errors[1:]) ** 2))

    def is_believed(tube: Wave) -> bool:
        own, misfit = _fit([tube], free)
        apart = own.values - reference.values
        distance = apart @ np.linalg.solve(own.covariance + reference.covariance, apart)
        return bool(misfit < _FITS and distance < _CHANCE**2 + len(apart))

    believed = tuple(not wave.is_tube or is_believed(wave) for wave in waves)
    constants, _ = _fit([wave for wave, keep in zip(waves, believed, strict=True) if keep], prior)
    return WellFit(constants.without_gain(), believed)


def shear_loss(
    waves: Sequence[Wave], constants: Constants, frames: int, has_tool: bool
) -> tuple[Loss, Array]:
    """Each frame's 1/Q, and the (frames,) bools where it rests mainly on tube waves."""
    bending, tube = (
        _at_frames([wave for wave in waves if wave.is_tube == kind], constants, frames)
        for kind in (False, True)
    )
    # Flow into pores and fractures takes from the tube wave alone.
    excess = tube.loss - bending.loss > _CHANCE * np.sqrt(bending.variance + tube.variance)
    weights = np.array([1 / bending.variance, ~excess / tube.variance])
    total = np.where(weights.sum(axis=0) > LOSS_SPREAD**-2, weights.sum(axis=0), np.nan)
    loss = (weights * np.nan_to_num([bending.loss, tube.loss])).sum(axis=0) / total
    pull = (weights[..., None] * np.array([bending.pull, tube.pull])).sum(axis=0) / total[:, None]
    relative = _WITH_TOOL if has_tool else _PARTITION_ERROR
    bias = np.sqrt(((pull @ constants.covariance) * pull).sum(axis=1) + (relative * loss) ** 2)
    return Loss(loss, total**-0.5, bias, pull[:, FIRST_TILT:].sum(axis=1)), weights[0] < LOSS_SPREAD**-2


class _Estimate(NamedTuple):
    loss: Array
    variance: Array
    pull: Array
    """(frames, constants) how much lower the loss is for each unit of a constant."""


def _at_frames(waves: Sequence[Wave], constants: Constants, frames: int) -> _Estimate:
    known, row = np.append(-constants.values, 1), np.zeros((frames, len(constants.values) + 2))
    for wave in waves:
        gram = _loosened(wave, constants)
        misfit = _misfit(_without(gram, ROCK, np.inf), wave.count, known)
        row += gram[:, ROCK] / np.maximum(misfit, 1)[:, None]
    found = row[:, ROCK] > 1
    variance = 1 / np.where(found, row[:, ROCK], 1e-30)
    ratios = row[:, 1:] * (variance * found)[:, None]
    return _Estimate(np.where(found, ratios @ known, np.nan), variance, ratios[:, :-1])


def _fit(waves: Sequence[Wave], prior: Constants) -> tuple[Constants, float]:
    """The constants that these waves give, and their median misfit."""
    count = sum((wave.count for wave in waves), np.zeros(1))
    if not (found := count > 0).any():
        return prior, 0.0
    constants, precision = prior, np.linalg.inv(prior.covariance)
    # Where the waves cannot tell shear from the mud, shear is held loosely to its usual Q.
    usual = np.concatenate([[1], np.zeros(len(prior.values)), [1 / USUAL_Q]]) / LOSS_SPREAD
    for _ in range(_ROUNDS):
        gram = sum((_loosened(wave, constants)[found] for wave in waves), np.outer(usual, usual))
        gram = _without(gram, ROCK, np.inf)
        misfit = _misfit(gram, count[found], np.append(-constants.values, 1))
        typical = float(np.median(misfit))
        weight = 1 / (max(typical, 1) * (1 + misfit / max(typical, 1) / _OUTLIER))
        total = np.tensordot(weight, gram[:, 1:, 1:], 1) * min(_INDEPENDENT_FRAMES / found.sum(), 1)
        covariance = np.linalg.inv(precision + total[:-1, :-1])
        constants = Constants(covariance @ (precision @ prior.values + total[:-1, -1]), covariance)
    return constants, typical


def _loosened(wave: Wave, constants: Constants) -> Array:
    """Its Gram matrices over shear, the constants and the measurement, with each frame's own errors."""
    gram = _without(wave.gram, TILT, _FRAME_OFFSET)
    gram = _without(gram, MUD, _PARTITION_ERROR * max(constants.values[0], 1 / USUAL_Q))
    gram = _without(gram, TOOL, _TOOL_ERROR * np.hypot(constants.values[1], _FIXED))
    place = np.zeros((len(TERMS), len(constants.values) + 2))
    place[TERMS, [ROCK, MUD, TOOL, TILT + wave.tilt, -1]] = 1
    placed: Array = place.T @ gram @ place
    return placed


def _without(gram: Array, column: int, sigma: float) -> Array:
    own = gram[:, column]
    left: Array = gram - own[:, :, None] * own[:, None] / (own[:, column, None, None] + sigma**-2 + 1e-9)
    return left


def _misfit(gram: Array, count: Array, known: Array) -> Array:
    """The mean squared misfit in sigmas, of `gram` without shear, at the `known` other terms."""
    misfit: Array = np.maximum(gram[:, 1:, 1:] @ known @ known, 0) / np.maximum(count - 1, 1)
    return misfit
