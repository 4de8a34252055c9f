"""What a guided wave loses for each Q around it, and what it only seems to lose.

To first order in 1/Q, a mode of wavenumber k loses

    alpha = k / 2 (P_shear / Q_shear + P_p / Q_p + P_mud / Q_mud + P_tool / Q_tool)    Np/m,

where each partition coefficient P is d ln k / d ln s of that slowness at one frequency (Cheng, Toksoz and
Willis 1982, from memory). They add up to the group slowness over the phase slowness, which gives that of the
tool and the casing together.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.curves import COMPRESSIONAL, MUD, SHEAR, CurveModel
from sonicproc.methods.attenuation.lines import fit_lines
from sonicproc.model import Array

_STEP = 0.02  # of a logarithm: about a cell of the tables, whose own slopes are steps
_LEADS = np.geomspace(1e-4, 300, 400)  # radians, at which the near field is tabulated


class Partition(NamedTuple):
    """(frames, frequencies)."""

    slowness: Array
    """The mode's phase slowness, s/m."""
    shear: Array
    compressional: Array
    mud: Array
    tool: Array


def partition(curves: CurveModel, models: Array, frequencies: Array) -> Partition:
    """Of the mode of `curves`, in finite (frames, 5) `models` at `frequencies` (Hz)."""
    nudges = _STEP * np.eye(5)[[SHEAR, COMPRESSIONAL, MUD]]
    around = models[:, None] + np.concatenate([np.zeros((1, 5)), nudges, -nudges])
    slowness = curves.slowness(around, frequencies).astype(float).swapaxes(0, 1)
    shares = np.log(slowness[1:4] / slowness[4:]) / (2 * _STEP)
    above, below = (curves.slowness(models, frequencies * np.exp(step)) for step in (_STEP, -_STEP))
    rest = 1 + np.log(above / below) / (2 * _STEP) - shares.sum(axis=0)
    return Partition(slowness[0], shares[0], shares[1], shares[2], rest)


def near_field(excess: Array, offsets: Array) -> Array:
    """The attenuation (Np/m) that a flexural wave without loss shows, while it has not yet parted from shear.

    `excess` is its wavenumber less that of shear (rad/m), of any shape. Near the shear wavenumber the
    hole's response goes as 1 / ln of the distance from it, whose pole and cut give, with X = excess z,

        F(X) = i exp(i X) + integral from 0 to infinity of exp(-u X) / (pi^2 + (ln u - i pi / 2)^2) du.
    """
    leads = np.log(np.maximum(excess[..., None] * offsets, _LEADS[0] * offsets / offsets[0]))
    return -fit_lines(offsets, np.interp(leads, np.log(_LEADS), _level()), np.ones(len(offsets))).slope


@cache
def _level() -> Array:
    """ln |F| at _LEADS."""
    log_u, step = np.linspace(-20, 14, 341, retstep=True)
    cut = np.exp(log_u - np.outer(_LEADS, np.exp(log_u))) @ (step / (np.pi**2 + (log_u - 0.5j * np.pi) ** 2))
    level: Array = np.log(np.abs(1j * np.exp(1j * _LEADS) + cut))
    return level
