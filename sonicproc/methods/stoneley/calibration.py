"""What tight beds show of the mud, the tool and the rock's own loss, which must not be read as flow.

On a sealed wall, the complex slowness exceeds that of the logs by (p + q wall) / 2 S. S is the slowness, and
`wall` the rock's part of S^2. The real part of p holds the errors of the mud's slowness and of the tool's
stiffness, and its imaginary part their loss. Those of q are the error of the mud's density, and 1/Q of shear.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.borehole.relations import USUAL_Q
from sonicproc.model import Array

TIGHT_POROSITY = 0.08
"""Below it the matrix seldom has a millidarcy."""
FEWEST_TIGHT = 5
"""Frames."""
# One sigma each. The real part is for the slowness, and the imaginary part for the loss.
_OF_WALL = 0.1 + 0.008j  # q in a well: the mud's density, and shear Q from 45 to 150
_BED_TO_BED = 0.03 + 0.008j  # q in a bed: the errors of DTSM and RHOB, and Q again
_FLOOR = 0.001 + 0.0003j  # of S
_LOSSIEST = 1 / (
    2 * 25
)  # Im S / S with the lossiest of muds. Any more is the tool's, and varies with the rock
_LOWEST = 0.1  # share of the frames, by loss, from which tight beds are sought where nothing names them
_INDEPENDENT = 10  # frames' worth, at most, since neighbours share their errors


class Calibration(NamedTuple):
    """(frames,) arrays. An error's real and imaginary parts are those of the slowness and of the loss."""

    excess: Array
    """Complex slowness beyond the sealed wall's."""
    error: Array
    tight: Array
    """Bool: the frames that it rests on."""


def calibrated(
    excess: Array, noise: Array, slowness: Array, wall: Array, offered: Array, named: bool
) -> Calibration:
    """From the `excess` over the logs' `slowness`, with one sigma of `noise`, in the `offered` frames.

    If these are `named` as tight, the fit starts from their median loss, and otherwise from the lowest.
    """
    design = np.column_stack([np.full(len(wall), np.median(slowness) ** 2), wall]) / (2 * slowness[:, None])
    usual = design[:, 1] / USUAL_Q
    start = float(np.quantile(((excess.imag - usual) / design[:, 0])[offered], 0.5 if named else _LOWEST))
    tool = max(start / 2 - _LOSSIEST, 0) * (1 + 1j)
    of_wall, spread = _OF_WALL + 10 * tool, _BED_TO_BED * design[:, 1]
    spread = _both(np.hypot, _both(np.hypot, spread, (_FLOOR + tool / 4) * slowness), noise)
    loss, doubt = (
        usual + start * design[:, 0],
        np.abs(design[:, 1] - np.median(design[offered, 1])) * of_wall.imag,
    )
    for _ in range(4):
        away = np.where(offered, np.abs(excess.imag - loss) / np.hypot(spread.imag, doubt), np.inf)
        tight = away <= max(2, away.min())
        loss, doubt = _fit(design, excess.imag - usual, spread.imag, tight, of_wall.imag)
        loss += usual
    delay, delay_doubt = _fit(design, excess.real, spread.real, tight, of_wall.real)
    return Calibration(excess - delay - 1j * loss, _both(np.hypot, spread, delay_doubt + 1j * doubt), tight)


def _fit(design: Array, values: Array, sigma: Array, tight: Array, of_wall: float) -> tuple[Array, Array]:
    """The line at every frame, and its error. Anisotropic shale is tight but fast, hence Huber's weights."""
    weight = sigma[tight] ** -2.0 * min(_INDEPENDENT / tight.sum(), 1)
    line = np.full(len(values), np.median(values[tight]))
    for _ in range(3):
        weighted = design[tight].T * weight / np.maximum(np.abs(values - line) / (2 * sigma), 1)[tight]
        covariance = np.linalg.inv(weighted @ design[tight] + np.diag([0, of_wall**-2]))
        line = design @ (covariance @ (weighted @ values[tight]))
    return line, np.sqrt((design @ covariance * design).sum(axis=1))


def _both(function: np.ufunc, one: Array, other: Array) -> Array:
    return np.asarray(function(one.real, other.real) + 1j * function(one.imag, other.imag))
