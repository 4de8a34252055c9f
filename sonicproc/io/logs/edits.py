"""A table of edits, as people and spreadsheets save it."""

import math
from itertools import zip_longest
from pathlib import Path

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.errors import InputError, UsageError, naming, suggest
from sonicproc.io.logs.cells import decimal_mark, read_column
from sonicproc.io.logs.headings import find_sheet
from sonicproc.io.logs.wells import is_named
from sonicproc.io.text import read_text
from sonicproc.model import Edit, Well

_WAVES = {
    "p": "p",
    "dtco": "p",
    "s": "s",
    "shear": "s",
    "dtsm": "s",
    "stoneley": "stoneley",
    "st": "stoneley",
    "dtst": "stoneley",
}
_NEEDS = {"null": (), "set": ("VALUE",), "pick": ("LOW", "HIGH")}
_SLOWNESSES = ("LOW", "HIGH", "VALUE")
LIMITS = {"p": limits.COMPRESSIONAL_SLOWNESS, "s": limits.SHEAR_SLOWNESS, "stoneley": limits.SHEAR_SLOWNESS}

Cells = dict[str, tuple[str, str]]
"""One row: the text and the unit under each heading."""


def read_edits(path: Path, well: Well) -> dict[int, Edit]:
    """The edits of `well` by line. Rows whose WELL column names another well are passed over."""
    with naming(path):
        sheet = find_sheet(read_text(path))
        if len(sheet.located) != 2 or not {"WAVE", "ACTION"} <= set(sheet.names):
            raise InputError("edits need the headings TOP, BOTTOM, WAVE and ACTION. Add those that it lacks.")
        ends = dict(zip(sheet.located, ("TOP", "BOTTOM"), strict=True))
        names = [ends.get(at, name) for at, name in enumerate(sheet.names)]
        mark, edits = decimal_mark(sheet.rows, sheet.delimiter), {}
        for line, row in sheet.rows:
            if any(row[len(names) :]):
                raise InputError(f"line {line} has more values than there are headings. Correct it.")
            cells = {
                name: (text.strip(), unit)
                for name, unit, text in zip_longest(names, sheet.units, row, fillvalue="")
            }
            if (owner := cells.get("WELL", ("", ""))[0]) and not is_named(owner, well):
                continue
            try:
                edits[line] = _edit(cells, mark, well)
            except ValueError as error:
                raise UsageError(f"line {line}: {error}") from None
        return edits


def _edit(cells: Cells, mark: str, well: Well) -> Edit:
    wave, action = cells["WAVE"][0].lower(), cells["ACTION"][0].lower()
    if wave not in _WAVES:
        raise ValueError(f"there is no wave '{wave:.40}'. Give p, s or stoneley.")
    if action not in _NEEDS:
        raise ValueError(f"there is no action '{action:.40}'. {suggest(action, _NEEDS)}")
    shared = cells["TOP"][1] or cells["BOTTOM"][1] or well.depth_unit
    top, bottom = sorted(_quantity(cells, name, mark, "length", shared) for name in ("TOP", "BOTTOM"))
    shared = next((cells[name][1] for name in _SLOWNESSES if name in cells and cells[name][1]), "")
    given = {name: _quantity(cells, name, mark, "slowness", shared) for name in _NEEDS[action]}
    if unused := [name for name in _SLOWNESSES if name not in given and cells.get(name, ("",))[0]]:
        raise ValueError(f"'{action}' takes no {unused[0]}. Empty that cell, or change the action.")
    for slowness in given.values():
        try:
            LIMITS[_WAVES[wave]].check(slowness)
        except ValueError as error:
            raise ValueError(f"{error}.") from None
    low, high, value = (given.get(name, math.nan) for name in _SLOWNESSES)
    if low >= high:
        raise ValueError("LOW must be less than HIGH. Swap them.")
    return Edit(top, bottom, _WAVES[wave], action, low, high, value)


def _quantity(cells: Cells, name: str, mark: str, dimension: str, usual: str) -> float:
    text, stated = cells.get(name, ("", ""))
    (number,), unit, _ = read_column([text], stated, mark, is_depth=dimension == "length")
    if not math.isfinite(number):
        raise ValueError(f"{name} needs a number, not '{text:.40}'. Correct it.")
    if not (unit or usual):
        raise ValueError(f"{name} has no unit. Put one in its heading, as in '{name} (us/ft)'.")
    try:
        return float(number) * units.size_of(unit or usual, dimension)
    except ValueError as error:
        raise ValueError(f"{name}: {error}.") from None
