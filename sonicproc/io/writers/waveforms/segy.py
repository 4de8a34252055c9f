"""Waveforms as SEG-Y, a gather for each frame, through segyio."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from sonicproc import units
from sonicproc.errors import OutputError, UsageError
from sonicproc.io.absent import absent_traces
from sonicproc.io.formats.base import FORMAT_VERSION, VERSION_PARAMETER
from sonicproc.io.formats.segy import require_segyio
from sonicproc.io.writers.las_text import depth_in_unit, printable
from sonicproc.io.writers.waveforms.common import (
    ReadTraces,
    blocks,
    hole_parameters,
    microseconds,
    named_firings,
)
from sonicproc.model import Array, Firing, Well

# Format codes. Other types are widened to one of these, which every program reads.
_CODES = {"int16": 3, "int32": 2, "float32": 5, "float64": 6}
_DEPTH_SCALAR = 10_000  # the largest that the standard allows
_LARGEST = np.iinfo(np.int16).max  # of a two-byte field
_CARDS, _CARD_WIDTH = 40, 76
_LIVE_TRACE = 1
_EXPLANATION = (
    "Borehole sonic waveforms, written by sonicproc. A gather is one depth.",
    "Bytes 9-12 gather, 13-16 trace in the gather, 29-30 is 2 for a dead trace.",
    "Bytes 41-44 minus the receiver's depth, 49-52 the source's, scalar 69-70.",
    "Bytes 37-40 offset in MILLIMETRES. 109-110 delay in ms, scalar 215-216.",
    "Firings, in order: receivers, source, component, gains unapplied, name.",
)


def _shared_time_axis(well: Well) -> tuple[int, float | None]:
    axes = {
        (firing.samples, firing.sample_interval and microseconds(firing.sample_interval))
        for firing in well.firings
    }
    if len(axes) > 1:
        raise UsageError(
            f"{well.path}: SEG-Y has one trace length and sample interval a file, and those of "
            f"{', '.join(firing.name for firing in well.firings)} differ. Choose with --firing."
        )
    samples, interval = axes.pop()
    if samples > _LARGEST:
        raise UsageError(f"{well.path}: SEG-Y holds up to {_LARGEST} samples a trace. Convert it to HDF5.")
    return samples, interval


def _text_page(well: Well, interval: float | None) -> bytes:
    cards = {VERSION_PARAMETER: FORMAT_VERSION, "WELL": printable(well.name), "FRAMES": len(well.depth)}
    cards |= {"SAMPLE_INTERVAL": f"{interval} us"} if interval else {}
    cards |= {} if well.source_below else {"SOURCE_ABOVE": "YES"}
    cards |= {item.name: printable(f"{item.value} {item.unit}") for item in hole_parameters(well)}
    for number, (name, firing) in enumerate(named_firings(well).items(), 1):
        gain = "yes" if firing.unapplied_gain else "no"
        cards[f"FIRING{number}"] = (
            f"{firing.receivers} {firing.source} {firing.component or '-'} {gain} {name}"
        )
    lines = [*_EXPLANATION, *(f"{key} = {value}" for key, value in cards.items())]
    ending = ["SEG Y REV1", "END TEXTUAL HEADER"]
    if len(lines) + len(ending) > _CARDS:
        raise UsageError(f"{well.path}: too many firings for one SEG-Y file. Choose some with --firing.")
    lines += [""] * (_CARDS - len(lines) - len(ending)) + ending
    return "".join(f"C{n:2} {line:{_CARD_WIDTH}.{_CARD_WIDTH}}" for n, line in enumerate(lines, 1)).encode()


def _delays(well: Well, name: str, firing: Firing) -> tuple[Array, int]:
    """Each frame's start time as a two-byte number, and the scalar that makes milliseconds of it."""
    by_frame = well.logs.get(f"{name}_START_TIME")
    seconds = np.nan_to_num(by_frame.si("time")) if by_frame else np.full(len(well.depth), firing.start_time)
    parts = next((n for n in (10_000, 1000, 100, 10) if abs(seconds).max() * 1e3 * n <= _LARGEST), 1)
    return np.rint(seconds * 1e3 * parts).astype(int), -parts


