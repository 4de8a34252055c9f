"""Outputs appear whole or not at all."""

import glob
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from sonicproc.errors import OutputError

STANDARD_STREAM = Path("-")
_TOKEN_BYTES = 4
_NAME_BYTES = 200  # leaves room for the token within the usual limit of 255
_unfinished: set[Path] = set()


def check_writable(path: Path) -> None:
    """Raise now the OutputError that writing `path` would raise after the work."""
    with writing_to(path):
        if path.is_dir():
            raise OutputError(f"{path}: is a folder. Give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise OutputError(f"{path}: is read-only. Make it writable, or give another name.")
        if not is_stream(path):
            target = Path(os.path.realpath(path))
            if target.is_symlink():
                raise OutputError(f"{path}: is a link that leads back to itself. Remove it.")
            if not target.parent.is_dir():
                missing = target.parent if path.is_symlink() else path.parent
                raise OutputError(f"{path}: there is no folder {missing}. Create it first.")
            # Not tempfile, which on Windows takes a refusal for a name in use, and tries billions of others.
            with _temporary(target, 0o600):
                pass
            if target.exists():
                _check_replaceable(path, target)


def _check_replaceable(path: Path, target: Path) -> None:
    folder = target.parent.stat()
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, folder.st_uid, target.stat().st_uid):
        raise OutputError(f"{path}: belongs to another user, and cannot be replaced. Give another name.")
    # This changes nothing, but Windows refuses it, as it would the replacement, while the file is open.
    _rename(target, target, path)


def _rename(source: Path, target: Path, path: Path) -> None:
    try:
        source.replace(target)
    except PermissionError:
        raise OutputError(
            f"{path}: cannot be replaced. Close it in any program that has it open, or give another name."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, renamed to it if the block ends well and removed if not.

    A link is followed. A device or a pipe is not replaced, but given the finished content.
    """
    with writing_to(path):
        if is_stream(path):
            with scratch_file(path.name) as temporary:
                yield temporary
                with temporary.open("rb") as written, path.open("ab") as stream:
                    shutil.copyfileobj(written, stream)
            return
        target = Path(os.path.realpath(path))
        with _temporary(target, 0o666) as temporary:
            yield temporary
            with temporary.open("r+b") as finished:
                os.fsync(finished.fileno())
            with suppress(OSError):
                shutil.copymode(target, temporary)
            _rename(temporary, target, path)


@contextmanager
def scratch_file(name: str) -> Iterator[Path]:
    """A private, empty file in the system's temporary folder, removed afterwards."""
    with ExitStack() as stack:
        with writing_to(Path(os.environ.get("TMPDIR", "the temporary folder"))):
            temporary = stack.enter_context(_temporary(Path(tempfile.gettempdir(), name), 0o600))
        yield temporary


def remove_leftovers(path: Path) -> None:
    """Remove what killed runs left of `path`. The caller must know that nobody is writing it."""
    target = Path(os.path.realpath(path))
    for leftover in target.parent.glob(f"{glob.escape(_prefix(target))}{'[0-9a-f]' * 2 * _TOKEN_BYTES}.part"):
        with suppress(OSError):
            leftover.unlink()


def discard_unfinished() -> None:
    """Remove this process's temporary files, for an exit that cannot wait for the stack to unwind."""
    for temporary in list(_unfinished):
        with suppress(OSError):
            temporary.unlink()


def cannot_write(path: Path | str, error: Exception) -> OutputError:
    number = getattr(error, "errno", None)
    cause = os.strerror(number) if number else " ".join(str(error).split())
    return OutputError(f"{path}: cannot write ({cause}). Check the folder, its permissions and free space.")


def is_stream(path: Path) -> bool:
    """Whether `path` is a device, a pipe or an open descriptor, and so must not be replaced."""
    descriptor = path.absolute().as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/"))
    return descriptor or (path.exists() and not path.is_file() and not path.is_dir())


def _prefix(target: Path) -> str:
    return f".{os.fsencode(target.name)[:_NAME_BYTES].decode(errors='ignore')}."


@contextmanager
def _temporary(target: Path, mode: int) -> Iterator[Path]:
    temporary = target.with_name(f"{_prefix(target)}{os.urandom(_TOKEN_BYTES).hex()}.part")
    _unfinished.add(temporary)
    try:
        temporary.touch(mode, exist_ok=False)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()
        _unfinished.discard(temporary)


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Reports the system's errors in the block as a failure to write `path`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from None
