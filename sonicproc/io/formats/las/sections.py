"""The sections of a LAS file, and which of them describe each of its tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sonicproc import units
from sonicproc.io import limits
from sonicproc.io.formats.base import BOTTOM_NAME, DEPTH_NAME, TOP_NAME
from sonicproc.io.formats.las.header import RANGE_LINES, number, parse_line, plain_description
from sonicproc.model import HeaderItem

_TITLE = re.compile(r"~\s*([^\s|\[]*)\s*(?:\[\s*(\d+)\s*\])?[^|]*(?:\|\s*([^\s\[]+)\s*(?:\[\s*(\d+)\s*\])?)?")
_LAS3_NAME = re.compile(r"(.+?)_(PARAMETER|DEFINITION|DATA)S?")
_LAS2_KINDS = {"V": "VERSION", "W": "WELL", "P": "PARAMETER", "C": "DEFINITION", "A": "DATA", "O": "OTHER"}
_LAS2_NAME = re.compile(r"(?:[VWPCAO]|VERS\w*|WELL(?:_INFO\w*)?|PARAM\w*|CURVE\w*|ASCII\w*|OTHER\w*)")
_RUN = re.compile(r"\|\s*RUN\w*\s*\[\s*(\d+)\s*\]", re.IGNORECASE)
_LOG = "LOG"

Key = tuple[str, str, str]
"""A section's kind, its subject (such as LOG or CORE) and its number, which may be empty."""


@dataclass(frozen=True)
class DataSection:
    key: Key
    name: str
    position: int
    """Among the file's sections."""
    curves: list[HeaderItem]
    index: int
    """The column of depths, or of the tops of intervals."""
    bottom: str | None
    """As in `Pass`."""

    @property
    def is_log(self) -> bool:
        return self.key[1] == _LOG


@dataclass(frozen=True)
class Header:
    """What holds for one table."""

    lines: Sequence[HeaderItem]
    """Of ~Version and ~Well."""
    well_lines: tuple[HeaderItem, ...] = ()
    parameters: dict[str, HeaderItem] = field(default_factory=dict)

    def item(self, name: str) -> HeaderItem | None:
        return next((item for item in self.lines if item.name == name), None)

    def word(self, name: str) -> str:
        item = self.item(name)
        return item.value.upper() if item else ""


def _located(curves: Sequence[HeaderItem], is_log: bool) -> tuple[int, str | None] | None:
    """The column of depths or tops, and the name of that of bottoms. LAS 3 names them as in CORT and CORB."""
    names = [curve.name for curve in curves]
    for column, curve in enumerate(curves):
        is_top = TOP_NAME.fullmatch(curve.name) or curve.name == "TOPT"
        pair = [f"{curve.name[:-1]}B"] if curve.name.endswith("T") else []
        pair += [curve.name.replace("TOP", word) for word in ("BOT", "BOTTOM", "BASE") if "TOP" in curve.name]
        pair += filter(BOTTOM_NAME.fullmatch, names) if is_top else ()
        bottom = next((name for name in pair if name in names), "")
        if is_top or (bottom and not is_log and units.dimension_of(curve.unit) == "length"):
            return column, bottom
        if is_log:
            return 0, None
    return next(((at, None) for at, name in enumerate(names) if DEPTH_NAME.match(name)), None)


def _by_name(items: Sequence[HeaderItem], run: str, null: float) -> dict[str, HeaderItem]:
    """Lines that disagree give a list, which nobody takes for a single value."""
    found: dict[str, HeaderItem] = {}
    for item in items:
        tied = _RUN.search(item.description)
        if item.value and number(item) != null and not (run and tied and int(tied[1]) != int(run)):
            earlier = found.get(item.name, item)
            same = earlier.value == item.value or number(earlier) == number(item)
            value = item.value if same else f"{earlier.value}; {item.value}"
            found[item.name] = replace(item, value=value, description=f"parameter {item.name}")
    return found


