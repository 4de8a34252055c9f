"""The tracks of `classify apply`."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from sonicproc.model import Array, Curve
from sonicproc.plots.canvas import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY
from sonicproc.plots.results import StepResult, flag_track, waveform_track
from sonicproc.plots.tracks import Columns, Group, Line, Track, line_track, quality_track

_CLASS_COLOURS = (ORANGE, GREEN, SKY, PURPLE, RED, BLUE)


def class_track(title: str, columns: Mapping[str, Array], names: Mapping[float, str]) -> Track | None:
    """A column of colour for each series of class codes."""
    values = np.column_stack(list(columns.values()))
    codes = np.unique(values[np.isfinite(values)])
    if not codes.size:
        return None
    many = map(to_hex, colormaps["turbo"](np.linspace(0, 1, len(codes))))
    colours = _CLASS_COLOURS if len(codes) <= len(_CLASS_COLOURS) else many
    key = tuple((names.get(code, f"{code:g}"), colour) for code, colour in zip(codes, colours, strict=False))
    places = np.where(np.isfinite(values), np.searchsorted(codes, values), np.nan)
    return Track(title, 1.4, columns=Columns(tuple(columns), places, key))


def prediction_name(result: StepResult) -> str:
    """The name of the predicted curve, without the suffix."""
    ending = f"_NOVELTY{result.suffix}"
    return [name.removesuffix(ending) for name in result.log.curves if name.endswith(ending)][result.repeat]


def class_names(curve: Curve) -> dict[float, str]:
    """From a description such as `1 sand, 2 shale`."""
    return {float(code): name for code, name in re.findall(r"(?:^|, )(\d+) ([^,]+)", curve.description)}


def classify_groups(result: StepResult) -> list[Group]:
    name = prediction_name(result)
    curve, label = result.log.curves[name + result.suffix], result.curve(f"{name}_LABEL")
    predicted = result.line(name, RED, band=True)
    if result.curve(f"{name}_PROB"):
        columns = {"predicted": curve.values} | ({"labelled": label.values} if label else {})
        main = class_track(curve.name, columns, class_names(curve))
    else:
        known = label and Line(label.name, label.values, INK, style="dashed")
        main = line_track(curve.name, 2.4, [predicted, known], curve.unit)
    novelty = result.line(f"{name}_NOVELTY", PURPLE)
    strange = novelty and replace(novelty, flagged=novelty.values > 1)
    group = Group.of(
        f"{result.label}: prediction of {name}",
        waveform_track("As the model sees it", result.saved("trace")),
        main,
        quality_track("Probability", 1.3, [result.line(f"{name}_PROB", BLUE, name)]),
        line_track("Novelty", 1.4, [strange], "above 1 is unfamiliar", least_span=1.2),
        flag_track([predicted]),
    )
    return [group]
