"""Reads the frames of one DLIS frame set a few at a time, where dlisio's public interface reads all."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from dlisio import core

from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import Read, remembering
from sonicproc.io.formats.dlis.sets import fixed_values, has_lengths
from sonicproc.model import Array

# The representation codes that NumPy decodes as they stand, many times faster than dlisio does.
_PLAIN_CODES = {2: ">f4", 7: ">f8", 12: "i1", 13: ">i2", 14: ">i4", 15: "u1", 16: ">u2", 17: ">u4"}
_TEXT_CODES = (19, 20, 27)  # of no use to us, and dlisio drops a record whose text is not UTF-8
_FRAME_NUMBER = "i"  # in dlisio's format strings
_SCAN_BYTES = 2**21


def _frame_number_bytes(first: int) -> int:
    return 1 if first < 0x80 else 2 if first < 0xC0 else 4


class FrameSet:
    """Frames as records with a field a channel, named by its position so that a name may repeat."""

    def __init__(self, logical_file: Any, frame: Any, channels: Sequence[Any], lock: threading.Lock) -> None:
        self._file, self._lock = logical_file, lock
        self.channels = list(channels)
        for channel in self.channels:
            size = math.prod(channel.dimension)
            limits.check(size, limits.FRAME_VALUES, f"values a frame in channel {channel.name}")
        limits.check(sum(math.prod(c.dimension) for c in self.channels), limits.ROW_VALUES, "values a frame")
        self._format = _FRAME_NUMBER + "".join(channel.fmtstr() for channel in self.channels)
        self._layout = [(channel.reprc, math.prod(channel.dimension)) for channel in self.channels]
        self._has_lengths = any(has_lengths(code) for code, _ in self._layout)
        fields = [(str(number), channel.dtype) for number, channel in enumerate(self.channels)]
        self._numbered = np.dtype([("number", "i4"), *fields])
        self.dtype = np.dtype(fields)
        self._is_plain = all(code in (*_PLAIN_CODES, *_TEXT_CODES) for code, _ in self._layout)
        if self._is_plain:
            codes = [_PLAIN_CODES.get(code, np.dtype([])) for code, _ in self._layout]
            self.dtype = np.dtype(
                [(n, code, kind.shape) for (n, kind), code in zip(fields, codes, strict=True)]
            )
        if not self.dtype.itemsize:
            raise ValueError("a frame without values")
        self._records: list[int] = logical_file.fdata_index.get(frame.fingerprint, [])
        limits.check(len(self._records), limits.FRAMES, "frames")
        self._first_rows = np.zeros(1, int)
        self.lost_records = 0
        self._read = remembering(self._frames)

    def _record(self, record: int) -> Array:
        """Its frames, as bytes if they are plain. This uses dlisio's private `core`."""
        stream, handler = self._file.file, self._file.error_handler
        body = core.read_noform(stream, [record], handler) if self._is_plain or self._has_lengths else b""
        if self._has_lengths:
            values = fixed_values(body, self._layout)
            if self._is_plain:
                return np.frombuffer(values or b"", np.uint8)
            if values is None:
                return np.empty(0, self.dtype)
        elif body and len(body) - (skip := _frame_number_bytes(body[0])) == self.dtype.itemsize:
            return np.frombuffer(body, np.uint8, offset=skip)
        frames: Array = core.read_fdata(
            *("", self._format, "", stream, [record], self._numbered.itemsize),
            *(lambda size: np.empty(size, self._numbered), handler),
        )
        frames = frames[list(self.dtype.names or ())].astype(self.dtype)
        return frames.view(np.uint8) if self._is_plain else frames

    def _decode(self, records: Sequence[int]) -> tuple[Array, list[int]]:
        """The frames in `records`, and how many each holds."""
        with self._lock:
            pieces = list(map(self._record, records))
        counts = [piece.nbytes // self.dtype.itemsize for piece in pieces]
        joined = np.concatenate(pieces)
        return joined.view(self.dtype) if self._is_plain else joined, counts

    def scan(self) -> dict[int, Array]:
        """Counts the frames, and gives the values of the channels that have one number a frame."""
        kinds = (self.dtype[position] for position in range(len(self.channels)))
        parts: dict[int, list[Array]] = {at: [] for at, kind in enumerate(kinds) if kind.kind in "biuf"}
        counts: list[int] = []
        size = max(1, _SCAN_BYTES // self.dtype.itemsize)
        for start in range(0, len(self._records), size):
            frames, held = self._decode(self._records[start : start + size])
            counts += held
            for position, values in parts.items():
                values.append(frames[str(position)].astype(self.dtype[position].newbyteorder("=")))
        self._first_rows = np.cumsum([0, *counts])
        self.lost_records = counts.count(0)
        return {position: np.concatenate(values) for position, values in parts.items() if values}

    def _frames(self, rows: Array) -> Array:
        holders = np.searchsorted(self._first_rows, rows, side="right") - 1
        wanted, which = np.unique(holders, return_inverse=True)
        frames, counts = self._decode([self._records[holder] for holder in wanted])
        if counts != np.diff(self._first_rows)[wanted].tolist():
            raise InputError("the file changed while it was being read. Run the command again.")
        if len(frames) == len(rows):
            return frames
        chosen: Array = frames[np.cumsum([0, *counts])[which] + rows - self._first_rows[holders]]
        return chosen

    def reader(self, position: int) -> Read:
        native = self.dtype[position].base.newbyteorder("=")
        return lambda rows: self._read(rows)[str(position)].astype(native)
