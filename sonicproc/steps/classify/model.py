"""A trained model. Its members are the traces, with a learner for each view, and learners of tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sonicproc.methods.classify import mixing
from sonicproc.methods.classify.learning import Learner, Method
from sonicproc.methods.classify.moveout import FEATURES
from sonicproc.methods.classify.novelty import NoveltyDetector
from sonicproc.methods.classify.portrait import Portrait, top_coordinates
from sonicproc.methods.classify.stored import Stored, Vector, require
from sonicproc.methods.classify.tables import MOST_COLUMNS, TableLearner
from sonicproc.model import Array
from sonicproc.steps.classify.calibration import Calibration, Prediction
from sonicproc.steps.classify.curves import Input
from sonicproc.steps.classify.labels import MOST_CLASSES, Target, Text
from sonicproc.steps.classify.layout import Layout

TRACES, MOVEOUT, CURVES, JOINT = "traces", "moveout", "curves", "curves with waveforms"
MOST_CURVES = MOST_COLUMNS - len(FEATURES) - MOST_CLASSES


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
    members: dict[Text, float] = Field(default_factory=dict)
    """The error of each member alone, in the frames where it has something to go on."""
    held_out: Text = "depths"
    """What validation left out in turn: blocks of depths, or wells."""


@dataclass(frozen=True)
class Wavelet:
    """A part of the time-frequency plane of one trace that a model uses, in SI."""

    offset: float
    start: float
    end: float
    low: float
    high: float
    weight: float
    """Its share in what the traces predict. Those of all of a model's wavelets add up to 1 at most."""

    @property
    def slowness(self) -> float:
        """Its middle time over the offset: a little more than the slowness of what arrives then."""
        return (self.start + self.end) / 2 / self.offset


@dataclass(frozen=True)
class Columns:
    """The table holds FEATURES, then that many `curves`, and then the `outputs` of the traces."""

    curves: int
    outputs: int

    def of(self, member: str, moveout: bool = True) -> Array:
        """The columns that a member learns from."""
        own, curves, traces = np.split(np.arange(self.count), [len(FEATURES), len(FEATURES) + self.curves])
        return {
            MOVEOUT: own,
            CURVES: curves,
            JOINT: np.concatenate([own[: moveout * len(own)], curves, traces]),
        }[member]

    @property
    def count(self) -> int:
        return len(FEATURES) + self.curves + self.outputs

    def member(self, columns: Array) -> str:
        is_curve = np.isin(columns, self.of(CURVES))
        return CURVES if is_curve.all() else JOINT if is_curve.any() else MOVEOUT

    def usable(self, table: Array, columns: Array) -> Array:
        """The frames that have a value of each kind among `columns`: from the waveforms, and from a curve."""
        is_curve = np.isin(columns, self.of(CURVES))
        kinds = (kind for kind in (columns[is_curve], columns[~is_curve]) if len(kind))
        return np.asarray(np.all([np.isfinite(table[:, kind]).any(axis=1) for kind in kinds], axis=0))


