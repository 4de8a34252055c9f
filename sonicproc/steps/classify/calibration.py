"""From a model's mean output to a value, with its probability or its error."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from pydantic import Field

from sonicproc.methods.classify import smoothing, validation
from sonicproc.methods.classify.quality import USEFUL_ERROR
from sonicproc.methods.classify.stored import Stored, Vector
from sonicproc.model import Array
from sonicproc.steps.classify.labels import Target


@dataclass(frozen=True)
class Prediction:
    """One row a frame. Numbers are NaN where no member had anything to go on."""

    outputs: Array
    """(frames, outputs): the quantity, or the probability of each class."""
    scores: Array
    """The same, with each class given its weight."""
    spread: Array
    """The rms error of a quantity."""
    novelty: Array
    useful: Array
    """Whether the members that spoke beat a constant guess in validation."""
    without_traces: Array
    """Whether the traces were unfamiliar, and other members stood in for them."""

    def where(self, rows: Array, other: "Prediction") -> "Prediction":
        """This prediction, but `other` in the (frames,) bool `rows`."""
        names = [item.name for item in fields(self)]
        return Prediction(
            *(np.where(rows, getattr(other, name).T, getattr(self, name).T).T for name in names)
        )

    def decided(self, depth: Array, thickness: float | None) -> Array:
        """(frames, outputs) like a response: the quantity, or 1 for the class. With `thickness`, smoothed."""
        if self.outputs.shape[1] == 1:
            values = self.outputs[:, 0]
            return (smoothing.within_beds(depth, values, self.spread, thickness) if thickness else values)[
                :, None
            ]
        scores = self.scores
        chosen = smoothing.likeliest_classes(depth, scores, thickness) if thickness else scores.argmax(axis=1)
        return np.where(np.isnan(scores), np.nan, np.eye(scores.shape[1])[chosen])


class Calibration(Stored):
    """From held-out frames."""

    exponent: float = Field(gt=0, le=10)
    """Class scores are raised to this to become probabilities."""
    spread: Vector
    """The rms error at even steps from the target's lowest value to its highest."""
    useful: bool

    @classmethod
    def of(
        cls, target: Target, held_out: Array, response: Array, weights: Array | None
    ) -> tuple[Self, float]:
        """Also returns the error of the (frames, outputs) `held_out`, under the classes' `weights`."""
        rows = np.isfinite(held_out).all(axis=1)
        held_out, response = (held_out[rows], response[rows]) if rows.any() else (guess(response), response)
        fitted = cls(
            exponent=validation.fit_exponent(held_out, response) if target.classes else 1.0,
            spread=validation.fit_spread(held_out.ravel(), response.ravel(), target.lowest, target.highest),
            useful=True,
        )
        nowhere = np.zeros(len(response))
        decided = fitted.prediction(target, held_out, nowhere, weights).decided(nowhere, None)
        error, guessed = (
            validation.error_of(outputs, response, weights is not None)
            for outputs in (decided, guess(response))
        )
        return fitted.model_copy(update={"useful": error < USEFUL_ERROR * guessed}), error

    def prediction(self, target: Target, outputs: Array, novelty: Array, weights: Array | None) -> Prediction:
        """The classes' `weights` undo their shares in training, which `outputs` hold until calibrated."""
        outputs = scores = np.where(np.isnan(novelty)[:, None], np.nan, outputs)
        spread = np.interp(
            outputs[:, 0], np.linspace(target.lowest, target.highest, len(self.spread)), self.spread
        )
        if target.classes:
            scores = validation.probabilities(outputs * (1 if weights is None else weights), self.exponent)
            outputs = validation.probabilities(outputs, self.exponent)
        useful = np.full(len(outputs), self.useful)
        return Prediction(outputs, scores, spread, novelty, useful, np.zeros(len(outputs), bool))


def guess(response: Array) -> Array:
    """The constant guess for every frame: the mean, whose greatest column is the commonest class."""
    return np.broadcast_to(response.mean(axis=0), response.shape)
