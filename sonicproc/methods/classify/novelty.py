"""How far a trace lies from every trace that a model was trained on."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify.features import EnergyCells
from sonicproc.methods.classify.fitting import spread_over
from sonicproc.methods.classify.predictors import MOST_EXAMPLES, squared_distances
from sonicproc.methods.classify.stored import Examples, Stored, require
from sonicproc.model import Array

_EXAMPLES = 256
_BLOCKS = 10
_LEAST_DISTANCE = 0.1  # rms, in nepers of energy; noise-free traces can be exactly alike


class Familiar(Stored):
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
        """The distance to the nearest example, as a multiple of the usual one."""
        nearest: Array = np.sqrt(squared_distances(self.cells(traces), self.examples).min(axis=1))
        return nearest / self.usual


def remember(traces: Array, dominant: float) -> tuple[Familiar, Array]:
    """From traces in order of depth. Also returns what each would score had its depths been left out."""
    cells = EnergyCells.around(traces.shape[1], dominant)
    values, kept = cells(traces), spread_over(len(traces), _EXAMPLES)
    block = np.arange(len(traces)) * _BLOCKS // len(traces)
    distances = np.where(block[:, None] == block[kept], np.inf, squared_distances(values, values[kept]))
    nearest = np.sqrt(distances.min(axis=1))
    usual = max(float(np.median(nearest)), _LEAST_DISTANCE * np.sqrt(cells.width))
    return Familiar(cells=cells, examples=values[kept], usual=usual), nearest / usual
