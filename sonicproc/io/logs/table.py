"""Ordinary logs from a table, as people and spreadsheets save them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import NULL_WORDS, text_or_numbers, without_nulls
from sonicproc.io.logs.headings import BLANKS, Row, Sheet, find_sheet
from sonicproc.io.logs.ordinary import LogRun, LogTable, OrdinaryLog
from sonicproc.io.logs.wells import rows_of_well
from sonicproc.model import Array, Well

_DIGIT_GROUPING = str.maketrans("\N{MINUS SIGN}", "-", " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\u2019")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_MIXED_NUMBER = re.compile(r"\d+(?: \d+/\d+| ?[¼½¾⅛⅜⅝⅞])")  # a bit size, as in 8 1/2


def _whole_rows(sheet: Sheet, warnings: list[str]) -> list[Row]:
    """Rows of one cell a heading. Only a delimiter shows that what a short row lacks is at its end."""
    width = len(sheet.names)
    if not sheet.rows:
        raise InputError("the table has headings but no rows. Export it again.")
    for line, cells in sheet.rows:
        if any(cells[width:]):
            raise InputError(
                f"line {line} has {len(cells)} values under {width} headings. "
                "Quote text that holds the delimiter, and use semicolons with decimal commas."
            )
    short = [line for line, cells in sheet.rows if len(cells) < width]
    if len(short) == len(sheet.rows) or (sheet.delimiter == BLANKS and 2 * len(short) > len(sheet.rows)):
        count = next(len(cells) for _, cells in sheet.rows if len(cells) < width)
        raise InputError(
            f"line {short[0]} and others have {count} values under {width} headings "
            f"({', '.join(sheet.names):.200}). Give each column one heading, and each row a cell for it."
        )
    if short and sheet.delimiter == BLANKS:
        warnings.append(
            f"{len(short)} rows, from line {short[0]}, lack a value and were left out, since blanks do not "
            "show which. Write -999.25 for an absent value."
        )
        return [row for row in sheet.rows if len(row[1]) >= width]
    return [(line, (cells + [""] * width)[:width]) for line, cells in sheet.rows]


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
        elif _MIXED_NUMBER.fullmatch(cell) and not (mixed := units.split_quantity(cell))[1]:
            values[row] = mixed[0]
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


def _columns(rows: Sequence[Row]) -> tuple[list[int], list[tuple[str, ...]]]:
    return [line for line, _ in rows], list(zip(*(cells for _, cells in rows), strict=True))


def parse_table(text: str, path: str, well: Well | None = None, depth_unit: str = "") -> LogTable:
    """The logs of a delimited table, and only those of `well` if it has several. Errors do not name it."""
    sheet = find_sheet(unicodedata.normalize("NFC", text))
    names, located, warnings = sheet.names, sheet.located, list[str]()
    rows = _whole_rows(sheet, warnings)
    mark = _decimal_mark(rows, sheet.delimiter)
    lines, columns = _columns(rows)
    if (own := rows_of_well(list(zip(names, columns, strict=True)), well, warnings)) is not None:
        rows = [rows[row] for row in own]
        lines, columns = _columns(rows)
    column_units = [
        depth_unit if depth_unit and at in located else unit for at, unit in enumerate(sheet.units)
    ]
    column_units = ["" if units.is_missing(unit) else unit for unit in column_units]
    depth_unit = column_units[located[0]] or column_units[located[-1]]
    ends = np.sort(
        [_depths(columns[at], column_units[at] or depth_unit, lines, mark) for at in located], axis=0
    )
    placed = np.flatnonzero(np.isfinite(ends).all(axis=0))
    if not len(placed):
        raise InputError("no row of the table has a depth. Fill them in.")
    if len(located) == 2:
        order = placed[np.lexsort((-ends[1, placed], ends[0, placed]))]
    else:
        order = placed[np.unique(ends[0, placed], return_index=True)[1]]
    logs = {}
    if len(order) < len(rows):
        warnings.append(f"{len(rows) - len(order)} rows with no depth or a repeated depth were left out.")
    for column, name in enumerate(names):
        if not name and column and any(columns[column]):
            warnings.append(f"column {column + 1} has values but no heading, and is not used.")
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
    run = LogRun(logs, ends[0, order].min(), ends[-1, order].max(), bool(depth_unit))
    return LogTable(path, (run,), tuple(warnings))
