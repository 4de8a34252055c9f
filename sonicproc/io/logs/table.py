"""Ordinary logs from a table, as people and spreadsheets save them."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import text_or_numbers
from sonicproc.io.logs.cells import decimal_mark, read_column
from sonicproc.io.logs.headings import BLANKS, Row, Sheet, find_sheet
from sonicproc.io.logs.ordinary import LogRun, LogTable, OrdinaryLog
from sonicproc.io.logs.wells import rows_of_well
from sonicproc.model import Array, Well

# Depths that turn round at fewer of their rows than this are runs one after another, not a shuffle.
_SELDOM = 0.25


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


def _columns(rows: Sequence[Row]) -> tuple[list[int], list[tuple[str, ...]]]:
    return [line for line, _ in rows], list(zip(*(cells for _, cells in rows), strict=True))


def _ends(
    columns: Sequence[Sequence[str]], stated: Sequence[str], lines: Sequence[int], mark: str
) -> tuple[Array, bool]:
    """The depths, or the tops and the bottoms, and whether they have a unit. If so they are in metres."""
    read = [
        read_column(cells, unit, mark, is_depth=True) for cells, unit in zip(columns, stated, strict=True)
    ]
    shared, ends = read[0][1] or read[-1][1], []
    for values, unit, words in read:
        for row, word in words.items():
            raise InputError(f"line {lines[row]}: '{word:.40}' is not a depth. Correct or delete the line.")
        try:
            ends.append(values * (units.size_of(unit or shared, "length") if shared else 1))
        except ValueError as error:
            raise InputError(f"the depth column: {error}.") from None
    return np.sort(ends, axis=0), bool(shared)


def _order(ends: Array, lines: Sequence[int], warnings: list[str]) -> Array:
    """The rows that have a depth of their own, from the top down."""
    placed = np.flatnonzero(np.isfinite(ends).all(axis=0))
    if not len(placed):
        raise InputError("no row of the table has a depth. Fill them in.")
    tops = ends[0, placed]
    order: Array = placed[
        np.lexsort((-ends[1, placed], tops)) if len(ends) == 2 else np.unique(tops, return_index=True)[1]
    ]
    if len(order) < len(lines):
        warnings.append(f"{len(lines) - len(order)} rows with no depth or a repeated depth were left out.")
    steps = np.diff(tops)
    back = np.flatnonzero(steps * np.sign(steps).sum() < 0)
    if len(ends) == 1 and 0 < len(back) < _SELDOM * len(steps):
        warnings.append(
            f"its depths turn back at line {lines[placed[back[0] + 1]]}, and all rows are taken as one log. "
            "If they are of several wells or runs, add a WELL column or split the table."
        )
    return order


def parse_table(text: str, path: str, well: Well | None = None, depth_unit: str = "") -> LogTable:
    """The logs of a delimited table, and only those of `well` if it has several. Errors do not name it."""
    sheet = find_sheet(unicodedata.normalize("NFC", text))
    names, located, warnings = sheet.names, sheet.located, list[str]()
    rows = _whole_rows(sheet, warnings)
    mark = decimal_mark(rows, sheet.delimiter)
    lines, columns = _columns(rows)
    if (own := rows_of_well(list(zip(names, columns, strict=True)), well, warnings)) is not None:
        lines, columns = _columns([rows[row] for row in own])
    stated = ["" if units.is_missing(unit) else unit for unit in sheet.units]
    ends, unit_known = _ends(
        [columns[at] for at in located], [depth_unit or stated[at] for at in located], lines, mark
    )
    order = _order(ends, lines, warnings)
    tops, bottoms = ends[0, order], ends[1, order] if len(located) == 2 else None
    logs = {}
    for column, name in enumerate(names):
        if column in located or not name:
            continue
        if name in logs:
            raise InputError(f"two columns are called {name}. Rename one.")
        numbers, unit, words = read_column(columns[column], stated[column], mark, is_depth=False)
        values = text_or_numbers(numbers, words)
        if values.dtype.kind == "U":
            # Among names, 1.10 is not 1.1.
            words |= {row: columns[column][row] for row in np.flatnonzero(np.isfinite(numbers)).tolist()}
            values = text_or_numbers(np.full(len(numbers), np.nan), words)
        elif words:
            row = min(words)
            warnings.append(
                f"text such as '{words[row]:.40}' in {name} (line {lines[row]}) is taken as absent."
            )
        logs[name] = OrdinaryLog(name, tops, values[order], unit, "", bottoms, unit_known)
    warnings += [
        f"column {column + 1} has values but no heading, and is not used."
        for column, name in enumerate(names)
        if column and not name and any(columns[column])
    ]
    return LogTable(path, (LogRun(logs, tops.min(), ends[-1, order].max(), unit_known),), tuple(warnings))
