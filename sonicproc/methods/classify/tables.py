"""Learning from a few columns in units of their own, such as ordinary logs, with absent values."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify import fitting
from sonicproc.methods.classify.novelty import distances_to, fit_examples, usual_limit
from sonicproc.methods.classify.predictors import MOST_EXAMPLES, Predictor
from sonicproc.methods.classify.quality import OFTEN_ABSENT
from sonicproc.methods.classify.stored import Examples, Indices, Matrix, Stored, Vector, require
from sonicproc.model import Array

MOST_COLUMNS = 100  # bounds what a model file can cost
_DECADES = (
    30.0  # a positive column whose ends are this far apart, like resistivity, is taken as its logarithm
)
_ENDS = (0.02, 0.98)  # quantiles that a few wild values do not move
_FARTHEST = 8.0  # standard deviations, beyond which a value is only far away
_RIDGE = 0.05  # keeps the regression on other columns steady where those are nearly the same
_SPLIT_FEATURES = 0.6  # share that a tree tries at each split: more than of energy cells, since each counts


class Scaling(Stored):
    """Standard scores z. An absent one is the expected value C_ap C_pp^-1 z_p, given those present."""

    floor: Vector
    """Above 0 for a column that is taken as its logarithm: the least value that counts."""
    centre: Vector
    scale: Vector
    covariance: Matrix
    absent: Vector
    """The share of the training frames that lacked each column."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        count = len(self.centre)
        sizes = len(self.floor), len(self.scale), len(self.absent), *self.covariance.shape
        require(count <= MOST_COLUMNS and set(sizes) == {count}, "the scaling is incomplete")
        require(self.scale.min() > 0, "a scale is not positive")
        return self

    @classmethod
    def of(cls, values: Array) -> Self:
        """For (frames, columns) with NaN for absent."""
        present = np.isfinite(values)
        floor, centre, scale = np.zeros((3, values.shape[1]))
        for number in np.flatnonzero(present.any(axis=0)):
            column = values[present[:, number], number]
            low, high = np.quantile(column, _ENDS)
            floor[number] = low / _DECADES if high > _DECADES * low > 0 else 0
            column = _logged(column, floor[number])
            usual = np.clip(column, *np.quantile(column, _ENDS))
            centre[number], scale[number] = usual.mean(), usual.std() if np.ptp(usual) else np.ptp(column)
        scale[scale == 0] = 1
        scores = np.nan_to_num(_scores(values, floor, centre, scale))
        covariance = scores.T @ scores / len(scores) + _RIDGE * np.eye(len(scale))
        return cls(
            floor=floor, centre=centre, scale=scale, covariance=covariance, absent=(~present).mean(axis=0)
        )

    @property
    def width(self) -> int:
        """The number of features: each column, and whether it is absent if it often is."""
        return len(self.centre) + int((self.absent >= OFTEN_ABSENT).sum())

    def __call__(self, values: Array) -> Array:
        # Training says nothing of a column that it never saw.
        scores = np.where(self.absent < 1, _scores(values, self.floor, self.centre, self.scale), np.nan)
        lacking = np.isnan(scores)
        for gaps in np.unique(lacking[lacking.any(axis=1)], axis=0):
            rows, known = (lacking == gaps).all(axis=1), self.covariance[~gaps]
            weights = np.linalg.pinv(known[:, ~gaps]) @ known[:, gaps]
            scores[np.ix_(rows, gaps)] = scores[np.ix_(rows, ~gaps)] @ weights
        return np.hstack([scores, lacking[:, self.absent >= OFTEN_ABSENT]])


def _logged(values: Array, floor: Array) -> Array:
    return np.where(floor > 0, np.log(np.maximum(values, np.where(floor > 0, floor, 1))), values)


def _scores(values: Array, floor: Array, centre: Array, scale: Array) -> Array:
    scores: Array = np.clip((_logged(values, floor) - centre) / scale, -_FARTHEST, _FARTHEST)
    return scores


class TableLearner(Stored):
    """A forest and a kernel on some `columns` of a table, and examples of what they were trained on."""

    columns: Indices
    scaling: Scaling
    predictors: tuple[Predictor, ...] = Field(min_length=1, max_length=4)
    importance: Vector
    """Each column's share in the prediction."""
    examples: Examples
    limit: float = Field(gt=0)
    """The distance to the nearest example that few training frames exceed, with their own depths left out."""

    def fits(self, columns: int, outputs: int) -> bool:
        """Whether it takes a table of that many `columns`, and gives that many `outputs`."""
        width = self.scaling.width
        return (
            bool(self.columns.min() >= 0 and self.columns.max() < columns)
            and len(self.columns) == len(self.scaling.centre) == len(self.importance)
            and len(self.examples) <= MOST_EXAMPLES
            and self.examples.shape[1] == width
            and all(predictor.fits(width, outputs) for predictor in self.predictors)
        )

    def __call__(self, table: Array) -> tuple[Array, Array]:
        """(frames, outputs), and each frame's novelty, above 1 where it is unlike any in training."""
        features = self.scaling(table[:, self.columns])
        outputs = np.mean([predictor(features) for predictor in self.predictors], axis=0)
        return outputs, distances_to(self.examples, features) / self.limit


def fit_table(table: Array, columns: Array, response: Array, seed: int, trees: int) -> TableLearner:
    """`table` is (frames, all columns) in order of depth, and `response` is (frames, outputs)."""
    scaling = Scaling.of(table[:, columns])
    features = scaling(table[:, columns])
    forest = fitting.fit_forest(features, response, seed, trees, _SPLIT_FEATURES)
    importance = forest.importance[: len(columns)].copy()
    importance[scaling.absent >= OFTEN_ABSENT] += forest.importance[len(columns) :]
    examples, usual, scores = fit_examples(features)
    return TableLearner(
        columns=columns,
        scaling=scaling,
        predictors=(forest.predictor, fitting.fit_kernel(features, response).predictor),
        importance=importance / (importance.sum() or 1),
        examples=examples,
        limit=usual * usual_limit(scores),
    )
