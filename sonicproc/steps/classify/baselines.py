"""The paper's baselines and combinations, on one view or on Vp/Vs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sonicproc.errors import SonicError
from sonicproc.methods.classify import fitting
from sonicproc.methods.classify.learning import Features, Method, PredictorName
from sonicproc.methods.classify.validation import Fold, blocked_folds, error_of, random_folds, well_folds
from sonicproc.model import Array
from sonicproc.steps.base import Context
from sonicproc.steps.classify.curves import find_curves
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.labels import FEWEST_LABELS
from sonicproc.steps.classify.options import EvaluationOptions, TrainingOptions
from sonicproc.steps.classify.training import TRIAL_TREES, Trainer, predict

_PAPER_COORDINATES = tuple(range(5, 101, 5))  # the paper's sweep of m
_FEW_COORDINATES = (5, 10, 20, 40, 100)  # for predictors that are slow to fit
_PAPER_BEST = 20  # the m at which the paper's classifiers are scored


@dataclass(frozen=True)
class Score:
    """Errors are the share of frames in the wrong class, or the relative l2 error."""

    method: str
    training_error: float
    test_error: float
    frames: int


@dataclass(frozen=True)
class Sweep:
    """The test error against the number of coordinates kept, the paper's m."""

    method: str
    coordinates: tuple[int, ...]
    errors: tuple[float, ...]


def folds_of(data: Dataset, training: TrainingOptions, options: EvaluationOptions) -> list[Fold]:
    if options.split == "random":
        return random_folds(len(data), options.folds, training.seed)
    if options.split == "wells" and np.ptp(data.well):
        return well_folds(data.well, options.folds)
    return blocked_folds(data.position, options.folds, data.reach)


def on_one_view(
    data: Dataset, own: Method, trainer: Trainer, options: EvaluationOptions
) -> tuple[list[Score], list[Sweep]]:
    classes = bool(data.target.classes)
    predictors: tuple[PredictorName, ...] = ("lda", "tree") if classes else ("tree", "stepwise")
    bases: tuple[Features, ...] = ("ldb-energy", "ldb-ash") if classes else ("lrb-tree", "lrb-stepwise")
    papers = [
        Method(features=basis, predictor=name) for basis in bases if options.paper for name in predictors
    ]
    scored = [Method(features="samples", predictor=name) for name in predictors]
    scored += [_keeping(method, _PAPER_BEST if classes else None) for method in papers]
    swept = {
        method: _PAPER_COORDINATES if method.predictor in ("lda", "tree", "stepwise") else _FEW_COORDINATES
        for method in (_keeping(own, None), *(papers if classes else ()))
    }
    methods = list(
        dict.fromkeys([*scored, *(_keeping(method, m) for method in swept for m in swept[method])])
    )
    outputs = {method: np.empty(data.response.shape) for method in methods}
    fitted: dict[Method, list[float]] = {method: [] for method in scored}
    for fold in folds_of(data, trainer.options, options):
        known, unknown = data.frames(fold.train), data.frames(fold.test)
        for method, learners in zip(methods, trainer.learn(known, methods, TRIAL_TREES), strict=True):
            outputs[method][fold.test] = predict(learners, known, unknown)
            if method in fitted:
                fitted[method].append(error_of(predict(learners, known, known), known.response))
    errors = {method: error_of(held_out, data.response) for method, held_out in outputs.items()}
    return (
        [Score(str(method), float(np.mean(fitted[method])), errors[method], len(data)) for method in scored],
        [
            Sweep(str(method), ms, tuple(errors[_keeping(method, m)] for m in ms))
            for method, ms in swept.items()
        ],
    )


def _keeping(method: Method, coordinates: int | None) -> Method:
    return Method(features=method.features, predictor=method.predictor, coordinates=coordinates)


def on_vp_over_vs(
    data: Dataset, contexts: Sequence[Context], training: TrainingOptions, options: EvaluationOptions
) -> list[Score]:
    """The well's VPVS curve if it has one, or else what `stc` finds."""
    ratio = np.full(len(data), np.nan)
    for number, context in enumerate(contexts):
        with suppress(SonicError):  # too few receivers
            if curve := find_curves(context, ["VPVS"], training).get("VPVS"):
                ratio[data.well == number] = curve.values[data.row[data.well == number]]
    if len(known := np.flatnonzero(np.isfinite(ratio))) < FEWEST_LABELS:
        contexts[0].warn("there is no Vp/Vs baseline, since too few frames have both slownesses")
        return []
    return _ratio_scores(data.frames(known), ratio[known, None], training, options)


def _ratio_scores(
    data: Dataset, ratio: Array, training: TrainingOptions, options: EvaluationOptions
) -> list[Score]:
    def fit(name: str, rows: Array) -> fitting.Fit:
        if name == "tree":
            return fitting.fit_tree(ratio[rows], data.response[rows], training.seed)
        if name == "lda":
            return fitting.fit_lda(ratio[rows], data.response[rows])
        return fitting.fit_linear(ratio[rows], data.response[rows], select=False)

    scores = []
    for name in ("lda", "tree") if data.target.classes else ("tree", "linear"):
        outputs, fitted = np.empty(data.response.shape), []
        for fold in folds_of(data, training, options):
            predicted = np.clip(
                fit(name, fold.train).predictor(ratio), data.target.lowest, data.target.highest
            )
            outputs[fold.test] = predicted[fold.test]
            fitted.append(error_of(predicted[fold.train], data.response[fold.train]))
        scores.append(
            Score(f"{name} on Vp/Vs", float(np.mean(fitted)), error_of(outputs, data.response), len(data))
        )
    return scores
