"""Lays out the frame figure: a row of panels for each family of waves, under its picks in words."""

import numpy as np
from matplotlib.figure import Figure, SubFigure

from sonicproc import units
from sonicproc.plots.canvas import GREY, SMALL, printable, well_title
from sonicproc.plots.flags import flag_counts
from sonicproc.plots.frame.gather import Frame, Pick, View
from sonicproc.plots.frame.panels import Panels
from sonicproc.plots.header import fitted
from sonicproc.plots.steps.dispersion import COHERENT_DB

_WIDTH, _ROW, _TITLE, _LINE = 19.0, 3.5, 0.65, 0.15  # inches
_NARROW = (3.7, 4.6)  # inches: for the side of the report
_WIDTHS = (1.25, 0.7, 1, 1, 1, 0.85)  # of a row's panels, relative; chosen by eye
_FAMILIES = {"monopole": "Head waves", "dipole": "Flexural wave", "stoneley": "Stoneley wave"}
_KEY = (
    "Rings are trusted picks, crosses flagged ones, and white dots the candidates that tracking chose from. "
    "Those that it rejected are numbered. Shading is each pick's window."
)


def frame_figure(frame: Frame) -> Figure:
    heights = [_TITLE, *(_ROW + _LINE * len(view.family.rejected) for view in frame.views)]
    figure = Figure((_WIDTH, sum(heights)), layout="constrained")
    top, *rows = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
    well = frame.log.well
    title = f"{well_title(well)} at {frame.log.depth[frame.row]:.3f} {well.depth_unit}"
    top.text(0.005, 0.66, title, size=11, weight="bold")
    top.text(0.005, 0.38, _KEY, size=SMALL + 0.5, color=GREY)
    refusals = dict.fromkeys(text for view in frame.views if view.modes for text in view.modes.refusals)
    notes = fitted(" ".join([frame.rock.note, *refusals]), _WIDTH - 0.2, SMALL + 0.5)
    top.text(0.005, 0.14, notes, size=SMALL + 0.5, color=GREY)
    for row, view in zip(rows, frame.views, strict=True):
        _draw_row(row, view, frame)
    return figure


def narrow_figure(frame: Frame) -> Figure:
    """The waveforms of its first family, over their semblance."""
    figure, panels = Figure(_NARROW), Panels(frame.views[0], frame.slowness_unit)
    margins = {"left": 0.19, "right": 0.98, "top": 0.95, "bottom": 0.09, "hspace": 0.16}
    waveforms, semblance = figure.subplots(2, sharex=True, gridspec_kw=margins)
    panels.waveforms(waveforms)
    panels.semblance(semblance, raw=False)
    waveforms.set_xlabel("")
    return figure


def frame_lines(frame: Frame) -> list[str]:
    """Each pick in words, and under them why the other peaks were rejected."""
    lines = []
    for view in frame.views:
        lines += [describe(pick, frame) for pick in view.picks]
        lines += [f"  {line}" for line in rejected_lines(view, frame)]
    return lines


def describe(pick: Pick, frame: Frame) -> str:
    name, reasons = pick.curve + frame.suffix, ", ".join(flag_counts(pick.flags))
    if np.isnan(pick.slowness):
        return f"{name} is NULL: {reasons}."
    size = units.size_of(frame.slowness_unit, "slowness")
    value = f"{pick.slowness / size:.1f} \N{PLUS-MINUS SIGN} {pick.error / size:.1f} {frame.slowness_unit}"
    if np.isnan(pick.error):
        return f"{name} is set to {pick.slowness / size:.1f} {frame.slowness_unit} by an edit."
    verdict = f"flagged: {reasons}" if pick.flags else "trusted"
    time = pick.time / units.MICROSECOND
    if np.isnan(time):
        return f"{name} {value}, measured by other frames, {verdict}."
    return f"{name} {value} at {time:.0f} us, coherence {pick.coherence:.2f}, {verdict}."


def rejected_lines(view: View, frame: Frame) -> list[str]:
    found, size, lines = view.family.candidates, units.size_of(frame.slowness_unit, "slowness"), []
    for number, slot in enumerate(view.family.rejected, 1):
        assert found
        peak = f"{found.slowness[slot] / size:.1f} {frame.slowness_unit}"
        time = found.time[slot] / units.MICROSECOND
        lines.append(f"{number}: {peak} at {time:.0f} us is {view.family.rejections[slot]}.")
    return lines


def _draw_row(row: SubFigure, view: View, frame: Frame) -> None:
    family, panels = view.family, Panels(view, frame.slowness_unit)
    heading = f"{_FAMILIES[family.kind]}, firing {printable(family.firing.name, 30)}, {family.treatment}."
    if family.kind == "dipole":
        heading += " It is dispersive, so shear is faster than the peak of semblance."
    if family.firing.component:
        heading += " This component is shown as recorded, without rotation."
    picks = "    ".join(describe(pick, frame) for pick in view.picks)
    row.suptitle(f"{heading}\n{picks}", x=0.005, ha="left", size=9, linespacing=1.5)
    if rejected := rejected_lines(view, frame):
        row.supxlabel("\n".join(rejected), x=0.005, ha="left", size=SMALL + 0.5, color=GREY)
    if not view.raw.live.any():
        row.text(0.5, 0.5, "This frame is blank.", ha="center", color=GREY)
        return
    modes = view.modes if view.modes and (view.modes.measured or view.modes.modelled) else None
    widths = _WIDTHS[: 4 + bool(modes) + bool(modes and modes.group_map)]
    waveforms, spectrum, raw, filtered, *last = np.ravel(row.subplots(1, len(widths), width_ratios=widths))
    panels.waveforms(waveforms)
    panels.spectrum(spectrum)
    panels.semblance(raw, raw=True)
    row.colorbar(panels.semblance(filtered, raw=False), ax=filtered, pad=0.01, aspect=30)
    if modes:
        panels.dispersion(last[0], modes)
    if modes and modes.group_map:
        mesh = modes.group_map.draw(last[1], frame.slowness_unit)
        row.colorbar(mesh, ax=last[1], pad=0.01, aspect=30, label=COHERENT_DB)
