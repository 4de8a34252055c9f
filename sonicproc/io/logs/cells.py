"""The numbers in a table's cells, however they are spelt."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.absent import NULL_WORDS, without_nulls
from sonicproc.io.logs.headings import Row
from sonicproc.model import Array

_DIGIT_GROUPING = str.maketrans("\N{MINUS SIGN}", "-", " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\u2019")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"[-+0-9.,]*")
_WITH_UNIT = re.compile(r"(.*?[\d¼½¾⅛⅜⅝⅞])\s*([^\W\d].*|[\"'])")
_MIXED_NUMBER = re.compile(r"\d+(?: \d+/\d+| ?[¼½¾⅛⅜⅝⅞])")  # a bit size, as in 8 1/2


def _number_and_unit(cell: str) -> tuple[str, str]:
    """The number without blanks among its digits, and the known unit after it, if any."""
    if _PLAIN.fullmatch(cell):  # nearly every cell, so this sets the speed
        return cell, ""
    match = _WITH_UNIT.fullmatch(cell)
    number, unit = (match[1], match[2]) if match and units.identify(match[2]) else (cell, "")
    if _MIXED_NUMBER.fullmatch(number):
        return number, unit
    return unicodedata.normalize("NFKC", number).translate(_DIGIT_GROUPING), unit


def decimal_mark(rows: list[Row], delimiter: str) -> str:
    """The point or the comma, by the cells that can be read in only one way."""
    doubtful: tuple[int, str] | None = None
    votes = {".": 0, ",": 0}
    for line, cells in rows:
        for cell in cells:
            if "." in cell or "," in cell:
                fits = [mark for mark in votes if _NUMBER[mark].fullmatch(_number_and_unit(cell)[0])]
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


def _value(number: str, mark: str) -> float | None:
    if _NUMBER[mark].fullmatch(number):
        return float(number.replace("," if mark == "." else ".", "").replace(mark, "."))
    if _MIXED_NUMBER.fullmatch(number) and not (mixed := units.split_quantity(number))[1]:
        return mixed[0]
    return None


def read_column(
    cells: Sequence[str], unit: str, mark: str, is_depth: bool
) -> tuple[Array, str, dict[int, str]]:
    """The cells as numbers, their unit, and the words among them by row.

    A cell with a unit of its own is converted to the column's, or gives it one. But `2F` may be a name.
    """
    values, words = np.full(len(cells), np.nan), {}
    for row, cell in enumerate(cells):
        number, own = _number_and_unit(cell)
        value = _value(number, mark)
        if value is not None and own:
            unit = unit or (own if is_depth or len(own) > 1 or not own.isalpha() or " " in cell else "")
            theirs, ours = units.identify(own), units.identify(unit)
            value = value * (theirs[1] / ours[1]) if theirs and ours and theirs[0] == ours[0] else None
        if value is not None:
            values[row] = value
        elif not NULL_WORDS.fullmatch(cell):
            words[row] = cell
    return without_nulls(values), unit, words
