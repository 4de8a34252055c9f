"""Cross-validation of a way to train: what the waveforms and the curves each give, and both together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from sonicproc.errors import UsageError
from sonicproc.methods.classify.validation import Fold, error_of
from sonicproc.model import Array
from sonicproc.steps.base import Context
from sonicproc.steps.classify import baselines
from sonicproc.steps.classify.baselines import Score, Sweep
from sonicproc.steps.classify.calibration import Prediction
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.fitted import fit
from sonicproc.steps.classify.model import CURVES, MOVEOUT, TRACES, Wavelet
from sonicproc.steps.classify.options import EvaluationOptions, Task, TrainingOptions
from sonicproc.steps.classify.training import FEWEST_FRAMES, Trainer

GUESS, CURVES_ALONE, WAVEFORMS_ALONE, BOTH = "a constant guess", "curves alone", "waveforms alone", "both"
_MEMBERS = {CURVES_ALONE: (CURVES,), WAVEFORMS_ALONE: (TRACES, MOVEOUT), BOTH: None}
_WAVELETS = 20  # the weightiest: a table that can be read at a glance


@dataclass(frozen=True)
class Source:
    """The errors in held-out frames of a model that learnt from these inputs."""

    inputs: str
    error: float
    class_error: float | None
    """The mean over the classes of the share of their frames that is wrong."""
    by_well: tuple[float | None, ...]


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
    sources: tuple[Source, ...]
    """The constant guess first, and the whole procedure last."""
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
    """Method, basis, predictor and weights are chosen inside each fold. `contexts` are the data's wells."""
    if options.split == "wells" and not np.ptp(data.well):
        raise UsageError(
            "--split wells needs labelled frames in two wells or more. Add a well, or leave it out."
        )
    target, trainer, folds = data.target, Trainer(training, jobs), baselines.folds_of(data, training, options)
    model, found = fit(data, trainer).model(), held_out(data, folds, trainer, options.smooth)
    outputs = [*found.decided.values()][-1]
    comparisons, sweeps = baselines.on_one_view(
        data.best_recorded(1), model.training.method, trainer, options
    )
    comparisons += baselines.on_vp_over_vs(data, contexts, training, options)
    fold_of = np.empty(len(data), int)
    for number, fold in enumerate(folds):
        fold_of[fold.test] = number
    return Evaluation(
        target=target.name,
        unit=target.unit,
        task=target.task,
        classes=tuple(category.name for category in target.classes),
        codes=tuple(category.code for category in target.classes),
        split=options.split,
        folds=len(folds),
        score=Score(
            str(model.training.method), found.training_error, error_of(outputs, data.response), len(data)
        ),
        sources=tuple(_source(name, decided, data) for name, decided in found.decided.items()),
        chosen=dict(found.chosen.most_common()),
        confusion=(data.response.T @ outputs).astype(int) if target.classes else None,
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


def _source(inputs: str, decided: Array, data: Dataset) -> Source:
    wells = (data.well == number for number in range(len(data.wells)))
    return Source(
        inputs,
        error_of(decided, data.response),
        error_of(decided, data.response, balanced=True) if data.target.classes else None,
        tuple(error_of(decided[rows], data.response[rows]) if rows.any() else None for rows in wells),
    )


@dataclass(frozen=True)
class HeldOut:
    decided: dict[str, Array]
    """(frames, outputs) for each choice of inputs, in the order of `Evaluation.sources`."""
    training_error: float
    chosen: Counter[str]


def held_out(data: Dataset, folds: Sequence[Fold], trainer: Trainer, smooth: float | None) -> HeldOut:
    """Each frame's prediction by a model that has not seen its fold. Without one, the constant guess."""
    names = list(_MEMBERS) if data.curves else [WAVEFORMS_ALONE]
    guess = np.zeros(data.response.shape)
    parts: dict[str, list[Prediction]] = {name: [] for name in names}
    errors, chosen = [], Counter[str]()
    for fold in folds:
        fitted = fit(data.frames(fold.train), trainer, FEWEST_FRAMES)
        whole, known, unknown = fitted.model(), fitted.data, data.frames(fold.test)
        said = whole.consult(
            [unknown.traces[view] for view in fitted.views], unknown.live[:, fitted.views], unknown.table
        )
        for name in names:
            parts[name].append(fitted.model(_MEMBERS[name]).predict(*said))
        own = whole.predict(*whole.consult(known.traces, known.live, known.table))
        errors.append(error_of(own.decided(known.position, None), known.response))
        mean = known.response.mean(axis=0)
        guess[fold.test] = np.eye(len(mean))[mean.argmax()] if data.target.classes else mean
        chosen[str(whole.training.method)] += 1
    order, decided = np.argsort(np.concatenate([fold.test for fold in folds])), {GUESS: guess}
    for name in names:
        joined = Prediction(
            *(np.concatenate(field)[order] for field in zip(*map(astuple, parts[name]), strict=True))
        )
        answers = joined.decided(data.position, smooth)
        decided[name] = np.where(np.isnan(answers), guess, answers)
    return HeldOut(decided, float(np.mean(errors)), chosen)
