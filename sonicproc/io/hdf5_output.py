"""An HDF5 file being written, for which a full disk is an ordinary error.

Once a write has failed under it, the HDF5 library can crash the process when the file is closed. So it is
never told: it writes through a file object that keeps the failure for us to raise.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py

from sonicproc.io.atomic import cannot_write


class _Uncomplaining(io.FileIO):
    failure: BaseException | None = None

    def write(self, data: Any) -> int:
        try:
            rest = memoryview(data).cast("B")
            while rest and self.failure is None:
                rest = rest[super().write(rest) :]
        except BaseException as failure:  # an interrupt would be a failed write too
            self.failure = failure
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        try:
            super().truncate(size)
        except OSError as failure:
            self.failure = self.failure or failure
        return size or 0


class Hdf5Output:
    """Use `file` only within `writing()`, and end with `close` or `abandon`. Messages call it `name`."""

    def __init__(self, path: Path, name: Path) -> None:
        self._name = name
        self._raw = _Uncomplaining(path, "w+")
        self.file = h5py.File(self._raw, "w")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Raises OutputError if anything written so far did not reach the file."""
        try:
            yield
        finally:
            if isinstance(failure := self._raw.failure, OSError):
                raise cannot_write(self._name, failure) from None
            if failure:
                raise failure

    def close(self) -> None:
        with self._raw, self.writing():
            self.file.close()

    def abandon(self) -> None:
        """Close a file that will be thrown away, whatever state it is in."""
        with self._raw, suppress(OSError, RuntimeError):
            self.file.close()
