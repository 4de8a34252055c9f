"""Sums of damped exponentials fitted to short series: order, amplitudes, errors and missing samples."""

from dataclasses import dataclass, fields

import numpy as np

from sonicproc.methods.dispersion.poles import Estimator, adjoint, hankel_energies, least_squares, regularised
from sonicproc.model import Array

_HIGHEST_AUTOMATIC_ORDER = 5  # a firing seldom has more modes at one frequency, and each order costs a fit
_FALSE_ALARM = 0.02  # the chance of taking noise for one more mode
_NEGLIGIBLE = 1e-5  # of the energy: a residual that is not worth another mode
# for each term, of predicting missing receivers and fitting again; tuned on simulated wells
_FILLING_PASSES = 6


@dataclass(frozen=True)
class Exponentials:
    """x[n] = sum amplitude pole^n. Every array is (series, slots), with NaN in unused slots."""

    poles: Array
    amplitudes: Array
    errors: Array
    """One sigma of the real and of the imaginary part of ln(pole). NaN where the fit is exact by design."""
    fits: Array
    """Each term's energy over itself plus the residual's. 0 for a pole that its estimator did not confirm."""

    @classmethod
    def absent(cls, count: int, slots: int) -> "Exponentials":
        """(count, slots) arrays of NaN."""
        kinds = (complex, complex, float, float)
        return cls(*(np.full((count, slots), np.nan, kind) for kind in kinds))

    def put(self, rows: Array, other: "Exponentials", keep: Array | slice = slice(None)) -> None:
        """Overwrite the first slots of `rows` with the series `keep` of `other`."""
        for item in fields(self):
            getattr(self, item.name)[rows, : other.poles.shape[1]] = getattr(other, item.name)[keep]


def fit_exponentials(
    series: Array, known: Array, estimator: Estimator, order: int | None = None
) -> Exponentials:
    """Fit each row of `series`, of which the samples `known` (bool, the same for every row) were recorded.

    Without an `order`, a term is added only if it cuts the residual by more than it would if it fitted noise.

    `series` is complex (series, samples), and `known` is (samples,).
    """
    count = int(known.sum())
    if order is not None:
        return _fit(series, known, estimator, min(order, count // 2))[0]
    highest = min((count - 1) // 2, _HIGHEST_AUTOMATIC_ORDER)
    best = Exponentials.absent(len(series), highest)
    first, to_beat = _fit(series, known, estimator, 1)
    best.put(np.arange(len(series)), first)
    floor = _NEGLIGIBLE * (np.abs(series[:, known]) ** 2).sum(axis=1)
    unexplained = hankel_energies(series)[:, ::-1].cumsum(axis=1)[:, ::-1] if known.all() else None
    for trial in range(2, highest + 1):
        # Noise with d complex degrees of freedom left falls to a share r with a chance of about N r^d.
        share = (_FALSE_ALARM / count) ** (1 / (count - 2 * trial))
        to_beat = to_beat * share
        worth_trying = to_beat > floor * share
        if unexplained is not None:
            # Singular values show cheaply where there is no such cut to be had.
            worth_trying &= unexplained[:, trial] < 1.5 * share * unexplained[:, trial - 1]
        rows = np.flatnonzero(worth_trying)
        model, residual = _fit(series[rows], known, estimator, trial)
        better = residual < to_beat[rows]
        best.put(rows[better], model, better)
        to_beat[rows[better]] = residual[better]
    return best


def amplitude_ratio(
    series: Array, known: Array, model: Exponentials, estimator: Estimator, skip: int
) -> Array:
    """Damping a sample, ln(A / A') / skip, with A' from a new fit without the first `skip` samples.

    NaN for a pole that the shorter series cannot hold or does not show.

    `series` and `known` are as for `fit_exponentials`. The result is (series, slots), in nepers.
    """
    skip = int(np.append(np.flatnonzero(known[skip:]), 0)[0]) + skip
    damping = np.full(model.poles.shape, np.nan)
    orders = np.isfinite(model.poles).sum(axis=1)
    for order in range(1, min(model.poles.shape[1], known[skip:].sum() // 2) + 1):
        rows = np.flatnonzero(orders == order)
        shorter = _fit(series[rows, skip:], known[skip:], estimator, order)[0]
        apart = np.abs(np.angle(model.poles[rows, :order, None] / shorter.poles[:, None]))
        later = np.take_along_axis(np.abs(shorter.amplitudes), apart.argmin(axis=2), axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.log(np.abs(model.amplitudes[rows, :order]) / later) / skip
        damping[rows, :order] = np.where(apart.min(axis=2) < np.pi / len(known), ratio, np.nan)
    return damping


def fit_amplitudes(series: Array, known: Array, poles: Array) -> Array:
    """The (series, slots) h that minimise sum |x[n] - sum h z^n|^2 over the known n; 0 for a NaN pole."""
    terms = np.nan_to_num(np.exp(np.log(poles)[:, None] * np.flatnonzero(known)[:, None]))
    norms = np.maximum(np.linalg.norm(terms, axis=1), 1e-100)
    sizes: Array = least_squares(terms / norms[:, None], series[:, known, None])[..., 0] / norms
    return sizes


def _fit(series: Array, known: Array, estimator: Estimator, order: int) -> tuple[Exponentials, Array]:
    """The model of one order, and the energy that it leaves."""
    steps = np.arange(len(known))[:, None]
    filled = series if known.all() else _first_filling(series, known)
    for _ in range(1 if known.all() else _FILLING_PASSES * order):
        poles, confirmed = estimator(filled, order)
        terms = np.exp(np.log(poles)[:, None] * steps)
        norms = np.linalg.norm(terms[:, known], axis=1)
        terms /= norms[:, None]
        sizes = least_squares(terms[:, known], series[:, known, None])
        predicted = (terms @ sizes)[..., 0]
        filled = np.where(known, series, predicted)
    residual = (np.abs(filled - predicted) ** 2).sum(axis=1)
    energies = np.abs(sizes[..., 0]) ** 2 + 1e-300

    # The Cramer-Rao bound, which grows as two poles draw together.
    terms, slopes = terms[:, known], (terms * steps)[:, known]
    slopes = slopes - terms @ least_squares(terms, slopes)
    spread = np.abs(np.diagonal(np.linalg.inv(regularised(adjoint(slopes) @ slopes)), axis1=1, axis2=2))
    noise = residual / (known.sum() - 2 * order or np.nan)
    errors = np.sqrt(noise[:, None] * spread / 2) / np.sqrt(energies)
    fits = confirmed * energies / (energies + residual[:, None])
    return Exponentials(poles, sizes[..., 0] / norms, errors, fits), residual


def _first_filling(series: Array, known: Array) -> Array:
    """Gaps filled as if there were one undamped wave: the strongest that the known samples show."""
    steps = np.arange(len(known))
    waves = np.exp(2j * np.pi * np.outer(steps, np.arange(4 * len(known))) / (4 * len(known)))
    beams = (series[:, None, known] @ waves[known].conj())[:, 0] / known.sum()
    strongest = np.abs(beams).argmax(axis=1)
    return np.where(known, series, beams[np.arange(len(series)), strongest, None] * waves.T[strongest])
