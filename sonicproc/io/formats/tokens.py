"""Splits lines of text into numbers, several times faster than NumPy's readers and far more forgiving."""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE = b'\t\n "#+,-.09'
_LOWER_D, _LOWER_E = b"de"
_TO_LOWER = 0x20
_DOS_END_OF_FILE = 0x1A
_POWERS = np.array([float(f"1e{power}") for power in range(309)])
_FULL_MANTISSA = 10**17
BLANKS = _SPACE
"""The delimiter that stands for any run of spaces and tabs."""


class Tokens(NamedTuple):
    values: Array
    """NaN for what is not a number."""
    spans: Array
    """(tokens, 2): where each starts and ends in the text."""
    firsts: Array
    """The first token of each line that has any, and last the number of tokens."""


@kernel
def _number(text: Array, at: int, end: int, powers: Array) -> float:
    """Correctly rounded up to 15 digits. The decimal mark is a point or a comma."""
    if at == end:
        return np.nan
    negative = text[at] == _MINUS
    if negative or text[at] == _PLUS:
        at += 1
    mantissa, exponent, digits, marked = 0, 0, 0, False
    while at < end:
        letter = text[at]
        if _ZERO <= letter <= _NINE:
            digits += 1
            if mantissa < _FULL_MANTISSA:
                mantissa = 10 * mantissa + (np.int64(letter) - _ZERO)  # type: ignore[assignment]
                exponent -= marked
            else:
                exponent += not marked
        elif (letter == _POINT or letter == _COMMA) and not marked:  # noqa: SIM109
            marked = True
        else:
            break
        at += 1
    if digits == 0:
        return np.nan
    if at < end:
        letter = text[at] | _TO_LOWER
        if (letter != _LOWER_E and letter != _LOWER_D) or at + 1 == end:
            return np.nan
        sign = -1 if text[at + 1] == _MINUS else 1
        at += 2 if text[at + 1] == _MINUS or text[at + 1] == _PLUS else 1
        if not 0 < end - at <= 3:
            return np.nan
        written = 0
        for place in range(at, end):
            if not _ZERO <= text[place] <= _NINE:
                return np.nan
            written = 10 * written + (np.int64(text[place]) - _ZERO)  # type: ignore[assignment]
        exponent += sign * written
    if exponent >= len(powers):
        return np.nan
    value: float = (
        mantissa * powers[exponent] if exponent >= 0 else mantissa / powers[min(-exponent, len(powers) - 1)]
    )
    return -value if negative else value


@kernel
def _split(
    text: Array,
    delimiter: int,
    keep: int,
    unglue: bool,
    powers: Array,
    values: Array,
    spans: Array,
    firsts: Array,
) -> int:
    count, lines, at, size = 0, 0, 0, len(text)
    while at < size:
        first, filled, more = count, count, True
        while more:
            while (text[at] == _SPACE or text[at] == _TAB) and (text[at] != delimiter or delimiter == _SPACE):
                at += 1
            if text[at] == _HASH and count == first:
                while text[at] != _NEWLINE:
                    at += 1
            start = at
            if text[at] == _QUOTE:
                at += 1
                while text[at] != _QUOTE and text[at] != _NEWLINE:
                    at += 1
            while (
                text[at] != _NEWLINE and text[at] != delimiter and (text[at] != _TAB or delimiter != _SPACE)
            ):
                at += 1
                if unglue and text[at] == _MINUS and _ZERO <= text[at - 1] <= _NINE:
                    break
            end = at
            while end > start and (text[end - 1] == _SPACE or text[end - 1] == _TAB):
                end -= 1
            if end - start > 1 and text[start] == _QUOTE and text[end - 1] == _QUOTE:
                start, end = start + 1, end - 1
            elif end == start and delimiter == _SPACE:
                at += 1
                break
            values[count], spans[count, 0], spans[count, 1] = _number(text, start, end, powers), start, end
            count += 1
            if end > start:
                filled = count
            more = text[at] != _NEWLINE
            if text[at] != _MINUS:
                at += 1
        count = max(filled, min(count, first + keep)) if filled > first else first
        if count > first:
            firsts[lines] = first
            lines += 1
    firsts[lines] = count
    return lines


def tokenise(data: bytes, delimiter: int, keep: int, unglue: bool = False) -> Tokens:
    """The cells of `data`, without blank lines and comments.

    Empty cells at the end of a line are dropped, unless they are among its first `keep`.
    With `unglue`, a minus sign straight after a digit starts a new number.
    """
    # The kernel relies on the last line's end to stop it.
    text = np.frombuffer(data.rstrip(bytes([_DOS_END_OF_FILE])) + b"\n", np.uint8)
    values, spans = np.empty(len(text)), np.empty((len(text), 2), np.int32)
    firsts = np.empty(len(text) // 2 + 2, np.int64)
    lines = _split(text, delimiter, keep, unglue, _POWERS, values, spans, firsts)
    return Tokens(values[: firsts[lines]], spans[: firsts[lines]], firsts[: lines + 1])
