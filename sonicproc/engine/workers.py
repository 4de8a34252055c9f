"""Spreads blocks over threads, and says how far they have got."""

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
Progress = Callable[[str, int], AbstractContextManager[Callable[[int], object]]]
"""Given a title and a number of frames, opens a pass and yields a function to call with the frames done."""

_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


@contextmanager
def no_progress(title: str, frames: int) -> Iterator[Callable[[int], object]]:
    yield lambda done: None


def available_cores() -> int:
    """The cores that this process may use, which under a batch system or in a container is not all."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # no such file, or a quota of "max"
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return max(cores, 1)


def for_each(work: Callable[[T], R], items: Sequence[T], jobs: int) -> list[R]:
    """`work` of every item, in order, done on `jobs` threads of which this is one.

    A thread takes an item only when it is free, so no more than `jobs` are ever in flight. After a failure
    or an interrupt no item is started, and the error raised is that of the earliest item, for any `jobs`.
    """
    waiting, lock, stop = enumerate(items), threading.Lock(), threading.Event()
    results: dict[int, R] = {}
    failures: dict[int, Exception] = {}

    def drain() -> None:
        while not stop.is_set():
            with lock:
                taken = next(waiting, None)
            if taken is None:
                return
            try:
                results[taken[0]] = work(taken[1])
            except Exception as failure:
                failures[taken[0]] = failure
                stop.set()

    helpers = []
    try:
        for _ in range(min(jobs, len(items)) - 1):
            helper = threading.Thread(target=drain, daemon=True)
            helper.start()
            helpers.append(helper)
        drain()
    finally:
        stop.set()
        for helper in helpers:
            helper.join()
    if failures:
        raise failures[min(failures)]
    return [results[number] for number in range(len(items))]