class Model(Stored):
    """All that is needed to predict from a well's waveforms and curves."""

    target: Target
    training: Training
    layout: Layout
    curves: tuple[Input, ...] = Field((), max_length=MOST_CURVES)
    learners: tuple[Learner, ...]
    familiar: tuple[NoveltyDetector, ...]
    novelty_limit: float = Field(gt=0)
    tables: tuple[TableLearner, ...] = Field((), max_length=3)
    weights: Vector
    """Of the members: the traces, and then the tables."""
    calibration: Calibration
    without_traces: Calibration | None = None
    """For frames whose traces are unfamiliar, so that the tables stand in."""
    class_weights: Vector | None = None
    portrait: Portrait | None = None
    shared_bits: bool = True
    """Whether its QC curve also has the bits that mean the same in other steps' QC curves."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        views, outputs = self.layout.views, self.target.outputs
        require(len(views) == len(self.learners) == len(self.familiar), "there is not one learner a view")
        for view, learner, familiar in zip(views, self.learners, self.familiar, strict=True):
            require(learner.fits(view.samples, outputs), "a learner does not fit its view")
            require(familiar.cells.samples == view.samples, "the examples do not fit their view")
        require(all(each.fits(self.columns.count, outputs) for each in self.tables), "a table does not fit")
        require(len(self.usually_absent) == len(self.curves), "a table does not fit the curves")
        require(bool(self.tables) == bool(self.without_traces), "a calibration is missing")
        require(len(self.weights) == 1 + len(self.tables), "there is not one weight a member")
        require(self.weights.min() >= 0 and self.weights.max() <= 1, "a weight is not a share")
        if (weights := self.class_weights) is not None:
            require(len(weights) == outputs and weights.min() > 0, "there is not one weight a class")
        if (portrait := self.portrait) is not None:
            whole, top = self.layout.whole, top_coordinates(self.learners[self.shown_view])
            require(whole and whole.samples == portrait.means.shape[1], "the means do not fit their view")
            require(portrait.weights.shape == (len(top), outputs), "the function does not fit its basis")
            require(outputs == 1 or np.isin(portrait.levels, range(outputs)).all(), "no such class")
        return self

    @property
    def columns(self) -> Columns:
        return Columns(len(self.curves), self.target.outputs)

    @property
    def members(self) -> tuple[str, ...]:
        return (TRACES, *(self.columns.member(table.columns) for table in self.tables))

    @property
    def usually_absent(self) -> Array:
        """The share of the training frames that lacked each curve."""
        alone = [table for table in self.tables if self.columns.member(table.columns) == CURVES]
        return alone[0].scaling.absent if alone else np.ones(len(self.curves))

    @property
    def shown_view(self) -> int:
        """The view whose basis is drawn."""
        return self.layout.view_beside_whole or 0

    def consult(self, traces: Sequence[Array], live: Array, table: Array) -> tuple[Array, Array]:
        """Each member's (members, frames, outputs) value or class scores, and (members, frames) novelty.

        Both are NaN where the member has nothing to go on.
        """
        outputs = np.full((len(self.weights), len(live), self.target.outputs), np.nan)
        novelty = np.full(outputs.shape[:2], np.nan)
        ends = self.target.lowest, self.target.highest
        outputs[0], novelty[0] = self._from_traces(traces, live)
        familiar = mixing.trust(novelty, self.novelty_limit)[0] >= mixing.SET_ASIDE
        familiar |= np.isnan(table[:, 0]) & (novelty[0] <= 1)  # without the moveout, nothing is better
        table = np.hstack([table, np.where(familiar[:, None], outputs[0].clip(*ends), np.nan)])
        for member, learner in enumerate(self.tables, 1):
            if (rows := self.columns.usable(table, learner.columns)).any():
                outputs[member, rows], novelty[member, rows] = learner(table[rows])
        return outputs.clip(*ends), novelty

    def _from_traces(self, traces: Sequence[Array], live: Array) -> tuple[Array, Array]:
        outputs, distances = np.zeros((*live.T.shape, self.target.outputs)), np.zeros((*live.T.shape, 1))
        for view in np.flatnonzero(live.any(axis=0)).tolist():
            learner, detector = self.learners[view], self.familiar[view]
            energies, alike = detector.cells(traces[view]), learner.extractor.transform == detector.cells
            outputs[view] = learner.from_transform(energies) if alike else learner(traces[view])
            distances[view, :, 0] = detector(energies)
        mean = mixing.weighted_mean(outputs, (live * self.layout.weights).T)
        return mean, mixing.weighted_mean(distances, live.T)[:, 0] / self.novelty_limit

    def predict(self, outputs: Array, novelty: Array) -> Prediction:
        """From what `consult` gave. A member counts for less where the frame is unfamiliar to it."""
        trust = mixing.trust(novelty, self.novelty_limit)
        weights = self.weights[:, None] * trust
        mean = mixing.weighted_mean(outputs, weights)
        novelty = mixing.weighted_mean(novelty[..., None], weights)[:, 0]
        novelty[~np.isfinite(mean).all(axis=1)] = np.nan
        unfamiliar = (trust[0] < mixing.SET_ASIDE) & (self.weights[0] > mixing.STAND_IN)
        replaced = unfamiliar & (weights[1:].sum(axis=0) > weights[0])
        usual = self.calibration.prediction(self.target, mean, novelty, self.class_weights)
        if not self.without_traces:
            return usual
        other = self.without_traces.prediction(self.target, mean, novelty, self.class_weights)
        return replace(usual.where(replaced, other), without_traces=replaced)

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

    def column_shares(self) -> dict[str, float]:
        """The share in the prediction of each curve and each feature of the moveout that is used."""
        names, shares = (*FEATURES, *(curve.name for curve in self.curves)), np.zeros(self.columns.count)
        for weight, table in zip(self.weights[1:], self.tables, strict=True):
            shares[table.columns] += weight * table.importance
        order = np.argsort(-shares[: len(names)], kind="stable")
        return {names[at]: float(shares[at]) for at in order if shares[at] > mixing.STAND_IN}
