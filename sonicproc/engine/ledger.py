"""What a batch remembers of each result, to know whether it is current, and the lock that guards it.

Both are in the folder `.sonicproc` beside the result, which can be deleted at the cost of redoing the wells.
"""

import errno
import hashlib
import json
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import lock_descriptor, unlock_descriptor
from pydantic import BaseModel

from sonicproc.engine.job import Finished, Job
from sonicproc.engine.record import chain_text
from sonicproc.engine.summary import WellSummary
from sonicproc.errors import OutputError
from sonicproc.io.atomic import cannot_write, remove_leftovers, replacing
from sonicproc.version import VERSION

FOLDER = ".sonicproc"
FORMAT_VERSION = 1
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


class Stamp(BaseModel, frozen=True, defer_build=True):
    """A file's content, and the marks by which it is known to be unchanged without reading it."""

    marks: tuple[int, ...]
    sha256: str


class _Versioned(BaseModel, defer_build=True):
    format_version: int


class _Record(_Versioned):
    recipe: str
    files: dict[str, Stamp]
    summary: WellSummary


def stamp(path: Path, earlier: Stamp | None = None) -> Stamp | None:
    """None for what is not a readable, regular file."""
    with suppress(OSError):
        if path.is_file():
            status = path.stat()
            # Except on Windows, the change time moves even on a write that puts the modification time back.
            marks = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
            if earlier and earlier.marks == marks:
                return earlier
            with path.open("rb") as stream:
                return Stamp(marks=marks, sha256=hashlib.file_digest(stream, "sha256").hexdigest())
    return None


def stamps(paths: Iterable[Path]) -> dict[str, Stamp | None]:
    return {_key(path): stamp(path) for path in paths}


class Ledger:
    """The record and the lock of one job's result."""

    def __init__(self, job: Job) -> None:
        result = job.outputs.files[0]
        self._job = job
        self._record_path = result.parent / FOLDER / f"{result.name}.json"
        self._lock_path = result.parent / FOLDER / f"{result.name}.lock"
        recipe = "\n".join([VERSION, _key(job.input), chain_text(job.chain)])
        self._recipe = hashlib.sha256(os.fsencode(recipe)).hexdigest()

    @contextmanager
    def lock(self, wait: bool) -> Iterator[bool]:
        """Yields whether the well is ours. The system lifts the lock even if its holder is killed."""
        try:
            self._lock_path.parent.mkdir(exist_ok=True)
            holder = self._lock_path.open("a+b")
        except OSError as error:
            raise cannot_write(self._lock_path, error) from None
        with holder:
            ours = True
            try:
                if ours := lock_descriptor(holder.fileno(), blocking=wait):
                    for path in (*self._job.outputs.files, self._record_path):
                        remove_leftovers(path)
            except OSError as error:
                if error.errno not in _NO_LOCKS:
                    raise cannot_write(self._lock_path, error) from None
                logging.getLogger("sonicproc").warning(
                    "%s has no file locks, so an overlapping run may repeat this well", self._lock_path.parent
                )
            try:
                yield ours
            finally:
                # Closing would not lift it while a process that was forked meanwhile has the file open.
                with suppress(OSError):
                    unlock_descriptor(holder.fileno())

    def current(self, refresh: bool = False) -> WellSummary | None:
        """The summary of the result, if running the job again would give the same one.

        With `refresh`, files that were touched but not changed will not have to be read the next time.
        """
        record = self._read()
        if record is None or record.recipe != self._recipe:
            return None
        if any(_key(path) not in record.files for path in (*self._job.inputs, *self._job.outputs.files)):
            return None
        now = {}
        for key, earlier in record.files.items():
            if (found := stamp(Path(key), earlier)) is None or found.sha256 != earlier.sha256:
                return None
            now[key] = found
        if refresh and now != record.files:
            with suppress(OutputError):
                self._write(record.model_copy(update={"files": now}))
        return record.summary

    def remember(self, before: dict[str, Stamp | None], finished: Finished) -> None:
        """`before` has the inputs as they were before the work: one that changed meanwhile is not current."""
        others = (path for path in (*finished.files, *self._job.outputs.files) if _key(path) not in before)
        files = {key: found for key, found in (before | stamps(others)).items() if found}
        self._write(
            _Record(format_version=FORMAT_VERSION, recipe=self._recipe, files=files, summary=finished.summary)
        )

    def _read(self) -> _Record | None:
        try:
            stored = json.loads(self._record_path.read_bytes())
            if _Versioned.model_validate(stored).format_version > FORMAT_VERSION:
                raise OutputError(
                    f"{self._job.outputs.log}: made by a newer sonicproc. Upgrade, or redo it with --force."
                )
            return _Record.model_validate(stored)
        except (OSError, ValueError):
            return None

    def _write(self, record: _Record) -> None:
        with replacing(self._record_path) as temporary:
            # Unlike pydantic, json can store a path that is not valid UTF-8.
            temporary.write_text(json.dumps(record.model_dump(), indent=1), encoding="ascii")


def _key(path: Path) -> str:
    return str(path.absolute())
