"""Ordinary logs from a table, or from a file in any format that may hold waveforms."""

from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, SonicError
from sonicproc.io import limits
from sonicproc.io.absent import without_nulls
from sonicproc.io.depths import Depths, depth_column, order_depths
from sonicproc.io.formats.base import DEPTH_NAME, Contents, Pass
from sonicproc.io.formats.registry import find_reader, naming, scan, seekable
from sonicproc.io.logs.ordinary import LogRun, LogTable, OrdinaryLog
from sonicproc.io.logs.table import parse_table
from sonicproc.io.logs.wells import other_well_warnings
from sonicproc.io.options import LOG_UNIT, InputOptions
from sonicproc.io.text import decode, decoding
from sonicproc.model import Array, Well


def stated_units(log_units: Iterable[str], path: str | Path) -> dict[str, str]:
    """The units that `--log-units` gives to the logs of one file, by upper-case name."""
    matches = [match for match in map(LOG_UNIT.fullmatch, log_units) if match]
    return {
        "_".join(match["log"].upper().split()): match["unit"]
        for match in sorted(matches, key=lambda match: bool(match["file"]))
        if not match["file"] or f"/{Path(path).absolute()}".endswith(f"/{Path(match['file'])}")
    }


def _bottoms(table: Pass, depths: Depths) -> Array | None:
    if table.bottom is None:
        return None
    bottoms = np.append(depths.metres[1:], np.inf)
    if table.bottom and (column := table.columns[table.bottom]).values.dtype.kind != "U":
        known = units.identify(column.unit)
        stated = without_nulls(column.values)[depths.rows] * (known[1] if known else depths.size)
        return np.where(np.isnan(stated), bottoms, stated)
    return bottoms


def _run(table: Pass, depths: Depths, unit_known: bool = True) -> LogRun:
    bottoms, logs = _bottoms(table, depths), {}
    for name, column in table.columns.items():
        if name not in (depths.column, table.bottom):
            values = column.values[depths.rows]
            values = values if values.dtype.kind == "U" else without_nulls(values)
            logs[name] = OrdinaryLog(
                name, depths.metres, values, column.unit, column.description, bottoms, unit_known
            )
    deepest = depths.metres[-1] if bottoms is None else bottoms.max()
    return LogRun(logs, depths.metres[0], deepest, unit_known, table.parameters)


def own_logs(contents: Contents, table: Pass, depths: Depths) -> LogTable:
    """The logs of a pass, and of the tables that were recorded with it. Their path is empty."""
    runs = [_run(table, depths)]
    for other in contents.passes:
        if other.run == table.run and other is not table:
            # A time-indexed table holds no logs by depth.
            with suppress(SonicError):
                runs.append(replace(_run(other, order_depths(other, InputOptions())), parameters={}))
    return LogTable("", tuple(runs))


def _side_run(table: Pass, depth_unit: str) -> tuple[LogRun, tuple[str, ...]]:
    name = depth_column(table, None, [])
    column = table.columns[name]
    unstated = not depth_unit and units.is_missing(column.unit)
    unstated &= table.bottom is not None or DEPTH_NAME.fullmatch(name) is not None
    # Depths without a unit go through as metres, which leaves their numbers as they are.
    unit = "m" if unstated else depth_unit or column.unit
    table = replace(table, columns={**table.columns, name: replace(column, unit=unit)})
    depths = order_depths(table, InputOptions())
    return _run(table, depths, not unstated), depths.warnings


def _log_file(path: Path, name: str, well: Well | None, depth_unit: str, stack: ExitStack) -> LogTable:
    contents = scan(path, InputOptions(encoding=well.encoding if well else None), stack)
    runs, problems = [], []
    for table in contents.passes:
        try:
            runs.append((*_side_run(table, depth_unit), table))
        except SonicError as error:
            problems.append(str(error).partition(". ")[0])
    if not runs:
        cause = problems[0] if problems else "it holds no frames"
        if cause.startswith("the depth index"):
            raise InputError(f"{cause}. State it as in --log-units DEPT=m.")
        raise InputError(f"{cause}. Ordinary logs need measured depths: ask for an export by depth.")
    runs.sort(key=lambda found: found[0].top - found[0].bottom)
    if well:
        runs.sort(key=lambda found: -found[0].frames_covered(well.depth, well.depth_unit))
    _, depth_warnings, best = runs[0]
    named = next((item.value for item in best.header if item.name == "WELL"), "")
    warnings = (
        *(f"{loss}." for loss in contents.damage),
        *contents.warnings,
        *depth_warnings,
        *(f"one of its tables is not used: {problem}." for problem in dict.fromkeys(problems)),
        *other_well_warnings(named, well),
    )
    return LogTable(name, tuple(run for run, _, _ in runs), warnings, bool(contents.damage))


def read_logs(path: str | Path, well: Well | None = None, log_units: Iterable[str] = ()) -> LogTable:
    """Every ordinary log of a file, at its own depths. Raises InputError, naming the file; warnings do not.

    Given a `well`, a table of several wells gives that one's rows, and the run that covers most of its
    frames comes first. Otherwise the longest does. Of `log_units`, only one for the depths applies here.
    """
    given = stated_units(log_units, path)
    depth_unit = next((unit for name, unit in given.items() if DEPTH_NAME.fullmatch(name)), "")
    with naming(path), ExitStack() as stack:
        file = seekable(path, stack)
        if find_reader(file):
            return _log_file(file, str(path), well, depth_unit, stack)
        limits.check(file.stat().st_size, limits.TABLE_BYTES, "bytes")
        with decoding(well.encoding if well else None) as decoder:
            text = decode(file.read_bytes())
        try:
            table = parse_table(text, str(path), well, depth_unit)
        except SonicError as error:
            hints = [f"Also, {warning}" for warning in decoder.warnings if "\0" not in text]
            raise type(error)(" ".join((str(error), *hints))) from None
        return replace(table, warnings=(*decoder.warnings, *table.warnings))
