"""An HDF5 file being written, for which a full disk is an ordinary error.

Once a write has failed under it, the HDF5 library can crash the process when the file is closed. So it is
never told: it writes through a file object that keeps the failure for us to raise.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import h5py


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
    """`options` are h5py's. A failed write is raised as an OSError, at the latest when the block is left."""

    def __init__(self, path: Path, **options: Any) -> None:
        self._raw = _Uncomplaining(path, "w+")
        self.file = h5py.File(self._raw, "w", **options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
            return
        with self._raw, suppress(OSError, RuntimeError):  # the file will be thrown away
            self.file.close()

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Raises the first failed write so far, in place of whatever HDF5 makes of the missing bytes."""
        try:
            yield
        finally:
            if self._raw.failure:
                raise self._raw.failure from None

    def close(self) -> None:
        with self._raw, self.writing():
            self.file.close()


def storable_text(text: str) -> str:
    """HDF5 holds neither a null character nor what is not UTF-8."""
    return text.replace("\0", " ").encode(errors="replace").decode()
