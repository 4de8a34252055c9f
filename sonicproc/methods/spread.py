"""Work along a long log, cut into parts so that memory stays flat and several jobs can share it."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")


class Spread(Protocol):
    """Calls a function on every part, perhaps on several threads, and gives the results in order."""

    def __call__(self, function: Callable[[T], R], parts: Sequence[T], /) -> list[R]: ...


def chunks(frames: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, frames, size)]
