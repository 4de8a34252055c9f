"""The pass in a SEG-Y file. Its text page is read only where `convert` wrote it."""

import re
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import segyio
from segyio import BinField, TraceField

from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import VERSION_PARAMETER, Channel, Column, Contents, Pass, Read
from sonicproc.io.formats.segy import HEADER_BYTES, layout_of
from sonicproc.io.formats.segy.gathers import Positions, depth_columns, find_gathers, scaled
from sonicproc.io.options import InputOptions
from sonicproc.model import Array, HeaderItem

DEAD_TRACE = 2
"""A trace identification code."""
DEPTH_UNITS = {1: "m", 2: "ft"}
"""By measurement system."""
_CARD = re.compile(r"C[ \d]\d (\w+) = (.*)")
_CARD_WIDTH = 80
_LONGEST_INTERVAL_US = 100  # no sonic tool samples more slowly; seismic programs are often given it x 1000


def _open(path: Path, stack: ExitStack) -> tuple[Any, bool]:
    """The file, and whether it is cut. segyio opens only whole traces, so those of a cut one are copied."""
    with path.open("rb") as stream:
        layout = layout_of(stream.read(HEADER_BYTES))
    assert layout is not None
    traces, spare = divmod(path.stat().st_size - layout.first_trace, layout.trace_bytes)
    if traces < 1:
        raise InputError("this SEG-Y file ends before its first trace does. Fetch it again.")
    limits.check(traces, limits.SEGY_TRACES, "traces")
    if spare:
        copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))) / "whole.sgy"
        with shutil.copyfile(path, copy).open("r+b") as stream:
            stream.truncate(layout.first_trace + traces * layout.trace_bytes)
        path = copy
    file = stack.enter_context(segyio.open(str(path), ignore_geometry=True, endian=layout.endian))
    lengths = file.attributes(TraceField.TRACE_SAMPLE_COUNT)[:].astype(np.uint16)
    if ((lengths != 0) & (lengths != len(file.samples))).any():
        raise InputError(
            "its traces are not all as long as its binary header says. Export them at one length."
        )
    return file, bool(spare)


def _cards(file: Any) -> dict[str, str]:
    page = bytes(file.text[0]).decode("ascii", errors="replace")
    lines = (page[at : at + _CARD_WIDTH].rstrip() for at in range(0, len(page), _CARD_WIDTH))
    cards = {match[1]: match[2] for match in map(_CARD.fullmatch, lines) if match}
    return cards if VERSION_PARAMETER in cards else {}


def _firings(cards: dict[str, str]) -> Iterator[tuple[str, int, dict[str, HeaderItem]]]:
    """The name, receivers and parameters of each firing of a gather, from the cards that `convert` writes."""
    for key, value in cards.items():
        if match := key.startswith("FIRING") and re.fullmatch(r"(\d+) (\w+) (\S+) (\w+) (\S+)", value):
            words = dict(zip(("SOURCE", "COMPONENT", "UNAPPLIED_GAIN"), match.group(2, 3, 4), strict=True))
            stated = {name: HeaderItem(name, word, "", "text header") for name, word in words.items()}
            yield match[5], int(match[1]), stated


def _reader(file: Any, traces: Array, lock: threading.Lock) -> Read:
    """`traces` is (frames, receivers). A dead trace is absent, and a trace's weighting factor is applied."""
    dead = file.attributes(TraceField.TraceIdentificationCode)[:][traces] == DEAD_TRACE
    halvings = file.attributes(TraceField.TraceWeightingFactor)[:][traces]
    factor = np.where(dead, np.nan, 0.5 ** halvings.clip(0).astype(np.float64)).astype(np.float32)
    is_plain = (factor == 1).all()

    def read(rows: Array) -> Array:
        with lock:
            values = np.stack(
                [file.trace.raw[first : last + 1] for first, last in traces[rows][:, [0, -1]].tolist()]
            )
        return values if is_plain else values * factor[rows, :, None]

    return read


