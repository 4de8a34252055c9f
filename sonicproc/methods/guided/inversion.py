"""One Gauss-Newton step towards the model that fits the measured wavenumbers.

Shear slowness is free. The compressional and mud slownesses, the diameter and the density ratio are fitted
too, each held to what is known of it by a prior. So the frequencies that depend least on them count most,
and what is not known of them ends up in the error of the shear slowness.
"""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.modes.flexural_table import SHEAR
from sonicproc.compiled import kernel
from sonicproc.methods.guided.matching import Misfit
from sonicproc.methods.guided.prior import curves, head_wave_pull
from sonicproc.methods.guided.spectra import Band
from sonicproc.model import Array

_NUDGE = 0.01  # in each logarithm, for derivatives: well above the table's rounding
_MODEL_FLOOR = 0.003  # of the wavenumber: the remains of other waves, and a Q that is not the usual one
_HEAD_WAVE_ERROR = 0.5  # of its pull on the wavenumber, which is only roughly modelled
_OUTLIER = 3.0  # sigmas at which a frequency has half its weight; noise seldom goes further
_LONGEST_STEP = 0.12  # in any logarithm; the curve is far from linear beyond it


@dataclass(frozen=True)
class Solution:
    models: Array
    """(rows, 5), as in `flexural_table`."""
    covariance: Array
    """(rows, 5, 5), of those logarithms."""
    misfit: Array
    """Mean squared residual over its variance; about 1 for a model that fits."""
    step: Array
    """How far the logarithm of shear slowness moved."""


def improve(
    models: Array,
    slowness: Array,
    measured: Misfit,
    oversampling: Array,
    band: Band,
    prior: Array,
    sigma: Array,
) -> Solution:
    """Solves (J' W J + P) step = J' W r + P (prior - model), with P = 1 / sigma^2 and Cauchy weights in W.

    r is the `measured` misfit in wavenumber, and J its derivative. `models`, `prior` and `sigma` are (rows,
    5) logarithms, `slowness` holds the models' (rows, frequencies) curves in s/m, and `oversampling` is
    (rows,).
    """
    nudged = curves(models[:, None] + _NUDGE * np.eye(5), band.frequencies)
    jacobian = (nudged - slowness[:, None]) * (band.omega / np.float32(_NUDGE))
    head_wave = head_wave_pull(models, slowness, band.frequencies, band.geometry.centre)
    unmodelled = (_MODEL_FLOOR * slowness * band.omega) ** 2 + (_HEAD_WAVE_ERROR * head_wave) ** 2
    variance = np.asarray(measured.variance + unmodelled + 1e-12, np.float32)
    residual = np.where(measured.presence > 0, measured.wavenumber - head_wave, 0).astype(np.float32)
    cells = np.asarray(measured.presence / oversampling[:, None], np.float32)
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
