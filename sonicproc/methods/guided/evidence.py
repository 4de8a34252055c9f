"""How well each state of the wall explains a frame's measured curve, and its Stoneley wave.

A state is sound rock, shale with some gamma, or altered rock with some drop and depth. It adds
e = a x + b x^2 to the logarithm y of the curve. About a fitted model, y = J m + e + noise, and m has a
Gaussian prior, so the chance of the data in a state is a closed form: with A = J' W J + P,

    -2 ln L = (r - e)' (W - W J A^-1 J' W) (r - e) + ln det A - ln det P

where r is the residual at the prior's mean. The model that each state implies also predicts the Stoneley
wave, whose measured slowness then weighs the states again. It never enters the shear slowness itself.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.curves import DENSITY_RATIO, MUD, SHEAR, CurveModel, WellCurves
from sonicproc.borehole.modes.tables.walls import ALTERED, SHALE, WALLS, wall_terms
from sonicproc.methods.guided.prior import Prior, curves, sensitivities
from sonicproc.methods.picking.picks import MODEL_ERROR
from sonicproc.model import Array

_GAMMAS, _DROPS = np.arange(0.04, 0.6, 0.06), np.arange(0.04, 0.34, 0.04)
_WALL = np.concatenate(
    [[0], np.zeros(len(_GAMMAS), int), *(np.full(len(_DROPS), n + 1) for n in range(len(ALTERED)))]
)
_AMOUNT = np.concatenate([[0], _GAMMAS, *[_DROPS] * len(ALTERED)])
GAMMA, DROP = (np.where((WALLS.index(SHALE) == _WALL) == is_shale, _AMOUNT, 0) for is_shale in (True, False))
DEPTH = np.array([wall.depth for wall in WALLS])[_WALL]
"""(states,) each. The first state is sound rock."""
_TERMS = np.zeros((len(_WALL), 2 * len(WALLS)))
_TERMS[np.arange(len(_WALL))[:, None], 2 * _WALL[:, None] + [0, 1]] = _AMOUNT[:, None] ** [1, 2]
KIND = (GAMMA > 0) + 2 * (DROP > 0)
"""(states,): 0 sound, 1 shale, 2 altered."""

_TUBE_FLOOR = 0.0025  # of the Stoneley slowness, once the bias that is common to the well is calibrated
_RADIATING = 0.85  # of the shear slowness
_TUBE_SHARE = 0.25  # of a wall's effect on it: epsilon, delta and the shape of a profile are only usual ones
# Flow into the wall, fractures and caves slow the Stoneley wave alone. Anything may have been picked for it.
_SLOWED, _SLOWED_BY = 0.1, 0.04
_WRONG, _WRONG_BY = 0.02, 0.15


@dataclass(frozen=True)
class Measured:
    """One row a frame."""

    models: Array
    """(frames, 5), fitted as if the rock were sound."""
    curve: Array
    weight: Array
    """(frames, points), as `fit_wave` gives them."""
    tube: Array
    """(frames, 3): the Stoneley wave's slowness, its relative error and its frequency; NaN without it."""
    prior: Prior
    tube_curves: WellCurves
    walled: Array
    """Bools: the frames in which a state but the first is possible."""

    def __getitem__(self, rows: Array) -> "Measured":
        return Measured(*(getattr(self, item.name)[rows] for item in fields(self)))


class Linear(NamedTuple):
    """Logarithms of slowness about some models. The columns are the model's five, the walls' terms, and r."""

    models: Array
    normal: Array
    """(frames, columns, columns): their products with each other, weighted by W."""
    cells: Array
    """(frames,) independent measurements."""
    tube: Array
    """(frames, columns), for the Stoneley wave."""
    tube_variance: Array
    """NaN where there is none."""
    walled: Array


def linearise(measured: Measured, frequencies: Array, models: Array) -> Linear:
    """About (frames, 5) `models`. `frequencies` are the curve's, in Hz."""
    model, (tube, tube_error, tube_frequency) = measured.prior.curves, measured.tube.T
    expected = measured.prior.models(np.exp(models[:, SHEAR, None]))[:, 0]
    columns = _columns("flexural", model, models, expected, frequencies, measured.curve)
    weight = measured.weight / (1 + measured.weight * model.doubt(models, frequencies) ** 2)
    at = np.nan_to_num(tube_frequency, nan=1e3)[:, None]
    logs = np.log(np.nan_to_num(tube, nan=1e-3))[:, None]
    of_tube = _columns("stoneley", measured.tube_curves, models, expected, at, logs)[..., 0]
    variance = (
        np.maximum(tube_error**2 - MODEL_ERROR**2, 0)
        + _TUBE_FLOOR**2
        + measured.tube_curves.doubt(models, at)[:, 0] ** 2
    )
    # Much faster than shear it radiates, and what is picked is a mixture of it and the head wave.
    variance += np.maximum(_RADIATING * np.exp(models[:, SHEAR]) / tube - 1, 0) ** 2
    normal = (columns * weight[:, None]) @ columns.transpose(0, 2, 1)
    cells = np.minimum(weight / (weight.max(axis=1, keepdims=True) / 20 + 1e-30), 1).sum(axis=1) / 2
    return Linear(expected, normal, cells, of_tube, variance, measured.walled)