def _positions(well: Well, firing: Firing) -> tuple[Array, int | None]:
    """Each receiver's depth and the source's, less that of the middle of the array, as stored."""
    if firing.offsets is None:
        return np.zeros(firing.receivers, int), None
    size = units.size_of(well.depth_unit, "length") / _DEPTH_SCALAR
    offsets, down = np.rint(np.array(firing.offsets) / size).astype(int), 1 if well.source_below else -1
    centre = (offsets[0] + offsets[-1]) // 2
    return down * (centre - offsets), int(down * centre)


def _write_traces(
    file: Any, well: Well, stretches: Iterable[tuple[Array, list[Array]]], common: dict[int, int]
) -> None:
    from segyio import TraceField as Field

    from sonicproc.io.formats.segy.file import DEAD_TRACE

    depths = np.rint(depth_in_unit(well) * _DEPTH_SCALAR).astype(int)
    size = sum(firing.receivers for firing in well.firings)
    placed = [(f, *_delays(well, name, f), *_positions(well, f)) for name, f in named_firings(well).items()]
    for rows, by_firing in stretches:
        first = 0
        for (firing, delays, scalar, receivers, source), traces in zip(placed, by_firing, strict=True):
            dead = absent_traces(traces) | ~np.isfinite(traces).all(axis=2)
            traces = np.ascontiguousarray(np.where(dead[..., None], 0, traces), file.dtype)
            for at, receiver in np.ndindex(dead.shape):
                row = int(rows[at])
                number = row * size + first + receiver
                file.trace[number] = traces[at, receiver]
                file.header[number] = common | {
                    Field.TRACE_SEQUENCE_LINE: number + 1,
                    Field.TRACE_SEQUENCE_FILE: number + 1,
                    Field.FieldRecord: row + 1,
                    Field.TraceNumber: first + receiver + 1,
                    Field.TraceIdentificationCode: DEAD_TRACE if dead[at, receiver] else _LIVE_TRACE,
                    Field.offset: round(1e3 * firing.offsets[receiver]) if firing.offsets else 0,
                    Field.ReceiverGroupElevation: -int(depths[row] + receivers[receiver]),
                    Field.SourceDepth: 0 if source is None else int(depths[row] + source),
                    Field.DelayRecordingTime: int(delays[row]),
                    Field.ScalarTraceHeader: scalar,
                }
            first += firing.receivers


def write_segy(path: Path, well: Well, read: ReadTraces) -> None:
    require_segyio()
    import segyio
    from segyio import BinField, TraceField

    from sonicproc.io.formats.segy.file import DEPTH_UNITS

    samples, interval = _shared_time_axis(well)
    page, whole_interval = _text_page(well, interval), round(interval or 0)
    stretches = ((rows, [read(firing, rows) for firing in well.firings]) for rows in blocks(well))
    first = next(stretches)
    held = np.result_type(*first[1])
    size = sum(firing.receivers for firing in well.firings)
    spec = segyio.spec()
    spec.format = next(code for kind, code in _CODES.items() if np.can_cast(held, kind))
    spec.samples, spec.tracecount = range(samples), size * len(well.depth)
    common = {
        TraceField.ElevationScalar: -_DEPTH_SCALAR,
        TraceField.TRACE_SAMPLE_COUNT: samples,
        TraceField.TRACE_SAMPLE_INTERVAL: whole_interval,
    }
    try:
        with segyio.create(str(path), spec) as file:
            file.text[0] = page
            system = next(code for code, unit in DEPTH_UNITS.items() if unit == well.depth_unit)
            file.bin.update({
                BinField.Traces: size, BinField.AuxTraces: 0, BinField.MeasurementSystem: system,
                BinField.Interval: whole_interval, BinField.IntervalOriginal: whole_interval,
                BinField.SEGYRevision: 1, BinField.TraceFlag: 1,
            })  # fmt: skip
            _write_traces(file, well, chain([first], stretches), common)
            file.flush()
    except RuntimeError as error:
        raise OutputError(f"cannot write SEG-Y ({error}). Check the folder and its free space.") from None
