"""One Gauss-Newton step towards the model that fits the measured wavenumbers.

Shear slowness is free. The compressional and mud slownesses, the diameter and the density ratio are fitted
too, each held to what is known of it by a prior. So the frequencies that depend least on them count most,
and what is not known of them ends up in the error of the shear slowness.
"""

from dataclasses import dataclass

import numpy as np

from sonicproc.borehole.modes.flexural_table import SHEAR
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
    jacobian = ((nudged - slowness[:, None]) * (band.omega / _NUDGE)).astype(np.float64)
    head_wave = head_wave_pull(models, slowness, band.frequencies, band.geometry.centre)
    unmodelled = (_MODEL_FLOOR * slowness * band.omega) ** 2 + (_HEAD_WAVE_ERROR * head_wave) ** 2
    variance = measured.variance + unmodelled + 1e-12
    residual = np.where(measured.presence > 0, measured.wavenumber - head_wave, 0)
    cells = measured.presence / oversampling[:, None]
    weight = cells / variance
    for _ in range(2):
        weighted = jacobian * weight[:, None]
        covariance = np.linalg.inv(weighted @ jacobian.transpose(0, 2, 1) + np.eye(5) / sigma[:, None] ** 2)
        pull = (weighted @ residual[..., None])[..., 0] + (prior - models) / sigma**2
        step = (covariance @ pull[..., None])[..., 0]
        left = (residual - (step[:, None] @ jacobian)[:, 0]) ** 2 / variance
        weight = cells / variance / (1 + left / _OUTLIER**2)
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    prior_misfit = (((models + step - prior) / sigma) ** 2).sum(axis=1)
    misfit = ((cells * left).sum(axis=1) + prior_misfit) / np.maximum(cells.sum(axis=1) - 1, 1)
    return Solution(models + step, covariance, misfit, np.abs(step[:, SHEAR]))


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
