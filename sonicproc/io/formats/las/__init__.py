"""LAS 1.2, 2.0 and 3.0, with waveforms as a column a sample."""

import re
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import SHORT_BY, Channel, Column, Contents, Pass, Read
from sonicproc.io.formats.las.header import (
    ArrayColumns,
    find_arrays,
    number,
    parse_line,
    plain_description,
    time_label,
)
from sonicproc.io.formats.text_stream import TextStream
from sonicproc.io.formats.time_axis import labelled_time_parameters
from sonicproc.io.options import InputOptions
from sonicproc.io.text import decode
from sonicproc.model import Array, HeaderItem

if TYPE_CHECKING:
    from sonicproc.io.formats.text_table import Table

_OPENING = re.compile(r"^[ \t]*~[VW]", re.IGNORECASE | re.MULTILINE)
_TITLE = re.compile(r"~\s*([^\s|]*)[^|]*(?:\|\s*(\S+))?")
_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SEMICOLON": ";"}
_RANGE_LINES = ("STRT", "STOP", "STEP", "NULL")


def recognises(head: bytes) -> bool:
    text = decode(head)
    opening = _OPENING.search(text)
    return opening is not None and "\0" not in text[: opening.start()]


@dataclass
class _Header:
    """The sections read so far. LAS 3 may define several tables."""

    version: list[HeaderItem] = field(default_factory=list)
    well: list[HeaderItem] = field(default_factory=list)
    parameters: list[HeaderItem] = field(default_factory=list)
    definitions: dict[str, list[HeaderItem]] = field(default_factory=dict)

    def item(self, name: str) -> HeaderItem | None:
        return next((item for item in (*self.version, *self.well) if item.name == name), None)

    def word(self, name: str) -> str:
        item = self.item(name)
        return item.value.upper() if item else ""

    def section(self, title: str) -> list[HeaderItem] | None:
        """Where the lines under `title` go."""
        if "_DEFINITION" in title or (title.startswith("C") and "_PARAMETER" not in title):
            name = title if "_DEFINITION" in title else "LOG_DEFINITION"
            self.definitions[name] = []
            return self.definitions[name]
        if "_PARAMETER" in title or title.startswith("P"):
            return self.parameters
        return {"V": self.version, "W": self.well}.get(title[:1])

    def well_lines(self) -> tuple[HeaderItem, ...]:
        lines = [item for item in self.well if item.name not in _RANGE_LINES]
        if number(self.item("VERS")) < 2:
            # LAS 1.2 puts the value after the colon.
            lines = [replace(item, value=item.description, description=item.value) for item in lines]
        return tuple(replace(item, description=plain_description(item)) for item in lines)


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


def _index_unit(index: HeaderItem, header: _Header) -> str:
    """Nothing where the curve and STRT disagree, so that the user is asked."""
    start = header.item("STRT")
    stated = [unit for unit in (index.unit, start.unit if start else "") if units.identify(unit)]
    return "" if len(set(map(units.identify, stated))) > 1 else next(iter(stated), index.unit)


def _stops_short(depth: Array, header: _Header) -> bool:
    start, stop, depth = number(header.item("STRT")), number(header.item("STOP")), depth[np.isfinite(depth)]
    if not len(depth) or stop == number(header.item("NULL")):
        return False
    step = np.median(abs(np.diff(depth))) if len(depth) > 1 else 0.0
    return bool(
        abs(depth[0] - start) <= step / 2 + 1e-3
        and abs(stop - start) - np.ptp(depth) > SHORT_BY * step + 1e-3
    )


def _read_data(
    stream: TextStream, header: _Header, name: str, curves: list[HeaderItem], stack: ExitStack
) -> Contents:
    from sonicproc.io.formats.text_table import Shape, read_table

    arrays = find_arrays(curves)
    sampled = [column for array in arrays for column in array.columns]
    ordinary = sorted(set(range(len(curves))) - set(sampled))
    delimiter = _DELIMITERS.get(header.word("DLM"), "")
    wrapped = header.word("WRAP").startswith("Y")
    single = any(item.name == "SAMPLE_TYPE" and item.value == "float32" for item in header.parameters)
    shape = Shape(len(curves), ordinary, sampled, wrapped, delimiter, number(header.item("NULL")), single)
    table = read_table(stream, shape, stack)
    damage = table.damage
    if not name and _stops_short(table.ordinary[0], header):
        damage = (*damage, f"the data end before STOP, {header.word('STOP')}, as if the file were cut")
        if table.ends_mid_line:
            table.ordinary[0][-1] = np.nan
    columns: dict[str, Column] = {}
    for column, values in zip(ordinary, table.ordinary, strict=True):
        curve = curves[column]
        copies = (
            sum(other.partition("#")[0] == curve.name for other in columns) if curve.name in columns else 0
        )
        unit = curve.unit if column else _index_unit(curve, header)
        columns[f"{curve.name}#{copies + 1}" if copies else curve.name] = Column(
            values, unit, plain_description(curve)
        )
    warnings = tuple(
        f"text such as '{word:.40}' in curve {curves[ordinary[at]].name} is taken as absent."
        for at, word in table.stray_text.items()
    )
    timed = curves[0].name in ("TIME", "ETIM")
    found = Pass(name, curves[0].name, columns, _channels(arrays, curves, table), timed=timed)
    return Contents("", (found,), warnings, damage)


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    stream, header = TextStream(path, stack), _Header()
    section: list[HeaderItem] | None = None
    tables: list[Contents] = []
    size = 0
    while (line := stream.line()) is not None:
        size += len(line) + 1
        limits.check(size, limits.HEADER_BYTES, "or more bytes of header")
        if match := _TITLE.match(line.upper()):
            title, is_main = match[1], match[1] == "LOG_DATA" or "_" not in match[1]
            is_data = "_DATA" in title or (title.startswith("A") and is_main)
            section = None if is_data else header.section(title)
            defined = match[2] or (
                title.replace("_DATA", "_DEFINITION") if "_" in title else "LOG_DEFINITION"
            )
            curves = header.definitions.get(defined) or (
                header.definitions.get("LOG_DEFINITION") if is_main else None
            )
            # Tops, tests and the like in LAS 3 are not indexed by depth.
            if is_data and curves and (is_main or re.match("DEPT|MD|TDEP", curves[0].name)):
                tables.append(_read_data(stream, header, "" if is_main else title, curves, stack))
        elif section is not None and line and not line.startswith("#"):
            section.append(parse_line(line))
            limits.check(len(section), limits.COLUMNS, "or more lines in a section")
    if not tables:
        raise InputError("this LAS file lacks its ~Curve or its ~ASCII section. Fetch or export it again.")
    parameters = {
        item.name: replace(item, description=f"parameter {item.name}")
        for item in (*header.well, *header.parameters)
        if item.value and number(item) != number(header.item("NULL"))
    }
    return Contents(
        f"LAS {header.word('VERS'):.5}".strip(),
        tuple(
            replace(table.passes[0], parameters=parameters, header=header.well_lines()) for table in tables
        ),
        tuple(warning for table in tables for warning in table.warnings),
        tuple(loss for table in tables for loss in table.damage),
    )