def _columns(
    mode: str, model: CurveModel, models: Array, expected: Array, frequencies: Array, logs: Array
) -> Array:
    """(frames, columns, frequencies), with r the measured `logs` less those of the `expected` models."""
    slowness = curves(model, models, frequencies)
    jacobian = sensitivities(model, models, frequencies, slowness) / slowness[:, None]
    residual = logs - np.log(slowness) - ((expected - models)[:, None] @ jacobian)[:, 0]
    terms = [term[:, None] for wall in WALLS for term in wall_terms(mode, wall, models, frequencies)]
    return np.concatenate([jacobian, *terms, residual[:, None]], axis=1, dtype=np.float64)


class Evidence(NamedTuple):
    """For each of some muds. The arrays are (muds, frames, states) unless they say otherwise."""

    chance: Array
    """ln of the state's prior chance times the likelihood."""
    steps: Array
    """(muds, frames, states, 5) from the `Linear` models to those of each state, for one mud only."""
    covariance: Array
    """(frames, 5, 5), of those."""
    tube_residual: Array
    """ln of the measured Stoneley slowness over the state's."""
    tube_variance: Array
    """(frames,) of that, from the pick and the model."""
    misfit: Array
    """(frames,) mean squared residual of the best state's curve over its variance, and 1 at least."""


def weigh(linear: Linear, sigma: Array, muds: Array, kinds: Array) -> Evidence:
    """With the (frames, 5) `sigma` of the prior, and the (3,) chances of the `kinds` of state.

    `muds` are (muds, 3) changes to the logarithms of mud slowness, mud density and Stoneley slowness.
    """
    normal, precision = linear.normal, np.eye(5) / sigma[:, None] ** 2
    covariance = np.linalg.inv(normal[:, :5, :5] + precision)
    # A change of the prior's mean takes its columns of J from r.
    rest = np.r_[5 : normal.shape[1], MUD, DENSITY_RATIO]
    gain = covariance @ normal[:, :5, rest]
    left = normal[:, rest[:, None], rest] - normal[:, rest, :5] @ gain
    tube_left = linear.tube[:, rest] - (linear.tube[:, None, :5] @ gain)[:, 0]
    of_state = np.pad(np.column_stack([-_TERMS, np.ones(len(_TERMS))]), ((0, 0), (0, 2)))
    of_mud = np.pad(-muds[:, :2], ((0, 0), (len(rest) - 2, 0)))
    by_state = of_state @ left
    misfit = (
        (by_state * of_state).sum(axis=2)
        + 2 * (by_state @ of_mud.T).transpose(2, 0, 1)
        + (of_mud @ left * of_mud).sum(axis=2).T[..., None]
    )
    impossible = ~linear.walled[:, None] & (_AMOUNT > 0)
    # Where even the best state misfits, as at a boundary, the errors were too small by that much.
    scale = np.maximum(
        np.where(impossible, np.inf, misfit).min(axis=(0, 2)) / np.maximum(linear.cells - 2, 1), 1
    )
    chance = np.where(impossible, -np.inf, np.log(kinds / np.bincount(KIND))[KIND]) - misfit / (
        2 * scale[:, None]
    )
    chance = chance + (np.linalg.slogdet(covariance)[1] / 2 - np.log(sigma).sum(axis=1))[:, None]

    residual = tube_left @ of_state.T + (of_mud @ tube_left.T - muds[:, 2:])[..., None]
    spread = (linear.tube[:, None, :5] @ covariance @ linear.tube[:, :5, None])[:, 0, 0] * scale
    variance = linear.tube_variance + spread
    chance += np.nan_to_num(
        _tube_chance(residual, variance[:, None] + (_TUBE_SHARE * linear.tube[:, 5:-1] @ _TERMS.T) ** 2)
    )
    steps = ((of_state + of_mud[0]) @ gain.transpose(0, 2, 1)) + np.eye(5)[[MUD, DENSITY_RATIO]].T @ muds[
        0, :2
    ]
    return Evidence(chance, steps, covariance * scale[:, None, None], residual, variance, scale)


def _tube_chance(residual: Array, variance: Array) -> Array:
    """ln of the density of the Stoneley wave's `residual`."""
    density = (1 - _SLOWED - _WRONG) * np.exp(-(residual**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    density += _SLOWED * (residual > 0) * np.exp(-np.abs(residual) / _SLOWED_BY) / _SLOWED_BY
    chance: Array = np.log(density + _WRONG / (2 * _WRONG_BY))
    return chance


def shares(chance: Array) -> tuple[Array, Array]:
    """Each state's share of the whole along the last axis of `chance`, and ln of that whole."""
    top = chance.max(axis=-1, keepdims=True)
    odds = np.exp(chance - top)
    whole = odds.sum(axis=-1, keepdims=True)
    return odds / whole, (top + np.log(whole))[..., 0]
