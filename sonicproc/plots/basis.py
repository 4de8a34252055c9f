"""A model's basis as waveforms, under the mean traces of its training (the paper's figures 5 to 10)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from sonicproc.methods.classify.features import EnergyCells
from sonicproc.methods.classify.portrait import WAVES, Portrait, top_coordinates
from sonicproc.model import Array
from sonicproc.plots.canvas import GREY, INK, MILLI, SERIES, SMALL, printable
from sonicproc.steps.classify.layout import View
from sonicproc.steps.classify.model import Model

_HEIGHT = 0.45  # of a row, on either side of its line
_WEAKEST = 0.02  # of the peak: amplitudes above it are compressed, or the P wave would not show
_MARKS = ("dotted", "dashed", "dashdot")


def draw_basis(figure: SubFigure, model: Model) -> None:
    """One time axis for all. A model without a portrait gets the basis functions alone."""
    view, learner = model.layout.views[model.shown_view], model.learners[model.shown_view]
    top, transform, portrait = top_coordinates(learner), learner.extractor.transform, model.portrait
    columns, time = learner.extractor.columns[top], _times(model, view)
    heights = [min(len(portrait.levels), 5) + 0.5, 1.6, 6] if portrait else [1]
    panels = figure.subplots(len(heights), 1, sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    waveforms = transform.waveforms(columns)
    names = [f"{share:.1%}" for share in learner.importance[top]]
    _rows(panels[-1], time, waveforms / _peak(waveforms, axis=1), names, [INK] * len(top))
    panels[-1].set(xlabel="Time, ms", ylabel="Weight in this trace")
    panels[-1].set_title(f"The top {len(top)} basis functions of the trace at {view.offset:.2f} m")
    if portrait and (whole := model.layout.whole):
        names = _group_names(model, portrait)
        colours = [SERIES[number % len(SERIES)] for number in range(len(names))]
        _means(panels[0], _times(model, whole), portrait, names, colours)
        # An energy has no sign to add up. Its window shows where it counts.
        energies = isinstance(transform, EnergyCells)
        shapes = np.square(transform.bells(columns)) if isinstance(transform, EnergyCells) else waveforms
        _function(panels[1], time, portrait.weights.T @ shapes, model, energies)
        for axes in panels[1:]:
            for times, style in zip(portrait.arrivals.T / MILLI, _MARKS, strict=True):
                for at, colour in zip(times, colours, strict=True):
                    if at:
                        axes.axvline(at, color=colour, linestyle=style, linewidth=0.6, alpha=0.7, zorder=1)
    panels[0].margins(x=0)


def _times(model: Model, view: View) -> Array:
    return (view.start + model.layout.sample_interval * np.arange(view.samples)) / MILLI


def _peak(values: Array, axis: int | None = None) -> Array:
    peak: Array = np.maximum(abs(values).max(axis=axis, keepdims=True), 1e-30)
    return peak


def _rows(axes: Axes, time: Array, curves: Array, names: list[str], colours: list[str]) -> None:
    """`curves` reach 1 at most. The first is on top."""
    for row, (curve, name, colour) in enumerate(zip(curves, names, colours, strict=True)):
        axes.plot(time, _HEIGHT * curve - row, color=colour, linewidth=0.7, label=name)
    axes.set_yticks(-np.arange(len(names)), names)
    axes.set_ylim(0.4 - len(names), 0.7)


def _group_names(model: Model, portrait: Portrait) -> list[str]:
    classes = model.target.classes
    return [printable(classes[int(at)].name, 14) if classes else f"about {at:.3g}" for at in portrait.levels]


def _means(axes: Axes, time: Array, portrait: Portrait, names: list[str], colours: list[str]) -> None:
    means, rms = (
        np.arcsinh(values / _peak(portrait.rms) / _WEAKEST) / np.arcsinh(1 / _WEAKEST)
        for values in (portrait.means, portrait.rms)
    )
    _rows(axes, time, means, names, colours)
    for row, (spread, arrivals, colour) in enumerate(
        zip(rms, portrait.arrivals / MILLI, colours, strict=True)
    ):
        axes.fill_between(
            time, -_HEIGHT * spread - row, _HEIGHT * spread - row, color=colour, alpha=0.15, lw=0
        )
        for wave, at, style in zip(WAVES, arrivals, _MARKS, strict=True):
            if at:
                axes.plot([at, at], [-row - 0.5, -row + 0.5], color=INK, linestyle=style, linewidth=0.7)
                axes.annotate(wave, (at, 0.5 - row), (2, 0), textcoords="offset points", va="top", size=SMALL)
    axes.set_title("Mean training traces and their rms (shaded), with large amplitudes compressed")


def _function(axes: Axes, time: Array, functions: Array, model: Model, energies: bool) -> None:
    """`functions` are (outputs, samples). Of two classes, one's is the other's upside down."""
    classes = model.target.classes
    labels = [f"for {printable(kind.name, 14)}" for kind in classes] or [
        f"for more {printable(model.target.name, 14)}"
    ]
    functions = functions - functions.mean(axis=0) if classes else functions
    for number in range(len(labels) == 2, len(labels)):
        colour = SERIES[number % len(SERIES)] if classes else INK
        axes.plot(
            time,
            functions[number] / _peak(functions).item(),
            color=colour,
            linewidth=0.8,
            label=labels[number],
        )
    axes.axhline(0, color=GREY, linewidth=0.4)
    axes.set(ylim=(-1.1, 1.1), yticks=[-1, 0, 1])
    reading = "where more energy raises the score" if energies else "the score is its product with a trace"
    axes.set_title(
        f"The {'discriminant' if classes else 'regression'} function of the basis below: {reading}"
    )
    if len(labels) <= len(SERIES):
        axes.legend(loc="upper right", ncols=2, framealpha=0.8)
