"""Streams the rows of a text table: ordinary columns into memory, and samples into a temporary file."""

import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.absent import NULL_WORDS, text_or_numbers
from sonicproc.io.formats.base import Read, remembering
from sonicproc.io.formats.row_file import RowFile
from sonicproc.io.formats.text_stream import TextStream
from sonicproc.io.formats.tokens import BLANKS, Tokens, tokenise
from sonicproc.io.text import decode
from sonicproc.model import Array

_WRAPPED_JUMP = 50
"""Where depths have no line of their own, a larger step shows that we have lost count."""
_DATA_LINE = re.compile(rb"^[ \t]*[^#\s].*", re.MULTILINE)


@dataclass(frozen=True)
class Shape:
    """What a header says of its table. The first of the `ordinary` columns holds the depth."""

    width: int
    ordinary: Sequence[int]
    sampled: Sequence[int]
    """The columns that hold samples, in the order in which they are wanted."""
    wrapped: bool = False
    delimiter: str = ""
    null: float = math.nan
    single: bool = False
    """The samples were single-precision numbers before they were printed."""


@dataclass(frozen=True)
class Table:
    ordinary: list[Array]
    read: Read
    present: Array
    """Which of the sampled columns ever have a value."""
    damage: tuple[str, ...]
    stray_text: dict[int, str]
    """An example for each ordinary column in which text among measurements was taken as absent."""
    ends_mid_line: bool


def _delimiter(data: bytes, shape: Shape) -> int:
    lines = [match[0] for match, _ in zip(_DATA_LINE.finditer(data), range(3), strict=False)]
    sample = re.sub(rb'"[^"]*"', b"x", b"\n".join(lines))
    if shape.delimiter and shape.delimiter.encode() in sample:
        return ord(shape.delimiter)
    if b";" in sample:
        return ord(";")
    # A decimal comma comes once in a number, and between digits.
    if re.search(rb",(\s|[^\s\d]|\S*,|\d+\.)|\.\d*,|[A-Za-z],", sample):
        return ord(",")
    return ord("\t") if lines and lines[0].count(b"\t") == shape.width - 1 else BLANKS


class _Rows:
    """Finds the whole rows in stretches of text, and counts the others."""

    def __init__(self, stream: TextStream, shape: Shape) -> None:
        self._stream, self._width = stream, shape.width
        self._data = stream.stretch()
        self._delimiter = _delimiter(self._data, shape)
        counts, by_blanks = (
            np.diff(tokenise(self._data, delimiter, shape.width).firsts)[:2].tolist() or [0]
            for delimiter in (self._delimiter, BLANKS)
        )
        # What looked like a delimiter may be part of a text column.
        if shape.width in by_blanks and shape.width not in counts:
            self._delimiter, counts = BLANKS, by_blanks
        self.first_count = counts[0]
        self._depth_alone = counts[0] == 1 and counts[-1] > 1
        self._wrapped = max(counts) < shape.width and (shape.wrapped or self._depth_alone)
        self._searching = False
        self.broken = 0
        self.ends_mid_line = False

    def _wrapped_starts(self, tokens: Tokens, final: bool) -> tuple[list[int], int, int, bool]:
        """The first token of each whole row, the rows broken, the lines used, and if the last row broke."""
        firsts, lines = tokens.firsts, len(tokens.firsts) - 1
        counts = np.diff(firsts)
        # A row's last line may hold one value too, but then so does the line after it.
        opens = np.append((counts == 1) & (np.append(counts[1:], 2) > 1), True)
        starts, broken, line, searching = [], 0, 0, self._searching
        while line < lines:
            after = int(np.searchsorted(firsts, firsts[line] + self._width))
            if after >= lines - 1 and not final:
                break
            whole = after <= lines and firsts[after] - firsts[line] == self._width
            if whole and self._depth_alone:
                whole = (
                    opens[line]
                    and not opens[line + 1 : after - 1].any()
                    and (opens[after] or after == lines - 1)
                )
            elif whole and after < lines:
                whole = abs(tokens.values[firsts[after]] - tokens.values[firsts[line]]) < _WRAPPED_JUMP
            if whole:
                # After a break, such a last line may be standing in for a lost depth.
                if not (searching and counts[after - 1] == 1):
                    starts.append(int(firsts[line]))
                line, searching = after, False
                continue
            broken, searching = broken + (not searching), True
            line = line + 1 + int(opens[line + 1 :].argmax()) if self._depth_alone else lines
        return starts, broken, line, searching

    def _starts(self, data: bytes, final: bool, unglue: bool) -> tuple[Tokens, list[int], int, int, bool]:
        tokens = tokenise(data, self._delimiter, 0 if self._wrapped else self._width, unglue)
        if self._wrapped:
            return tokens, *self._wrapped_starts(tokens, final)
        whole = np.diff(tokens.firsts) == self._width
        return tokens, tokens.firsts[:-1][whole].tolist(), int((~whole).sum()), len(whole), False

    def __iter__(self) -> Iterator[tuple[bytes, Array, Array]]:
        """Text, with the values and the spans of its whole rows."""
        data = self._data
        while data:
            following = self._stream.stretch()
            found = self._starts(data, not following, unglue=False)
            if found[2] or not found[1]:
                found = max(
                    found, self._starts(data, not following, unglue=True), key=lambda got: len(got[1])
                )
            tokens, starts, broken, used, self._searching = found
            self.broken += broken
            self.ends_mid_line = not data.rstrip(b" \t\x1a").endswith(b"\n") and not broken
            if starts:
                cells: slice | Array = slice(starts[0], starts[-1] + self._width)
                if broken or starts[-1] - starts[0] != self._width * (len(starts) - 1):
                    cells = (np.array(starts)[:, None] + np.arange(self._width)).ravel()
                values, spans = tokens.values[cells], tokens.spans[cells]
                yield data, values.reshape(-1, self._width), spans.reshape(-1, self._width, 2)
            if self._searching and not self._depth_alone:
                while self._stream.stretch():
                    pass
                return
            rest = b""
            if following and used < len(tokens.firsts) - 1:
                rest = data[data.rfind(b"\n", 0, tokens.spans[tokens.firsts[used], 0]) + 1 :]
                limits.check(len(rest), limits.LINE_BYTES, "or more characters in a row")
            data = rest + following


