"""One Gauss-Newton step towards the model that fits the measured wavenumbers.

Shear slowness is free. The compressional and mud slownesses, the diameter and the density ratio are fitted
too, each held to what is known of it by a prior. So the frequencies that depend least on them count most,
and what is not known of them ends up in the error of the shear slowness.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonicproc.borehole.modes.curves import SHEAR
from sonicproc.compiled import kernel
from sonicproc.methods.guided.matching import Misfit
from sonicproc.methods.guided.prior import Prior, head_wave_pull, sensitivities
from sonicproc.methods.guided.spectra import Band
from sonicproc.model import Array

_MODEL_FLOOR = 0.003  # of the wavenumber: the remains of other waves, and a Q that is not the usual one
_HEAD_WAVE_ERROR = 0.5  # of its pull on the wavenumber, which is only roughly modelled
_OUTLIER = 3.0  # sigmas at which a frequency has half its weight; noise seldom goes further
_LONGEST_STEP = 0.12  # in any logarithm; the curve is far from linear beyond it


@dataclass(frozen=True)
class Solution:
    models: Array
    """(rows, 5), as a `CurveModel` takes them."""
    covariance: Array
    """(rows, 5, 5), of those logarithms."""
    misfit: Array
    """Mean squared residual over its variance; about 1 for a model that fits."""
    step: Array
    """How far the logarithm of shear slowness moved."""


class Residuals(NamedTuple):
    """Of the measured wavenumbers (rad/m) from a model's, as (rows, frequencies)."""

    wavenumber: Array
    variance: Array
    """From noise, and from what no curve model holds."""
    cells: Array
    """The share of an independent measurement that each frequency is."""

    @classmethod
    def of(
        cls, models: Array, slowness: Array, measured: Misfit, oversampling: Array, band: Band, order: int
    ) -> "Residuals":
        """`slowness` holds the curves (s/m) of the (rows, 5) `models`, and `oversampling` is (rows,)."""
        # Only the flexural wave is bound so weakly that it is one with the shear head wave.
        pull = head_wave_pull(models, slowness, band.frequencies, band.geometry.centre) if order == 1 else 0
        unmodelled = (_MODEL_FLOOR * slowness * band.omega) ** 2 + (_HEAD_WAVE_ERROR * pull) ** 2
        return cls(
            np.where(measured.presence > 0, measured.wavenumber - pull, 0).astype(np.float32),
            np.asarray(measured.variance + unmodelled + 1e-12, np.float32),
            np.asarray(measured.presence / oversampling[:, None], np.float32),
        )


def improve(models: Array, slowness: Array, residuals: Residuals, band: Band, known: Prior) -> Solution:
    """Solves (J' W J + P) step = J' W r + P (prior - model), with P = 1 / sigma^2 and Cauchy weights in W.

    r is the residual in wavenumber, and J its derivative. `models` are (rows, 5) logarithms, and `slowness`
    holds their (rows, frequencies) curves in s/m.
    """
    prior, sigma = known.models(np.exp(models[:, SHEAR, None]))[:, 0], known.sigma
    jacobian = sensitivities(known.curves, models, band.frequencies, slowness) * band.omega
    residual, variance, cells = residuals
    variance = variance + (known.curves.doubt(models, band.frequencies) * slowness * band.omega) ** 2
    weight = cells / variance
    for _ in range(2):
        normal = np.zeros((len(models), 5, 6))
        _normal_equations(jacobian, weight, residual, normal)
        covariance = np.linalg.inv(normal[..., :5] + np.eye(5) / sigma[:, None] ** 2)
        step = (covariance @ (normal[..., 5] + (prior - models) / sigma**2)[..., None])[..., 0]
        left = (residual - (step[:, None].astype(np.float32) @ jacobian)[:, 0]) ** 2 / variance
        weight = cells / variance / (1 + left / _OUTLIER**2)
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    prior_misfit = (((models + step - prior) / sigma) ** 2).sum(axis=1)
    misfit = ((cells * left).sum(axis=1) + prior_misfit) / np.maximum(cells.sum(axis=1) - 1, 1)
    return Solution(models + step, covariance, misfit, np.abs(step[:, SHEAR]))


@kernel
def _normal_equations(jacobian: Array, weight: Array, residual: Array, normal: Array) -> None:
    """J' W J, with J' W r as its last column; in double precision, as J's rows are much alike."""
    weighted = np.zeros(jacobian.shape[2])
    for row in range(len(jacobian)):
        for i in range(5):
            for n in range(len(weighted)):
                weighted[n] = np.float64(jacobian[row, i, n]) * weight[row, n]
            for j in range(i, 6):
                other, total = jacobian[row, j] if j < 5 else residual[row], 0.0
                for n in range(len(weighted)):
                    total += weighted[n] * other[n]
                normal[row, i, j] = total
                if j < 5:
                    normal[row, j, i] = total


def shared_hole(models: Array, covariance: Array, misfit: Array) -> tuple[Array, Array]:
    """Log shear slownesses (2, frames) of two waves in one hole, and the error of their difference.

    The arguments are two Solutions' arrays stacked. Each wave was fitted with a hole
    and a mud of its own. Giving both the mean of the two leaves that uncertainty out of the difference.
    A wave whose partner is NaN stays as it is.
    """
    shear, error = models[..., SHEAR].copy(), np.full(models.shape[1], np.nan)
    both = np.isfinite(shear).all(axis=0)
    models, covariance, misfit = models[:, both], covariance[:, both], np.maximum(misfit[:, both], 1)
    rest = np.arange(5) != SHEAR
    others, coupling = covariance[..., rest, :][..., rest], covariance[..., SHEAR, rest]
    slope = np.linalg.solve(others, coupling[..., None])[..., 0]
    shear[:, both] += (slope * (models.mean(axis=0) - models)[..., rest]).sum(axis=2)
    own = np.maximum(covariance[..., SHEAR, SHEAR] - (slope * coupling).sum(axis=2), 0) * misfit
    unequal = slope[0] - slope[1]
    error[both] = np.sqrt(own.sum(axis=0) + np.einsum("fi,fij,fj->f", unequal, others.mean(axis=0), unequal))
    return shear, error
