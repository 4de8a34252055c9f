"""The best-basis search, for discrimination (LDB) and for regression (LRB).

A basis is given as indices into a flattened (levels, size) table of coefficients.
"""

from collections.abc import Callable
from itertools import combinations, pairwise

import numpy as np

from sonicproc.methods.classify.dictionaries import Dictionary
from sonicproc.model import Array

_SHIFTS = 4  # histograms that are averaged; more would hardly smooth further
_RANGE = 3.0  # standard deviations on each side of the mean; values beyond go into the end bins
_LEAST_SHARE = 1e-12  # keeps the logarithm of an empty coordinate finite


def best_basis(dictionary: Dictionary, cost: Callable[[Array], float]) -> Array:
    """From the leaves up, keep a node unless its children's best coordinates together cost less.

    `cost` is given a set of coordinates. If it adds over them, the result is the best of all bases.
    """
    below: list[Array] = []
    for level in reversed(range(dictionary.levels)):
        nodes = [level * dictionary.size + np.arange(*ends) for ends in pairwise(dictionary.edges(level))]
        if below:
            unions = [np.concatenate(below[2 * node : 2 * node + 2]) for node in range(len(nodes))]
            nodes = [min(choices, key=cost) for choices in zip(nodes, unions, strict=True)]
        below = nodes
    return below[0]


def discriminant_basis(dictionary: Dictionary, power: Array) -> Array:
    """The basis with the greatest sum of (levels * size,) `power`, its most powerful coordinate first."""
    basis = best_basis(dictionary, lambda coordinates: -float(power[coordinates].sum()))
    return basis[np.argsort(-power[basis], kind="stable")]


def relative_entropy(shares: list[Array], symmetric: bool) -> Array:
    """p log2(p / q), plus q log2(q / p) if `symmetric`, summed over the K (K - 1) / 2 pairs of classes."""
    total = np.zeros(shares[0].shape)
    for first, second in combinations(shares, 2):
        total += (first - second if symmetric else first) * np.log2(first / second)
    return total


def energy_power(table: Array, classes: Array, symmetric: bool = True) -> Array:
    """Each coordinate's term of equation 7, from (frames, levels, size) and a class number a frame."""
    shares = []
    for label in np.unique(classes):
        energy = np.square(table[classes == label]).sum(axis=0)
        shares.append(np.maximum(energy.ravel() / (energy[0].sum() or 1), _LEAST_SHARE))
    return relative_entropy(shares, symmetric)


def histogram_power(values: Array, classes: Array, symmetric: bool = True) -> Array:
    """Each column's term of equation 8, from (frames, columns) and a class number a frame.

    The densities are averaged shifted histograms.
    """
    frames, columns = values.shape
    labels, counts = np.unique(classes, return_counts=True)
    # Scott's rule: a histogram's bins are 3.5 sigma / N^(1/3) wide.
    bins = _SHIFTS * int(np.ceil(2 * _RANGE / 3.5 * np.cbrt(counts.mean())))
    spread = values.std(axis=0)
    scaled = (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1)
    cells = np.clip(((scaled / _RANGE + 1) / 2 * bins).astype(int), 0, bins - 1) + bins * np.arange(columns)
    triangle = np.maximum(_SHIFTS - abs(np.arange(bins)[:, None] - np.arange(bins)), 0) / _SHIFTS**2
    shares = []
    for label, count in zip(labels, counts, strict=True):
        histogram = np.bincount(cells[classes == label].ravel(), minlength=bins * columns)
        # One frame's worth is spread over all bins, since an empty one would make the entropy infinite.
        density = histogram.reshape(columns, bins) / count @ triangle + len(labels) / (frames * bins)
        shares.append(density / density.sum(axis=1, keepdims=True))
    power: Array = relative_entropy(shares, symmetric).sum(axis=1)
    return power


def explained_share(values: Array, response: Array) -> Array:
    """For each of (frames, columns), the share of the variance of `response` that its quantiles explain."""
    centred = response - response.mean(axis=0)
    order = np.argsort(values, axis=0, kind="stable")
    explained = np.zeros(values.shape[1])
    for rows in np.array_split(order, int(np.ceil(np.cbrt(len(values))))):
        explained += np.square(centred[rows].sum(axis=0)).sum(axis=1) / len(rows)
    share: Array = np.where(np.ptp(values, axis=0) > 0, explained, 0) / (np.square(centred).sum() or 1)
    return share
