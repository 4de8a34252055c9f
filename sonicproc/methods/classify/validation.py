"""Folds, errors, and the calibration of probabilities and spreads on held-out frames.

`outputs`, `scores` and `response` are (frames, outputs).
"""

from typing import NamedTuple

import numpy as np

from sonicproc.model import Array

_SCORE_FLOOR = 1e-3  # added to every class's score, so that no class is impossible
_EXPONENTS = np.geomspace(0.1, 4, 33)  # from nearly even odds to nearly certain, in steps of 12%
_SPREAD_KNOTS = 9  # eighths of the target's range, so that each has frames enough


class Fold(NamedTuple):
    train: Array
    test: Array


def blocked_folds(position: Array, count: int, guard: float = 0.0) -> list[Fold]:
    """Runs of neighbouring frames. `position` (m) increases.

    Frames within `guard` (m) of a run saw the same rock, and are left out of its training set unless that
    would halve the set.
    """
    folds = []
    for test in np.array_split(np.arange(len(position)), min(count, len(position))):
        rest = np.setdiff1d(np.arange(len(position)), test)
        clear = rest[
            (position[rest] < position[test[0]] - guard) | (position[rest] > position[test[-1]] + guard)
        ]
        folds.append(Fold(clear if 2 * len(clear) > len(rest) else rest, test))
    return folds


def random_folds(frames: int, count: int, seed: int) -> list[Fold]:
    """`count` folds of shuffled frames. Neighbours are alike, so their errors are optimistic."""
    tests = np.array_split(np.random.default_rng(seed).permutation(frames), min(count, frames))
    return [Fold(np.setdiff1d(np.arange(frames), test), np.sort(test)) for test in tests]


def well_folds(well: Array, count: int) -> list[Fold]:
    """Up to `count` folds of whole wells, from each frame's (frames,) `well` number."""
    wells = np.unique(well)
    tested = (np.isin(well, some) for some in np.array_split(wells, min(count, len(wells))))
    return [Fold(np.flatnonzero(~rows), np.flatnonzero(rows)) for rows in tested]


def error_of(outputs: Array, response: Array, balanced: bool = False) -> float:
    """The share of frames in the wrong class, or the relative l2 error (the paper's equation 10).

    If `balanced`, it is the mean over the classes of the share of their frames that is wrong.
    """
    if response.shape[1] > 1:
        wrong, counts = outputs.argmax(axis=1) != response.argmax(axis=1), response.sum(axis=0)
        return float(np.mean((wrong @ response)[counts > 0] / counts[counts > 0] if balanced else wrong))
    return float(np.linalg.norm(outputs - response) / (np.linalg.norm(response) or 1))


def losses(outputs: Array, response: Array) -> Array:
    """Each frame's squared error. For classes it is the Brier score, which is steadier than a count."""
    if response.shape[1] > 1:
        outputs = probabilities(outputs, fit_exponent(outputs, response))
    loss: Array = np.square(outputs - response).sum(axis=1)
    return loss


def clearly_best(fold_losses: Array) -> int:
    """The best row of (methods, folds) among those that beat the first by two standard errors, or 0."""
    gains = fold_losses[0] - fold_losses
    mean = gains.mean(axis=1)
    clear = mean > 2 * gains.std(axis=1, ddof=1) / np.sqrt(gains.shape[1])
    return int(np.where(clear, mean, 0).argmax())


def probabilities(scores: Array, exponent: float) -> Array:
    """(frames, classes) scores raised to `exponent`, and scaled to a sum of 1."""
    powered = (np.maximum(scores, 0) + _SCORE_FLOOR) ** exponent
    shares: Array = powered / powered.sum(axis=1, keepdims=True)
    return shares


def fit_exponent(scores: Array, response: Array) -> float:
    """The exponent under which held-out `scores` make the true classes most likely."""
    likelihood = [np.log(probabilities(scores, exponent)[response > 0]).sum() for exponent in _EXPONENTS]
    return float(_EXPONENTS[np.argmax(likelihood)])


def fit_spread(predicted: Array, truth: Array, lowest: float, highest: float) -> Array:
    """The rms error of held-out predictions near each of some even steps from `lowest` to `highest`."""
    knots, step = np.linspace(lowest, highest, _SPREAD_KNOTS, retstep=True)
    weights = np.maximum(1 - abs(predicted - knots[:, None]) / step, 0)
    squares = np.square(predicted - truth)
    # One frame's worth of the overall error speaks for values that were seldom predicted.
    spread: Array = np.sqrt((weights @ squares + squares.mean()) / (weights.sum(axis=1) + 1))
    return spread
