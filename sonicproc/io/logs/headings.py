"""Finds the headings and the delimiter of a table, as people and programs save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.formats.base import BOTTOM_NAME, DEPTH_NAME, TOP_NAME

BLANKS = " "
_DELIMITERS = ";\t,|" + BLANKS
_TITLE_LINES = 200  # room for a LAS header that was pasted above the table
_MARKER = re.compile(r"^\s*(?:#+|~A\S*|%+(?=\s|[A-Za-z])|//|!)\s*", re.IGNORECASE)
_BRACKETED_UNIT = re.compile(r"(.*?)[\s,_]*[(\[{<](.*)[)\]}>]")
_JOINT = re.compile(r"[_ ]in[_ ]|[_./ -]+", re.IGNORECASE)
_STARTS_AS_NUMBER = re.compile(r"[-+\u2212]?[.,]?\d")

Row = tuple[int, list[str]]
"""A line number and its cells."""


@dataclass(frozen=True)
class Sheet:
    """A table's text in cells. Rows may be of any length."""

    names: list[str]
    units: list[str]
    located: tuple[int, ...]
    """The column of depths, or those of tops and bottoms."""
    rows: list[Row]
    delimiter: str


def _mnemonic(name: str) -> str:
    return "_".join(name.upper().split())


def _name_and_unit(heading: str) -> tuple[str, str]:
    """From `CALI (in)`, `Caliper, mm` or `DEPTH_m`. Other logs keep a suffix, which may be no unit."""
    heading = _MARKER.sub("", unicodedata.normalize("NFKC", heading).replace("【", "[").replace("】", "]"))
    stem, _, last = heading.rpartition(",")
    name, unit = (stem, last.strip()) if stem else (heading, "")
    if match := _BRACKETED_UNIT.fullmatch(heading):
        name, unit = match[1], match[2].strip()
    elif not units.identify(unit):
        name, unit = heading, ""
    for joint in _JOINT.finditer(name):
        stem, suffix = _mnemonic(name[: joint.start()]), name[joint.end() :]
        is_depth = any(kind.fullmatch(stem) for kind in (DEPTH_NAME, TOP_NAME, BOTTOM_NAME))
        if is_depth and units.dimension_of(suffix) == "length":
            return stem, unit or suffix
    return _mnemonic(name), unit


def _depth_columns(headings: Sequence[str]) -> tuple[int, ...]:
    names = [_name_and_unit(heading)[0] for heading in headings]
    depth, top, bottom = (
        [column for column, name in enumerate(names) if kind.fullmatch(name)]
        for kind in (DEPTH_NAME, TOP_NAME, BOTTOM_NAME)
    )
    return (top[0], bottom[0]) if top and bottom else tuple(depth[:1])


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == BLANKS:
        text = re.sub(r"(?m)^ +| +$", "", re.sub(r"[\t\u3000]", " ", text))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read ({error}). Check its quotes.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _filled(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def _readings(cells: list[str], line: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to take a line as headings, the plainest first. A blank or a comma may lie inside one."""
    cells = cells[: _filled(cells)]
    line = _MARKER.sub("", unicodedata.normalize("NFKC", line)).strip()
    if delimiter == BLANKS:
        cells = re.findall(r'(?:"[^"]*"|[^\s(\[{"]|\s*[(\[{][^)\]}]*[)\]}])+', line)
        cells = [cell.replace('"', "") for cell in cells]
    # A unit on its own heads no column.
    joined: list[str] = []
    for cell in cells:
        if joined and units.identify(cell) and not _name_and_unit(joined[-1])[1]:
            joined[-1] = f"{joined[-1].rstrip(',')} ({cell})"
        else:
            joined.append(cell)
    yield from (cells, joined)
    if delimiter == BLANKS:
        yield re.split(r"\s{2,}|\t", line)
        yield re.split(r"(?<=[)\]}])\s+", line)


def _units_row(cells: list[str]) -> list[str] | None:
    cells = [_MARKER.sub("", cells[0]), *cells[1:]]
    cells = [unicodedata.normalize("NFKC", cell).strip("()[]") for cell in cells]
    has_length = any(units.dimension_of(cell) in ("length", "density", "slowness") for cell in cells)
    return (
        cells
        if has_length and not any(_STARTS_AS_NUMBER.match(c) and not units.identify(c) for c in cells)
        else None
    )


def _is_comment(cells: Sequence[str]) -> bool:
    """Among comments are rules such as `-----`, but not `#N/A`."""
    if all(re.fullmatch(r"[-=]{3,}|", cell) for cell in cells):
        return True
    return cells[0].startswith(("#", "//")) and not re.fullmatch(r"#N/A|#\S+!", cells[0])


def _sheet(headings: list[str], below: list[Row], delimiter: str) -> Sheet:
    names, stated = map(list, zip(*map(_name_and_unit, headings), strict=True))
    located = _depth_columns(headings)
    if below and (row := _units_row(below[0][1])):
        row = row[1:] if delimiter == BLANKS and not row[0] else row
        # Between blanks, nothing shows which columns of a short row have no unit.
        if delimiter == BLANKS and len(row) != len(names):
            row = row[:1] if located[0] == 0 else []
        row += [""] * len(names)
        if not row[located[0]] or units.identify(row[located[0]]):
            stated, below = [new or old for old, new in zip(stated, row, strict=False)], below[1:]
    return Sheet(names, stated, located, [row for row in below if not _is_comment(row[1])], delimiter)


def _fits(sheet: Sheet) -> bool:
    """Whether numbers follow under the depth, in rows as long as the headings."""
    at, width = sheet.located[0], len(sheet.names)
    first = next((cells[at] for _, cells in sheet.rows if at < len(cells) and cells[at]), "")
    whole = sum(_filled(cells) <= width <= len(cells) for _, cells in sheet.rows)
    return (
        bool(_STARTS_AS_NUMBER.match(first))
        and whole > 0
        and (sheet.delimiter != BLANKS or 2 * whole >= len(sheet.rows))
    )


def find_sheet(text: str) -> Sheet:
    """The first line that names a depth and fits the rows under it; a comment only if no other does."""
    lines = text.split("\n", _TITLE_LINES)[:_TITLE_LINES]
    found: list[tuple[tuple[int, ...], int, list[str], list[str], str]] = []
    for preference, delimiter in enumerate(_DELIMITERS):
        rows = _rows("\n".join(lines), delimiter)
        for number, (line, cells) in enumerate(rows):
            if _STARTS_AS_NUMBER.match(cells[0]):
                continue
            for headings in _readings(cells, lines[line - 1], delimiter):
                if len(headings) > 1 and _depth_columns(headings):
                    fits = _fits(
                        _sheet(headings, [row for row in rows[number + 1 :] if row[1] != cells], delimiter)
                    )
                    comment = _is_comment(cells)
                    rank = (
                        not fits,
                        comment,
                        line if fits and not comment else -line,
                        preference,
                        len(found),
                    )
                    found.append((rank, line, cells, headings, delimiter))
    if not found:
        raise InputError(
            "not a LAS, DLIS, LIS or HDF5 file, nor a table with depths. "
            "Head the columns of a table with their names, one DEPT or two TOP and BOTTOM."
        )
    _, line, cells, headings, delimiter = min(found)
    return _sheet(
        headings, [row for row in _rows(text, delimiter) if row[0] > line and row[1] != cells], delimiter
    )
