"""The pieces of a LAS 2.0 file, in printable ASCII and safe from the text that goes into them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.io.absent import NULL
from sonicproc.model import Array, HeaderItem, Well

DEPTH_DECIMALS = 4
NULL_TEXT = str(NULL)
_STEP_DECIMALS = 8
_EXACT_DIGITS = 15
# Letters that do not come apart into a plain one and an accent.
_PLAIN_LETTERS: dict[int, int | str] = {
    **str.maketrans("ØøÐðŁłµ\u2013\u2014\u2019", "OoDdLlu--'"),
    **str.maketrans(
        {"Æ": "AE", "æ": "ae", "Œ": "OE", "œ": "oe", "ß": "ss", "Þ": "Th", "þ": "th", "°": "deg"}
    ),
}
_LETTER = re.compile(r"(?s).[\u0300-\u036f]*")
_MU_FOR_MICRO = re.compile(r"μ(?=[A-Za-z])")
_REQUIRED = {
    "COMP": "Company",
    "WELL": "Well",
    "FLD": "Field",
    "LOC": "Location",
    "CTRY": "Country",
    "SRVC": "Service company",
    "DATE": "Log date",
    "UWI": "Unique well identifier",
}


def _plain(letter: re.Match[str]) -> str:
    """A Latin letter without its marks. In other scripts they make another letter, and must stay."""
    parts = unicodedata.normalize("NFKD", letter[0].translate(_PLAIN_LETTERS))
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return bare if bare.isascii() else letter[0]


def printable(text: str) -> str:
    """One line of ASCII. Latin accents are dropped, and other scripts become escapes such as \\u4e95."""
    if not text.isascii():
        text = _LETTER.sub(_plain, _MU_FOR_MICRO.sub("u", unicodedata.normalize("NFC", text)))
    return re.sub(r"[^ -~]+", " ", text.encode("ascii", "backslashreplace").decode()).strip()


def mnemonic(name: str) -> str:
    return re.sub(r"[\s.:~#{}|\\]", "_", printable(name)) or "_"


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """`names`, numbered where they would repeat each other or one that is `taken`."""
    used, result = set(taken), []
    for name in names:
        unique, copy = name, 1
        while unique.upper() in used:
            copy += 1
            unique = f"{name}_{copy}"
        used.add(unique.upper())
        result.append(unique)
    return result


def section(title: str, items: Sequence[HeaderItem], colons: bool = False) -> list[str]:
    """Readers end a value at a colon, so those become semicolons; only ~Well can keep `colons` in values."""
    rows = [
        (
            f"{mnemonic(item.name):<4} .{re.sub(r'[ :]', '', printable(item.unit))}",
            re.sub(r" +:", ":", printable(item.value)) if colons else printable(item.value).replace(":", ";"),
            printable(item.description).replace(":", ";"),
        )
        for item in items
    ]
    left = max((len(row[0]) for row in rows), default=0)
    middle = min(max((len(row[1]) for row in rows), default=0), 24)
    return [title, *(f"{name:<{left}} {value:<{middle}} : {text}".rstrip() for name, value, text in rows)]


def depth_in_unit(well: Well) -> Array:
    return well.depth / units.size_of(well.depth_unit, "length")


def _step(depth: Array) -> str:
    """The shortest number that steps through every depth as it is written, or 0."""
    for decimals in range(DEPTH_DECIMALS, _STEP_DECIMALS + 1):
        step = round(float(depth[-1] - depth[0]) / max(len(depth) - 1, 1), decimals)
        if abs(depth - depth[0] - step * np.arange(len(depth))).max() <= 1.01 * 10.0**-DEPTH_DECIMALS:
            return f"{step:.{decimals}f}"
    return "0"


def opening(well: Well) -> list[str]:
    """The ~Version and ~Well sections."""
    depth, unit = depth_in_unit(well).round(DEPTH_DECIMALS), well.depth_unit.upper()
    lines = {
        "STRT": HeaderItem("STRT", f"{depth[0]:.{DEPTH_DECIMALS}f}", unit, "First depth"),
        "STOP": HeaderItem("STOP", f"{depth[-1]:.{DEPTH_DECIMALS}f}", unit, "Last depth"),
        "STEP": HeaderItem("STEP", _step(depth), unit, "Depth step, 0 if it varies"),
        "NULL": HeaderItem("NULL", NULL_TEXT, "", "Not measured"),
    }
    carried = {mnemonic(item.name).upper(): item for item in reversed(well.header)}
    carried["WELL"] = HeaderItem("WELL", well.name)
    for name in (*_REQUIRED, *reversed(carried)):
        item = carried.get(name, HeaderItem(name, ""))
        lines.setdefault(
            name, replace(item, name=name, description=item.description or _REQUIRED.get(name, ""))
        )
    version = [
        HeaderItem("VERS", "2.0", "", "CWLS Log ASCII Standard"),
        HeaderItem("WRAP", "NO", "", "One line a depth"),
    ]
    return [*section("~Version", version), *section("~Well", list(lines.values()), colons=True)]


def fixed_point(values: Array, decimals: int) -> Array:
    """(values, width) bytes: each number right-aligned after at least one space, or NULL.

    It works a digit at a time on whole columns, which is several times faster than formatting each value.
    """
    values = np.asarray(values, dtype=np.float64)
    absent = ~np.isfinite(values)
    magnitude = np.where(absent, 0, abs(values))
    if magnitude.max(initial=0) >= 10.0 ** (_EXACT_DIGITS - decimals):
        texts = [
            NULL_TEXT if gone else f"{value:.{decimals}f}" for value, gone in zip(values, absent, strict=True)
        ]
        width = max(map(len, texts)) + 1
        return np.frombuffer("".join(text.rjust(width) for text in texts).encode(), np.uint8).reshape(
            -1, width
        )
    rest = np.rint(magnitude * 10.0**decimals).astype(np.int64)
    digits = max(len(str(rest.max(initial=0))), decimals + 1)
    width = max(digits + bool(decimals) + 2, len(NULL_TEXT) + 1)
    cells = np.full((width, len(values)), ord(" "), np.uint8)
    sign = np.where((values < 0) & (rest > 0), ord("-"), ord(" "))
    for place in range(digits + 1):
        shown = (rest > 0) | (place <= decimals)
        higher = rest // 10
        cells[width - 1 - place - (0 < decimals <= place)] = np.where(
            shown, rest - 10 * higher + ord("0"), sign
        )
        rest, sign = higher, np.where(shown, sign, ord(" "))
    if decimals:
        cells[width - 1 - decimals] = ord(".")
    cells[:, absent] = np.frombuffer(NULL_TEXT.rjust(width).encode(), np.uint8)[:, None]
    return cells.T
