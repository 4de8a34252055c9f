"""The mobility at which `flow_term` gives the measured excess of slowness and of loss."""

import numpy as np

from sonicproc.methods.stoneley.flow import Pores, flow_term
from sonicproc.methods.stoneley.spectra import Band
from sonicproc.methods.stoneley.tube import Tube
from sonicproc.model import Array
from sonicproc.units import size_of

_NODES = np.geomspace(0.1, 1e5, 19) * size_of("mD/cP", "mobility")  # at which the model is worked out
_TRIALS = np.append(0, np.geomspace(_NODES[0], _NODES[-1], 481))  # 3% apart
_BETWEEN = np.array([np.interp(np.log(_TRIALS[1:]), np.log(_NODES), node) for node in np.eye(len(_NODES))])
_SIGNIFICANT = 2.5**2  # of chi-square, by which flow must beat a sealed wall
_LEAST_POROSITY = 0.01
_ROWS_AT_ONCE = 256


def fit_mobility(
    excess: Array, error: Array, tube: Tube, band: Band, pores: Pores
) -> tuple[Array, Array, Array]:
    """By row of `tube`: the mobility, its one sigma, and the chi-square that is left, which has one freedom.

    `excess` and `error` are those of a `Calibration`. Where a sealed wall will do the mobility is 0, and its
    error is the most that fits to one sigma.
    """
    # Two frequencies with the band's mean and variance stand for it.
    mean = band.weights @ band.omega
    omega = mean + np.sqrt(band.weights @ np.abs(band.omega - mean) ** 2) * np.array([-1, 1])
    results, known = (
        np.full((3, len(excess)), np.nan),
        np.flatnonzero(np.isfinite(excess + error + pores.porosity)),
    )
    for start in range(0, len(known), _ROWS_AT_ONCE):
        rows = known[start : start + _ROWS_AT_ONCE]
        part, porosity = tube.at(rows), np.maximum(pores.porosity[rows], _LEAST_POROSITY)
        sealed = (part.slowness @ band.weights)[:, None] * omega
        added = flow_term(part, sealed, omega, _NODES[:, None, None], pores._replace(porosity=porosity))
        nodes = ((np.sqrt(sealed**2 + added) - sealed) / omega).mean(axis=2).T
        model = np.pad(
            np.exp(np.log(np.abs(nodes)) @ _BETWEEN) * ((nodes / np.abs(nodes)) @ _BETWEEN), [(0, 0), (1, 0)]
        )
        left, sigma = model - excess[rows, None], error[rows, None]
        misfit = (left.real / sigma.real) ** 2 + (left.imag / sigma.imag) ** 2
        least = misfit.min(axis=1)
        likely = np.where(misfit <= least[:, None] + 1, _TRIALS, np.nan)
        low, high, flows = (
            np.nanmin(likely, axis=1),
            np.nanmax(likely, axis=1),
            misfit[:, 0] > least + _SIGNIFICANT,
        )
        results[:, rows] = (
            _TRIALS[misfit.argmin(axis=1)] * flows,
            np.where(flows, (high - low) / 2, high),
            least,
        )
    return results[0], results[1], results[2]
