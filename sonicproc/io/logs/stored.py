"""The table and the record in a finished log's file: a plain LAS file, or a JSON result."""

import io
import json
import logging
from pathlib import Path

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import Column, Contents, Pass, numbered
from sonicproc.io.formats.las.header import curve_unit, find_arrays, number, plain_description
from sonicproc.io.formats.las.sections import Sections
from sonicproc.io.text import decode
from sonicproc.io.writers import json_log
from sonicproc.io.writers.las_log import Record
from sonicproc.model import HeaderItem

_ROUNDING = 1e-3  # of STOP, in its own unit


def plain_las(path: Path) -> Contents | None:
    """Read by lasio. None unless the file is whole, and is one table of numbers with a row a line.

    On any other file lasio guesses in silence, so those are left to the reader that reports what it finds.
    The header's lines are taken as text, since lasio would make a number of a well called 007.
    """
    if path.stat().st_size > limits.TABLE_BYTES:
        return None
    sections, lines = Sections(), io.StringIO(decode(path.read_bytes()))
    section = next(filter(None, (sections.take(line.strip()) for line in lines)), None)
    if section is None or not section.is_log or section.index or find_arrays(section.curves):
        return None
    header, curves, rows = sections.header_of(section), section.curves, lines.read()
    start, index = header.item("STRT"), curves[0]
    if (
        {len(row.split()) for row in rows.splitlines()} - {0} != {len(curves)}
        or not number(header.item("VERS")) < 3
        or header.word("WRAP") != "NO"
        or start is None
        or units.dimension_of(index.unit) != "length"
        or units.identify(start.unit) != units.identify(index.unit)
    ):
        return None
    import lasio

    logging.getLogger("lasio").addHandler(logging.NullHandler())
    lines.seek(0)
    try:
        table = lasio.read(lines, read_policy=(), null_policy="strict").data
    except Exception:  # it raises many kinds, and the other reader explains the fault
        return None
    whole = table.dtype.kind == "f" and table.shape == (len(rows.split()) // len(curves), len(curves))
    if not whole or not abs(table[-1, 0] - number(header.item("STOP"))) <= _ROUNDING or rows[-1] != "\n":
        return None
    columns = {
        name: Column(values, curve_unit(curve), plain_description(curve))
        for name, curve, values in zip(numbered(each.name for each in curves), curves, table.T, strict=True)
    }
    return Contents("LAS", (Pass("", index.name, columns, {}, header.parameters, header.well_lines),))


def json_result(text: str) -> tuple[Contents, Record]:
    """What `write_json` wrote."""
    try:
        result = json.loads(text)
        if result["format_version"] > json_log.FORMAT_VERSION:
            raise InputError("written by a newer sonicproc. Upgrade to read it.")
        columns = {
            name.upper(): Column(np.array(each["values"], float), str(each["unit"]), str(each["description"]))
            for name, each in result["curves"].items()
        }
        if {column.values.shape for column in columns.values()} != {(len(columns["DEPT"].values),)}:
            raise ValueError
        header, parameters = (
            [HeaderItem(**{key: str(value) for key, value in item.items()}) for item in result[part]]
            for part in ("header", "parameters")
        )
        notes = (tuple(map(str, result[part])) for part in ("assumptions", "warnings"))
        record, name = (
            Record(tuple(parameters), str(result["config"]), *notes),
            HeaderItem("WELL", str(result["well"])),
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        raise InputError("not a whole sonicproc result. Write or fetch it again.") from None
    lines = (name, *(item for item in header if item.name != "WELL"))
    return Contents(
        "JSON", (Pass("", "DEPT", columns, {}, {item.name: item for item in parameters}, lines),)
    ), record
