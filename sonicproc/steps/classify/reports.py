"""Models and evaluations as text for people, and as plain data for programs."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from sonicproc.methods.classify.conditioning import STEPS
from sonicproc.steps.classify.model import Model, Wavelet
from sonicproc.units import MICROSECOND, US_PER_FT

if TYPE_CHECKING:
    from sonicproc.steps.classify.evaluation import Evaluation

JSON_VERSION = 1


def _table(rows: Sequence[Sequence[object]]) -> list[str]:
    """The first column to the left, the others to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in cells
    ]


def _error(error: float, classes: object) -> str:
    return f"{error:.1%}" if classes else f"{error:.4f}"


def error_name(classes: object, balanced: bool = False) -> str:
    """What an error measures, for a target that has `classes` or is a quantity."""
    if balanced:
        return "mean share of a class wrong"
    return "frames wrong" if classes else "relative l2 error"


def wavelet_lines(wavelets: Sequence[Wavelet]) -> list[str]:
    rows = [
        (
            f"{wavelet.offset:.2f}",
            f"{wavelet.start / MICROSECOND:.0f} to {wavelet.end / MICROSECOND:.0f}",
            f"{wavelet.slowness / US_PER_FT:.0f}",
            f"{wavelet.low / 1e3:.1f} to {wavelet.high / 1e3:.1f}",
            f"{wavelet.weight:.1%}",
        )
        for wavelet in wavelets
    ]
    heading = ("offset, m", "time, us", "time/offset, us/ft", "frequency, kHz", "weight")
    return ["Wavelets that count most:", *_table([heading, *rows])]


def model_lines(model: Model) -> list[str]:
    target, training, layout = model.target, model.training, model.layout
    offsets, tapered = {view.offset for view in layout.views}, sum(view.ramp > 0 for view in layout.views)
    named = [
        kind.name if kind.name == f"{kind.code:.15g}" else f"{kind.code:.15g} {kind.name}"
        for kind in target.classes
    ]
    values = (
        f"classes {', '.join(named)}" if named else f"{target.lowest:g} to {target.highest:g} {target.unit}"
    )
    measure = error_name(named, model.class_weights is not None)
    lines = [
        f"{target.name}: {values}".rstrip(),
        f"  trained on {training.frames:,} frames of {', '.join(training.wells)}",
        f"  {layout.source}, {len(offsets)} receiver{'s' * (len(offsets) > 1)} from {min(offsets):.2f} m, "
        f"{layout.band[0]:.0f} to {layout.band[1]:.0f} Hz; {tapered} of {len(layout.views)} views tapered",
        f"  method: {training.method}",
        f"  {measure} in held-out {training.held_out}: {_error(training.error, named)} "
        f"(a constant guess: {_error(training.guess_error, named)})",
    ]
    if model.tables:
        alone = (
            f"{name} {weight:.0%} ({_error(training.members.get(name, np.nan), named)})"
            for name, weight in zip(model.members, model.weights, strict=True)
        )
        lines.append(f"  weights, and errors alone: {', '.join(alone)}")
    if not model.calibration.useful:
        lines.append("  warning: this is hardly better than the guess. Check the labels and their depths.")
    return lines


def trial_lines(model: Model) -> list[str]:
    rows = [(trial.method, _error(trial.error, model.target.classes)) for trial in model.training.trials]
    heading = f"Methods tried on the traces, with their errors in held-out {model.training.held_out}:"
    return [heading, *_table(rows)] if rows else []


def column_lines(model: Model) -> list[str]:
    rows = [(name, f"{share:.1%}") for name, share in model.column_shares().items()]
    return ["Weight of the curves and of the features of the moveout:", *_table(rows)] if rows else []


def _source_lines(found: "Evaluation") -> list[str]:
    classes, several = found.classes, len(found.wells) > 1
    heading = ["learnt from", "all frames", *["mean of classes"] * bool(classes), *found.wells * several]
    rows = [
        [one.inputs]
        + [
            "" if error is None else _error(error, classes)
            for error in (one.error, *[one.class_error] * bool(classes), *one.by_well * several)
        ]
        for one in found.sources
    ]
    return _table([heading, *rows])


def evaluation_lines(found: "Evaluation") -> list[str]:
    classes, score = found.classes, found.score
    split = {"blocked": "depth-blocked", "wells": "whole-well"}.get(found.split, found.split)
    chosen = "; ".join(f"{method} in {count}" for method, count in found.chosen.items())
    scores = [
        (one.method, _error(one.training_error, classes), _error(one.test_error, classes), f"{one.frames:,}")
        for one in (score, *found.comparisons)
    ]
    table = _table([("method", "training", "test", "frames"), *scores])
    lines = [
        f"{found.target} in {', '.join(found.wells)}: {error_name(classes)} "
        f"{_error(score.test_error, classes)} in {found.folds} {split} folds",
        f"  chosen inside the folds: {chosen}; and from all the frames: {score.method}",
        "",
        *_source_lines(found),
        "",
        *table[:2],
        "For comparison, on one receiver or on Vp/Vs:",
        *table[2:],
    ]
    if found.confusion is not None:
        counts = [(name, *row) for name, row in zip(classes, found.confusion, strict=True)]
        lines += ["", "Frames by label (rows) and prediction (columns):", *_table([("", *classes), *counts])]
    by_count = [dict(zip(sweep.coordinates, sweep.errors, strict=True)) for sweep in found.sweeps]
    rows = [
        (count, *(_error(errors[count], classes) if count in errors else "" for errors in by_count))
        for count in sorted({count for errors in by_count for count in errors})
    ]
    lines += ["", "Test error against the number of coordinates, on one receiver:"]
    lines += _table([("m", *(sweep.method for sweep in found.sweeps)), *rows])
    return [*lines, "", *wavelet_lines(found.wavelets)]


def model_data(model: Model, wavelets: Sequence[Wavelet]) -> dict[str, Any]:
    described = model.model_dump(mode="json", include={"target", "training", "layout", "curves"})
    # Programs read the names of the steps here. Their numbers are in the model file.
    described["layout"]["conditioning"] = list(STEPS)
    return {
        "format_version": JSON_VERSION,
        **described,
        "members": dict(zip(model.members, model.weights.tolist(), strict=True)),
        "columns": model.column_shares(),
        "wavelets": [asdict(wavelet) for wavelet in wavelets],
    }


def evaluation_data(found: "Evaluation") -> dict[str, Any]:
    plain = {
        key: value.tolist() if isinstance(value, np.ndarray) else value
        for key, value in asdict(found).items()
    }
    return {"format_version": JSON_VERSION, **plain}
