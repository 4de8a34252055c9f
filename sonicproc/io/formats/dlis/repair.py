"""Copies the whole records of a damaged DLIS file, since dlisio gives up at the first broken one.

A file is a chain of visible records. Each holds segments, and a run of segments makes a logical record.
"""

import struct
from pathlib import Path
from typing import BinaryIO

_HEADER = 4
"""Bytes before the body of a visible record or a segment. The first two give its whole length."""
_MARK = b"\xff\x01"
_SHORTEST_SEGMENT = 16
_LONGEST_RECORD = 2**16
_CONTINUES, _IS_CONTINUED = 0x40, 0x20
_SEARCH_BYTES = 2**20


def _segments(data: bytes) -> tuple[list[bytes], int]:
    """The whole segments of the visible record that starts `data`, and its length, or 0 if it is broken."""
    if data[2:_HEADER] != _MARK:
        return [], 0
    length, at = int.from_bytes(data[:2]), _HEADER
    segments: list[bytes] = []
    while at < length:
        size = int.from_bytes(data[at : at + 2])
        if size < _SHORTEST_SEGMENT or at + size > min(length, len(data)):
            return segments, 0
        segments.append(data[at : at + size])
        at += size
    return segments, length if segments else 0


def _next_record(source: BinaryIO, start: int) -> tuple[int | None, bool]:
    """Where the next intact visible record starts, and whether only zeros come before it."""
    only_zeros = True
    while True:
        source.seek(start)
        data = source.read(_SEARCH_BYTES + _LONGEST_RECORD + _HEADER)
        if not data:
            return None, only_zeros
        mark = 1
        while (mark := data.find(_MARK, mark + 1, _SEARCH_BYTES + _HEADER)) >= 0:
            at = mark - 2
            length = _segments(data[at : at + _LONGEST_RECORD])[1]
            # Samples can look like one header, but hardly like two in a row.
            if length and data[at + length + 2 : at + length + _HEADER] in (_MARK, b"", b"\0\0"):
                return start + at, only_zeros and not any(data[:at])
        only_zeros = only_zeros and data.count(0) == len(data)
        start += _SEARCH_BYTES


def _write(target: BinaryIO, segments: list[bytes]) -> None:
    for segment in segments:
        target.write(struct.pack(">H2s", len(segment) + _HEADER, _MARK) + segment)


def repair(path: Path, copy: Path) -> bool:
    """Writes every whole logical record to `copy`. Returns whether more than zero padding was left out."""
    lost = False
    partial: list[bytes] = []
    # A record is held back until a valid header follows it: damage to a header may have begun before it.
    held: list[bytes] = []
    with path.open("rb") as source, copy.open("wb") as target:
        at, _ = _next_record(source, 0)
        while at is not None:
            source.seek(at)
            data = source.read(_LONGEST_RECORD)
            segments, length = _segments(data)
            if data[2:_HEADER] == _MARK:
                _write(target, held)
                held = []
            for segment in segments:
                _write(target, held)
                held = []
                if not segment[2] & _CONTINUES:
                    lost, partial = lost or bool(partial), []
                elif not partial:
                    lost = True
                    continue
                partial.append(segment)
                if not segment[2] & _IS_CONTINUED:
                    held, partial = partial, []
            if length:
                at += length
                continue
            at, only_zeros = _next_record(source, at + sum(map(len, segments)))
            lost = lost or bool(partial) or not only_zeros or at is not None
            partial, held = [], held if at is None else []
        _write(target, held)
    return lost
