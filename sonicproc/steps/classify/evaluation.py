"""Cross-validation of a way to train, against the paper's baselines."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sonicproc.errors import SonicError
from sonicproc.methods.classify import fitting
from sonicproc.methods.classify.learning import Features, Method, PredictorName
from sonicproc.methods.classify.validation import Fold, blocked_folds, error_of, random_folds
from sonicproc.methods.picking.picks import WaveName
from sonicproc.model import Array
from sonicproc.steps.base import Context
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.labels import FEWEST_LABELS
from sonicproc.steps.classify.model import Wavelet
from sonicproc.steps.classify.options import EvaluationOptions, Task, TrainingOptions
from sonicproc.steps.classify.training import TRIAL_TREES, Trainer, candidates, predict, train

_PAPER_COORDINATES = tuple(range(5, 101, 5))  # the paper's sweep of m
_FEW_COORDINATES = (5, 10, 20, 40, 100)  # for predictors that are slow to fit
_PAPER_BEST = 20  # the m at which the paper's classifiers are scored
_WAVELETS = 20  # the weightiest: a table that can be read at a glance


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


@dataclass(frozen=True)
class Evaluation:
    """Arrays have one value a labelled frame, in order of well and depth."""

    target: str
    unit: str
    task: Task
    classes: tuple[str, ...]
    codes: tuple[float, ...]
    """The value that stands for each class in `label` and `predicted`."""
    split: str
    folds: int
    score: Score
    """Of the whole procedure. Its method is the one that `train` chooses from all the frames."""
    chosen: dict[str, int]
    """In how many folds each method was chosen."""
    confusion: Array | None
    """Frames by labelled class (rows) and predicted class (columns)."""
    comparisons: tuple[Score, ...]
    """The baselines, and the paper's combinations if asked for. These and the sweeps use one view."""
    sweeps: tuple[Sweep, ...]
    wavelets: tuple[Wavelet, ...]
    wells: tuple[str, ...]
    well: Array
    """Indices into `wells`."""
    depth: Array
    """Metres."""
    depth_unit: str
    """The unit in which to show depths."""
    fold: Array
    label: Array
    predicted: Array
    """By a model that had not seen the frame."""


def evaluate(
    data: Dataset,
    contexts: Sequence[Context],
    training: TrainingOptions,
    options: EvaluationOptions,
    jobs: int = 1,
) -> Evaluation:
    """Method, basis and predictor are all chosen inside each fold. `contexts` are the data's wells."""
    target, trainer, methods = data.target, Trainer(training, jobs), candidates(data.target, training)
    model, folds = train(data, training, jobs), _folds(data, training, options)
    outputs, fold_of = np.empty(data.response.shape), np.empty(len(data), int)
    chosen, fitted = Counter[str](), []
    for number, fold in enumerate(folds):
        known = data.frames(fold.train)
        method = methods[trainer.try_out(known, methods).best if len(methods) > 1 else 0]
        learners = trainer.learn(known, [method])[0]
        outputs[fold.test], fold_of[fold.test] = predict(learners, known, data.frames(fold.test)), number
        fitted.append(error_of(predict(learners, known, known), known.response))
        chosen[str(method)] += 1
    single = data.best_recorded(1)
    comparisons, sweeps = _compare(single, model.training.method, trainer, options)
    ratio = np.concatenate(
        [_vp_over_vs(context)[data.row[data.well == n]] for n, context in enumerate(contexts)]
    )
    if np.isfinite(ratio).sum() < FEWEST_LABELS:
        contexts[0].warn("there is no Vp/Vs baseline, since too few frames have both slownesses")
    else:
        known_ratio = np.flatnonzero(np.isfinite(ratio))
        comparisons += _ratio_scores(data.frames(known_ratio), ratio[known_ratio, None], training, options)
    picked = outputs.argmax(axis=1)[:, None] == np.arange(target.outputs)
    return Evaluation(
        target=target.name,
        unit=target.unit,
        task=target.task,
        classes=tuple(category.name for category in target.classes),
        codes=tuple(category.code for category in target.classes),
        split=options.split,
        folds=len(folds),
        score=Score(
            str(model.training.method), float(np.mean(fitted)), error_of(outputs, data.response), len(data)
        ),
        chosen=dict(chosen.most_common()),
        confusion=(data.response.T @ picked).astype(int) if target.classes else None,
        comparisons=tuple(comparisons),
        sweeps=tuple(sweeps),
        wavelets=model.wavelets(_WAVELETS),
        wells=model.training.wells,
        well=data.well,
        depth=data.depth,
        depth_unit=contexts[0].well.depth_unit,
        fold=fold_of,
        label=target.values(data.response),
        predicted=target.values(outputs),
    )


def _folds(data: Dataset, training: TrainingOptions, options: EvaluationOptions) -> list[Fold]:
    if options.split == "random":
        return random_folds(len(data), options.folds, training.seed)
    return blocked_folds(data.position, options.folds, data.reach)


def _compare(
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
    for fold in _folds(data, trainer.options, options):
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
        for fold in _folds(data, training, options):
            predicted = np.clip(
                fit(name, fold.train).predictor(ratio), data.target.lowest, data.target.highest
            )
            outputs[fold.test] = predicted[fold.test]
            fitted.append(error_of(predicted[fold.train], data.response[fold.train]))
        scores.append(
            Score(f"{name} on Vp/Vs", float(np.mean(fitted)), error_of(outputs, data.response), len(data))
        )
    return scores


def _vp_over_vs(context: Context) -> Array:
    """The well's VPVS curve if it has one, or else what semblance finds. NaN where there is no shear."""
    from sonicproc.steps.stc.parameters import PickerParameters
    from sonicproc.steps.stc.sharing import picked_for

    def slowness(wave: WaveName) -> Array:
        try:
            return picked_for(PickerParameters(), context, wave).waves[wave].slowness
        except SonicError:  # no such firing, or too few receivers
            return np.full(len(context.well.depth), np.nan)

    if given := context.curve("VPVS"):
        return given.values
    shear = slowness("s")
    if np.isnan(shear).any():
        shear = np.where(np.isnan(shear), slowness("flexural"), shear)
    ratio: Array = shear / slowness("p")
    return ratio
