"""The one way that hot loops are compiled, and where the machine code is kept."""

import atexit
import logging
import os
import shutil
import stat
import sys
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvm
from numba.core import event
from numba.core.errors import NumbaError
from numba.extending import is_jitted, register_jitable

from sonicproc.version import VERSION

F = TypeVar("F", bound=Callable[..., Any])

# Reordering lets sums vectorise. NaN and infinity keep their meaning, since NaN is how "absent" travels.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy"}
_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH
_CONFIG_LOCK = threading.Lock()
_WAITING: list[Callable[[], None]] = []
_PACKAGE = Path(__file__).parent
_BESIDE_THE_CODE = _PACKAGE / "__pycache__"
_KERNEL_FOLDERS = ("methods", "borehole", "io/formats")
_LONGEST_PATH = 259 if sys.platform == "win32" else 1023
_LONGEST_INSIDE = 130  # characters that numba adds to the folder's path, for a file that it is writing

index: Any = np.uint64
"""An unsigned index spares numba the check for negatives, which would stop a loop from vectorising."""
integer: Any = np.int64
"""Passing `integer(0)` rather than `0` keeps numba from compiling a kernel again for that literal."""
single: Any = np.float32


def kernel(function: F) -> F:
    """Compile `function` on first use, cached on disk, to run without the interpreter lock."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    if is_jitted(dispatcher) and (folder := cache_folder()):
        _cache_in(folder, dispatcher)
        dispatcher.compile = partial(_load_or_compile, dispatcher, dispatcher.compile)
    return cast(F, dispatcher)


def subroutine(function: F) -> F:
    """For what only kernels call. It compiles sooner, having no entry for Python, which interprets it."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """For a short `subroutine` that is called in one place, which is then optimised once and not twice.

    A long one compiles more slowly this way.
    """
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


@contextmanager
def before_first_kernel(call: Callable[[], None]) -> Iterator[None]:
    """Within it, `call` runs once, just before a kernel is first loaded or compiled."""
    _WAITING.append(call)
    try:
        yield
    finally:
        _WAITING.clear()


def _cache_in(folder: Path, dispatcher: Any) -> None:
    # numba reads this setting when caching is enabled. Other users of numba keep their own.
    with _CONFIG_LOCK:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            # numba raises RuntimeError where it can write nowhere.
            with suppress(RuntimeError):
                dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs


def _load_or_compile(dispatcher: Any, attempt: Callable[[Any], Any], signature: Any) -> Any:
    """numba lets out whatever reading or writing its cache raises. Here that is a miss.

    Code that could not be saved is in memory at the next attempt. An error with another cause comes again.
    """
    while _WAITING:
        _WAITING.pop()()
    for remedy in (_delete_cached, _leave_cache):
        try:
            return attempt(signature)
        except NumbaError:
            raise
        except Exception:
            with suppress(OSError):
                remedy(dispatcher)
    return attempt(signature)


def _delete_cached(dispatcher: Any) -> None:
    if folder := dispatcher.stats.cache_path:
        for path in Path(folder).glob(f"*.{dispatcher.__name__}-*.nb[ic]"):
            path.unlink(missing_ok=True)


def _leave_cache(dispatcher: Any) -> None:
    """For a damaged file that is not ours to delete. Caching cannot be turned off, only moved."""
    folder = tempfile.mkdtemp(prefix="sonicproc-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    _cache_in(Path(folder), dispatcher)


def _processor_stamp() -> str:
    """Machines that fill one folder at the same time could otherwise be handed each other's code."""
    features = numba.config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):  # LLVM cannot tell on every system
            features = llvm.get_host_cpu_features().flatten()
    processor = f"{llvm.get_process_triple()} {numba.config.CPU_NAME or llvm.get_host_cpu_name()} {features}"
    return f"{zlib.crc32(processor.encode()):08x}"


def _source_stamp() -> str:
    """Changes with any file of kernels, since numba does not notice when one in another file changes.

    It is of their content, because the image of a container does not keep their times exactly.
    """
    stamp = zlib.crc32(Path(__file__).read_bytes())
    for path in sorted(path for part in _KERNEL_FOLDERS for path in (_PACKAGE / part).rglob("*.py")):
        stamp = zlib.crc32(path.read_bytes(), stamp)
    return f"{stamp:08x}"


@cache
def cache_folder() -> Path | None:
    """The first place that can hold compiled code safely, or None if there is none."""
    name = f"kernels-{VERSION}-{_source_stamp()}-{_processor_stamp()}"
    read_only = []
    for parent, trusted in _candidates():
        folder = parent / name
        if len(str(folder)) + _LONGEST_INSIDE > _LONGEST_PATH:
            continue
        try:
            if trusted:
                folder.mkdir(parents=True, exist_ok=True)
            elif not _make_private(folder):
                continue
            _probe(folder)
        except OSError:
            read_only += [folder] * trusted
            continue
        for filled in read_only:
            with suppress(OSError):
                _copy_missing(filled, folder)
        return folder
    return None


def _unique(folder: Path) -> Path:
    """Not from tempfile, which on Windows takes a refusal for a name in use, and tries billions of others."""
    return folder / f".{os.urandom(4).hex()}"


def _probe(folder: Path) -> None:
    probe = _unique(folder)
    try:
        probe.write_bytes(b"is there room?")
    finally:
        probe.unlink(missing_ok=True)


def _copy_missing(filled: Path, folder: Path) -> None:
    """Take what was compiled ahead into an install that is now read-only, where numba would not look.

    Each package's folder comes whole or not at all, since an index is only right beside its own code.
    """
    for part in filled.iterdir():
        if part.is_dir() and not (folder / part.name).exists():
            (copy := _unique(folder)).mkdir()
            try:
                for path in part.iterdir():
                    shutil.copyfile(path, copy / path.name)
                copy.rename(folder / part.name)
            finally:
                shutil.rmtree(copy, ignore_errors=True)


def _candidates() -> Iterator[tuple[Path, bool]]:
    """Places in order of preference, each with whether it is trusted without a look at its permissions."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "sonicproc").absolute(), True
    # Whoever can write here can change the program itself.
    yield _BESIDE_THE_CODE, True
    with suppress(RuntimeError):
        own = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
        caches = Path(own or Path.home() / ".cache")
        if caches.is_absolute() and caches.parent.is_dir():
            yield caches.resolve() / "sonicproc", not hasattr(os, "geteuid")
    if hasattr(os, "geteuid"):
        with suppress(OSError):
            yield Path(tempfile.gettempdir()).resolve() / f"sonicproc-{os.geteuid()}", False


def _make_private(folder: Path) -> bool:
    """Create `folder`, unless another user could put code into it or swap a folder above it."""
    for part in (*reversed(folder.parents), folder):
        if not os.path.lexists(part):
            part.mkdir(mode=0o700, exist_ok=True)
        status = part.lstat()
        # In a sticky folder such as /tmp, others can add entries but cannot replace ours.
        guarded = status.st_mode & stat.S_ISVTX and part not in (folder, folder.parent)
        if not stat.S_ISDIR(status.st_mode) or status.st_uid not in (0, os.geteuid()):
            return False
        if status.st_mode & _OTHERS_WRITE and not guarded:
            return False
    return True


class _CompilingNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once, when a kernel is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""  # generated code may have none
        if self.given or not module.startswith("sonicproc."):
            return
        self.given = True
        logging.getLogger("sonicproc").info(
            "compiling for this machine; later runs start sooner"
            if cache_folder()
            else "compiling; set NUMBA_CACHE_DIR to a folder of your own to do this only once"
        )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompilingNotice())
