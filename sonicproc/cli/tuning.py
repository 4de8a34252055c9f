"""Settings of the whole process that make a command quicker. The Python API leaves them to its caller."""

import gc
import os
import sys

_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 300_000  # more than our imports make, which leave nothing to collect
# From glibc's malloc.h, each with the value that we give it.
_M_TRIM_THRESHOLD, _KEPT_FREE_BYTES = -1, 64 * 2**20
_M_MMAP_THRESHOLD, _LARGEST_HEAP_BYTES = -3, 16 * 2**20


def tune_process() -> None:
    """To be called before numpy is imported."""
    # --jobs is the only parallelism; pools inside numpy would multiply it.
    for name in _THREAD_POOLS:
        os.environ.setdefault(name, "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # spares a search of every installed package
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if sys.platform == "linux":
        _reuse_freed_memory()


def _reuse_freed_memory() -> None:
    """Left alone, glibc returns each block's arrays to the system, and every page is faulted in again."""
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_TRIM_THRESHOLD, _KEPT_FREE_BYTES)
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_HEAP_BYTES)
