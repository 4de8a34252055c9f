"""Waveforms that are held in memory, described as a reader would describe a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sonicproc.errors import UsageError
from sonicproc.io.formats.base import Channel, Column, Contents, Pass
from sonicproc.model import SOURCES, Array, Geometry, HeaderItem

NAME = "waveforms in memory"
# Far beyond any tool, and far below what microseconds or feet taken for seconds or metres would give.
_LONGEST_INTERVAL, _LONGEST_OFFSET = 1e-2, 100.0


@dataclass(frozen=True, eq=False, repr=False)
class Waveforms:
    """One pass of a well, which `process` and `open_well` take in place of a file.

    `firings` holds (frames, receivers, samples) and a Geometry by name. A name is a kind of source, perhaps
    with an ending, as in `monopole` or `dipole_xx`. `logs` holds (frames,) values and a unit by name.
    """

    depth: ArrayLike
    depth_unit: Literal["m", "ft"]
    firings: Mapping[str, tuple[ArrayLike, Geometry]]
    logs: Mapping[str, tuple[ArrayLike, str]] = field(default_factory=dict)
    name: str = ""

    def __str__(self) -> str:
        return NAME


def contents_of(held: Waveforms) -> Contents:
    """The arrays are neither copied nor changed."""
    depth = _numbers(held.depth, "depth", "(frames,)", 1, None)
    if held.depth_unit not in ("m", "ft"):
        raise UsageError(f"depth_unit is '{held.depth_unit}'. Give 'm' or 'ft'.")
    if not held.firings:
        raise UsageError("there are no firings. Give one, as in {'monopole': (waveforms, geometry)}.")
    columns = {}
    for name, log in held.logs.items():
        if not (isinstance(log, tuple) and len(log) == 2 and isinstance(log[1], str)):
            raise UsageError(f"log {name} lacks its unit. Give a pair, as in (values, 'in').")
        columns[name.upper()] = Column(_numbers(log[0], f"log {name}", "(frames,)", 1, len(depth)), log[1])
    channels = {name.upper(): _channel(name, firing, len(depth)) for name, firing in held.firings.items()}
    columns["DEPT"] = Column(depth, held.depth_unit)
    return Contents("memory", (Pass("", "DEPT", columns, channels, {}, (HeaderItem("WELL", held.name),)),))


def _numbers(values: ArrayLike, label: str, shape: str, axes: int, frames: int | None) -> Array:
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise UsageError(f"{label} is ragged. Give an array shaped {shape}.") from None
    if (
        array.dtype.kind not in "iuf"
        or array.ndim != axes
        or not array.size
        or frames not in (None, len(array))
    ):
        count = f", with one frame for each of the {frames} depths" if frames else ""
        raise UsageError(f"{label} is {array.dtype} {array.shape}. Give numbers shaped {shape}{count}.")
    return np.ma.filled(array.astype(float), np.nan) if np.ma.isMaskedArray(array) else np.asarray(array)


def _channel(name: str, firing: tuple[ArrayLike, Geometry], frames: int) -> Channel:
    if (source := name.lower().partition("_")[0]) not in SOURCES:
        raise UsageError(
            f"firing '{name}' has no kind of source. Start its name with {' or '.join(SOURCES)}."
        )
    if not (isinstance(firing, tuple) and len(firing) == 2 and isinstance(firing[1], Geometry)):
        raise UsageError(f"firing '{name}' lacks its geometry. Give a pair, (waveforms, sonicproc.Geometry).")
    traces = _numbers(firing[0], f"firing '{name}'", "(frames, receivers, samples)", 3, frames)
    geometry = firing[1]
    if len(geometry.offsets) != traces.shape[1]:
        raise UsageError(
            f"firing '{name}' has {traces.shape[1]} receivers and {len(geometry.offsets)} offsets. "
            "Give waveforms shaped (frames, receivers, samples)."
        )
    in_seconds = 0 < geometry.sample_interval < _LONGEST_INTERVAL and abs(geometry.start_time) < 1
    if not in_seconds or not all(0 < offset < _LONGEST_OFFSET for offset in geometry.offsets):
        raise UsageError(f"the geometry of firing '{name}' fits no tool. Give it in seconds and metres.")
    stated = {
        "SOURCE": (source, ""),
        "SAMPLE_INTERVAL": (repr(float(geometry.sample_interval)), "s"),
        "START_TIME": (repr(float(geometry.start_time)), "s"),
        "OFFSETS": (",".join(repr(float(offset)) for offset in geometry.offsets), "m"),
    }
    parameters = {key: HeaderItem(key, *value, "given with the waveforms") for key, value in stated.items()}
    return Channel(name, traces.shape[1:], traces.__getitem__, parameters, time_last=True)
