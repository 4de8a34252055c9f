"""Sums of damped exponentials fitted to short series: order, amplitudes, errors and missing samples."""

from dataclasses import dataclass, fields
from itertools import accumulate

import numpy as np

from sonicproc.methods.dispersion.amplitudes import fit_amplitudes
from sonicproc.methods.dispersion.hankel import Hankel
from sonicproc.methods.dispersion.poles import Estimator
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

    def put(self, rows: Array | slice, other: "Exponentials", keep: Array | slice = slice(None)) -> None:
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
    count, hankel = int(known.sum()), _filled(series, known)
    if order is not None:
        return _fit(hankel, known, estimator, min(order, count // 2))[0]
    highest = min((count - 1) // 2, _HIGHEST_AUTOMATIC_ORDER)
    best = Exponentials.absent(len(series), highest)
    first, to_beat = _fit(hankel, known, estimator, 1)
    best.put(slice(None), first)
    parts = hankel.series.view(float)
    floor = _NEGLIGIBLE * np.einsum("ij,ij,j->i", parts, parts, known.repeat(2).astype(float))
    unexplained = list(accumulate(hankel.energies.T[::-1]))[::-1] if known.all() else None
    for trial in range(2, highest + 1):
        # Noise with d complex degrees of freedom left falls to a share r with a chance of about N r^d.
        share = (_FALSE_ALARM / count) ** (1 / (count - 2 * trial))
        to_beat = to_beat * share
        worth_trying = to_beat > floor * share
        if unexplained is not None:
            # Singular values show cheaply where there is no such cut to be had.
            worth_trying &= unexplained[trial] < 1.5 * share * unexplained[trial - 1]
        rows = np.flatnonzero(worth_trying)
        model, residual = _fit(hankel[rows], known, estimator, trial)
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
        shorter = _fit(_filled(series[rows, skip:], known[skip:]), known[skip:], estimator, order)[0]
        apart = np.abs(np.angle(model.poles[rows, :order, None] / shorter.poles[:, None]))
        later = np.take_along_axis(np.abs(shorter.amplitudes), apart.argmin(axis=2), axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.log(np.abs(model.amplitudes[rows, :order]) / later) / skip
        damping[rows, :order] = np.where(apart.min(axis=2) < np.pi / len(known), ratio, np.nan)
    return damping


def _fit(hankel: Hankel, known: Array, estimator: Estimator, order: int) -> tuple[Exponentials, Array]:
    """The model of one order, and the energy that it leaves."""
    for passes_left in reversed(range(1 if known.all() else _FILLING_PASSES * order)):
        poles, confirmed = estimator(hankel, order)
        amplitudes, energies, variances, residual = fit_amplitudes(hankel.series, known, poles)
        if passes_left:
            filled = hankel.series.copy()
            for gap in np.flatnonzero(~known):
                filled[:, gap] = (amplitudes * poles**gap).sum(axis=1)
            hankel = Hankel.of(filled)
    noise = residual[:, None] / (known.sum() - 2 * order or np.nan)
    fits = confirmed * energies / (energies + residual[:, None])
    return Exponentials(poles, amplitudes, np.sqrt(noise * variances / 2), fits), residual


def _filled(series: Array, known: Array) -> Hankel:
    """With any gaps filled as if there were one undamped wave: the strongest that the known samples show."""
    if known.all():
        return Hankel.of(series)
    steps = np.arange(len(known))
    waves = np.exp(2j * np.pi * np.outer(steps, np.arange(4 * len(known))) / (4 * len(known)))
    beams = (series[:, None, known] @ waves[known].conj())[:, 0] / known.sum()
    strongest = np.abs(beams).argmax(axis=1)
    return Hankel.of(
        np.where(known, series, beams[np.arange(len(series)), strongest, None] * waves.T[strongest])
    )
