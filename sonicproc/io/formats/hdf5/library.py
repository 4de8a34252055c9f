"""Opens an HDF5 file, and tells what h5py's errors mean: most are damage, but not all."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py

from sonicproc.errors import InputError

_FAULTS = (OSError, RuntimeError, KeyError, ValueError, TypeError, IndexError, OverflowError, SystemError)
_LOCK_FAILURE = re.compile(r"unable to lock.*?errno = (\d+)", re.IGNORECASE)


@contextmanager
def library_errors() -> Iterator[None]:
    """h5py reports a damaged file through errors of many kinds."""
    try:
        yield
    except _FAULTS as error:
        if "unable to lock" in str(error) or "already open for write" in str(error):
            raise InputError("another program is writing this HDF5 file. Wait, or close it there.") from None
        raise InputError(f"damaged or cut HDF5 file ({error}). Fetch or export it again.") from None


def open_file(path: Path) -> Any:
    """For reading, and without a lock where the file system has none, as on some network drives."""
    try:
        return h5py.File(path, "r")
    except OSError as error:
        failure = _LOCK_FAILURE.search(str(error))
        if failure is None or int(failure[1]) in (errno.EAGAIN, errno.EACCES):
            raise
    return h5py.File(path, "r", locking=False)


def require_filters(dataset: Any, path: str) -> None:
    """Loads hdf5plugin if the dataset is compressed in a way that h5py alone cannot undo."""
    properties = dataset.id.get_create_plist()
    for code, _, _, name in map(properties.get_filter, range(properties.get_nfilters())):
        if h5py.h5z.filter_avail(code):
            continue
        remedy = "Install hdf5plugin, as with: pip install 'sonicproc[hdf5]'"
        with suppress(ImportError):
            import hdf5plugin

            hdf5plugin.register(force=False)
            remedy = (
                "hdf5plugin lacks it too. Name its folder in HDF5_PLUGIN_PATH, or save the file with gzip."
            )
        if not h5py.h5z.filter_avail(code):
            called = re.split(r"[;:]", name.decode("ascii", errors="replace"))[0]
            raise InputError(
                f"/{path} is compressed with HDF5 filter {code} ({called or 'unnamed'}). {remedy}"
            )
