"""Fits predictors, and turns what scikit-learn grows into plain arrays.

Throughout, `features` is (frames, features) and `response` is (frames, outputs).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from sonicproc.methods.classify.predictors import (
    DEEPEST_TREE,
    Kernel,
    Linear,
    Predictor,
    Trees,
    squared_distances,
)
from sonicproc.methods.classify.stepwise import stepwise
from sonicproc.model import Array

_TREE_LEAF = 5  # frames; the customary least for a regression tree
_TREE_GAIN = 0.002  # share of the response's variance that a split must explain; it stands in for pruning
_FOREST_LEAF = 2  # frames; averaging the trees does the smoothing
_FOREST_LEAVES = 256  # bounds the size of a model file
_FOREST_FEATURES = 0.2  # share that is tried at each split; tuned on simulated wells
_CENTRES = 320  # bounds the size of a model file, and the time of the eigendecomposition
_PENALTIES = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0)  # none lower, since neighbouring depths flatter leave-one-out
_NEGLIGIBLE = 1e-6  # relative: far below any noise, and far above rounding
_NEVER = -1e6  # the log-probability of a class that was not seen


class Fit(NamedTuple):
    predictor: Predictor
    importance: Array
    """How much each feature counts, on no particular scale."""


def spread_over(count: int, most: int) -> Array:
    """Up to `most` of `count` indices, evenly spread."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def fit_lda(features: Array, response: Array) -> Fit:
    """Linear discriminant analysis, with the classes' shares in the data as priors."""
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    classes, shares = response.argmax(axis=1), response.mean(axis=0)
    seen = np.flatnonzero(shares)
    weights = np.zeros((features.shape[1], len(shares)))
    bias = np.log(shares, out=np.full(len(shares), _NEVER), where=shares > 0)
    if len(seen) > 1 and len(classes) > len(seen) and np.ptp(features, axis=0).any():
        # Features that are constant within each class would otherwise be dropped, though they are the best.
        jitter = _NEGLIGIBLE * features.std(axis=0) * np.random.default_rng(0).normal(size=features.shape)
        fitted = LinearDiscriminantAnalysis().fit(features + jitter, classes)
        scored = seen[-len(fitted.coef_) :]  # of two classes only the second has a score
        bias[seen] = 0
        weights[:, scored], bias[scored] = fitted.coef_.T, fitted.intercept_
    return Fit(Linear(weights=weights, bias=bias, softmax=True), _leverage(weights, features))


def fit_linear(features: Array, response: Array, select: bool = True) -> Fit:
    """Least squares, on the columns that stepwise selection keeps or on all."""
    kept = stepwise(features, response[:, 0])[0] if select else np.arange(features.shape[1])
    weights, centre = np.zeros((features.shape[1], 1)), features.mean(axis=0)
    weights[kept] = np.linalg.lstsq((features - centre)[:, kept], response - response.mean())[0]
    return Fit(Linear(weights=weights, bias=response.mean() - centre @ weights), _leverage(weights, features))


def fit_tree(features: Array, response: Array, seed: int) -> Fit:
    """One CART tree. On the 0 and 1 columns of classes, least squares is the Gini criterion."""
    from sklearn.tree import DecisionTreeRegressor

    tree = DecisionTreeRegressor(
        max_depth=DEEPEST_TREE,
        min_samples_leaf=_TREE_LEAF,
        min_impurity_decrease=_TREE_GAIN,
        random_state=seed,
    )
    return _grow([tree], features, response)


def fit_forest(
    features: Array, response: Array, seed: int, trees: int, tried: float = _FOREST_FEATURES
) -> Fit:
    """Extremely randomised trees (Geurts and others, 2006), which try a share of the features at a split."""
    from sklearn.tree import ExtraTreeRegressor

    state = np.random.RandomState(seed)  # shared, so each tree draws on from where the last stopped
    estimators = [
        ExtraTreeRegressor(
            max_depth=DEEPEST_TREE,
            min_samples_leaf=_FOREST_LEAF,
            max_leaf_nodes=_FOREST_LEAVES,
            max_features=tried,
            random_state=state,
        )
        for _ in range(trees)
    ]
    return _grow(estimators, features, response)


