"""The tracks of a finished log, ours or anyone's, which are laid out from its curves alone."""

import re
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.engine.delivery.curves import Kind, filled_rows, is_wave, kind_of
from sonicproc.engine.delivery.derived import derived_curves
from sonicproc.engine.delivery.joining import RUN_CURVE
from sonicproc.engine.delivery.pairs import counterpart
from sonicproc.engine.finishing import FILLED
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.model import Curve, Log
from sonicproc.plots.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SERIES, SKY
from sonicproc.plots.crossplot import lithology_charts
from sonicproc.plots.flags import flag_columns, joint_quality
from sonicproc.plots.results import StepResult, columns_track
from sonicproc.plots.steps.classify import class_track
from sonicproc.plots.tracks import Group, Line, Track, line_track, slowness_track

FINISHED = "the log"
_COLOURS = {"DTCO": BLUE, "DTSM": RED, "DTST": GREEN, "VP": BLUE, "VS": RED, "VST": GREEN, "DTSM_DIP": PURPLE}
_COLOURS |= {other: _COLOURS[name] for name, others in VENDOR_NAMES.items() for other in others}
_MAIN = {"VP", "VS", "VST", *(name for names in VENDOR_NAMES.values() for name in names)}
_TITLES = {"COH": "Coherence", "TT": "Arrival time", "ATT": "Attenuation", "ERR": "Error", "FIT": "Fit"}
_ALIKE = re.compile(rf"(?:^|_)({'|'.join(_TITLES)})(?:_|$)")
_MOST_LINES, _MOST_TRACKS, _MOST_COLUMNS = 5, 24, 12  # that can be told apart, and that fill two rows
_LEAST_SPAN = 0.1  # of a log's size, so that the noise of a steady one does not fill its track
_FILLED = "#b8e6f2"
_WIDE, _NARROW = 2.6, 1.3  # inches


def finished_groups(result: StepResult) -> list[Group]:
    log = result.log
    bands = {curve.error for curve in log.curves.values()}
    drawn = [
        curve
        for name, curve in log.curves.items()
        if np.isfinite(curve.values).any() and name not in bands and kind_of(curve) is not Kind.BITS
    ]
    sharing: dict[tuple[str, str], list[Curve]] = {}
    for curve in sorted(drawn, key=lambda curve: (curve.name not in ("GR", "CALI"), not is_wave(curve))):
        if not RUN_CURVE.fullmatch(curve.name):
            sharing.setdefault((_title(curve), units.usual(curve.unit)), []).append(curve)
    tracks = [
        curves_track(log, title, unit, curves[start : start + _MOST_LINES])
        for (title, unit), curves in sharing.items()
        for start in range(0, len(curves), _MOST_LINES)
    ]
    runs = {curve.name: curve.values for curve in drawn if RUN_CURVE.fullmatch(curve.name)}
    ending = "more: choose with --curves" * (len(tracks) > _MOST_TRACKS)
    last = Group.of(ending, _flags(log, drawn), class_track("Run", runs, {}) if runs else None)
    main = [log.curves.get(counterpart(name, log) or "") for name in ("DTCO", "DTSM")]
    if main[0] and main[1] and main[0].unit == main[1].unit:
        p, s = (rated_line(log, curve, INK) for curve in main if curve)
        last = replace(last, charts=lithology_charts(log, p, s, main[0].unit))
    shown = [Group.of("", track) for track in tracks[:_MOST_TRACKS]]
    return [*shown[:-1], replace(shown[-1], title=ending), replace(last, title="")] if shown else [last]


def _title(curve: Curve) -> str:
    """Curves share a track if they have this and their unit in common."""
    dimension = units.dimension_of(curve.unit)
    if alike := _ALIKE.search(curve.name):
        return _TITLES[alike[1]]
    if is_wave(curve):
        return f"{dimension}".capitalize() if curve.name in _MAIN else f"Other {dimension}"
    return dimension.capitalize() if dimension in ("modulus", "density", "angle") else curve.name


def rated_line(log: Log, curve: Curve, colour: str, filled: bool = True) -> Line:
    """A ratio is flagged where either of its slownesses is, and a `filled` value like a doubted one."""
    ratio = next((each for each in derived_curves(log) if each.name == curve.name and each.sources[1:]), None)
    rated = [
        log.quality_of(each) for each in ([log.curves[name] for name in ratio.sources] if ratio else [curve])
    ]
    flagged = np.logical_or.reduce(
        [filled_rows(log, curve) & filled, *(each.values != 0 for each in rated if each)]
    )
    error = log.error_of(curve)
    band = error.values if error and error.unit == curve.unit else None
    line = Line(curve.name, curve.values, colour, flagged, band, quality=joint_quality(rated))
    return replace(line, style="dots") if kind_of(curve) is Kind.CODE else line


def curves_track(log: Log, title: str, unit: str, curves: list[Curve]) -> Track | None:
    colours: list[str] = []
    for curve in curves:
        usual = _COLOURS.get(curve.name if is_wave(curve) else (curve.quality or "").removesuffix("_QC"))
        choices = (usual, INK) if len(curves) == 1 else (usual, INK, ORANGE, SKY, *SERIES)
        colours.append(next((colour for colour in choices if colour and colour not in colours), GREY))
    lines = [rated_line(log, curve, colour) for curve, colour in zip(curves, colours, strict=True)]
    if all(is_wave(curve) for curve in curves) and units.dimension_of(unit) == "slowness":
        return slowness_track(title, _WIDE, lines, unit)
    size = max(float(abs(line.telling).max(initial=0)) for line in lines)
    return line_track(title, _WIDE if is_wave(curves[0]) else _NARROW, lines, unit, _LEAST_SPAN * size)


def _flags(log: Log, curves: list[Curve]) -> Track | None:
    """A column for each QC curve, and for each curve that was filled."""
    rated: dict[str, Curve] = {}
    for curve in curves:
        if log.quality_of(curve) or curve.name + FILLED in log:
            rated.setdefault(curve.quality or curve.name, curve)
    curves = list(rated.values())[:_MOST_COLUMNS]
    if not curves:
        return None
    columns = flag_columns([rated_line(log, curve, INK, filled=False) for curve in curves])
    filled = np.column_stack([filled_rows(log, curve) for curve in curves])
    (good, colour), *rest = columns.key
    key = ((good if all(map(log.quality_of, curves)) else "a value", colour), *rest, ("filled", _FILLED))
    codes = np.where(filled, len(key) - 1, columns.codes)
    return columns_track("Flags", replace(columns, codes=codes, key=key if filled.any() else key[:-1]))
