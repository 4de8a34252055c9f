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
_NARROW = (3.7, 4.8)  # inches: for the side of the report
# Of a row's panels, relative; chosen by eye.
_WIDTHS = {"waveforms": 1.25, "spectrum": 0.7, "raw": 1, "filtered": 1, "fit": 0.6, "modes": 1, "map": 0.85}
_FAMILIES = {
    "monopole": "Head waves",
    "dipole": "Flexural wave",
    "quadrupole": "Quadrupole wave",
    "stoneley": "Stoneley wave",
}
_UNDER_STEEL = "The {} arrival was subtracted before picking, and from the filtered waveforms and semblance."
_KEY = (
    "Rings are trusted picks, crosses flagged ones, and white dots the candidates that tracking chose from. "
    "Those that it rejected are numbered. Shading is each pick's window."
)


def frame_figure(frame: Frame) -> Figure:
    heights = [_TITLE, *(_ROW + _LINE * len(rejected_lines(view, frame)) for view in frame.views)]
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
    """The waveforms of its first family, over their semblance and any dispersive fit."""
    figure, panels = Figure(_NARROW), Panels(frame.views[0], frame.slowness_unit)
    margins = {"left": 0.19, "right": 0.98, "top": 0.95, "bottom": 0.09, "hspace": 0.38}
    fit = frame.views[0].fit
    figure.set_figheight(_NARROW[1] * (1.4 if fit else 1))
    waveforms, semblance, *last = figure.subplots(2 + bool(fit), gridspec_kw=margins)
    panels.waveforms(waveforms)
    panels.semblance(semblance, raw=False)
    if fit:
        panels.fit(last[0], fit)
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
    lines += view.fit.lines if view.fit else []
    return lines + [_UNDER_STEEL.format(view.family.steel)] * bool(view.family.steel)


def _draw_row(row: SubFigure, view: View, frame: Frame) -> None:
    family, panels = view.family, Panels(view, frame.slowness_unit)
    heading = f"{_FAMILIES[family.kind]}, firing {printable(family.firing.name, 30)}, {family.treatment}."
    if view.fit:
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
    absent = {"fit": not view.fit, "modes": not modes, "map": not (modes and modes.group_map)}
    widths = {name: width for name, width in _WIDTHS.items() if not absent.get(name)}
    axes = dict(zip(widths, row.subplots(1, len(widths), width_ratios=[*widths.values()]), strict=True))
    panels.waveforms(axes["waveforms"])
    panels.spectrum(axes["spectrum"])
    panels.semblance(axes["raw"], raw=True)
    row.colorbar(panels.semblance(axes["filtered"], raw=False), ax=axes["filtered"], pad=0.01, aspect=30)
    if view.fit:
        panels.fit(axes["fit"], view.fit)
    if modes:
        panels.dispersion(axes["modes"], modes)
    if modes and modes.group_map:
        mesh = modes.group_map.draw(axes["map"], frame.slowness_unit)
        row.colorbar(mesh, ax=axes["map"], pad=0.01, aspect=30, label=COHERENT_DB)
