"""Fitted predictors as plain arrays, applied with NumPy alone.

Each maps (frames, features) to (frames, outputs): a quantity, or a score for each class.
"""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify.stored import Examples, Indices, Matrix, Stored, Vector, require
from sonicproc.model import Array

DEEPEST_TREE = 40  # these three are beyond what training needs, and bound what a model file can cost
MOST_TREES = 1000
MOST_EXAMPLES = 2000


def squared_distances(first: Array, second: Array) -> Array:
    """(m, n) |x - y|^2 between the rows of (m, features) `first` and (n, features) `second`."""
    first, second = np.asarray(first, np.float64), np.asarray(second, np.float64)
    lengths = np.square(first).sum(axis=1)[:, None] + np.square(second).sum(axis=1)
    distances: Array = np.maximum(lengths - 2 * first @ second.T, 0)
    return distances


class Linear(Stored):
    """x W + b. With `softmax` these are log-probabilities, as in linear discriminant analysis."""

    kind: Literal["linear"] = "linear"
    weights: Matrix
    bias: Vector
    softmax: bool = False

    def fits(self, features: int, outputs: int) -> bool:
        """Whether it maps that many `features` to that many `outputs`."""
        return self.weights.shape == (features, outputs) and len(self.bias) == outputs

    def __call__(self, features: Array) -> Array:
        values: Array = features @ self.weights + self.bias
        if self.softmax:
            values = np.exp(values - values.max(axis=1, keepdims=True))
            values /= values.sum(axis=1, keepdims=True)
        return values


class Kernel(Stored):
    """b + sum over i of W_i exp(-sharpness |x - centre_i|^2)."""

    kind: Literal["kernel"] = "kernel"
    centres: Examples
    sharpness: float = Field(gt=0)
    weights: Matrix
    bias: Vector

    def fits(self, features: int, outputs: int) -> bool:
        """As `Linear.fits`."""
        count = len(self.centres)
        shapes = self.centres.shape, self.weights.shape, self.bias.shape
        return count <= MOST_EXAMPLES and shapes == ((count, features), (count, outputs), (outputs,))

    def __call__(self, features: Array) -> Array:
        values: Array = np.exp(-self.sharpness * squared_distances(features, self.centres)) @ self.weights
        return values + self.bias


class Trees(Stored):
    """The mean of decision trees. A frame goes left if its feature, in single precision, <= the threshold.

    Inner nodes are numbered from 0, and leaf i is -1 - i. Node 0 exists even if no tree has a split.
    """

    kind: Literal["trees"] = "trees"
    roots: Indices
    feature: Indices
    threshold: Vector
    left: Indices
    right: Indices
    leaves: Matrix

    @model_validator(mode="after")
    def _ends_in_leaves(self) -> Self:
        nodes = len(self.feature)
        require(len(self.threshold) == len(self.left) == len(self.right) == nodes, "the nodes are incomplete")
        require(len(self.roots) <= MOST_TREES, "too many trees")
        links = np.concatenate([self.roots, self.left, self.right])
        require(-len(self.leaves) <= links.min() and links.max() < nodes, "a branch leads nowhere")
        reached = self.roots
        for _ in range(DEEPEST_TREE):
            inner = np.unique(reached[reached >= 0])
            reached = np.concatenate([self.left[inner], self.right[inner]])
        require((reached < 0).all(), "a tree does not end")
        return self

    def fits(self, features: int, outputs: int) -> bool:
        """As `Linear.fits`."""
        return (
            bool(self.feature.min() >= 0 and self.feature.max() < features)
            and self.leaves.shape[1] == outputs
        )

    def __call__(self, features: Array) -> Array:
        features = features.astype(np.float32)
        at = np.tile(self.roots, len(features))
        walking = np.flatnonzero(at >= 0)
        while len(walking):
            nodes = at[walking]
            goes_left = features[walking // len(self.roots), self.feature[nodes]] <= self.threshold[nodes]
            at[walking] = np.where(goes_left, self.left[nodes], self.right[nodes])
            walking = walking[at[walking] >= 0]
        values: Array = self.leaves[-1 - at].reshape(len(features), len(self.roots), -1).mean(axis=1)
        return values


Predictor = Annotated[Linear | Kernel | Trees, Field(discriminator="kind")]


def ensemble_mean(
    members: Sequence[Callable[[Array], Array] | None], traces: Sequence[Array], weights: Array
) -> Array:
    """sum w f(x) / sum w over views, each with a member f, (frames, samples) x, and a column of `weights`.

    The result is (frames, outputs), with NaN where no view has weight, or (frames, 1) if none has anywhere.
    """
    total, weight = np.zeros((len(weights), 1)), np.zeros((len(weights), 1))
    for member, view, share in zip(members, traces, weights.T, strict=True):
        used = share > 0
        if member is not None and used.any():
            outputs = member(view[used]).reshape(used.sum(), -1)
            by_frame = np.zeros((len(weights), outputs.shape[1]))
            by_frame[used] = outputs
            total, weight = total + by_frame * share[:, None], weight + share[:, None]
    return np.asarray(total / np.where(weight > 0, weight, np.nan))
