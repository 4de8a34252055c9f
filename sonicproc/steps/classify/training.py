"""Chooses how to learn from the traces, by validation on blocks of depth or on whole wells."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import get_args

import numpy as np

from sonicproc.errors import UsageError, suggest
from sonicproc.methods.classify import validation
from sonicproc.methods.classify.dictionaries import orthogonal_wavelets
from sonicproc.methods.classify.fitting import spread_over
from sonicproc.methods.classify.learning import (
    Features,
    Learner,
    Method,
    PredictorName,
    Settings,
    TrainingSet,
)
from sonicproc.methods.classify.mixing import weighted_mean
from sonicproc.model import Array
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.labels import Target
from sonicproc.steps.classify.options import TrainingOptions

_TREES = 128  # in all views together; the time and the file's size grow with them
TRIAL_TREES = 24  # enough to rank methods
_TRIAL_FOLDS, _TRIAL_VIEWS, _TRIAL_FRAMES = 5, 2, 1500  # these bound the time that choosing a method takes
FEWEST_FRAMES = 4  # from which a view can learn anything
_TRIAL_COORDINATES = (20, 5, 10, 40, 80)  # doublings over the paper's range of m, the default first
_FOR_CLASSES, _FOR_QUANTITIES = ("ldb-energy", "ldb-ash", "lda"), ("lrb-tree", "lrb-stepwise", "stepwise")


def candidates(target: Target, options: TrainingOptions) -> list[Method]:
    """The methods that the options leave open. The first is kept unless another is clearly better."""
    for flag, name in (("features", options.features), ("predictor", options.predictor)):
        if name in (_FOR_QUANTITIES if target.classes else _FOR_CLASSES):
            kinds = get_args(Features if flag == "features" else PredictorName)
            fitting = [
                kind for kind in kinds if kind not in (_FOR_QUANTITIES if target.classes else _FOR_CLASSES)
            ]
            raise UsageError(
                f"--{flag} {name} is not for {target.task}, which {target.name} calls for. "
                f"Choose from {', '.join(fitting)}, or give --task."
            )
    if options.dictionary == "packets" and options.wavelet not in orthogonal_wavelets():
        usual = ("haar", "db4", "sym8", "coif2")
        raise UsageError(
            f"'{options.wavelet}' is not an orthogonal wavelet. {suggest(options.wavelet, usual)}"
        )
    signed: Features = "ldb-ash" if target.classes else "lrb-stepwise"
    methods = []
    for features in (options.features,) if options.features else ("energy", signed):
        predictors: tuple[PredictorName, ...]
        if options.predictor:
            predictors = (options.predictor,)
        elif features == "energy":
            # Not a linear one: it can win in one well, and then extrapolate wildly in the next.
            predictors = ("blend", "forest", "kernel")
        elif not options.features:
            predictors = ("lda",) if target.classes else ("tree",)
        else:
            predictors = ("lda", "tree") if target.classes else ("tree", "stepwise")
        for predictor in predictors:
            # The other predictors choose among the coordinates themselves, or are content with many.
            needs_few = features.startswith("ldb") or (features, predictor) == ("energy", "lda")
            counts = _TRIAL_COORDINATES if needs_few and not options.coordinates else (options.coordinates,)
            counts = counts if options.features or options.predictor else counts[:1]
            methods += [Method(features=features, predictor=predictor, coordinates=count) for count in counts]
    return methods


@dataclass(frozen=True)
class Trainer:
    """Fits learners to each view of a data set, on `jobs` threads, whose number changes no result."""

    options: TrainingOptions
    jobs: int = 1

    def learn(
        self, data: Dataset, methods: Sequence[Method], trees: int = _TREES
    ) -> list[list[Learner | None]]:
        """For each method, a learner for each view; None for a view that is nearly always dead."""
        options, layout = self.options, data.layout

        def learn_view(view: int) -> list[Learner | None]:
            live = data.live[:, view]
            if live.sum() < FEWEST_FRAMES:
                return [None] * len(methods)
            settings = Settings(
                dominant=layout.dominant * layout.sample_interval,
                family=options.dictionary,
                wavelet=options.wavelet if options.dictionary == "packets" else Settings.wavelet,
                symmetric=options.divergence == "symmetric",
                seed=int(np.random.SeedSequence([options.seed, view]).generate_state(1)[0]),
                trees=-(-trees // len(layout.views)),
            )
            training_set = TrainingSet(data.traces[view][live], data.response[live], settings)
            return [training_set.learn(method) for method in methods]

        with ThreadPoolExecutor(self.jobs) as pool:
            by_view = list(pool.map(learn_view, range(len(layout.views))))
        return [list(learners) for learners in zip(*by_view, strict=True)]

    def try_out(self, data: Dataset, methods: Sequence[Method]) -> "Trials":
        """Each method's predictions for held-out frames, from a part of the data to save time."""
        data = data.best_recorded(_TRIAL_VIEWS)
        data = data.frames(spread_over(len(data), _TRIAL_FRAMES))
        # A model is for other wells. But to hold out a well that has most of the labels leaves too few.
        by_well = bool(2 * np.bincount(data.well).max() < len(data))
        folds = (
            validation.well_folds(data.well, _TRIAL_FOLDS)
            if by_well
            else validation.blocked_folds(data.position, _TRIAL_FOLDS, data.reach)
        )
        outputs = np.empty((len(methods), *data.response.shape))
        for fold in folds:
            known, unknown = data.frames(fold.train), data.frames(fold.test)
            for number, learners in enumerate(self.learn(known, methods, TRIAL_TREES)):
                outputs[number, fold.test] = predict(learners, known, unknown)
        losses = [validation.losses(held_out, data.response) for held_out in outputs]
        best = validation.clearly_best(
            np.array([[loss[fold.test].mean() for fold in folds] for loss in losses])
        )
        return Trials(data, folds, by_well, outputs, best)


@dataclass(frozen=True)
class Trials:
    data: Dataset
    folds: list[validation.Fold]
    by_well: bool
    outputs: Array
    """(methods, frames, outputs)."""
    best: int


def predict(learners: Sequence[Learner | None], known: Dataset, unknown: Dataset) -> Array:
    """What learners that were fitted to `known` make of `unknown`. Where none applies, the mean response."""
    absent = np.full(unknown.response.shape, np.nan)
    by_view = [
        learner(view) if learner else absent for learner, view in zip(learners, unknown.traces, strict=True)
    ]
    outputs = weighted_mean(np.array(by_view), (unknown.live * unknown.layout.weights).T)
    outputs = np.where(np.isnan(outputs), known.response.mean(axis=0), outputs)
    held: Array = np.clip(outputs, known.response.min(), known.response.max())
    return held