def _grow(estimators: Sequence[Any], features: Array, response: Array) -> Fit:
    from sklearn import config_context

    # In units of its own spread, so that scikit-learn's absolute tolerances suit a response of any size.
    centre, scale = response.mean(axis=0), float(np.sqrt(response.var(axis=0).mean())) or 1.0
    columns = np.asfortranarray(features, np.float32)
    with config_context(assume_finite=True, skip_parameter_validation=True):  # the checks outlast a small fit
        grown = [
            estimator.fit(columns, (response - centre) / scale, check_input=False) for estimator in estimators
        ]
    importance = sum(tree.tree_.compute_feature_importances(normalize=False) for tree in grown)
    return Fit(export_trees(grown, centre, scale), np.maximum(importance, 0))


def export_trees(grown: Sequence[Any], centre: Array | float = 0.0, scale: float = 1.0) -> Trees:
    """Fitted scikit-learn regression trees as arrays, with their values times `scale` plus `centre`."""
    roots, leaves = [], []
    nodes = [np.array([[0, 0, -1, -1]], float)]
    inner_count, leaf_count = 1, 0
    for tree in (estimator.tree_ for estimator in grown):
        inner = tree.children_left >= 0
        number = np.where(inner, inner_count + inner.cumsum() - 1, -leaf_count - (~inner).cumsum())
        branches = number[tree.children_left], number[tree.children_right]
        nodes.append(np.column_stack([tree.feature, tree.threshold, *branches])[inner])
        leaves.append(tree.value[~inner, :, 0] * scale + centre)
        roots.append(number[0])
        inner_count, leaf_count = inner_count + inner.sum(), leaf_count + (~inner).sum()
    feature, threshold, left, right = np.vstack(nodes).T
    return Trees(
        roots=np.array(roots),
        feature=feature,
        threshold=threshold,
        left=left,
        right=right,
        leaves=np.vstack(leaves),
    )


def fit_kernel(features: Array, response: Array) -> Fit:
    """Ridge regression with a Gaussian kernel as wide as the data, on a subset of the frames as centres.

    Of a few penalties, the one with the least leave-one-out error is taken.
    """
    centres = features[spread_over(len(features), _CENTRES)].astype(np.float16)
    sharpness = 1 / (4 * float(features.var(axis=0).sum()) or 1)
    values, vectors = np.linalg.eigh(np.exp(-sharpness * squared_distances(centres, centres)))
    whitening = vectors[:, values > _NEGLIGIBLE] / np.sqrt(values[values > _NEGLIGIBLE])
    likeness = np.exp(-sharpness * squared_distances(features, centres))
    design = likeness @ whitening
    strengths, axes = np.linalg.eigh(design.T @ design)
    design, bias = design @ axes, response.mean(axis=0)
    projected = design.T @ (response - bias)

    def left_out_error(penalty: float) -> float:
        shrink = 1 / (strengths + penalty)
        residual = response - bias - design @ (projected * shrink[:, None])
        return float(np.square(residual / (1 - design**2 @ shrink)[:, None]).sum())

    weights = whitening @ (axes @ (projected / (strengths + min(_PENALTIES, key=left_out_error))[:, None]))
    # The prediction's gradient, averaged over the frames.
    slopes = (centres.T * likeness.sum(axis=0) - features.T @ likeness) @ weights
    return Fit(
        Kernel(centres=centres, sharpness=sharpness, weights=weights, bias=bias), _leverage(slopes, features)
    )


def _leverage(weights: Array, features: Array) -> Array:
    leverage: Array = np.square(weights).sum(axis=1) * features.var(axis=0)
    return leverage
