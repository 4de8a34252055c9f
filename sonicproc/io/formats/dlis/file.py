"""The passes, parameters and damage of a DLIS file."""

import tempfile
import threading
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import dlis

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import without_nulls
from sonicproc.io.formats.base import DEPTH_NAME, SHORT_BY, Channel, Column, Contents, Pass, numbered
from sonicproc.io.formats.dlis import objects
from sonicproc.io.formats.dlis.frames import FrameSet
from sonicproc.io.formats.dlis.repair import repair
from sonicproc.io.formats.dlis.sets import only_sound_sets
from sonicproc.io.formats.dlisio_use import FAULTS, Faults, undecoded_text
from sonicproc.io.text import as_text

_RECORDS_IN_USE = range(6)
"""The types of record for the file header, origins, axes, channels, frames and parameters."""


def _load(path: Path, stack: ExitStack) -> tuple[list[Any], Faults]:
    """The logical files, and the faults that dlisio finds in them, now and as they are read."""
    faults = Faults()
    unsound: list[int] = []
    try:
        with only_sound_sets(unsound):
            files = list(stack.enter_context(dlis.load(path, error_handler=faults.handler)))
    except FAULTS as error:
        files = []
        faults.critical.append(str(error))
    faults.critical += ["unsound header record" for kind in unsound if kind in _RECORDS_IN_USE]
    return files, faults


def _salvage(path: Path, stack: ExitStack) -> tuple[list[Any], Faults, bool]:
    """The logical files, their faults, and whether records were lost."""
    files, faults = _load(path, stack)
    if not faults.critical:
        return files, faults, False
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))) / "repaired.dlis"
    lost = repair(path, copy)
    repaired, remaining = _load(copy, stack)

    def records(logical_files: list[Any]) -> int:
        return sum(len(held) for file in logical_files for held in file.fdata_index.values())

    # Tape marks defeat the repair. It may also rightly drop the one record next to the damage.
    if repaired and records(repaired) >= records(files) - 1:
        return repaired, remaining, lost or bool(remaining.critical)
    return files, faults, True


def _stops_short(frame: Any, index: Column) -> bool:
    """Whether the frames cover less than the declared range: the only sign of a cut between two records."""
    own, declared = (
        units.identify(index.unit),
        units.identify(objects.unit_of(frame, "INDEX-MIN") or index.unit),
    )
    depths = without_nulls(index.values)
    depths = depths[np.isfinite(depths)]
    if frame.index_min is None or frame.index_max is None or not own or not declared or not len(depths):
        return False
    span = np.ptp(without_nulls(np.array([frame.index_min, frame.index_max]))) * declared[1] / own[1]
    step = np.median(abs(np.diff(depths))) if len(depths) > 1 else 0
    return bool(own[0] == declared[0] == "length" and np.ptp(depths) < span * (1 - 1e-6) - SHORT_BY * step)


def _table(frame: Any, frames: FrameSet, channel_units: list[str], template: Pass) -> Pass | None:
    scalars, kind = frames.scan(), objects.index_kind(frame)
    if not scalars or not len(next(iter(scalars.values()))):
        return None
    columns: dict[str, Column] = {}
    channels: dict[str, Channel] = {}
    names = numbered(as_text(channel.name).upper() for channel in frames.channels)
    for position, (name, channel) in enumerate(zip(names, frames.channels, strict=True)):
        held = frames.dtype[position]
        if position in scalars:
            label = channel.long_name if isinstance(channel.long_name, str | bytes) else ""
            columns[name] = Column(scalars[position], channel_units[position], as_text(label))
        elif held.base.kind in "iuf":
            channels[name] = Channel(name, held.shape, frames.reader(position), objects.time_axis(channel))
    return replace(
        template,
        name=as_text(frame.name),
        index=next(iter(columns)),
        columns=columns,
        channels=channels,
        index_kind=kind if 0 in scalars else "none",
    )


def _add_table(tables: list[Pass], table: Pass) -> None:
    """Frame sets of one logical file at the same depths make one pass."""
    for number, other in enumerate(tables):
        ours, theirs = table.columns[table.index], other.columns[other.index]
        same = ours.unit == theirs.unit and np.array_equal(ours.values, theirs.values)
        same &= table.index_kind == other.index_kind
        same &= table.index_kind != "none" or DEPTH_NAME.fullmatch(table.index) is not None
        if same and other.run == table.run and not set(other.channels) & set(table.channels):
            columns, channels = {**table.columns, **other.columns}, {**other.channels, **table.channels}
            tables[number] = replace(
                other, name=f"{other.name}+{table.name}", columns=columns, channels=channels
            )
            return
    tables.append(table)


@dataclass
class _Scan:
    faults: Faults
    lost: bool
    """Records are known to be lost, which accounts for frames that are missing."""
    tables: list[Pass] = field(default_factory=list)
    damage: list[str] = field(default_factory=list)
    undecidable: list[str] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def logical_file(self, file: Any, run: int) -> None:
        self.faults.take()
        try:
            parameters = objects.parameters_of(file)
            template = Pass("", "", {}, {}, parameters, objects.well_lines(file, parameters), run=run)
            frame_sets = file.frames
        except FAULTS:
            self.damage.append(f"the header of logical file {run + 1} is broken")
            return
        if problem := self.faults.take():
            self.damage.append(f"part of the header of logical file {run + 1} is broken ({problem})")
        for frame in frame_sets:
            name = as_text(frame.name)
            try:
                if file.fdata_index.get(frame.fingerprint):
                    self._frame_set(file, frame, name, template)
            except objects.Undecidable as cause:
                self.undecidable.append(f"{cause}, so frame set {name} cannot be read")
            except FAULTS:
                self.damage.append(f"the description of frame set {name} is broken")

    def _frame_set(self, file: Any, frame: Any, name: str, template: Pass) -> None:
        channels = objects.channels_of(file, frame)
        frames = FrameSet(file, frame, [channel for channel, _ in channels], self.lock)
        table = _table(frame, frames, [unit for _, unit in channels], template)
        problem = self.faults.take()
        if frames.lost_records:
            self.damage.append(f"{frames.lost_records} records of frame set {name} cannot be decoded")
        elif problem:
            self.damage.append(f"part of frame set {name} is broken ({problem})")
        elif (
            table
            and table.index_kind != "none"
            and not self.lost
            and _stops_short(frame, table.columns[table.index])
        ):
            self.damage.append(f"frame set {name} stops short of its declared depth range, as if cut")
        if table:
            _add_table(self.tables, table)


def scan_dlis(path: Path, stack: ExitStack) -> Contents:
    with undecoded_text():
        files, faults, lost = _salvage(path, stack)
        found = _Scan(faults, lost, damage=["the file is cut or has broken records"] if lost else [])
        for run, file in enumerate(files):
            found.logical_file(file, run)
    if found.undecidable and not found.tables:
        raise InputError(f"{found.undecidable[0]}. Ask for an export that defines each channel once.")
    if found.damage and not found.tables:
        raise InputError(f"{found.damage[0]}, and no frame could be saved. Fetch the file again.")
    return Contents("DLIS", tuple(found.tables), faults.warnings, (*found.damage, *found.undecidable))
