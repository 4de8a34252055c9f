"""One LDEO file: a header record, then a record a frame with a depth and each receiver's trace."""

import math
import struct
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import MIN_SAMPLES, Channel, Column
from sonicproc.io.formats.row_file import RowFile
from sonicproc.model import Array

HEAD_BYTES = 2**16
_LAYOUT = "5i3f"
# A count under this in one byte order is a multiple of it in the other, which tells the orders apart.
_SMALL = 2**16
_ONE_WAY = 0.9  # share of depth steps that go the same way, if the records are cut where they should be
_LONGEST_STEP = 100  # in tenths of a metre; samples that are taken for depths jump by more


class Header(NamedTuple):
    order: str
    frames: int
    samples: int
    receivers: int
    tool: int = -1
    mode: int = 0
    step: float = 0.0
    scale: float = 0.0
    """Metres in the unit of depth; 0 where the header has only its three counts."""
    interval: float = 0.0


class _Layout(NamedTuple):
    kind: str
    leading: int
    """Numbers before the traces."""


# Floats; floats with one more column, in cross-dipole files; and the oldest holes' 2-byte integers.
_LAYOUTS = (_Layout("f4", 1), _Layout("f4", 2), _Layout("i2", 1))


def _steady(depths: Array) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(depths.astype(np.float64))
        near = abs(steps) < _LONGEST_STEP
        return bool(max((near & (steps > 0)).sum(), (near & (steps < 0)).sum()) >= _ONE_WAY * len(steps))


def _short_header(head: bytes, order: str) -> Header | None:
    """Three 2-byte counts are too little to go by, so the depths of the first records must bear them out."""
    header = Header(order, *struct.unpack_from(order + "3H", head))
    if not header.frames or header.samples < MIN_SAMPLES or not 0 < header.receivers <= limits.RECEIVERS:
        return None
    words = np.frombuffer(head, order + "u2", len(head) // 2)
    depths = words[:: 1 + header.receivers * header.samples][1:]
    return header if len(depths) > 2 and _steady(depths) else None


def read_header(head: bytes) -> Header | None:
    if len(head) < struct.calcsize(_LAYOUT):
        return None
    for order in "><":
        header = Header(order, *struct.unpack_from(order + _LAYOUT, head))
        counts = header.frames > 0 and header.samples > 1 and 0 < header.receivers < _SMALL
        if counts and 0 <= header.tool < _SMALL and 0 <= header.mode < _SMALL and 1e-3 < header.scale < 10:
            return header
    return _short_header(head, ">") or _short_header(head, "<")


@dataclass(frozen=True)
class Records:
    header: Header
    depth: Column
    extra: Array | None
    """The column after the depth, where there is one."""
    traces: Channel
    warnings: tuple[str, ...]
    damage: tuple[str, ...]


class _Reading:
    """The file as it would be in one layout."""

    def __init__(self, stream: IO[bytes], size: int, header: Header, layout: _Layout) -> None:
        self.layout, self.dtype = layout, np.dtype(header.order + layout.kind)
        self.width = layout.leading + header.receivers * header.samples
        self.length = self.width * self.dtype.itemsize
        self.held, spare = divmod(size - self.length, self.length)
        self.is_exact = self.held == header.frames and not spare
        words = bytearray()
        for record in range(1, min(self.held, header.frames) + 1):
            stream.seek(record * self.length)
            words += stream.read(layout.leading * self.dtype.itemsize)
        # Without a sign, two bytes reach 6,553 m.
        leading = np.frombuffer(words, header.order + layout.kind.replace("i", "u"))
        self.leading = leading.astype(np.float32).reshape(-1, layout.leading)
        self.is_steady = (
            self.held > 0 and _steady(self.leading[:, 0]) and not (spare and self.held >= header.frames)
        )


def _reading(stream: IO[bytes], size: int, header: Header) -> _Reading:
    """The layout that fits the file's size or, if it is cut, whose first column looks like depths."""
    layouts = _LAYOUTS if header.scale else _LAYOUTS[-1:]
    readings = []
    for layout in layouts:
        readings.append(found := _Reading(stream, size, header, layout))
        # A file of floats that is cut in half has the size of one of integers.
        if found.is_exact and (layout.kind == "f4" or found.is_steady):
            return found
    usual = readings[0]
    # It takes two steps to tell an unusual layout from a cut file. A wrong one starts in the padding.
    fitting = [
        each
        for each in readings
        if each.is_steady and (each.held > 2 or (each is usual and each.leading[0, 0]))
    ]
    if fitting:
        return max(fitting, key=lambda each: each.held)
    if usual.held < 1:
        raise InputError("this LDEO file ends before its first frame does. Fetch it again.")
    raise InputError(
        f"its records do not fit the {header.receivers} x {header.samples} samples in its LDEO header, as "
        "4-byte or 2-byte numbers. Compare its size with the archive's notes on this hole."
    )


def _unrounded(tenths: Array, step: float) -> Array | None:
    """Even depths that were rounded to `tenths`, if the header's step gives any."""
    ramp = abs(step) * np.sign(tenths[-1] - tenths[0]) * np.arange(len(tenths))
    misses = tenths.astype(np.float64) / 10 - ramp
    evened: Array = ramp + round((misses.min() + misses.max()) / 2, 4)
    return evened if step and np.ptp(misses) < 0.1 + 1e-6 else None


def _depths(recorded: Array, header: Header, is_integer: bool) -> tuple[Column, tuple[str, ...]]:
    scales = {"m": 1, "ft": units.FOOT}
    unit = next((unit for unit, size in scales.items() if math.isclose(header.scale, size, rel_tol=1e-3)), "")
    with np.errstate(all="ignore"):
        steps = abs(np.diff(recorded)) if len(recorded) > 1 else np.zeros(1)
        # Whole tenths step by 1 or 2 for 0.1524, so that only the mean of the usual steps is right.
        typical = np.median(steps), np.mean(steps[steps <= 2 * np.median(steps) + 1])
        in_tenths = header.step and any(
            math.isclose(step, 10 * abs(header.step), rel_tol=0.1) for step in typical
        )
    if not (is_integer or in_tenths):
        return Column(recorded, unit), ()
    warning = "its depths are stored times ten, as in some old files, and were divided by ten"
    if (recorded == recorded.round()).all() and (evened := _unrounded(recorded, header.step)) is not None:
        return Column(evened, unit), (f"{warning} and spaced by the header's step.",)
    return Column(recorded / np.float32(10), unit), (f"{warning}.",)


def read_records(path: Path, stack: ExitStack) -> Records:
    stream = stack.enter_context(path.open("rb", buffering=0))
    header = read_header(stream.read(HEAD_BYTES))
    if header is None:
        raise InputError("not an LDEO waveform file. Check that it is the right file.")
    limits.check(header.frames, limits.FRAMES, "frames")
    limits.check(header.receivers, limits.RECEIVERS, "receivers")
    limits.check(header.samples, limits.SAMPLES, "samples a trace")
    found = _reading(stream, path.stat().st_size, header)
    rows = RowFile(stream, found.width)
    rows.declare(found.length, found.held, found.dtype)
    shape, skipped = (header.receivers, header.samples), found.layout.leading
    traces = Channel("WF", shape, lambda at: rows.read(at)[:, skipped:].reshape(-1, *shape), time_last=True)
    depth, warnings = _depths(found.leading[:, 0], header, found.dtype.kind == "i")
    damage = f"the file holds {found.held} frames and its header promises {header.frames}"
    extra = found.leading[:, 1] if skipped > 1 else None
    return Records(header, depth, extra, traces, warnings, (damage,) * (found.held != header.frames))
