"""How the predictions of a model's members are weighed against each other.

`outputs` are (members, frames, outputs), with NaN where a member has nothing to go on. The traces come first.
"""

from collections.abc import Sequence

import numpy as np

from sonicproc.methods.classify.validation import Fold, clearly_best, losses
from sonicproc.model import Array

SET_ASIDE = 0.15  # trust under which the traces are left out; about one training frame in ten has less
STAND_IN = 1e-6  # weight of a member that is to speak only where the others cannot
_STEEPNESS = 6  # in simulated holes, the traces' squared error grew about as this power of their distance
_TABLE_TRUST = ((0.8, 1.1), (1, 0.1))  # novelty and trust: beyond its examples, a table's answer levels off
_EXACT = 1e-12  # keeps the weight of a member without any error finite
_SUM_TO_ONE = 1e3  # weight of that condition against the errors
_RAREST = 0.02  # share of the frames; a rarer class is not weighed more, or it would be seen everywhere


def fit_weights(outputs: Array, response: Array) -> Array:
    """The (members,) weights, positive and of sum 1, from held-out `outputs`.

    They lie halfway between those whose mean errs least and 1 over each member's squared error. The first
    alone give everything to one of two members that are nearly as good, and nothing to its stand-in.
    """
    from scipy.optimize import nnls

    # Where a member is absent, its weight goes to the others.
    errors = np.where(np.isnan(outputs), weighted_mean(outputs, _present(outputs)), outputs) - response
    errors = errors.reshape(len(outputs), -1).T
    errors = errors[np.isfinite(errors).all(axis=1)]
    design = np.vstack([errors / (np.linalg.norm(errors) or 1), np.full(len(outputs), _SUM_TO_ONE)])
    best = nnls(design, np.append(np.zeros(len(errors)), _SUM_TO_ONE))[0]
    precision = 1 / (np.square(design[:-1]).sum(axis=0) + _EXACT)
    weights: Array = (best / best.sum() + precision / precision.sum()) / 2
    return weights


def is_enough(alone: Array, rival: Array, outputs: Array, response: Array, folds: Sequence[Fold]) -> bool:
    """Whether one member beats the mean under `rival` weights, and the mean of all is not clearly better.

    `alone` is (members,) bools that mark it, and `outputs` are held out. The mean of all is scored in each
    fold with weights from the other folds, since the best weights always fit their own frames.
    """
    own, mean = outputs[alone.argmax()], np.empty(response.shape)
    for fold in folds:
        weights = fit_weights(outputs[:, fold.train], response[fold.train])
        mean[fold.test] = weighted_mean(outputs[:, fold.test], weights[:, None])
    rows = np.isfinite(own).all(axis=1)
    scored = [fold.test[rows[fold.test]] for fold in folds if rows[fold.test].any()]
    if len(scored) < 2:
        return False
    loss = np.zeros((3, len(response)))
    for row, each in zip(loss, (own, mean, weighted_mean(outputs, rival[:, None])), strict=True):
        row[rows] = losses(each[rows], response[rows])
    by_fold = np.array([loss[:2, test].mean(axis=1) for test in scored]).T
    return not loss[2].sum() < loss[0].sum() and not clearly_best(by_fold)


def trust(novelty: Array, limit: float) -> Array:
    """The part of its weight that a member keeps at its (members, frames) `novelty`; 0 where that is NaN.

    A small change of hole or mud already misleads the traces, so their trust falls from the usual distance
    to the training frames on. A novelty of 1 is `limit` times that distance.
    """
    kept = np.interp(novelty, *_TABLE_TRUST)
    kept[0] = np.maximum(novelty[0] * limit, 1) ** -_STEEPNESS
    return np.asarray(np.nan_to_num(kept))


def weighted_mean(outputs: Array, weights: Array) -> Array:
    """(frames, outputs) under `weights` that broadcast to (members, frames). NaN where none has weight."""
    weights = (weights * _present(outputs))[..., None]
    total = weights.sum(axis=0)
    mean: Array = (np.nan_to_num(outputs) * weights).sum(axis=0) / np.where(total > 0, total, np.nan)
    return mean


def _present(outputs: Array) -> Array:
    return np.asarray(np.isfinite(outputs).all(axis=2))


def balancing_weights(response: Array) -> Array:
    """What to multiply each class's score by, so that an error counts alike in every class.

    That is 1 over its share of the (frames, classes) `response`: Bayes' rule for equal priors.
    """
    weights: Array = 1 / np.maximum(response.mean(axis=0), _RAREST)
    return weights
