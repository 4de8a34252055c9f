"""Fits a model's members, and weighs them by what each predicts for frames that it has not seen."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc.errors import InputError
from sonicproc.methods.classify import mixing, validation
from sonicproc.methods.classify.learning import Learner, Method
from sonicproc.methods.classify.novelty import NoveltyDetector, fit_detectors
from sonicproc.methods.classify.portrait import Portrait, portray
from sonicproc.methods.classify.tables import TableLearner, fit_table
from sonicproc.model import Array
from sonicproc.steps.classify.calibration import Calibration, guess
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.labels import FEWEST_LABELS
from sonicproc.steps.classify.model import (
    CURVES,
    JOINT,
    MOVEOUT,
    TRACES,
    Model,
    Training,
    Trial,
)
from sonicproc.steps.classify.options import TrainingOptions
from sonicproc.steps.classify.training import FEWEST_FRAMES, TRIAL_TREES, Trainer, Trials, candidates

_TABLE_TREES = 48  # more change no error on simulated wells


@dataclass(frozen=True)
class Fitted:
    """Members that are not yet weighed. The traces come first, and then the `tables`."""

    data: Dataset
    views: list[int]
    """Those that `data` keeps of the views that were given."""
    options: TrainingOptions
    methods: list[Method]
    trials: Trials
    learners: tuple[Learner, ...]
    familiar: tuple[NoveltyDetector, ...]
    novelty_limit: float
    tables: tuple[TableLearner, ...]
    held_out: Array
    """(members, frames of the trials, outputs)."""

    @property
    def members(self) -> list[str]:
        return [TRACES, *(self.data.columns.member(table.columns) for table in self.tables)]

    def _weights(self, members: Collection[str]) -> Array:
        """Waveforms often repeat the curves, with more noise. So they must earn their weight."""
        response, used = self.trials.data.response, np.isin(self.members, list(members))
        weights, curves = np.zeros(len(used)), np.equal(self.members, CURVES)
        if (used & curves).any() and used.sum() > 1:
            waveforms = self._weights({TRACES, MOVEOUT} & set(members))
            if mixing.is_enough(curves, waveforms, self.held_out, response, self.trials.folds):
                return np.asarray(curves + mixing.STAND_IN * waveforms)
        if used.any():
            weights[used] = mixing.fit_weights(self.held_out[used], response)
        return weights

    def model(self, members: Collection[str] | None = None) -> Model:
        """The model of all members or, with a weight of 0 for the others, of some."""
        data, trials, response = self.data, self.trials, self.trials.data.response
        weights = self._weights(members or self.members)
        balanced = self.options.balance_classes
        class_weights = mixing.balancing_weights(data.response) if balanced else None

        def calibrated(outputs: Array, weights: Array) -> tuple[Calibration, float]:
            mean = mixing.weighted_mean(outputs, weights[:, None])
            return Calibration.of(data.target, mean, response, class_weights)

        calibration, error = calibrated(self.held_out, weights)
        tried = [calibrated(outputs[None], np.ones(1))[1] for outputs in (*trials.outputs, *self.held_out)]
        stated = self.options.model_dump(mode="json", exclude_defaults=True)
        return Model(
            target=data.target,
            training=Training(
                wells=data.wells,
                frames=len(data),
                method=self.methods[trials.best],
                error=error,
                guess_error=validation.error_of(guess(response), response, balanced),
                trials=tuple(
                    Trial(method=each, error=error) for each, error in zip(self.methods, tried, strict=False)
                ),
                options={key: ",".join(map(str, np.atleast_1d(value))) for key, value in stated.items()},
                members=dict(zip(self.members, tried[len(self.methods) :], strict=True)),
                held_out="wells" if trials.by_well else "depths",
            ),
            layout=data.layout,
            curves=data.curves,
            learners=self.learners,
            familiar=self.familiar,
            novelty_limit=self.novelty_limit,
            tables=self.tables,
            weights=weights,
            calibration=calibration,
            without_traces=calibrated(self.held_out[1:], weights[1:])[0] if self.tables else None,
            class_weights=class_weights,
        )


def fit(data: Dataset, trainer: Trainer, fewest: int = FEWEST_LABELS) -> Fitted:
    """A view or a table is learnt if `fewest` frames have it."""
    views = np.flatnonzero(data.live.sum(axis=0) >= fewest).tolist()
    if not views:
        raise InputError(f"no receiver is live in {fewest} labelled frames. Label more depths.")
    data, options = data.views(views), trainer.options
    methods = candidates(data.target, options)
    trials = trainer.try_out(data, methods)
    tables, held_out = [], [trials.outputs[trials.best]]
    for member in (*[MOVEOUT] * options.uses_moveout, *[CURVES, JOINT] * bool(data.curves)):
        # What the traces predict is a fair input only where they have not seen the label.
        tested = replace(trials.data, table=np.hstack([trials.data.table, held_out[0]]))
        known, columns = tested if member == JOINT else data, data.columns.of(member, options.uses_moveout)
        if data.columns.usable(known.table, columns).sum() >= fewest:
            tables.append(_table(known, columns, options.seed, _TABLE_TREES))
            held_out.append(_held_out(tested, trials.folds, columns, options.seed))
    dominant = data.layout.dominant * data.layout.sample_interval
    return Fitted(
        data,
        views,
        options,
        methods,
        trials,
        tuple(filter(None, trainer.learn(data, [methods[trials.best]])[0])),
        *fit_detectors(data.traces, data.live, dominant),
        tuple(tables),
        np.array(held_out),
    )


def _table(data: Dataset, columns: Array, seed: int, trees: int) -> TableLearner:
    rows = data.columns.usable(data.table, columns)
    return fit_table(data.table[rows], columns, data.response[rows], seed, trees)


def _held_out(data: Dataset, folds: Sequence[validation.Fold], columns: Array, seed: int) -> Array:
    outputs, usable = np.full(data.response.shape, np.nan), data.columns.usable(data.table, columns)
    for fold in folds:
        rows = fold.test[usable[fold.test]]
        if len(rows) and usable[fold.train].sum() >= FEWEST_FRAMES:
            outputs[rows] = _table(data.frames(fold.train), columns, seed, TRIAL_TREES)(data.table[rows])[0]
    return outputs.clip(data.target.lowest, data.target.highest)


def train(data: Dataset, options: TrainingOptions, jobs: int = 1) -> Model:
    fitted = fit(data, Trainer(options, jobs))
    model = fitted.model().model_copy(update={"portrait": _portrait(fitted)})
    if options.uses_moveout:
        return model
    return model.model_copy(update={"layout": model.layout.model_copy(update={"moveout": None})})


def _portrait(fitted: Fitted) -> Portrait | None:
    data, view = fitted.data, fitted.data.layout.view_beside_whole
    if view is None:
        return None
    data = data.frames(np.flatnonzero(data.live[:, view]))
    return portray(fitted.learners[view], data.traces[view], data.whole, data.arrivals, data.response)