def _interval(file: Any, cards: dict[str, str], warnings: list[str]) -> dict[str, HeaderItem]:
    if "SAMPLE_INTERVAL" in cards:
        return {"SAMPLE_INTERVAL": HeaderItem("", cards["SAMPLE_INTERVAL"], "", "text header")}
    stated = {file.bin[BinField.Interval], file.header[0][TraceField.TRACE_SAMPLE_INTERVAL]} - {0}
    if len(stated) == 1 and 0 < min(stated) <= _LONGEST_INTERVAL_US:
        return {"SAMPLE_INTERVAL": HeaderItem("", str(min(stated)), "us", "SEG-Y headers")}
    if stated:
        warnings.append(
            f"its sample interval ({' and '.join(map(str, sorted(stated)))} us) is not that of a sonic tool, "
            "so its times are not used. Give --sample-interval, and --start-time unless that is 0."
        )
    return {}


def _table(file: Any, options: InputOptions, warnings: list[str], damage: list[str]) -> Pass:
    cards = _cards(file)
    firings = list(_firings(cards))
    starts, size = find_gathers(file, sum(count for _, count, _ in firings) or options.receiver_count)
    if not len(starts) or (damage and size == file.tracecount):
        raise InputError("this SEG-Y file ends before its first frame does. Fetch it again.")
    if spare := file.tracecount - len(starts) * size:
        damage.append(f"{spare} traces are in no whole gather of {size}")
    elif cards.get("FRAMES", str(len(starts))) != str(len(starts)):
        damage.append(f"the file holds {len(starts)} frames and its header promises {cards['FRAMES']}")
    firings = firings or [("WF", size, {})]
    traces, unit = (
        starts[:, None] + np.arange(size),
        DEPTH_UNITS.get(file.bin[BinField.MeasurementSystem], ""),
    )
    positions, interval = Positions.of(file, traces), _interval(file, cards, warnings)
    columns = depth_columns(file, traces, positions, slice(0, firings[0][1]), unit)
    index, channels, lock, end = next(iter(columns)), {}, threading.Lock(), 0
    delays = 1e3 * scaled(file, TraceField.DelayRecordingTime, TraceField.ScalarTraceHeader)[traces]
    for name, count, stated in firings:
        part, end = slice(end, end + count), end + count
        if (offsets := positions.offsets(part)) is not None and (known := options.depth_unit or unit):
            stated["OFFSETS"] = HeaderItem(
                "", ",".join(f"{at:.9g}" for at in offsets), known, "trace headers"
            )
        own = delays[:, part].round(3)
        if interval and np.ptp(own, axis=1).any():
            raise InputError("the traces of a frame start at different times. Export them on one time axis.")
        if interval and np.ptp(own):
            columns[f"{name}_START_TIME"] = Column(own[:, 0], "us")
        elif interval:
            stated["START_TIME"] = HeaderItem("", f"{own[0, 0]:.9g}", "us", "trace headers")
        read = _reader(file, traces[:, part], lock)
        channels[name] = Channel(name, (count, len(file.samples)), read, stated | interval, time_last=True)
    parameters = {name: HeaderItem(name, value, "", "text header") for name, value in cards.items()}
    if positions.source_above:
        parameters["SOURCE_ABOVE"] = HeaderItem("SOURCE_ABOVE", "YES")
    header = (HeaderItem("WELL", cards.get("WELL", "")),)
    return Pass("", index, columns, channels, parameters, header, "depth" if index == "DEPTH" else "none")


def scan_segy(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    warnings: list[str] = []
    try:
        file, is_cut = _open(path, stack)
        damage = ["the file ends within a trace"] * is_cut
        table = _table(file, options, warnings, damage)
    except (RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"damaged SEG-Y file ({error}). Fetch or export it again.") from None
    return Contents("SEG-Y", (table,), tuple(warnings), tuple(damage))
