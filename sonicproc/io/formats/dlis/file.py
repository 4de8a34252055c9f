"""The passes, parameters and damage of a DLIS file."""

import logging
import tempfile
import threading
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import common, dlis

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import without_nulls
from sonicproc.io.formats.base import SHORT_BY, Channel, Column, Contents, Pass
from sonicproc.io.formats.dlis.frames import FrameSet
from sonicproc.io.formats.dlis.repair import repair
from sonicproc.io.formats.dlis.sets import only_sound_sets
from sonicproc.io.text import as_text
from sonicproc.model import HeaderItem

logging.getLogger("dlisio").addHandler(logging.NullHandler())
common.set_encodings(["cp1252", "latin1"])

# How dlisio reports objects that make no sense.
_FAULTS = (RuntimeError, ValueError, KeyError, IndexError, TypeError, AttributeError, EOFError, OSError)
_ORIGIN_LINES = {
    "WELL": "well_name",
    "COMP": "company",
    "FLD": "field_name",
    "SRVC": "producer_name",
    "UWI": "well_id",
}
# Lines of a LAS ~Well section, and the other names that the parameters holding them go by.
_PARAMETER_LINES = {
    "LOC": "FL", "CTRY": "NATI", "CNTY": "COUN", "API": "APIN",
    **{name: name for name in ("STAT", "PROV", "DATE", "UWI", "LATI", "LONG", "EKB", "EGL", "EDF", "LIC")},
}  # fmt: skip
_MAX_PARAMETER_VALUES = 256
_RECORDS_IN_USE = range(6)
"""The types of record for the file header, origins, axes, channels, frames and parameters."""


def _load(path: Path, stack: ExitStack) -> tuple[list[Any], list[str]]:
    """The logical files, and the faults that stopped dlisio on the way."""
    faults: list[str] = []
    handler = common.ErrorHandler(major=common.Actions.SWALLOW, critical=faults.append)
    unsound: list[int] = []
    try:
        with only_sound_sets(unsound):
            files = list(stack.enter_context(dlis.load(path, error_handler=handler)))
    except _FAULTS as error:
        return [], [str(error)]
    return files, faults + ["unsound header record" for kind in unsound if kind in _RECORDS_IN_USE]


def _salvage(path: Path, stack: ExitStack) -> tuple[list[Any], bool]:
    """The logical files, and whether records were lost."""
    files, faults = _load(path, stack)
    if not faults:
        return files, False
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))) / "repaired.dlis"
    lost = repair(path, copy)
    repaired, remaining = _load(copy, stack)

    def records(logical_files: list[Any]) -> int:
        return sum(len(held) for file in logical_files for held in file.fdata_index.values())

    # Tape marks defeat the repair. It may also rightly drop the one record next to the damage.
    if repaired and records(repaired) >= records(files) - 1:
        return repaired, lost or bool(remaining)
    return files, True


def _unit(item: Any, attribute: str) -> str:
    return as_text(item.attic[attribute].units) if attribute in list(item.attic.keys()) else ""


def _number_text(value: Any) -> str:
    if (
        isinstance(value, float)
        and abs(value) < float(np.finfo(np.float32).max)
        and float(np.float32(value)) == value
    ):
        return str(np.float32(value))
    return as_text(value)


def _parameters(file: Any) -> dict[str, HeaderItem]:
    """Copies and zones that disagree give a list, which nobody takes for a single value."""
    found: dict[str, HeaderItem] = {}
    for parameter in file.parameters:
        try:
            name, unit = as_text(parameter.name).upper(), _unit(parameter, "VALUES")
            values = [_number_text(value) for value in parameter["VALUES"][:_MAX_PARAMETER_VALUES]]
            text = ",".join(dict.fromkeys(values) if parameter.zones else values)
        except _FAULTS:
            continue
        if text and name in found and found[name].value != text:
            text = f"{found[name].value},{text}"
        if text:
            found[name] = HeaderItem(name, text, unit, f"parameter {name}")
    return found


def _header(file: Any, parameters: dict[str, HeaderItem]) -> tuple[HeaderItem, ...]:
    lines = {}
    for origin in file.origins[:1]:
        lines = {name: HeaderItem(name, as_text(getattr(origin, key))) for name, key in _ORIGIN_LINES.items()}
    for name, other in _PARAMETER_LINES.items():
        if item := parameters.get(name) or parameters.get(other):
            lines[name] = HeaderItem(name, item.value, item.unit)
    return tuple(line for line in lines.values() if line.value)


