"""The lines of a LAS header, and the arrays that its curve names spell out."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io.formats.base import MIN_SAMPLES
from sonicproc.model import HeaderItem

RANGE_LINES = ("STRT", "STOP", "STEP", "NULL")
_FREE_TEXT = ("WELL", "COMP", "FLD", "LOC", "UWI", "API", "LIC", "SRVC", "DATE", "LATI", "LONG")
_INNER_COLONS = re.compile(r"\{[^{}]*\}|(?<!\d)[0-2]?\d(?::[0-5]\d){1,2}(?!\d)|(?i:hh:mm(?::ss)?)")
_NUMBERS = re.compile(r"\s*[-+]?\.?\d[-+\d.,/eE ]*(?:[A-Za-z][\w/]*)?\s*")
_NAME_AND_UNIT = re.compile(r"([^.:]*)\.(\S*)(.*)")
_FORMAT = re.compile(r"\{([^{}]*)\}[^{}]*$")
_BRACKETED = re.compile(r"(.+?)\s*((?:[\[(]\s*\d{1,9}\s*(?:,\s*\d{1,9}\s*)*[\])])+)")
_NUMBERED = re.compile(r"(.*?[^\d_])_?(\d{1,9})")


def _end_of_value(name: str, rest: str) -> int:
    """The last colon, as the standard says, but for those in a time of day or a LAS 3 format."""
    plain = _INNER_COLONS.sub(lambda match: "_" * len(match[0]), rest)
    colons = [at for at, mark in enumerate(plain) if mark == ":"]
    if not colons:
        return rest.rfind(":", 0, rest.find("{") if "{" in rest else None)
    # Writers do put colons into descriptions, and after a number no value goes on.
    return colons[0] if name not in _FREE_TEXT and _NUMBERS.fullmatch(rest[: colons[0]]) else colons[-1]


def _unit_and_rest(unit: str, rest: str) -> tuple[str, str]:
    """A blank ends a unit, but not in `0.1 in`."""
    if ":" in unit:
        unit, _, lost = unit.partition(":")
        return unit, f" :{lost}{rest}"
    word = re.match(r" ([^\s:]+)", rest)
    if word and re.fullmatch(r"[\d./]+", unit) and units.identify(unit + word[1]):
        return unit + word[1], rest[word.end() :]
    return unit, rest


def parse_line(line: str, value_last: bool = False) -> HeaderItem:
    """`NAME.UNIT VALUE : DESCRIPTION`. The ~Well of LAS 1.2 has the `value_last`, but for the range."""
    match = _NAME_AND_UNIT.match(line)
    if not match:
        name, _, value = line.partition(":")
        return HeaderItem(name.strip().upper(), value.strip())
    name, (unit, rest) = match[1].strip().upper(), _unit_and_rest(match[2], match[3])
    if value_last and name not in RANGE_LINES:
        description, _, value = rest.partition(":")
    else:
        colon = _end_of_value(name, rest)
        value, description = (rest[:colon], rest[colon + 1 :]) if colon >= 0 else (rest, "")
    return HeaderItem(name, value.strip(), unit.strip("[]()"), description.strip())


def curve_unit(curve: HeaderItem) -> str:
    """A unit that was set off from its dot, as in `DEPT. M`, is read as the value."""
    return curve.value if not curve.unit and units.identify(curve.value) else curve.unit


def number(item: HeaderItem | None) -> float:
    try:
        return float(item.value.replace(",", ".")) if item else math.nan
    except ValueError:
        return math.nan


def time_label(curve: HeaderItem) -> str:
    """The `10us` of a LAS 3 description that ends in `{AF;10us}`."""
    match = _FORMAT.search(curve.description)
    return match[1].partition(";")[2] if match else ""


def plain_description(item: HeaderItem) -> str:
    return _FORMAT.sub("", item.description).strip()


@dataclass(frozen=True)
class ArrayColumns:
    name: str
    shape: tuple[int, ...]
    columns: tuple[int, ...]
    """In the order of the array's elements."""


def _bracketed(name: str, members: list[tuple[tuple[int, ...], int]]) -> list[ArrayColumns]:
    copies = [index for index, _ in members].count(members[0][0])
    size = len(members) // copies
    arrays = []
    for copy in range(copies):
        indices, columns = zip(*sorted(members[copy * size : (copy + 1) * size]), strict=True)
        axes = [range(min(axis), max(axis) + 1) for axis in zip(*indices, strict=False)]
        shape = tuple(map(len, axes))
        if (
            size * copies != len(members)
            or math.prod(shape) != size
            or indices != tuple(itertools.product(*axes))
        ):
            raise InputError(
                f"the elements of array {name} are not numbered in an unbroken run. Correct ~Curve."
            )
        arrays.append(ArrayColumns(f"{name}#{copy + 1}" if copy else name, shape, columns))
    return arrays


def find_arrays(curves: Sequence[HeaderItem]) -> list[ArrayColumns]:
    """Columns named `WF[1]`, `WF[1][1]` or `WF[1,1]`, and long runs named `WF_1`, `WF_2` or all `WF`."""
    bracketed: dict[str, list[tuple[tuple[int, ...], int]]] = {}
    plain: list[tuple[str, int, int]] = []
    for column, curve in enumerate(curves[1:], 1):
        if match := _BRACKETED.fullmatch(curve.name):
            index = tuple(map(int, re.findall(r"\d+", match[2])))
            bracketed.setdefault(match[1], []).append((index, column))
        elif curve.name in (curves[column - 1].name, curves[(column + 1) % len(curves)].name):
            plain.append((curve.name, 0, column))
        else:
            stem, _, last = curve.name.rpartition("_")
            if stem and last.isdecimal() and len(last) < 10:
                plain.append((stem, int(last) - column, column))
            elif match := _NUMBERED.fullmatch(curve.name):
                plain.append((match[1], int(match[2]) - column, column))
    arrays = [array for name, members in bracketed.items() for array in _bracketed(name, members)]
    # A number less its column stays the same for as long as the numbers count up.
    for (name, _), run in itertools.groupby(plain, key=lambda member: member[:2]):
        columns = tuple(column for _, _, column in run)
        if len(columns) >= MIN_SAMPLES:
            if any(array.name == name for array in arrays):
                raise InputError(
                    f"the columns of array {name} are not numbered in an unbroken run. Correct ~Curve."
                )
            arrays.append(ArrayColumns(name, (len(columns),), columns))
    return arrays
