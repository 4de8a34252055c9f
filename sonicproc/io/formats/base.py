"""The reader protocol, and what a reader reports."""

import re
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from sonicproc.errors import InputError
from sonicproc.io.options import InputOptions
from sonicproc.model import Array, HeaderItem

FORMAT_VERSION = 1
"""Of the layouts in which `convert` writes HDF5, LAS and DLIS."""
VERSION_PARAMETER = "SONICPROC_FORMAT"
MIN_SAMPLES = 32
"""A shorter array holds gains or a finely sampled log, not a trace."""
SHORT_BY = 0.9
"""Steps by which frames must miss their declared range to count as cut. Real headers are off by less."""
_DEPTH = r"(?:DEPTHS?|DEPT|MD|TDEP|TIEFE|PROFONDEUR|PROFUNDIDADE?|ГЛУБИНА|ГЛУБ|深度|井深)"
DEPTH_NAME = re.compile(rf"(MEASURED_?|MD_)?{_DEPTH}(_?MD)?", re.IGNORECASE)
TOP_NAME = re.compile(rf"({_DEPTH}_?)?(TOP|FROM|START|КРОВЛЯ|顶深)(_?{_DEPTH})?", re.IGNORECASE)
BOTTOM_NAME = re.compile(
    rf"({_DEPTH}_?)?(BOTTOM|BOT|BASE|TO|END|STOP|ПОДОШВА|底深)(_?{_DEPTH})?", re.IGNORECASE
)
IndexKind = Literal["depth", "vertical", "time", "none"]

Read = Callable[[Array], Array]
"""Takes increasing rows of the file and gives their values. Safe to call from several threads."""


class NoWaveforms(InputError):
    """The file holds nothing that could be waveforms. It may be a finished log."""


@dataclass(frozen=True)
class Column:
    """One number or text a frame, in the file's order, unit and type."""

    values: Array
    unit: str = ""
    description: str = ""


@dataclass(frozen=True)
class Channel:
    """An array of `shape` a frame, left in the file until it is read."""

    name: str
    shape: tuple[int, ...]
    read: Read
    parameters: Mapping[str, HeaderItem] = field(default_factory=dict)
    """What the file says of this channel alone, such as SAMPLE_INTERVAL. A description says where."""
    path: str = ""
    """Another name that --channel accepts."""
    time_last: bool = False
    """The last axis is known to be time. Otherwise the longest is."""


@dataclass(frozen=True)
class Pass:
    """A table of frames. Its mappings are keyed by upper-case name."""

    name: str
    index: str
    """The column that the frames are in order of, or else the first."""
    columns: Mapping[str, Column]
    channels: Mapping[str, Channel]
    parameters: Mapping[str, HeaderItem] = field(default_factory=dict)
    header: tuple[HeaderItem, ...] = ()
    """Lines for the ~Well section of a LAS file, WELL among them."""
    index_kind: IndexKind = "depth"
    """What the file says that `index` measures."""
    run: int = 0
    """Tables of the same run share their ordinary logs."""
    bottom: str | None = None
    """In a table of intervals, whose tops are `index`: the column of bottoms, or "" for the next top."""


@dataclass(frozen=True)
class Contents:
    """What a file holds."""

    format: str
    passes: tuple[Pass, ...]
    warnings: tuple[str, ...] = ()
    damage: tuple[str, ...] = ()
    """What was lost, each as a clause."""
    other_files: tuple[Path, ...] = ()


class Reader(Protocol):
    """A module of this package. It imports its library only in `scan`."""

    def recognises(self, head: bytes) -> bool:
        """Whether a file that starts with `head` is in this format."""

    def scan(self, path: Path, options: InputOptions, stack: ExitStack) -> Contents:
        """Describe the file, leaving on `stack` what must stay open. The caller names the file in errors."""


def remembering(read: Read) -> Read:
    """`read`, keeping each thread's last result: the channels of the same frames are wanted in turn."""
    last = threading.local()

    def remembered(rows: Array) -> Array:
        if getattr(last, "rows", None) != rows.tobytes():
            last.values, last.rows = read(rows), rows.tobytes()
        values: Array = last.values
        return values

    return remembered


def numbered(names: Iterable[str]) -> list[str]:
    """`names`, where one that comes again is NAME#2, NAME#3 and so on."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name}#{seen[name]}" if seen[name] > 1 else name)
    return distinct


def check_version(version: str) -> None:
    try:
        known = float(version) <= FORMAT_VERSION
    except ValueError:
        known = False
    if not known:
        raise InputError(
            f"its layout is version {version:.20}, and this sonicproc reads up to {FORMAT_VERSION}. "
            "Upgrade sonicproc."
        )