class Sections:
    """Takes a file's lines other than its data. A file may hold several runs, each with its own sections."""

    def __init__(self) -> None:
        self._sections: list[tuple[Key, list[HeaderItem]]] = []
        self._version = 2.0
        self.other_tables: list[str] = []
        """The titles of tables other than logs."""

    def _key(self, name: str, copy: str | None) -> Key:
        """In LAS 2 only the first letter counts."""
        is_old = name[:1] in _LAS2_KINDS if self._version < 3 else _LAS2_NAME.fullmatch(name)
        if is_old:
            return _LAS2_KINDS[name[0]], _LOG, copy or ""
        match = _LAS3_NAME.fullmatch(name)
        return (match[2], match[1], copy or "") if match else ("OTHER", name, "")

    def _find(self, key: Key, position: int) -> int | None:
        """The last section `key` before the table at `position`, or the next if they follow their tables."""
        places = [at for at, (other, _) in enumerate(self._sections) if other == key]
        first_table = next(
            (at for at, (other, _) in enumerate(self._sections) if other == ("DATA", *key[1:])), position
        )
        if places and places[0] > min(first_table, position):
            return next((at for at in places if at > position), None)
        return max((at for at in places if at < position), default=None)

    def _items(self, key: Key, position: int) -> list[HeaderItem]:
        """With those of like sections that no table comes between."""
        at = self._find(key, position)
        items: list[HeaderItem] = []
        for other, held in reversed(self._sections[: at + 1] if at is not None else []):
            if other[0] == "DATA" or (items and key[0] == "DEFINITION"):
                break
            items[:0] = held if other == key else []
        return items

    def _data(self, key: Key, title: re.Match[str]) -> DataSection | None:
        position = len(self._sections) - 1
        named = [self._key(title[3], title[4])] if title[3] else []
        keys = [*named, ("DEFINITION", *key[1:]), ("DEFINITION", key[1], "")]
        curves = next(filter(None, (self._items(each, position) for each in keys)), [])
        name = title[1] + (f"[{key[2]}]" if key[2] else "")
        if key[1] != _LOG:
            self.other_tables.append(name)
        located = _located(curves, key[1] == _LOG)
        return located and DataSection(key, "" if key[1:] == (_LOG, "") else name, position, curves, *located)

    def take(self, line: str) -> DataSection | None:
        """Returns the table that `line` opens, if it is one by depth or by interval."""
        if title := _TITLE.match(line.upper()):
            key = self._key(title[1], title[2])
            self._sections.append((key, []))
            limits.check(len(self._sections), limits.LAS_SECTIONS, "or more sections")
            return self._data(key, title) if key[0] == "DATA" else None
        if self._sections and line and not line.startswith("#"):
            (kind, *_), items = self._sections[-1]
            if kind not in ("DATA", "OTHER"):
                items.append(item := parse_line(line, value_last=kind == "WELL" and self._version < 2))
                limits.check(len(items), limits.COLUMNS, "or more lines in a section")
                if kind == "VERSION" and item.name == "VERS" and (stated := re.match(r"\d", item.value)):
                    self._version = float(stated[0])
        return None

    def well_of(self, table: DataSection) -> int | None:
        """The position of the table's ~Well section."""
        return self._find(("WELL", _LOG, ""), table.position)

    def header_of(self, table: DataSection) -> Header:
        version, well = (self._items((kind, _LOG, ""), table.position) for kind in ("VERSION", "WELL"))
        lines = [*version, *well]
        null, (_, subject, run) = number(Header(lines).item("NULL")), table.key
        parameters = _by_name(well, run, null)
        # From the file's to the table's own.
        for scope in dict.fromkeys([(_LOG, ""), (subject, ""), (subject, run)]):
            parameters |= _by_name(self._items(("PARAMETER", *scope), table.position), run, null)
        described = (replace(item, description=plain_description(item)) for item in well)
        return Header(lines, tuple(item for item in described if item.name not in RANGE_LINES), parameters)