def _time_axis(channel: Any) -> dict[str, HeaderItem]:
    stated = {}
    for axis in filter(None, channel.axis):
        origin = f"axis of {as_text(channel.name)}"
        if (units.identify(_unit(axis, "SPACING")) or ("",))[0] == "time" and axis.spacing:
            stated["SAMPLE_INTERVAL"] = HeaderItem(
                "", _number_text(axis.spacing), _unit(axis, "SPACING"), origin
            )
            if axis.coordinates:
                unit = _unit(axis, "COORDINATES") or _unit(axis, "SPACING")
                stated["START_TIME"] = HeaderItem("", _number_text(axis.coordinates[0]), unit, origin)
    return stated


def _stops_short(frame: Any, index: Column) -> bool:
    """Whether the frames cover less than the declared range: the only sign of a cut between two records."""
    own, declared = units.identify(index.unit), units.identify(_unit(frame, "INDEX-MIN") or index.unit)
    depths = without_nulls(index.values)
    depths = depths[np.isfinite(depths)]
    if frame.index_min is None or frame.index_max is None or not own or not declared or not len(depths):
        return False
    span = np.ptp(without_nulls(np.array([frame.index_min, frame.index_max]))) * declared[1] / own[1]
    step = np.median(abs(np.diff(depths))) if len(depths) > 1 else 0
    return bool(own[0] == declared[0] == "length" and np.ptp(depths) < span * (1 - 1e-6) - SHORT_BY * step)


def _table(frame: Any, frames: FrameSet, template: Pass) -> Pass | None:
    scalars = frames.scan()
    if 0 not in scalars or not len(scalars[0]):
        return None
    columns: dict[str, Column] = {}
    channels: dict[str, Channel] = {}
    seen: dict[str, int] = {}
    for position, channel in enumerate(frames.channels):
        name, kind = as_text(channel.name).upper(), frames.dtype[position]
        seen[name] = seen.get(name, 0) + 1
        name += f"#{seen[name]}" if seen[name] > 1 else ""
        if position in scalars:
            label = channel.long_name if isinstance(channel.long_name, str | bytes) else ""
            columns[name] = Column(scalars[position], as_text(channel.units), as_text(label))
        elif kind.base.kind in "iuf":
            channels[name] = Channel(name, kind.shape, frames.reader(position), _time_axis(channel))
    timed = "TIME" in as_text(frame.index_type).upper()
    name = as_text(frame.name)
    return replace(
        template, name=name, index=next(iter(columns)), columns=columns, channels=channels, timed=timed
    )


def _add_table(tables: list[Pass], table: Pass) -> None:
    """Frame sets of one logical file at the same depths make one pass."""
    for number, other in enumerate(tables):
        ours, theirs = table.columns[table.index], other.columns[other.index]
        same = ours.unit == theirs.unit and np.array_equal(ours.values, theirs.values)
        if same and other.run == table.run and not set(other.channels) & set(table.channels):
            columns, channels = {**table.columns, **other.columns}, {**other.channels, **table.channels}
            tables[number] = replace(
                other, name=f"{other.name}+{table.name}", columns=columns, channels=channels
            )
            return
    tables.append(table)


def scan_dlis(path: Path, stack: ExitStack) -> Contents:
    files, lost = _salvage(path, stack)
    damage = ["the file is cut or has broken records"] if lost else []
    tables: list[Pass] = []
    lock = threading.Lock()
    for run, file in enumerate(files):
        try:
            parameters = _parameters(file)
            template, frame_sets = (
                Pass("", "", {}, {}, parameters, _header(file, parameters), run=run),
                file.frames,
            )
        except _FAULTS:
            damage.append(f"the header of logical file {run + 1} is broken")
            continue
        for frame in frame_sets:
            name = as_text(frame.name)
            if not file.fdata_index.get(frame.fingerprint):
                continue
            try:
                frames = FrameSet(file, frame, lock)
                table = _table(frame, frames, template)
                if frames.lost_records:
                    damage.append(f"{frames.lost_records} records of frame set {name} cannot be decoded")
                elif table and not lost and _stops_short(frame, table.columns[table.index]):
                    damage.append(f"frame set {name} stops short of its declared depth range, as if cut")
            except _FAULTS:
                damage.append(f"the description of frame set {name} is broken")
                continue
            if table:
                _add_table(tables, table)
    if damage and not tables:
        raise InputError(f"{damage[0]}, and no frame could be saved. Fetch the file again.")
    return Contents("DLIS", tuple(tables), damage=tuple(damage))
