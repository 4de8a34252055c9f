"""A well's ordinary logs at its frames, from its own file and from its side logs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sonicproc import units
from sonicproc.errors import suggest
from sonicproc.io.formats.base import DEPTH_NAME
from sonicproc.io.logs.files import read_logs, stated_units
from sonicproc.io.logs.links import error_names, named_after, quality_names
from sonicproc.io.logs.ordinary import LogTable, OrdinaryLog, spliced
from sonicproc.io.logs.standard import with_standard_logs
from sonicproc.io.options import LOG_UNIT, InputOptions
from sonicproc.model import Curve, HeaderItem, Well

T = TypeVar("T", OrdinaryLog, HeaderItem)


def _companions(origins: Mapping[str, int], links: Mapping[str, str]) -> dict[str, str]:
    """`origins` numbers the source of each log. One that replaced another does not take over its `links`."""
    return {log: name for log, name in links.items() if origins[log] <= origins[name]}


_OF_STONELEY = ("REFLECTION_QC", "TRANSMISSION_QC", "FRACTURE_APERTURE_QC", "MOBILITY_QC", "PERM_QC")


class WellLogs(Mapping[str, Curve]):
    """The standard logs of `well`, and all those of `tables`, of which the last is the best.

    A log is resampled when it is first wanted, since a DLIS file may hold hundreds.
    """

    def __init__(self, well: Well, tables: Sequence[LogTable], warnings: list[str]) -> None:
        self._depth, self._unit, self._curves = well.depth, well.depth_unit, dict(well.logs)
        self._pieces = _pieces(tables, well.logs, warnings)
        self._names = dict.fromkeys((*self._pieces, *well.logs))
        origins = {
            name: number
            for number, table in enumerate(tables)
            for run in table.runs
            for name, log in run.logs.items()
            if log is self._pieces[name][0]
        }
        self._quality = _companions(origins, quality_names(origins))
        self._error = _companions(origins, error_names(origins))
        predicted = _companions(origins, named_after(origins, "_NOVELTY"))
        self._of_predictions = {self._quality.get(name) for name in predicted}

    def __getitem__(self, name: str) -> Curve:
        if name not in self._curves:
            self._curves[name] = spliced(self._pieces[name], self._depth, self._unit)
        curve = self._curves[name].rated_by(self._quality.get(name), self._error.get(name))
        if name.startswith(_OF_STONELEY):
            return replace(curve, flag_set="stoneley")
        return replace(curve, flag_set="prediction") if name in self._of_predictions else curve

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def _can_be_spliced(one: OrdinaryLog, other: OrdinaryLog) -> bool:
    if one.is_text or other.is_text:
        return one.is_text == other.is_text
    kinds = {units.dimension_of(log.unit) for log in (one, other)}
    spellings = {log.unit.upper().removeprefix("G") for log in (one, other) if not units.is_missing(log.unit)}
    # Of units that we cannot convert, only API and GAPI are known to be the same.
    return len(kinds) == 1 and (None not in kinds or len(spellings) < 2)


def _has_values(log: OrdinaryLog) -> bool:
    return bool((log.values != "" if log.is_text else np.isfinite(log.values)).any())


def _pieces(
    tables: Sequence[LogTable], settled: Mapping[str, Curve], warnings: list[str]
) -> dict[str, list[OrdinaryLog]]:
    """The logs of each name, the best first: that of the last of `tables`."""
    found: dict[str, list[tuple[OrdinaryLog, str]]] = {}
    for table in tables:
        for run in reversed(table.runs):
            for name, log in run.logs.items():
                found.setdefault(name, []).insert(0, (log, table.path or "the waveform file"))
    pieces = {}
    for name, logs in found.items():
        (best, winner), *others = [each for each in logs if _has_values(each[0])] or logs[:1]
        pieces[name] = [best, *(log for log, _ in others if _can_be_spliced(best, log))]
        warnings += [
            f"{name} of {path} is not used, even where that of {winner} has no values: "
            f"'{log.unit}' cannot be converted to '{best.unit}'. State their units with --log-units."
            for log, path in others
            if path != winner and name not in settled and not _can_be_spliced(best, log)
        ]
    return pieces


def with_units(table: LogTable, well: Well, options: InputOptions, warnings: list[str]) -> LogTable:
    path = table.path or well.path
    given = stated_units(options.log_units, path)

    def relabelled(held: Mapping[str, T]) -> dict[str, T]:
        changed = {name: replace(held[name], unit=unit) for name, unit in given.items() if name in held}
        warnings.extend(
            f"{path} gives {name} in {held[name].unit}, but --log-units makes the same numbers {new.unit}."
            for name, new in changed.items()
            if units.identify(held[name].unit) not in (None, units.identify(new.unit))
        )
        return {**held, **changed}

    runs = [
        replace(run, logs=relabelled(run.logs), parameters=relabelled(run.parameters)) for run in table.runs
    ]
    return replace(table, runs=tuple(runs))


def _side_log(path: str, well: Well, options: InputOptions, warnings: list[str]) -> LogTable:
    """With only the runs that reach the well's frames."""
    table = read_logs(path, well, options.log_units)
    warnings += [f"{path}: {warning}" for warning in table.warnings]
    if not all(run.depth_unit_known for run in table.runs):
        warnings.append(
            f"{path}: its depths have no unit and are taken to be in {well.depth_unit}, like the well's."
        )
    runs = tuple(run for run in table.runs if run.frames_covered(well.depth, well.depth_unit))
    if not runs:
        top, bottom = well.depth[[0, -1]] / units.size_of(well.depth_unit, "length")
        extent = f"{round(top, 4):.10g} to {round(bottom, 4):.10g} {well.depth_unit}"
        warnings.append(f"{path}: it has no log in the range {extent}, and is not used.")
    return replace(table, runs=runs)


def with_logs(well: Well, own: LogTable, options: InputOptions) -> Well:
    """`well` with its logs and parameters. A later file's log beats an earlier one's where it has values."""
    warnings: list[str] = []
    side = [_side_log(path, well, options, warnings) for path in options.logs]
    own, *side = (with_units(table, well, options, warnings) for table in (own, *side))
    well = with_standard_logs(well, own, side, warnings)
    logs = WellLogs(well, (own, *side), warnings)
    # The sonic run's own mud and casing beat those of another run.
    runs = [run for table in (*side, own) for run in reversed(table.runs)]
    parameters = {name: item for run in runs for name, item in run.parameters.items()}
    held = {name for run in runs for name in (*run.logs, *run.parameters)}
    for match in filter(None, map(LOG_UNIT.fullmatch, options.log_units)):
        name = "_".join(match["log"].upper().split())
        files = (well.path, *options.logs)
        if not any(stated_units([match[0]], path) for path in files):
            warnings.append(
                f"--log-units names the file {match['file']}, which is not read. Add it to --logs."
            )
        elif name not in held and not DEPTH_NAME.fullmatch(name):
            warnings.append(f"--log-units names {name}, which no file has. {suggest(name, sorted(held))}")
    return replace(
        well, logs=logs, parameters=parameters, warnings=(*well.warnings, *dict.fromkeys(warnings))
    )
