"""The figures of `classify train`, `show` and `evaluate`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sonicproc import units
from sonicproc.model import Array
from sonicproc.plots.canvas import BLUE, GREY, INK, RED, SERIES, SMALL, drawing, printable, save_figure
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.header import Header, header_height
from sonicproc.plots.layers import draw_track
from sonicproc.plots.steps.classify import class_track
from sonicproc.plots.tracks import Line, Scale, Track
from sonicproc.plots.wavelets import draw_wavelets
from sonicproc.steps.classify.evaluation import Evaluation
from sonicproc.steps.classify.model import Model, Wavelet

_MOST_WAVELETS = 200
_MOST_WELLS = 8
_LOG_ROWS = 600
_MOST_COUNTED = 12  # classes, beyond which counts no longer fit their cells
_NAME = 18


def save_model_plot(model: Model, path: Path) -> None:
    with drawing():
        save_figure(model_figure(model), path)


def save_evaluation_plot(evaluation: Evaluation, path: Path) -> None:
    with drawing():
        save_figure(evaluation_figure(evaluation), path)


def model_figure(model: Model) -> Figure:
    training, wavelets = model.training, model.wavelets(_MOST_WAVELETS)
    figure = Figure((12, 4.5), layout="constrained")
    wells = printable(", ".join(training.wells), 60)
    _title(
        figure,
        f"{printable(model.target.name, 40)}: {training.method}, from {training.frames:,} frames of {wells}",
    )
    *left, right = np.ravel(
        figure.subplots(1, 2 if wavelets else 1, width_ratios=[1.6, 1] if wavelets else [1])
    )
    if wavelets:
        _wavelets(left[0], wavelets)
    errors = {str(trial.method): trial.error for trial in training.trials}
    errors |= {str(training.method): training.error, "a constant guess": training.guess_error}
    _errors(right, errors, str(training.method), bool(model.target.classes))
    return figure


def evaluation_figure(found: Evaluation) -> Figure:
    wells = np.unique(found.well)[:_MOST_WELLS]
    tracks = [_log_track(found, found.well == well, printable(found.wells[well], 30)) for well in wells]
    logs_width = sum(track.width + 0.75 for track in tracks)
    figure = Figure((logs_width + 10.5, 9), layout="constrained")
    title = f"{printable(found.target, 40)}: held-out frames, in {found.folds} {found.split} folds"
    _title(figure, title + f" (logs of the first {_MOST_WELLS} wells)" * (len(found.wells) > _MOST_WELLS))
    logs, charts = np.ravel(figure.subfigures(1, 2, width_ratios=[logs_width, 10.5]))
    header = max(map(header_height, tracks))
    grid = logs.subplots(2, len(tracks), squeeze=False, height_ratios=[header, 8.3 - header])
    for well, track, (above, body) in zip(wells, tracks, grid.T, strict=True):
        depth = found.depth[found.well == well] / units.size_of(found.depth_unit, "length")
        draw_track(body, track, DepthGrid(depth, _LOG_ROWS))
        Header(above, track.width, header).draw(track, None, body)
        body.set_ylabel(f"Depth, {found.depth_unit}")
    (agreement, chosen), (errors, sweeps) = charts.subplots(2, 2)
    (_confusion if found.classes else _cross_plot)(agreement, found)
    _wavelets(chosen, found.wavelets) if found.wavelets else chosen.remove()
    own = f"this model ({found.score.method})"
    scores = {score.method: score.test_error for score in found.comparisons} | {own: found.score.test_error}
    _errors(errors, scores, own, bool(found.classes))
    _sweeps(sweeps, found) if found.sweeps else sweeps.remove()
    return figure


def _title(figure: Figure, text: str) -> None:
    figure.suptitle(text, x=0.005, ha="left", size=11, weight="bold")


def _measure(classes: bool) -> str:
    return "Frames wrong, %" if classes else "Relative l2 error, %"


def _log_track(found: Evaluation, rows: Array, well: str) -> Track:
    label, predicted = found.label[rows], found.predicted[rows]
    names = dict(zip(found.codes, found.classes, strict=True))
    if names and (track := class_track(well, {"labelled": label, "predicted": predicted}, names)):
        return track
    scale = Scale.around([found.label, found.predicted], printable(found.unit, _NAME))
    return Track(well, 2.0, scale, (Line("labelled", label, INK), Line("predicted", predicted, RED)))


def _wavelets(axes: Axes, wavelets: Sequence[Wavelet]) -> None:
    offsets = sorted({wavelet.offset for wavelet in wavelets})
    where = f"{offsets[0]:.2f}" + f" to {offsets[-1]:.2f}" * (len(offsets) > 1)
    axes.figure.colorbar(draw_wavelets(axes, wavelets), ax=axes, label="Weight, %", pad=0.01, aspect=30)
    axes.set_title(f"The {len(wavelets)} wavelets that count most, at {where} m from the source")


def _confusion(axes: Axes, found: Evaluation) -> None:
    counts = np.asarray(found.confusion)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    image = axes.imshow(100 * shares, "cividis", vmin=0, vmax=100, aspect="auto")
    axes.figure.colorbar(image, ax=axes, label="% of the labelled class", pad=0.01, aspect=30)
    for (row, column), count in np.ndenumerate(counts) if len(counts) <= _MOST_COUNTED else ():
        colour = INK if shares[row, column] > 0.5 else "white"
        axes.text(column, row, str(count), ha="center", va="center", color=colour, size=SMALL + 1)
    names = [printable(name, _NAME) for name in found.classes]
    axes.set_xticks(range(len(names)), names, rotation=90 if sum(map(len, names)) > 30 else 0)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Predicted", ylabel="Labelled", title="Frames by class")


def _cross_plot(axes: Axes, found: Evaluation) -> None:
    scale, unit = (
        Scale.around([found.label, found.predicted]),
        f", {printable(found.unit, _NAME)}" * bool(found.unit),
    )
    ends = (scale.low, scale.high)
    axes.plot(ends, ends, color=GREY, linewidth=0.7)
    axes.plot(found.label, found.predicted, ".", color=BLUE, ms=3, alpha=0.6, rasterized=True, label="frames")
    axes.set(xlim=ends, ylim=ends, xlabel=f"Labelled{unit}", ylabel=f"Predicted{unit}", title="Cross-plot")
    axes.grid(True)


def _errors(axes: Axes, errors: Mapping[str, float], chosen: str, classes: bool) -> None:
    names = sorted(errors, key=errors.__getitem__)
    colours = [BLUE if name == chosen else GREY for name in names]
    bars = axes.barh(names, [100 * errors[name] for name in names], 0.6, color=colours)
    axes.bar_label(bars, fmt="%.1f", padding=2, size=SMALL)
    axes.margins(x=0.12)
    axes.invert_yaxis()
    axes.set(xlabel=_measure(classes), title="Error in held-out frames")


def _sweeps(axes: Axes, found: Evaluation) -> None:
    for colour, sweep in zip(SERIES, found.sweeps, strict=False):
        errors = 100 * np.array(sweep.errors)
        axes.plot(
            sweep.coordinates, errors, "o-", color=colour, markersize=3, linewidth=1, label=sweep.method
        )
    axes.set(xlabel="Coordinates kept", ylabel=_measure(bool(found.classes)), ylim=(0, None))
    axes.set_title("Error against the size of the model, from one receiver")
    axes.grid(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False)
