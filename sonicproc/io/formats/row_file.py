"""Rows of numbers in a binary file. They are read, not mapped: mapped pages would count as our memory."""

import threading
from typing import IO, Any

import numpy as np

from sonicproc.errors import InputError
from sonicproc.model import Array


class RowFile:
    """Stretches of rows of one width, each stretch in a type of its own."""

    def __init__(self, stream: IO[bytes], width: int) -> None:
        self._stream, self._width, self._lock = stream, width, threading.Lock()
        self._first_rows = [0]
        self._stretches: list[tuple[int, np.dtype[Any]]] = []
        self._dtype: np.dtype[Any] = np.dtype(np.int16)

    def declare(self, start: int, rows: int, dtype: np.dtype[Any]) -> None:
        """The next `rows` rows are already in the file, from byte `start`."""
        self._stretches.append((start, dtype))
        self._first_rows.append(self._first_rows[-1] + rows)
        self._dtype = np.result_type(self._dtype, dtype)

    def append(self, values: Array) -> None:
        """Writes rows in the smallest type that changes none of them."""
        for dtype in (np.int16, np.float32, np.float64):
            with np.errstate(invalid="ignore", over="ignore"):
                packed = values.astype(dtype, order="C")
            if ((packed == values) | ((packed != packed) & (values != values))).all():
                break
        self.declare(self._stream.tell(), len(packed), packed.dtype)
        try:
            self._stream.write(packed.tobytes())
        except OSError as error:
            raise InputError(
                f"cannot keep its samples in a temporary file ({error.strerror}). "
                "Free some space, or set TMPDIR to a larger disk."
            ) from None

    def read(self, rows: Array) -> Array:
        values = np.empty((len(rows), self._width), self._dtype)
        holders = np.searchsorted(self._first_rows, rows, side="right") - 1
        with self._lock:
            for target, row, holder in zip(values, rows.tolist(), holders.tolist(), strict=True):
                start, dtype = self._stretches[holder]
                size = self._width * dtype.itemsize
                self._stream.seek(start + (row - self._first_rows[holder]) * size)
                if len(data := self._stream.read(size)) < size:
                    raise InputError("the file changed while it was being read. Run the command again.")
                target[:] = np.frombuffer(data, dtype)
        return values
