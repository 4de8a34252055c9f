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
_LEAST_DISTANCE = 0.1  # rms, in nepers of energy; noise-free traces can be exactly alike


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

    def __call__(self, traces: Array) -> Array:
        """Each of (frames, samples) traces' distance to the nearest example, over the usual one."""
        nearest: Array = np.sqrt(squared_distances(self.cells(traces), self.examples).min(axis=1))
        return nearest / self.usual


def fit_detectors(
    traces: Sequence[Array], live: Array, dominant: float
) -> tuple[tuple[NoveltyDetector, ...], float]:
    """A detector for each view, and the mean score that few held-out frames exceed.

    `traces` are each view's (frames, samples) in order of depth, `live` is (frames, views), and `dominant`
    is in cycles a sample.
    """
    detectors, scores = [], np.zeros(live.shape)
    for view, (held, used) in enumerate(zip(traces, live.T, strict=True)):
        detector, scores[used, view] = _fit_view(held[used], dominant)
        detectors.append(detector)
    limit = np.quantile(scores.sum(axis=1) / live.sum(axis=1), _USUAL_NOVELTY)
    return tuple(detectors), max(float(limit), _LEAST_LIMIT)


def _fit_view(traces: Array, dominant: float) -> tuple[NoveltyDetector, Array]:
    """Also returns what each trace would score had its depths been left out."""
    cells = EnergyCells.around(traces.shape[1], dominant)
    values, kept = cells(traces), spread_over(len(traces), _EXAMPLES)
    block = np.arange(len(traces)) * _BLOCKS // len(traces)
    distances = np.where(block[:, None] == block[kept], np.inf, squared_distances(values, values[kept]))
    nearest = np.sqrt(distances.min(axis=1))
    usual = max(float(np.median(nearest)), _LEAST_DISTANCE * np.sqrt(cells.width))
    return NoveltyDetector(cells=cells, examples=values[kept], usual=usual), nearest / usual
