"""The `.bin` waveform files of the ODP and IODP archive at Lamont-Doherty (LDEO).

A header record, then a record a frame: a depth and each receiver's trace, all as 4-byte floats.
"""

import math
import struct
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import Channel, Column, Contents, Pass
from sonicproc.io.formats.row_file import RowFile
from sonicproc.io.options import InputOptions
from sonicproc.model import Array, HeaderItem

_LAYOUT = "5i3f"
_WORD = 4
_TOOLS = (
    *("DSI", "sonicVISION", "SonicScope", "Sonic Scanner", "XBAT", "MCS"),
    *("SDT", "LSS", "SST", "BHC", "QL40", "2PSA"),
)
_MODES = {1: "dipole", 2: "dipole", 3: "stoneley", 4: "monopole"}
# A count under this in one byte order is a multiple of it in the other, which tells the orders apart.
_SMALL = 2**16
_INTERVALS_US = (0.01, 1e4)


class _Header(NamedTuple):
    order: str
    frames: int
    samples: int
    receivers: int
    tool: int
    mode: int
    step: float
    scale: float
    interval: float


def _header(head: bytes) -> _Header | None:
    if len(head) < struct.calcsize(_LAYOUT):
        return None
    for order in "><":
        header = _Header(order, *struct.unpack_from(order + _LAYOUT, head))
        counts = header.frames > 0 and header.samples > 1 and 0 < header.receivers < _SMALL
        if counts and 0 <= header.tool < _SMALL and 0 <= header.mode < _SMALL and 1e-3 < header.scale < 10:
            return header
    return None


def recognises(head: bytes) -> bool:
    return _header(head) is not None


def _depths(recorded: Array, header: _Header) -> tuple[Column, tuple[str, ...]]:
    warnings: tuple[str, ...] = ()
    with np.errstate(all="ignore"):
        step = np.median(abs(np.diff(recorded))) if len(recorded) > 1 else 0
        if header.step and math.isclose(step, 10 * abs(header.step), rel_tol=0.05):
            recorded = recorded / np.float32(10)
            warnings = (
                "depth steps are ten times the header's, as in some old files: depths were divided by ten.",
            )
    scales = {"m": 1, "ft": units.FOOT}
    unit = next((unit for unit, size in scales.items() if math.isclose(header.scale, size, rel_tol=1e-3)), "")
    return Column(recorded, unit), warnings


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    stream = stack.enter_context(path.open("rb", buffering=0))
    header = _header(stream.read(struct.calcsize(_LAYOUT)))
    assert header is not None
    limits.check(header.frames, limits.FRAMES, "frames")
    limits.check(header.receivers, limits.RECEIVERS, "receivers")
    limits.check(header.samples, limits.SAMPLES, "samples a trace")
    width = 1 + header.receivers * header.samples
    held, spare = divmod(path.stat().st_size - _WORD * width, _WORD * width)
    if held < 1:
        raise InputError("this LDEO file ends before its first frame does. Fetch it again.")
    if spare and held >= header.frames:
        raise InputError("its size does not fit the record length in its LDEO header. Fetch it again.")
    dtype = np.dtype(f"{header.order}f4")
    rows = RowFile(stream, width)
    rows.declare(_WORD * width, held, dtype)
    frames = min(held, header.frames)
    words = bytearray()
    for record in range(1, frames + 1):
        stream.seek(record * _WORD * width)
        words += stream.read(_WORD)
    recorded = np.frombuffer(words, dtype).astype(np.float32)
    depth, warnings = _depths(recorded, header)
    damage = []
    if held != header.frames:
        # With a wrong record length the count is off as well, and samples come out as depths.
        with np.errstate(all="ignore"):
            steps = np.diff(recorded)
            if len(steps) and max(np.mean(steps > 0), np.mean(steps < 0)) < 0.9:
                raise InputError("its records do not fit the lengths in its LDEO header. Fetch it again.")
        damage.append(f"the file holds {held} frames and its header promises {header.frames}")

    stated = {}
    if _INTERVALS_US[0] < header.interval < _INTERVALS_US[1]:
        stated["SAMPLE_INTERVAL"] = HeaderItem("", f"{header.interval:.7g}", "us", "file header")
    if header.mode in _MODES:
        stated["SOURCE"] = HeaderItem("", _MODES[header.mode], "", f"mode {header.mode} in the file header")
    # A DSI mode takes the name that it has in DLIS, by which the preset knows it.
    name = f"PWF{header.mode}" if header.tool == 0 and header.mode in _MODES else "WF"
    shape = (header.receivers, header.samples)
    channel = Channel(
        name, shape, lambda at: rows.read(at)[:, 1:].reshape(-1, *shape), stated, time_last=True
    )
    tool = _TOOLS[header.tool] if header.tool < len(_TOOLS) else f"tool {header.tool}"
    table = Pass("", "DEPTH", {"DEPTH": depth}, {name: channel})
    return Contents(f"LDEO .bin ({tool})", (table,), warnings, tuple(damage))
