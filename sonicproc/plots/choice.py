"""The tracks that a user's file asks for, from among the usual ones or made of any curves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from sonicproc import units
from sonicproc.engine.finishing import matches
from sonicproc.engine.presentation import TrackEntry
from sonicproc.errors import UsageError, suggest
from sonicproc.model import Log
from sonicproc.plots.steps.finished import curves_track
from sonicproc.plots.tracks import Group, Scale, Track


def chosen_groups(
    log: Log, usual: Sequence[Group], entries: Sequence[TrackEntry]
) -> tuple[list[Group], list[str]]:
    """The groups, and why some entries were not followed. One file serves wells of different tools."""
    chosen: list[tuple[str, Track]] = []
    warnings: list[str] = []
    for entry in entries:
        try:
            found = (
                [("", _of_curves(log, entry, warnings))] if entry.curves else _by_title(usual, entry.title)
            )
        except UsageError as error:
            warnings.append(str(error))
            continue
        for group, track in found:
            try:
                track = replace(track, scale=_scale(track, entry))
            except ValueError as error:
                warnings.append(f"track '{track.title}' keeps its usual scale: {error}.")
            chosen.append((group, replace(track, width=entry.width / units.INCH) if entry.width else track))
    groups = [
        Group.of(title, *(track for _, track in run)) for title, run in groupby(chosen, lambda at: at[0])
    ]
    if not groups:
        return list(usual), [*warnings, "none of the tracks can be drawn, so the usual ones are."]
    return [*groups[:-1], replace(groups[-1], charts=sum((group.charts for group in usual), ()))], warnings


def _by_title(usual: Sequence[Group], title: str) -> list[tuple[str, Track]]:
    every = [(group.title, track) for group in usual for track in group.tracks]
    if found := [(group, track) for group, track in every if matches(track.title, title)]:
        return found
    raise UsageError(
        f"there is no track '{title}'. {suggest(title, dict.fromkeys(t.title for _, t in every))}"
    )


def _of_curves(log: Log, entry: TrackEntry, warnings: list[str]) -> Track:
    """Curves take the unit of the first."""
    known, curves = {**log.well.logs, **log.curves}, []
    for pattern in entry.curves:
        if not (found := [curve for name, curve in known.items() if matches(name, pattern)]):
            warnings.append(f"there is no curve '{pattern}'. {suggest(pattern, known)}")
        curves += found
    title = entry.title or ", ".join(entry.curves)
    unit, alike = curves[0].unit if curves else "", {}
    for curve in curves:
        try:
            size = _size(curve.unit, unit)
            alike[curve.name] = curve if size == 1 else replace(curve, values=size * curve.values, unit=unit)
        except ValueError as error:
            warnings.append(f"track '{title}' leaves out {curve.name}: {error}.")
    if not alike or not (track := curves_track(log, title, units.usual(unit), list(alike.values()))):
        raise UsageError(f"track '{title}' has no values, and is left out.")
    return track


def _size(unit: str, wanted: str) -> float:
    """Of `unit`, in the `wanted` one."""
    if units.usual(unit) == units.usual(wanted):
        return 1.0
    own, other = units.identify(unit), units.identify(wanted)
    if own is None or other is None or own[0] != other[0]:
        raise ValueError(f"'{unit}' cannot be turned into '{wanted}'")
    return own[1] / other[1]


def _scale(track: Track, entry: TrackEntry) -> Scale:
    scale, logarithmic = (
        track.scale,
        track.scale.logarithmic if entry.logarithmic is None else entry.logarithmic,
    )
    if track.columns and (entry.range or logarithmic):
        raise ValueError("it has none")
    if entry.range:
        left, right = (number * _size(unit or scale.unit, scale.unit) for number, unit in entry.range)
        scale = Scale(min(left, right), max(left, right), scale.unit, logarithmic, left > right)
    elif logarithmic != scale.logarithmic:
        scale = (Scale.decades if logarithmic else Scale.around)(
            [line.telling for line in track.lines], scale.unit
        )
    if logarithmic and (track.image or scale.low <= 0):
        raise ValueError("a logarithmic one is for curves, and lies above zero")
    return scale
