"""Finds a file's reader by its content. A new format is a module and a line here."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from sonicproc.errors import InputError, SonicError
from sonicproc.io.formats import dlis, hdf5, las, ldeo, lis, segy, waf
from sonicproc.io.formats.base import VERSION_PARAMETER, Contents, NoWaveforms, Reader, check_version
from sonicproc.io.options import InputOptions
from sonicproc.io.text import decoding, unreadable

# SEG-Y and LDEO have no signature, only a plausible header, so they are asked last.
READERS: dict[str, Reader] = {
    **{"hdf5": hdf5, "dlis": dlis, "lis": lis, "las": las, "waf": waf},
    **{"segy": segy, "ldeo": ldeo},
}
STANDARD_INPUT = "-"
_HEAD_BYTES = 2**16
_PACKED = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz"}
_CLASSIC_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_copies: ContextVar[dict[str, Path] | None] = ContextVar("copies", default=None)


def display_name(path: object) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Puts the file's name in front of the errors of the block."""
    try:
        yield
    except SonicError as error:
        raise type(error)(f"{display_name(path)}: {error}") from None
    except OSError as error:
        raise InputError(f"{display_name(path)}: {unreadable(error)}") from None


def _spooled(stream: BinaryIO, stack: ExitStack) -> Path:
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))) / "input"
    with copy.open("wb") as target:
        shutil.copyfileobj(stream, target)
    return copy


def seekable(path: str | Path, stack: ExitStack) -> Path:
    """`path`, or a temporary copy of what comes through standard input or a pipe."""
    if copy := (_copies.get() or {}).get(str(path)):
        return copy
    if str(path) == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in. Name a file, or redirect one with '<'.")
        return _spooled(sys.stdin.buffer, stack)
    if Path(path).is_fifo():
        with Path(path).open("rb") as pipe:
            return _spooled(pipe, stack)
    return Path(path)


@contextmanager
def rereadable(path: object) -> Iterator[None]:
    """Within the block, standard input or a pipe at `path` can be opened more than once."""
    with ExitStack() as stack:
        if isinstance(path, str | Path):
            with naming(path):
                copies = {**(_copies.get() or {}), str(path): seekable(path, stack)}
            stack.callback(_copies.reset, _copies.set(copies))
        yield


def find_reader(path: Path) -> Reader | None:
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if not head:
        raise InputError("the file is empty. Fetch or export it again.")
    for signature, packer in _PACKED.items():
        if head.startswith(signature):
            raise InputError(f"this is a {packer} archive. Unpack it first, or save a workbook as CSV.")
    if head.startswith(_CLASSIC_NETCDF):
        raise InputError("this is classic netCDF. Make it netCDF-4 first, as with: nccopy -k nc4 OLD NEW")
    return next((reader for reader in READERS.values() if reader.recognises(head)), None)


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    reader = find_reader(path)
    if reader is None:
        raise NoWaveforms(
            "not a waveform log in a known format (DLIS, LIS, LAS, HDF5, SEG-Y, LDEO .bin or WellCAD .waf). "
            "Check that it is the right file, or export it as one of those."
        )
    with decoding(options.encoding) as decoder:
        contents = reader.scan(path, options, stack)
    for table in contents.passes:
        if VERSION_PARAMETER in table.parameters:
            check_version(table.parameters[VERSION_PARAMETER].value)
    return replace(contents, warnings=(*contents.warnings, *decoder.warnings))
