"""LAS 1.2, 2.0 and 3.0, with waveforms as a column a sample."""

import re
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import SHORT_BY, Channel, Column, Contents, Pass, Read, numbered
from sonicproc.io.formats.las.header import (
    ArrayColumns,
    curve_unit,
    find_arrays,
    number,
    plain_description,
    time_label,
)
from sonicproc.io.formats.las.sections import DataSection, Header, Sections
from sonicproc.io.formats.text_stream import TextStream
from sonicproc.io.formats.time_axis import labelled_time_parameters
from sonicproc.io.options import InputOptions
from sonicproc.io.text import glimpse
from sonicproc.model import Array, HeaderItem

if TYPE_CHECKING:
    from sonicproc.io.formats.text_table import Table

_OPENING = re.compile(r"^[ \t]*~[VW]", re.IGNORECASE | re.MULTILINE)
_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SEMICOLON": ";"}


def recognises(head: bytes) -> bool:
    text = glimpse(head)
    opening = _OPENING.search(text)
    return opening is not None and "\0" not in text[: opening.start()]


def _channel(
    array: ArrayColumns, curves: list[HeaderItem], table: "Table", start: int, samples: int
) -> Channel:
    read: Read = table.read
    end = start + len(array.columns)

    def read_array(rows: Array) -> Array:
        return read(rows)[:, start:end].reshape(-1, *array.shape)[..., :samples]

    labels = [time_label(curves[column]) for column in array.columns[: array.shape[-1]]]
    stated = labelled_time_parameters(labels, f"descriptions of {array.name}")
    return Channel(array.name, (*array.shape[:-1], samples), read_array, stated)


def _channels(arrays: list[ArrayColumns], curves: list[HeaderItem], table: "Table") -> dict[str, Channel]:
    starts = np.cumsum([0, *(len(array.columns) for array in arrays)]).tolist()
    # Columns at the end that are null in every row of every like array pad short traces.
    used: dict[tuple[str, tuple[int, ...]], int] = {}
    families = [(re.sub(r"\d+(?=\D*$)", "", array.name), array.shape) for array in arrays]
    for array, start, family in zip(arrays, starts, families, strict=False):
        present = table.present[start : start + len(array.columns)].reshape(-1, array.shape[-1]).any(axis=0)
        used[family] = max(used.get(family, 0), int(np.flatnonzero(present).max(initial=-1)) + 1)
    return {
        array.name: _channel(array, curves, table, start, used[family] or array.shape[-1])
        for array, start, family in zip(arrays, starts, families, strict=False)
    }


def _index_unit(index: HeaderItem, header: Header, is_main: bool) -> str:
    """Both where the curve and STRT disagree, so that the user is asked. Other tables need not agree."""
    start, own = header.item("STRT"), curve_unit(index)
    stated = [unit for unit in (own, start.unit if start else "") if units.identify(unit)]
    if is_main and len(set(map(units.identify, stated))) > 1:
        return " and ".join(stated)
    return next(iter(stated), own)


def _stops_short(depth: Array, header: Header) -> bool:
    start, stop, depth = number(header.item("STRT")), number(header.item("STOP")), depth[np.isfinite(depth)]
    if not len(depth) or stop == number(header.item("NULL")):
        return False
    step = np.median(abs(np.diff(depth))) if len(depth) > 1 else 0.0
    return bool(
        abs(depth[0] - start) <= step / 2 + 1e-3
        and abs(stop - start) - np.ptp(depth) > SHORT_BY * step + 1e-3
    )


@dataclass(frozen=True)
class _Data:
    section: DataSection
    table: "Table"
    ordinary: list[int]
    """The curve of each ordinary column of the table. The index is first."""
    arrays: list[ArrayColumns]


def _read(stream: TextStream, section: DataSection, header: Header, stack: ExitStack) -> _Data:
    from sonicproc.io.formats.text_table import Shape, read_table

    curves, arrays = section.curves, find_arrays(section.curves)
    sampled = [column for array in arrays for column in array.columns]
    ordinary = [section.index, *sorted(set(range(len(curves))) - {section.index, *sampled})]
    delimiter = _DELIMITERS.get(header.word("DLM"), "")
    wrapped = header.word("WRAP").startswith("Y") and not section.index
    single = "SAMPLE_TYPE" in header.parameters and header.parameters["SAMPLE_TYPE"].value == "float32"
    shape = Shape(len(curves), ordinary, sampled, wrapped, delimiter, number(header.item("NULL")), single)
    return _Data(section, read_table(stream, shape, stack), ordinary, arrays)


def _contents(data: _Data, header: Header, is_only_run: bool) -> Contents:
    section, table, curves = data.section, data.table, data.section.curves
    damage = table.damage
    if section.is_log and is_only_run and _stops_short(table.ordinary[0], header):
        damage = (*damage, f"the data end before STOP, {header.word('STOP')}, as if the file were cut")
        if table.ends_mid_line:
            table.ordinary[0][-1] = np.nan
    columns: dict[str, Column] = {}
    names = numbered(curves[column].name for column in data.ordinary)
    for name, column, values in zip(names, data.ordinary, table.ordinary, strict=True):
        curve, is_index = curves[column], column == section.index
        unit = _index_unit(curve, header, section.is_log and is_only_run) if is_index else curve_unit(curve)
        columns[name] = Column(values, unit, plain_description(curve))
    warnings = tuple(
        f"text such as '{word:.40}' in curve {curves[data.ordinary[at]].name} is taken as absent."
        for at, word in table.stray_text.items()
    )
    if section.bottom is not None:  # a fault among tops or cores does not make the logs damaged
        warnings, damage = (*warnings, *(f"~{section.name}: {loss}." for loss in damage)), ()
    index = curves[section.index].name
    found = Pass(
        section.name,
        index,
        columns,
        _channels(data.arrays, curves, table),
        header.parameters,
        header.well_lines,
        "time" if index in ("TIME", "ETIM") else "depth",
        bottom=section.bottom,
    )
    return Contents("", (found,), warnings, damage)


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    stream, sections = TextStream(path, stack), Sections()
    found: list[_Data] = []
    warnings: list[str] = []
    size = 0
    while (line := stream.line()) is not None:
        size += len(line) + 1
        limits.check(size, limits.HEADER_BYTES, "or more bytes of header")
        if section := sections.take(line):
            try:
                found.append(_read(stream, section, sections.header_of(section), stack))
            except InputError as error:
                if section.is_log:
                    raise
                warnings.append(f"~{section.name} is not used: {str(error).partition('. ')[0]}.")
    if not found and sections.other_tables:
        raise InputError(
            f"this LAS 3 file has no table by depth or by interval, only ~{sections.other_tables[0]}. "
            + " ".join((*warnings, "Export one with a depth, or with a top and a bottom."))
        )
    if not found:
        raise InputError("this LAS file lacks its ~Curve or its ~ASCII section. Fetch or export it again.")
    # STRT and STOP span all the runs that share a ~Well section.
    wells = [sections.well_of(data.section) for data in found if data.section.is_log]
    headers = [sections.header_of(data.section) for data in found]
    tables = [
        _contents(data, header, wells.count(sections.well_of(data.section)) == 1)
        for data, header in zip(found, headers, strict=True)
    ]
    return Contents(
        f"LAS {headers[0].word('VERS'):.5}".strip(),
        tuple(table.passes[0] for table in tables),
        (*warnings, *(warning for table in tables for warning in table.warnings)),
        tuple(loss for table in tables for loss in table.damage),
    )