def _garbled(data: bytes, spans: Array) -> int:
    """How many of these cells, which are not numbers, are no spelling of null either."""
    cells = [data[start:end] for start, end in spans[spans[:, 1] > spans[:, 0]].tolist()]
    odd = {cell for cell in set(cells) if not NULL_WORDS.fullmatch(decode(cell))}
    return sum(cell in odd for cell in cells)


def read_table(stream: TextStream, shape: Shape, stack: ExitStack) -> Table:
    """Reads up to the end of the file or the next section. A row with too few or many values is left out."""
    spool = RowFile(stack.enter_context(tempfile.TemporaryFile(prefix="sonicproc-")), len(shape.sampled))  # noqa: SIM115
    ordinary, sampled = np.array(shape.ordinary, int), np.array(shape.sampled, int)
    rows, count, garbled = _Rows(stream, shape), 0, 0
    parts, present = [], np.zeros(len(sampled), bool)
    words: list[dict[int, str]] = [{} for _ in ordinary]
    for data, values, spans in rows:
        part, samples = values.take(ordinary, axis=1), values.take(sampled, axis=1)
        for row, column in np.argwhere(np.isnan(part)).tolist():
            start, end = spans[row, ordinary[column]]
            if not NULL_WORDS.fullmatch(word := decode(data[start:end])):
                words[column][count + row] = word
        if (unread := np.isnan(samples)).any():
            garbled += _garbled(data, spans[:, sampled][unread])
        part[part == shape.null] = np.nan
        samples[samples == shape.null] = np.nan
        present |= ~np.isnan(samples).all(axis=0)
        spool.append(samples.astype(np.float32) if shape.single else samples)
        parts.append(part)
        count += len(part)
        limits.check(count, limits.FRAMES, "or more frames")
    if not count and rows.broken:
        raise InputError(
            f"its header names {shape.width} columns, and no row has that many (the first line has "
            f"{rows.first_count}). Correct the header, or fetch the file again if it is cut."
        )
    if not count:
        raise InputError("it has a header but no rows of data. Fetch or export it again.")
    losses = (
        (rows.broken, f"rows do not have the {shape.width} values that the header names"),
        (garbled, "samples are not numbers"),
        (len(words[0]), "depths are not numbers"),
    )
    damage = tuple(f"{number} of its {what}" for number, what in losses if number)
    depth, *others = np.concatenate(parts).T
    columns, stray = [depth], {}
    for column, numbers in enumerate(others, 1):
        columns.append(text_or_numbers(numbers, words[column]))
        if words[column] and columns[-1].dtype.kind != "U":
            stray[column] = next(iter(words[column].values()))
    return Table(columns, remembering(spool.read), present, damage, stray, rows.ends_mid_line)
