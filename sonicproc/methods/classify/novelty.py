"""How far a trace lies from every trace that a model was trained on."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify.features import EnergyCells
from sonicproc.methods.classify.fitting import spread_over
from sonicproc.methods.classify.predictors import MOST_EXAMPLES, squared_distances
from sonicproc.methods.classify.stored import Examples, Stored, require
from sonicproc.model import Array

_EXAMPLES = 256  # a view; bounds the size of a model file
_BLOCKS = 10  # of depth, left out in turn, since neighbouring frames are nearly the same
_USUAL_NOVELTY = 0.99  # share of held-out training frames that are not flagged: 1% of false alarms
_LEAST_LIMIT = 1.5  # times the usual distance, for a well of one rock; tuned on simulated wells
_LEAST_DISTANCE = 0.1  # rms, in nepers of energy or standard scores; noise-free frames can be exactly alike


class NoveltyDetector(Stored):
    """The energy cells of some training traces."""

    cells: EnergyCells
    examples: Examples
    usual: float = Field(gt=0)
    """The median distance from a training trace to the nearest example at other depths."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        count, width = self.examples.shape
        require(count <= MOST_EXAMPLES and width == self.cells.width, "the examples do not fit their cells")
        return self

    def __call__(self, energies: Array) -> Array:
        """Each frame's distance to the nearest example, over the usual one, from what `cells` gave."""
        return distances_to(self.examples, energies) / self.usual


def distances_to(examples: Array, values: Array) -> Array:
    """From each row of (frames, features) `values` to the nearest of `examples`."""
    nearest: Array = np.sqrt(squared_distances(values, examples).min(axis=1))
    return nearest


def fit_detectors(
    traces: Sequence[Array], live: Array, dominant: float
) -> tuple[tuple[NoveltyDetector, ...], float]:
    """A detector for each view, and the mean score that few held-out frames exceed.

    `traces` are each view's (frames, samples) in order of depth, `live` is (frames, views), and `dominant`
    is in cycles a sample.
    """
    detectors, scores = [], np.zeros(live.shape)
    for view, (held, used) in enumerate(zip(traces, live.T, strict=True)):
        cells = EnergyCells.around(held.shape[1], dominant)
        examples, usual, scores[used, view] = fit_examples(cells(held[used]))
        detectors.append(NoveltyDetector(cells=cells, examples=examples, usual=usual))
    return tuple(detectors), usual_limit(scores.sum(axis=1) / live.sum(axis=1))


def fit_examples(values: Array) -> tuple[Array, float, Array]:
    """Examples from (frames, features), the usual distance to them, and each frame's distance over that.

    A frame's distance is to the examples at other depths.
    """
    kept, block = spread_over(len(values), _EXAMPLES), np.arange(len(values)) * _BLOCKS // len(values)
    distances = np.where(block[:, None] == block[kept], np.inf, squared_distances(values, values[kept]))
    nearest = np.sqrt(distances.min(axis=1))
    usual = max(float(np.median(nearest)), _LEAST_DISTANCE * np.sqrt(values.shape[1]))
    return values[kept], usual, nearest / usual


def usual_limit(scores: Array) -> float:
    """What few of the training frames' (frames,) `scores` exceed."""
    return max(float(np.quantile(scores, _USUAL_NOVELTY)), _LEAST_LIMIT)
