"""The tracks of `classify apply`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from sonicproc.model import Array, Curve
from sonicproc.plots.canvas import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY
from sonicproc.plots.charts import draw_confusion, draw_cross_plot, draw_wavelets
from sonicproc.plots.results import StepResult, flag_track, waveform_track
from sonicproc.plots.tracks import Columns, Group, Line, Track, line_track, quality_track
from sonicproc.units import MICROSECOND

_CLASS_COLOURS = (ORANGE, GREEN, SKY, PURPLE, RED, BLUE)


def class_track(title: str, columns: Mapping[str, Array], names: Mapping[float, str]) -> Track | None:
    """A column of colour for each series of class codes."""
    values = np.column_stack(list(columns.values()))
    codes = np.union1d(values[np.isfinite(values)], list(names))
    if np.isnan(values).all():
        return None
    many = map(to_hex, colormaps["turbo"](np.linspace(0, 1, len(codes))))
    colours = _CLASS_COLOURS if len(codes) <= len(_CLASS_COLOURS) else many
    key = tuple((names.get(code, f"{code:g}"), colour) for code, colour in zip(codes, colours, strict=False))
    places = np.where(np.isfinite(values), np.searchsorted(codes, values), np.nan)
    return Track(title, 1.4, columns=Columns(tuple(columns), places, key, ranked=False))


def _prediction_name(result: StepResult) -> str:
    """The name of the predicted curve, without the suffix."""
    ending = f"_NOVELTY{result.suffix}"
    return [name.removesuffix(ending) for name in result.log.curves if name.endswith(ending)][result.repeat]


def _class_names(curve: Curve) -> dict[float, str]:
    """From a description such as `1 sand, 2 shale`."""
    return {float(code): name for code, name in re.findall(r"(?:^|, )(\d+) ([^,]+)", curve.description)}


def classify_groups(result: StepResult) -> list[Group]:
    name = _prediction_name(result)
    curve, label = result.log.curves[name + result.suffix], result.curve(f"{name}_LABEL")
    predicted = result.line(name, RED, band=True)
    if result.curve(f"{name}_PROB"):
        columns = {"predicted": curve.values} | ({"labelled": label.values} if label else {})
        main = class_track(curve.name, columns, _class_names(curve))
    else:
        known = Line(label.name, label.values, INK, style="dashed") if label else None
        main = line_track(curve.name, 2.4, [predicted, known], curve.unit)
    novelty = result.line(f"{name}_NOVELTY", PURPLE)
    strange = novelty and replace(novelty, flagged=novelty.values > 1)
    group = Group.of(
        f"{result.label}: prediction of {name}",
        waveform_track("As the model sees it", result.saved("trace")),
        main,
        quality_track("Probability", 1.3, [result.line(f"{name}_PROB", BLUE)]),
        line_track("Novelty", 1.4, [strange], "above 1 is unfamiliar", least_span=1.2),
        flag_track([predicted]),
    )
    charts = (_agreement(curve, label, bool(result.curve(f"{name}_PROB"))), _wavelets(result))
    return [replace(group, charts=tuple(chart for chart in charts if chart))]


def _agreement(curve: Curve, label: Curve | None, classes: bool) -> Callable[[Axes], None] | None:
    if label is None or not (both := np.isfinite(curve.values + label.values)).any():
        return None
    known, predicted = label.values[both], curve.values[both]
    if not classes:
        return lambda axes: draw_cross_plot(axes, known, predicted, curve.unit)
    codes, names = np.union1d(known, predicted), _class_names(curve)
    counts = (known == codes[:, None]).astype(int) @ (predicted[:, None] == codes)
    return lambda axes: draw_confusion(axes, counts, [names.get(code, f"{code:g}") for code in codes])


def _wavelets(result: StepResult) -> Callable[[Axes], None] | None:
    saved = result.saved("wavelets")
    if saved is None or np.isnan(table := saved.frame(0)).any():
        return None
    table[:, 1:3] *= MICROSECOND
    return lambda axes: draw_wavelets(axes, table.tolist())
