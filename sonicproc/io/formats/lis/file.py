"""The passes and parameters of a LIS file. dlisio reads a pass only whole, so it is kept in memory."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from dlisio import lis

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import MIN_SAMPLES, Channel, Column, Contents, IndexKind, Pass, numbered
from sonicproc.io.formats.dlisio_use import FAULTS, Faults, number_text, undecoded_text
from sonicproc.io.text import as_text
from sonicproc.model import Array, HeaderItem

_WELL_LINES = {
    "WELL": "WN", "COMP": "CN", "FLD": "FN", "LOC": "FL", "CTRY": "NATI", "CNTY": "COUN", "API": "APIN",
    **{name: name for name in ("STAT", "DATE", "UWI", "LATI", "LONG", "EKB", "EGL", "EDF")},
}  # fmt: skip
_DEPTH_IN_EACH_FRAME = 0
"""The other recording mode has one depth a record, and a step."""


def _stated(record: Any) -> Iterator[tuple[str, Any, str]]:
    """The name, value and unit of each parameter, from a table with a row for each or from a plain list."""
    if not record.isstructured():
        yield from ((as_text(one.mnemonic), one.component, as_text(one.units)) for one in record.components())
        return
    table = record.table()
    if {"MNEM", "VALU"} <= set(table.dtype.names or ()):
        for row in table:
            if row["MNEM"] is not None and (value := row["VALU"]) is not None:
                # TUNI is the unit on tape. PUNI is only the one in which the value was shown.
                on_tape = row["TUNI"] if "TUNI" in table.dtype.names else None
                unit = as_text(value.units) or as_text(on_tape and on_tape.component)
                yield as_text(row["MNEM"].component), value.component, unit


def _parameters(file: Any) -> dict[str, HeaderItem]:
    """Values that disagree give a list, which nobody takes for a single one."""
    found: dict[str, HeaderItem] = {}
    for record in (*file.job_identification(), *file.wellsite_data(), *file.tool_string_info()):
        for name, value, unit in _stated(record):
            name, text = name.upper(), number_text(value)
            earlier = found[name].value.split("; ") if name in found else []
            if text and text not in earlier:
                found[name] = HeaderItem(name, "; ".join((*earlier, text)), unit, f"parameter {name}")
    return found


def _with_step_in_depth_units(spec: Any) -> None:
    """dlisio adds the step to a record's depth as it stands, whatever their units."""
    step, depth = (units.identify(as_text(unit)) for unit in (spec.spacing_units, spec.depth_units))
    if spec.depth_mode != _DEPTH_IN_EACH_FRAME and step and depth and step != depth:
        converted = float(f"{spec.directional_spacing() * step[1] / depth[1]:.7g}")
        spec.directional_spacing = lambda: converted


def _channels(file: Any, spec: Any) -> Iterator[tuple[Any, Array]]:
    """Each channel's description and its values as (frames, samples, entries), with None for the index."""
    described = [
        one for one in spec.specs[spec.depth_mode == _DEPTH_IN_EACH_FRAME :] if one.reserved_size > 0
    ]
    for number, rate in enumerate(sorted({one.samples for one in described}) or [1]):
        rows = lis.curves(file, spec, sample_rate=rate, strict=False)
        index, *fields = rows.dtype.names
        if not len(rows):
            return
        if not number:
            # Of a frame's several samples, the last is the one at its depth.
            yield None, rows[index][rate - 1 :: rate]
        for one, field in zip((one for one in described if one.samples == rate), fields, strict=True):
            yield one, rows[field].reshape(len(rows) // rate, rate, -1)


def _table(file: Any, spec: Any, template: Pass) -> Pass | None:
    _with_step_in_depth_units(spec)
    found = list(_channels(file, spec))
    if not found:
        return None
    limits.check(len(found[0][1]), limits.FRAMES, "frames")
    index, *names = numbered(as_text(one.mnemonic if one else spec.index_mnem).upper() for one, _ in found)
    columns, channels = {index: Column(found[0][1], as_text(spec.index_units))}, {}
    for name, (one, values) in zip(names, found[1:], strict=True):
        _, samples, entries = values.shape
        if values.dtype.kind == "f":
            values = np.where(values == np.float32(spec.absent_value), np.float32(np.nan), values)
        if entries == 1 and samples < MIN_SAMPLES:
            last = values[:, -1, 0]
            last = np.array(list(map(as_text, last))) if last.dtype.kind == "O" else last
            if last.dtype.kind in "iu":
                last = np.where(last == spec.absent_value, np.nan, last)
            columns[name] = Column(last, as_text(one.units))
        elif values.dtype.kind != "O":
            shape = tuple(size for size in (samples, entries) if size > 1)
            channels[name] = Channel(name, shape, values.reshape(-1, *shape).__getitem__)
    kind: IndexKind = "time" if index in ("TIME", "ETIM") else "depth"
    return replace(template, index=index, columns=columns, channels=channels, index_kind=kind)


def _passes(file: Any, run: int, warnings: list[str], damage: list[str]) -> Iterator[Pass]:
    parameters, name = {}, f"file {run + 1}"
    try:
        parameters = _parameters(file)
        if header := file.header():
            name = as_text(header.file_name) or name
            if file.trailer() is None and file.index.implicits():
                warnings.append(f"{name} has no trailer, so its end may be missing. Check the depth range.")
    except FAULTS:
        damage.append(f"the header of {name} is broken")
    lines = [
        replace(parameters[own], name=line, description="")
        for line, own in _WELL_LINES.items()
        if own in parameters
    ]
    template = Pass(name, "", {}, {}, parameters, tuple(lines), run=run)
    try:
        for spec in file.data_format_specs():
            if table := _table(file, spec, template):
                yield table
    except NotImplementedError:
        warnings.append(
            f"{name} is not read: dlisio cannot decode a pass with a bit mask among its channels."
        )
    except FAULTS as error:
        damage.append(f"the frames of {name} cannot be decoded ({' '.join(str(error).split()):.80})")


def scan_lis(path: Path) -> Contents:
    faults, tables = Faults(), list[Pass]()
    warnings: list[str] = []
    damage: list[str] = []
    try:
        with undecoded_text(), lis.load(str(path), error_handler=faults.handler) as files:
            for run, file in enumerate(files):
                tables += _passes(file, run, warnings, damage)
    except FAULTS as error:
        faults.critical.append(str(error))
    if faults.critical:
        damage.insert(0, "the file is cut or has broken records")
    if damage and not tables:
        raise InputError(f"{damage[0]}, and no frame could be saved. Fetch the file again.")
    return Contents("LIS", tuple(tables), (*warnings, *faults.warnings), tuple(damage))
