"""Fitted predictors as plain arrays, applied without scikit-learn.

Each maps (frames, features) to (frames, outputs): a quantity, or a score for each class.
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.compiled import kernel
from sonicproc.methods.classify.stored import Examples, Indices, Matrix, Stored, Vector, require
from sonicproc.model import Array

DEEPEST_TREE = 40  # these three are beyond what training needs, and bound what a model file can cost
MOST_TREES = 1000
MOST_EXAMPLES = 2000


def squared_distances(first: Array, second: Array) -> Array:
    """(m, n) |x - y|^2 between the rows of (m, features) `first` and (n, features) `second`."""
    first, second = np.asarray(first, np.float64), np.asarray(second, np.float64)
    lengths = np.einsum("ij,ij->i", first, first)[:, None] + np.einsum("ij,ij->i", second, second)
    distances: Array = np.maximum(lengths - 2 * (first @ second.T), 0)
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
        total = np.zeros((len(features), self.leaves.shape[1]))
        nodes = self.roots, self.feature, self.threshold, self.left, self.right
        _sum_leaves(np.ascontiguousarray(features, np.float32), *nodes, self.leaves, total)
        return total / len(self.roots)


@kernel
def _sum_leaves(
    features: Array,
    roots: Array,
    feature: Array,
    threshold: Array,
    left: Array,
    right: Array,
    leaves: Array,
    total: Array,
) -> None:
    for root in roots:
        for frame in range(len(features)):
            at = root
            while at >= 0:
                at = left[at] if features[frame, feature[at]] <= threshold[at] else right[at]
            for output in range(total.shape[1]):
                total[frame, output] += leaves[-1 - at, output]


Predictor = Annotated[Linear | Kernel | Trees, Field(discriminator="kind")]
