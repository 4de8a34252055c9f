"""Conditioned frames kept between passes, within a fixed amount of memory."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sonicproc.model import Array, Block

BUDGET_BYTES = 48 * 2**20  # holds a short well, and keeps a long one's memory flat


@dataclass
class _Shelf:
    holder: Array
    """For each frame of the well, the index of the block that holds it, or -1."""
    blocks: list[Block] = field(default_factory=list)
    size: int = 0


class BlockCache:
    """Holds frames by key, which names a firing and its conditioning. Blocks go in and out as copies.

    Passes run from top to bottom, so a pass that does not fit keeps its first frames: dropping its oldest
    would leave nothing that the next pass could use. Room is made only at the cost of earlier passes.
    """

    def __init__(self, frames: int, budget: int = BUDGET_BYTES) -> None:
        self._frames, self._budget = frames, budget
        self._shelves: dict[Hashable, _Shelf] = {}  # the least recently used first
        self._in_use: Sequence[Hashable] = ()
        self._lock = threading.Lock()

    @property
    def size(self) -> int:
        return sum(shelf.size for shelf in self._shelves.values())

    def begin_pass(self, keys: Sequence[Hashable]) -> None:
        with self._lock:
            self._in_use = keys
            for key in keys:
                self._shelves[key] = self._shelves.pop(key, _Shelf(np.full(self._frames, -1, np.int32)))

    def fetch(self, key: Hashable, rows: Array) -> Block | None:
        with self._lock:
            shelf = self._shelves.get(key)
            if shelf is None or not len(rows) or (holders := shelf.holder[rows]).min() < 0:
                return None
        runs = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(holders)) + 1)
        blocks = [shelf.blocks[holders[run[0]]] for run in runs]
        return _joined([_frames_of(block, rows[run]) for block, run in zip(blocks, runs, strict=True)])

    def keep(self, key: Hashable, block: Block, rows: Array) -> None:
        """Store the frames of `block` that are at `rows`, if there is room."""
        size = sum(values[0].nbytes for values in _arrays(block).values()) * len(rows)
        with self._lock:
            if key not in self._in_use or (self._shelves[key].holder[rows] >= 0).all():
                return
            for old in [old for old in self._shelves if old not in self._in_use]:
                if self.size + size > self._budget:
                    del self._shelves[old]
            if self.size + size <= self._budget:
                shelf = self._shelves[key]
                shelf.holder[rows] = len(shelf.blocks)
                shelf.blocks.append(_frames_of(block, rows))
                shelf.size += size


def _arrays(block: Block) -> dict[str, Any]:
    return {name: value for name, value in vars(block).items() if isinstance(value, np.ndarray)}


def _frames_of(block: Block, rows: Array) -> Block:
    at = np.searchsorted(block.rows, rows)
    return replace(block, **{name: values[at] for name, values in _arrays(block).items()})


def _joined(blocks: list[Block]) -> Block | None:
    if len(blocks) == 1:
        return blocks[0]
    parts = [_arrays(block) for block in blocks]
    if any(part.keys() != parts[0].keys() for part in parts):
        return None
    joined: dict[str, Any] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return replace(blocks[0], **joined)
