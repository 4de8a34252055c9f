"""Ordinary logs from a table, as people and spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import NULL_WORDS, text_or_numbers, without_nulls
from sonicproc.io.formats.base import DEPTH_NAME
from sonicproc.io.logs.ordinary import LogTable, OrdinaryLog
from sonicproc.model import Array

_TOP = re.compile(r"((DEPTH?|MD)_?)?(TOP|FROM|START)(_?(DEPTH?|MD))?")
_BOTTOM = re.compile(r"((DEPTH?|MD)_?)?(BOTTOM|BOT|BASE|TO|END|STOP)(_?(DEPTH?|MD))?")
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_SUFFIXED_UNIT = re.compile(r"(.+)[_. ](m|ft|f|feet)", re.IGNORECASE)
_TITLE_LINES = 50
_DIGIT_GROUPING = str.maketrans("\N{MINUS SIGN}", "-", " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\u2019")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}

Row = tuple[int, list[str]]
"""A line number and its cells."""


def _name_and_unit(heading: str) -> tuple[str, str]:
    heading = heading.lstrip("# ")
    match = _BRACKETED_UNIT.fullmatch(heading)
    name, unit = (match[1], match[2].strip()) if match else (heading, "")
    suffixed = _SUFFIXED_UNIT.fullmatch(name)
    if suffixed and any(kind.fullmatch(_mnemonic(suffixed[1])) for kind in (DEPTH_NAME, _TOP, _BOTTOM)):
        name, unit = suffixed[1], suffixed[2]
    return _mnemonic(name), unit


def _mnemonic(name: str) -> str:
    return "_".join(name.upper().split())


def _depth_columns(headings: Sequence[str]) -> tuple[int, ...]:
    """The column of depths, or those of tops and bottoms, or none."""
    names = [_name_and_unit(heading)[0] for heading in headings]
    depth, top, bottom = (
        [column for column, name in enumerate(names) if kind.fullmatch(name)]
        for kind in (DEPTH_NAME, _TOP, _BOTTOM)
    )
    return (top[0], bottom[0]) if top and bottom else tuple(depth[:1])


def _rows(text: str, delimiter: str) -> list[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read ({error}). Check its quotes.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _table(text: str) -> tuple[list[str], list[Row], str]:
    """The headings, the rows under them, and the delimiter."""
    opening = "\n".join(text.lstrip("\n").split("\n", _TITLE_LINES)[:_TITLE_LINES])
    for delimiter in ";\t,| ":
        # The last such line, since a title may well hold the word "depth".
        headed = [cells for _, cells in _rows(opening, delimiter) if len(cells) > 1 and _depth_columns(cells)]
        if headed:
            rows = _rows(text, delimiter)
            first = next(number for number, (_, cells) in enumerate(rows) if cells == headed[-1])
            body = [row for row in rows[first:] if row[1] != headed[-1] and not row[1][0].startswith("#")]
            return headed[-1], body, delimiter
    raise InputError(
        "not a LAS, DLIS or HDF5 file, nor a table with depths. "
        "Head the columns of a table with their names, one DEPT or two TOP and BOTTOM."
    )


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    doubtful: tuple[int, str] | None = None
    votes = {".": 0, ",": 0}
    for line, cells in rows:
        for cell in cells:
            if "." in cell or "," in cell:
                fits = [mark for mark in votes if _NUMBER[mark].fullmatch(cell.translate(_DIGIT_GROUPING))]
                if len(fits) == 1:
                    votes[fits[0]] += 1
                elif fits and "," in cell:
                    doubtful = doubtful or (line, cell)
    if doubtful and not any(votes.values()):
        if delimiter == ";":
            return ","
        raise InputError(
            f"line {doubtful[0]}: the comma in '{doubtful[1]}' may mark decimals or thousands. "
            "Save the table with decimal points and no thousands separators."
        )
    return "," if votes[","] > votes["."] else "."


def _numbers(cells: Sequence[str], mark: str) -> tuple[Array, Array]:
    """The cells as numbers, and which of them are text."""
    values, is_text = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    for row, cell in enumerate(cells):
        plain = cell.translate(_DIGIT_GROUPING)
        if _NUMBER[mark].fullmatch(plain):
            values[row] = float(plain.replace("," if mark == "." else ".", "").replace(mark, "."))
        else:
            is_text[row] = not NULL_WORDS.fullmatch(cell)
    return without_nulls(values), is_text


def _depths(cells: Sequence[str], unit: str, lines: Sequence[int], mark: str) -> Array:
    values, is_text = _numbers(cells, mark)
    if is_text.any():
        row = int(is_text.argmax())
        raise InputError(f"line {lines[row]}: '{cells[row]:.40}' is not a depth. Correct or delete the line.")
    try:
        return values * (units.size_of(unit, "length") if unit else 1)
    except ValueError as error:
        raise InputError(f"the depth column: {error}.") from None


def parse_table(text: str, path: str) -> LogTable:
    """The logs of a delimited table. Errors do not name the file."""
    headings, rows, delimiter = _table(unicodedata.normalize("NFC", text))
    width, located = len(headings), _depth_columns(headings)
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {line} has {len(cells)} values under {width} headings. "
                "Quote text that holds the delimiter, and use semicolons with decimal commas."
            )
        cells[:] = (cells + [""] * width)[:width]
    names, column_units = map(list, zip(*map(_name_and_unit, headings), strict=True))
    if rows and units.identify(rows[0][1][located[0]].strip("()[]")):
        column_units = [cell.strip("()[]") for cell in rows.pop(0)[1]]
    if not rows:
        raise InputError("the table has headings but no rows. Export it again.")
    lines, columns = [line for line, _ in rows], list(zip(*(cells for _, cells in rows), strict=True))
    mark = _decimal_mark(rows, delimiter)
    depth_unit = column_units[located[0]] or column_units[located[-1]]
    ends = np.sort(
        [_depths(columns[at], column_units[at] or depth_unit, lines, mark) for at in located], axis=0
    )
    placed = np.flatnonzero(np.isfinite(ends).all(axis=0))
    if len(located) == 2:
        order = placed[np.lexsort((-ends[1, placed], ends[0, placed]))]
    else:
        order = placed[np.unique(ends[0, placed], return_index=True)[1]]
    logs, warnings = {}, []
    if len(order) < len(rows):
        warnings.append(f"{len(rows) - len(order)} rows with no depth or a repeated depth were left out.")
    for column, name in enumerate(names):
        if column in located or not name:
            continue
        if name in logs:
            raise InputError(f"two columns are called {name}. Rename one.")
        values, is_text = _numbers(columns[column], mark)
        words = {row: columns[column][row] for row in np.flatnonzero(is_text).tolist()}
        values = text_or_numbers(values, words)
        if words and values.dtype.kind != "U":
            row = min(words)
            warnings.append(
                f"text such as '{words[row]:.40}' in {name} (line {lines[row]}) is taken as absent."
            )
        bottom = ends[1, order] if len(located) == 2 else None
        logs[name] = OrdinaryLog(
            name, ends[0, order], values[order], column_units[column], "", bottom, bool(depth_unit)
        )
    return LogTable(path, logs, tuple(warnings))
