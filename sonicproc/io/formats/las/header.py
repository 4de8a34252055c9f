"""The lines of a LAS header, and the arrays that its curve names spell out."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from sonicproc.errors import InputError
from sonicproc.io.formats.base import MIN_SAMPLES
from sonicproc.model import HeaderItem

_NAME_AND_UNIT = re.compile(r"([^.:]*)\.(\S*)(.*)")
_FORMAT = re.compile(r"\{([^{}]*)\}[^{}]*$")
_BRACKETED = re.compile(r"(.+?)\s*((?:[\[(]\s*\d{1,9}\s*(?:,\s*\d{1,9}\s*)*[\])])+)")
_NUMBERED = re.compile(r"(.*?[^\d_])_?(\d{1,9})")


def parse_line(line: str) -> HeaderItem:
    """`NAME.UNIT VALUE : DESCRIPTION`, where a time of day or a LAS 3 format may hold further colons."""
    match = _NAME_AND_UNIT.match(line)
    if not match:
        name, _, value = line.partition(":")
        return HeaderItem(name.strip().upper(), value.strip())
    name, unit, rest = match.groups()
    if ":" in unit:
        unit, _, lost = unit.partition(":")
        rest = f" :{lost}{rest}"
    colon = rest.find(" :") + 1 or rest.rfind(":", 0, rest.find("{") if "{" in rest else None)
    value, description = (rest[:colon], rest[colon + 1 :]) if colon >= 0 else (rest, "")
    return HeaderItem(name.strip().upper(), value.strip(), unit.strip("[]()"), description.strip())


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
