"""A trained model: one learner for each view, whose outputs are averaged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify.learning import Learner, Method
from sonicproc.methods.classify.novelty import NoveltyDetector
from sonicproc.methods.classify.predictors import ensemble_mean
from sonicproc.methods.classify.quality import USEFUL_ERROR
from sonicproc.methods.classify.stored import Stored, Vector, require
from sonicproc.methods.classify.validation import probabilities
from sonicproc.model import Array
from sonicproc.steps.classify.labels import Target, Text
from sonicproc.steps.classify.layout import Layout


class Trial(Stored):
    """A method's error on held-out blocks of depth: the share wrong, or the relative l2 error."""

    method: Method
    error: float


class Training(Stored):
    """How a model came to be."""

    wells: tuple[Text, ...]
    frames: int
    method: Method
    error: float
    guess_error: float
    """The error of always answering with the commonest class, or the mean."""
    trials: tuple[Trial, ...]
    options: dict[Text, Text]

    @property
    def useful(self) -> bool:
        return self.error < USEFUL_ERROR * self.guess_error


class Calibration(Stored):
    """From held-out frames."""

    exponent: float = Field(gt=0, le=10)
    """Class scores are raised to this to become probabilities."""
    spread: Vector
    """The rms error at even steps from the target's lowest value to its highest."""
    novelty_limit: float = Field(gt=0)

    def confidence(self, target: Target, outputs: Array) -> Array:
        """The probability of the chosen class, or the rms error of such a value."""
        if target.classes:
            best: Array = probabilities(outputs, self.exponent).max(axis=1)
            return best
        knots = np.linspace(target.lowest, target.highest, len(self.spread))
        spread: Array = np.interp(outputs[:, 0], knots, self.spread)
        return spread


@dataclass(frozen=True)
class Wavelet:
    """A part of the time-frequency plane of one trace that a model uses, in SI."""

    offset: float
    start: float
    end: float
    low: float
    high: float
    weight: float
    """Its share in the prediction. The weights of all of a model's wavelets add up to 1 at most."""

    @property
    def slowness(self) -> float:
        """Its middle time over the offset: a little more than the slowness of what arrives then."""
        return (self.start + self.end) / 2 / self.offset


class Model(Stored):
    """All that is needed to predict from a well's waveforms."""

    target: Target
    training: Training
    layout: Layout
    calibration: Calibration
    learners: tuple[Learner, ...]
    familiar: tuple[NoveltyDetector, ...]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        views = self.layout.views
        require(len(views) == len(self.learners) == len(self.familiar), "there is not one learner a view")
        for view, learner, familiar in zip(views, self.learners, self.familiar, strict=True):
            require(learner.fits(view.samples, self.target.outputs), "a learner does not fit its view")
            require(familiar.cells.samples == view.samples, "the examples do not fit their view")
        return self

    def outputs(self, traces: Sequence[Array], live: Array) -> Array:
        """(frames, outputs): the quantity, or a score for each class. NaN where no view is live."""
        outputs = ensemble_mean(self.learners, traces, live * self.layout.weights)
        outputs = np.clip(outputs, self.target.lowest, self.target.highest)
        return np.broadcast_to(outputs, (len(live), self.target.outputs))

    def novelty(self, traces: Sequence[Array], live: Array) -> Array:
        """Above 1 where a frame is unlike any in training."""
        return ensemble_mean(self.familiar, traces, live)[:, 0] / self.calibration.novelty_limit

    def wavelets(self, count: int | None = None) -> tuple[Wavelet, ...]:
        """The `count` wavelets that count most, or all that count at all, the greatest first."""
        found, interval = [], self.layout.sample_interval
        for view, learner in zip(self.layout.views, self.learners, strict=True):
            weights = learner.importance * view.weight / self.layout.weights.sum()
            order = np.argsort(-weights, kind="stable")[:count]
            order = order[weights[order] > 0]
            boxes = learner.extractor.transform.boxes(learner.extractor.columns[order]).tolist()
            for (first, last, low, high), weight in zip(boxes, weights[order].tolist(), strict=True):
                times = view.start + (first - 0.5) * interval, view.start + (last - 0.5) * interval
                found.append(Wavelet(view.offset, *times, low / interval, high / interval, weight))
        return tuple(sorted(found, key=lambda wavelet: -wavelet.weight)[:count])
