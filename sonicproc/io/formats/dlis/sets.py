"""Keeps from dlisio the records that would crash it.

It does not check that a value ends within its record, so one wrong length makes it read foreign memory.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dlisio import core

# What each representation code is made of: so many bytes, a number (u), or text after a one-byte
# length (i) or after a number (a).
_FIXED = (2, 4, 8, 12, 4, 4, 8, 16, 24, 8, 16, 1, 2, 4, 1, 2, 4)
_NAME = ("u", 1, "i")
_PARTS: dict[int, tuple[int | str, ...]] = {code: (size,) for code, size in enumerate(_FIXED, 1)} | {
    **{18: ("u",), 19: ("i",), 20: ("a",), 21: (8,), 22: ("u",), 23: _NAME},
    **{24: ("i", *_NAME), 25: ("i", *_NAME, "i"), 26: (1,), 27: ("i",)},
}
_IDENT = 19
# The top three bits of a component's first byte, and its flags.
_ABSENT, _INVARIANT, _OBJECT = 0, 2, 3
_LABEL, _COUNT, _CODE, _UNITS, _VALUE = 0x10, 0x08, 0x04, 0x02, 0x01
_MAX_DEFAULTS = 2**16
_patching = threading.Lock()


class _Cursor:
    """Raises IndexError at the end of the record, and KeyError for an unknown code."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, size: int) -> bytes:
        self.at += size
        if self.at > len(self.data):
            raise IndexError
        return self.data[self.at - size : self.at]

    def number(self) -> int:
        first = self.take(1)[0]
        return (
            first
            if first < 0x80
            else int.from_bytes(bytes([first & 0x3F]) + self.take(1 if first < 0xC0 else 3))
        )

    def skip(self, parts: tuple[int | str, ...]) -> None:
        for part in parts:
            size = part if isinstance(part, int) else self.take(1)[0] if part == "i" else self.number()
            self.take(0 if part == "u" else size)

    def attribute(self, flags: int, count: int, code: int) -> tuple[int, int]:
        self.skip(("i",) * bool(flags & _LABEL))
        count = self.number() if flags & _COUNT else count
        code = self.take(1)[0] if flags & _CODE else code
        self.skip(("i",) * bool(flags & _UNITS))
        for _ in range(count if flags & _VALUE else 0):
            self.skip(_PARTS[code])
        if count > _MAX_DEFAULTS and not flags & _VALUE:
            raise IndexError
        return count, code


def _stays_within(data: bytes) -> bool:
    cursor = _Cursor(data)
    template: list[tuple[int, int]] = []
    defaults: Iterator[tuple[int, int]] | None = None
    try:
        cursor.skip(("i", "i") if cursor.take(1)[0] & _COUNT else ("i",))
        while cursor.at < len(data):
            flags = cursor.take(1)[0]
            if flags >> 5 == _OBJECT:
                cursor.skip(_NAME)
                defaults = iter(template)
            elif flags >> 5 > _OBJECT:
                return False
            elif defaults is not None:
                default = next(defaults)
                if flags >> 5 != _ABSENT:
                    cursor.attribute(flags & ~_LABEL, *default)
            elif flags >> 5 != _ABSENT:
                default = cursor.attribute(flags | _LABEL, 1, _IDENT)
                template += [default] * (flags >> 5 != _INVARIANT)
    except (IndexError, KeyError, StopIteration):
        return False
    return True


def has_lengths(code: int) -> bool:
    """Whether values of this representation code say themselves how long they are."""
    return any(isinstance(part, str) for part in _PARTS[code])


def fixed_values(body: bytes, layout: Sequence[tuple[int, int]]) -> bytes | None:
    """The values of fixed size in a record of frames, or None unless it ends where a frame does.

    `layout` has each channel's code and count.
    """
    cursor, kept = _Cursor(body), []
    try:
        while cursor.at < len(body):
            cursor.number()
            for code, count in layout:
                if has_lengths(code):
                    for _ in range(count):
                        cursor.skip(_PARTS[code])
                else:
                    kept.append(cursor.take(count * sum(map(int, _PARTS[code]))))
    except IndexError:
        return None
    return b"".join(kept)


@contextmanager
def only_sound_sets(left_out: list[int]) -> Iterator[None]:
    """While this lasts, `dlisio.dlis.load` skips unsound records, whose types go to `left_out`."""

    def parse_sound(records: list[Any], handler: Any) -> Any:
        intact = [record.encrypted or _stays_within(bytes(record)) for record in records]
        left_out.extend(
            record.type for record, is_intact in zip(records, intact, strict=True) if not is_intact
        )
        return parse(
            [record for record, is_intact in zip(records, intact, strict=True) if is_intact], handler
        )

    with _patching:
        parse, core.parse_objects = core.parse_objects, parse_sound
        try:
            yield
        finally:
            core.parse_objects = parse
