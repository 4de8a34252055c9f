"""The figures of `classify train`, `show` and `evaluate`."""

from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sonicproc import units
from sonicproc.model import Array
from sonicproc.plots.basis import draw_basis
from sonicproc.plots.canvas import BLUE, GREY, INK, RED, SERIES, SMALL, drawing, printable, save_figure
from sonicproc.plots.charts import draw_confusion, draw_cross_plot, draw_wavelets
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.header import Header, header_height
from sonicproc.plots.layers import draw_track
from sonicproc.plots.steps.classify import class_track
from sonicproc.plots.tracks import Line, Scale, Track
from sonicproc.steps.classify.evaluation import GUESS, Evaluation
from sonicproc.steps.classify.model import TRACES, Model
from sonicproc.steps.classify.reports import error_name

_MOST_WAVELETS = 200  # more would only overlap
_MOST_COLUMNS = 14  # whose bars fit
_MOST_WELLS = 8  # that fit side by side
_LOG_ROWS = 600  # about the pixels that a log has there
_CHARTS_WIDTH, _HEIGHT, _LABELS = 10.5, 9.0, 0.36  # inches


def save_model_plot(model: Model, path: Path) -> None:
    with drawing():
        save_figure(model_figure(model), path)


def save_evaluation_plot(evaluation: Evaluation, path: Path) -> None:
    with drawing():
        save_figure(evaluation_figure(evaluation), path)


def model_figure(model: Model) -> Figure:
    training, wavelets = model.training, model.wavelets(_MOST_WAVELETS)
    figure = Figure((13, _HEIGHT), layout="constrained")
    wells = printable(", ".join(training.wells), 60)
    _title(
        figure,
        f"{printable(model.target.name, 40)}: {training.method}, from {training.frames:,} frames of {wells}",
    )
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1.4, 1])[0]
    draw_basis(left, model)
    shares = {printable(name, 30): share for name, share in model.column_shares().items()}
    panels = iter(right.subplots(1 + bool(wavelets) + bool(shares), 1, squeeze=False)[:, 0])
    if wavelets:
        draw_wavelets(next(panels), [astuple(wavelet) for wavelet in wavelets])
    if shares:
        _bars(next(panels), dict(list(shares.items())[:_MOST_COLUMNS]), "", "Weight, %", "Curves and moveout")
    errors = {str(trial.method): trial.error for trial in training.trials}
    errors |= {name: error for name, error in training.members.items() if name != TRACES}
    own = "this model" if model.tables else str(training.method)
    errors |= {own: training.error, GUESS: training.guess_error}
    _errors(next(panels), errors, own, _measure(model.target.classes, model.class_weights is not None))
    return figure


def evaluation_figure(found: Evaluation) -> Figure:
    wells = np.unique(found.well)[:_MOST_WELLS]
    tracks = [_log_track(found, found.well == well, printable(found.wells[well], 30)) for well in wells]
    logs_width = sum(track.width + 2 * _LABELS for track in tracks)
    figure = Figure((logs_width + _CHARTS_WIDTH, _HEIGHT), layout="constrained")
    title = f"{printable(found.target, 40)}: held-out frames, in {found.folds} {found.split} folds"
    _title(figure, title + f" (logs of the first {_MOST_WELLS} wells)" * (len(found.wells) > _MOST_WELLS))
    logs, charts = figure.subfigures(1, 2, squeeze=False, width_ratios=[logs_width, _CHARTS_WIDTH])[0]
    header = max(map(header_height, tracks))
    grid = logs.subplots(
        2, len(tracks), squeeze=False, height_ratios=[header, _HEIGHT - 2 * _LABELS - header]
    )
    for well, track, (above, body) in zip(wells, tracks, grid.T, strict=True):
        depth = found.depth[found.well == well] / units.size_of(found.depth_unit, "length")
        rows = DepthGrid(depth, _LOG_ROWS)
        draw_track(body, track, rows)
        body.set_ylim(rows.bottom, rows.top)
        Header(above, track.width, header).draw(track, None, body)
        body.set_ylabel(f"Depth, {found.depth_unit}")
    (agreement, chosen), (errors, sweeps) = charts.subplots(2, 2)
    if found.confusion is None:
        draw_cross_plot(agreement, found.label, found.predicted, found.unit)
    else:
        draw_confusion(agreement, found.confusion, found.classes)
    if found.wavelets:
        draw_wavelets(chosen, [astuple(wavelet) for wavelet in found.wavelets])
    else:
        chosen.remove()
    own = f"this model ({found.score.method})"
    scores = {score.method: score.test_error for score in found.comparisons}
    scores |= {each.inputs: each.error for each in found.sources[:-1]} | {own: found.score.test_error}
    _errors(errors, scores, own, _measure(found.classes))
    _sweeps(sweeps, found)
    return figure


def _title(figure: Figure, text: str) -> None:
    figure.suptitle(text, x=0.005, ha="left", size=11, weight="bold")


def _measure(classes: object, balanced: bool = False) -> str:
    return f"{error_name(classes, balanced).capitalize()}, %"


def _log_track(found: Evaluation, rows: Array, well: str) -> Track:
    label, predicted = found.label[rows], found.predicted[rows]
    names = dict(zip(found.codes, found.classes, strict=True))
    if names and (track := class_track(well, {"labelled": label, "predicted": predicted}, names)):
        return track
    scale = Scale.around([found.label, found.predicted], found.unit)
    return Track(well, 2.0, scale, (Line("labelled", label, INK), Line("predicted", predicted, RED)))


def _errors(axes: Axes, errors: Mapping[str, float], chosen: str, measure: str) -> None:
    ranked = dict(sorted(errors.items(), key=lambda item: item[1]))
    _bars(axes, ranked, chosen, measure, "Error in held-out frames")


def _bars(axes: Axes, shares: Mapping[str, float], chosen: str, measure: str, title: str) -> None:
    colours = [BLUE if name == chosen else GREY for name in shares]
    bars = axes.barh(list(shares), [100 * share for share in shares.values()], 0.6, color=colours)
    axes.bar_label(bars, fmt="%.1f", padding=2, size=SMALL)
    axes.margins(x=0.12)
    axes.invert_yaxis()
    axes.set(xlabel=measure, title=title)


def _sweeps(axes: Axes, found: Evaluation) -> None:
    for colour, sweep in zip(SERIES, found.sweeps, strict=False):
        errors = 100 * np.array(sweep.errors)
        axes.plot(
            sweep.coordinates, errors, "o-", color=colour, markersize=3, linewidth=1, label=sweep.method
        )
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set(xlabel="Coordinates kept", ylabel=_measure(found.classes))
    axes.set_title("Error against the size of the model, from one receiver")
    axes.grid(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False)
