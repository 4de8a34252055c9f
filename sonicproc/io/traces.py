"""Which channels of a pass hold waveforms, and how their values divide into receivers and samples."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io import limits
from sonicproc.io.formats.base import MIN_SAMPLES, Channel, Pass
from sonicproc.io.options import COMPONENTS, InputOptions
from sonicproc.io.presets import FiringPreset, Tool, built_in
from sonicproc.model import Array, HeaderItem

_LAST_NUMBER = re.compile(r"(.*?)(\d{1,6})(\D*)")
_WAVEFORM_NAME = re.compile(r"WF|FW|WAV|SONIC|MONO|DIPOLE|STONEL|QUAD(?!RA)", re.IGNORECASE)
# Slowness and frequency projections that vendors store beside the waveforms.
_PROJECTION_NAME = re.compile(r"(SPR|SPJ|STPR|SFA|STC)[\dX_]\w*", re.IGNORECASE)
_FLATTENED_SAMPLES = 128
"""A channel is taken to be flattened only if that leaves traces this long, unless the user says so."""
_SEVERAL_TRACES = 1024


@dataclass(frozen=True)
class TraceSet:
    """The channels of one firing or, with four `parts`, of a cross-dipole set."""

    name: str
    channels: tuple[Channel, ...]
    parts: int
    receivers: int
    samples: int
    transposed: bool = False
    preset: FiringPreset | None = None
    tool: Tool | None = None
    tool_name: str = ""

    def read(self, rows: Array) -> Array:
        """(frames, parts, receivers, samples), as the file has them."""
        if len(self.channels) > 1:
            return np.stack([channel.read(rows) for channel in self.channels], axis=1)[:, None]
        values = self.channels[0].read(rows)
        values = values.swapaxes(-1, -2) if self.transposed else values
        return values.reshape(len(rows), self.parts, self.receivers, self.samples)

    def stated(self, table: Pass, key: str) -> HeaderItem | None:
        """What the file says under `key` of these channels in particular."""
        return table.parameters.get(f"{self.name.upper()}_{key}") or self.channels[0].parameters.get(key)


def _arrange(name: str, channels: Sequence[Channel], flattened: int = 1, parts: int = 1) -> TraceSet | None:
    """None where the shapes are not those of waveforms. A 1-D channel holds `flattened` receivers."""
    first = channels[0]
    shape = first.shape
    if len(channels) > 1:
        alike = len(shape) == 1 and all(channel.shape == shape for channel in channels)
        return TraceSet(name, tuple(channels), 1, len(channels), shape[0]) if alike else None
    if len(shape) == 1:
        samples, spare = divmod(shape[0], parts * flattened)
        return None if spare else TraceSet(name, (first,), parts, flattened, samples)
    if len(shape) == 2 and parts > 1 and shape[0] == parts * flattened:
        return TraceSet(name, (first,), parts, flattened, shape[1])
    if math.prod(shape[:-2]) not in (1, len(COMPONENTS)) or 0 in shape:
        return None
    transposed = shape[-2] > shape[-1] and not first.time_last
    receivers, samples = shape[:-3:-1] if transposed else shape[-2:]
    return TraceSet(name, (first,), math.prod(shape[:-2]), receivers, samples, transposed)


def _preset_sets(table: Pass, tool: Tool, name: str, options: InputOptions) -> list[TraceSet]:
    found = []
    for preset in tool.firings:
        channels = [table.channels[key] for key in map(str.upper, preset.channels) if key in table.channels]
        if not channels or len(channels) < len(preset.channels):
            continue
        receivers = options.receiver_count or len(preset.offsets) or 1
        parts = len(COMPONENTS) if preset.four_components else 1
        traces = _arrange(preset.name or channels[0].name, channels, receivers, parts)
        is_flattened = len(channels) == len(channels[0].shape) == 1 and not options.receiver_count
        if traces and traces.samples >= (_FLATTENED_SAMPLES if is_flattened and receivers > 1 else 1):
            found.append(replace(traces, preset=preset, tool=tool, tool_name=name))
    return found


def _family(name: str) -> tuple[str, str]:
    match = _LAST_NUMBER.fullmatch(name)
    return (match[1], match[3]) if match else (name, "")


def _recognised(table: Pass, options: InputOptions) -> list[TraceSet]:
    for name, tool in built_in().items():
        if tool.recognised_by is None or not set(tool.recognised_by) <= set(table.parameters):
            continue
        known = {channel for preset in tool.firings for channel in preset.channels}
        # WF1 to WF8 are not the WF1 to WF4 of a four-receiver tool.
        strangers = {_family(other) for other in set(table.channels) - known} & set(map(_family, known))
        if not strangers and (found := _preset_sets(table, tool, name, options)):
            return found
    return []


def _numbered_runs(channels: Sequence[Channel]) -> Iterator[tuple[str, list[Channel]]]:
    """1-D channels whose names differ only in a number that counts up, such as WF1 to WF8."""
    families: dict[tuple[str, str, tuple[int, ...]], list[tuple[int, Channel]]] = {}
    for channel in channels:
        base, mark, copy = channel.name.partition("#")
        if match := _LAST_NUMBER.fullmatch(base):
            families.setdefault((match[1], match[3] + mark + copy, channel.shape), []).append(
                (int(match[2]), channel)
            )
        else:
            yield channel.name, [channel]
    for (before, after, _), members in families.items():
        members.sort(key=lambda member: member[0])
        runs = [[c for _, (_, c) in run] for _, run in groupby(enumerate(members), lambda m: m[1][0] - m[0])]
        stem = re.sub(r"(?<=.)_(RX?|REC|RECEIVER)?_?$", "", before, flags=re.IGNORECASE) + after
        for run in runs:
            whole = len(runs) == 1 and sum(other[:2] == (before, after) for other in families) == 1
            span = run[0].name if len(run) == 1 else f"{run[0].name}-{run[-1].name}"
            yield stem if whole and stem and (len(run) > 1 or stem != before + after) else span, run


def _unclaimed_sets(channels: Sequence[Channel], options: InputOptions) -> list[TraceSet]:
    count = options.receiver_count or 1
    sets = [_arrange(channel.name, [channel]) for channel in channels if len(channel.shape) > 1]
    for name, run in _numbered_runs([channel for channel in channels if len(channel.shape) == 1]):
        if len(run) == 1:
            sets.append(_arrange(name, run, count))
        elif options.receiver_count in (None, len(run)):
            sets.append(_arrange(name, run))
        else:
            sets += [_arrange(channel.name, [channel], count) for channel in run]
    return [traces for traces in sets if traces]


def find_channel(channels: Mapping[str, Channel], wanted: str) -> Channel | None:
    by_path = (
        c
        for c in channels.values()
        if c.path and f"/{c.path}".upper().endswith("/" + wanted.upper().lstrip("/"))
    )
    return channels.get(wanted.upper()) or next(by_path, None)


def _chosen(table: Pass, sets: list[TraceSet], options: InputOptions) -> list[TraceSet]:
    named = [find_channel(table.channels, name) for name in options.channel]
    channels = [channel for channel in named if channel]
    whole = [t.channels[0] for t in sets if len(t.channels) == 1 and t.receivers > 1]
    if len(channels) == len(named) > 1 and all(len(c.shape) == 1 and c not in whole for c in channels):
        same = next((traces for traces in sets if list(traces.channels) == channels), None)
        if traces := same or _arrange(_family(channels[0].name)[0] or "WF", channels):
            return [traces]
        raise UsageError("the channels given with --channel differ in length. Name those of one firing.")
    chosen = []
    for name, channel in zip(options.channel, named, strict=True):
        traces = next((t for t in sets if t.name.upper() == name.upper() or t.channels == (channel,)), None)
        if traces is None and channel is None:
            choices = dict.fromkeys(
                [*(traces.name for traces in sets), *(c.name for c in table.channels.values())]
            )
            raise UsageError(f"there is no waveform channel '{name}'. {suggest(name, choices)}")
        if traces is None and channel is not None:
            traces = _arrange(channel.name, [channel], options.receiver_count or 1)
        if traces is None:
            raise UsageError(f"'{name}' does not divide into traces. Check --channel and --receiver-count.")
        chosen.append(traces)
    return chosen


def _likeliest(table: Pass, sets: list[TraceSet]) -> list[TraceSet]:
    """Those with the best claim to be waveforms, since images and projections are arrays too."""
    if declared := [traces for traces in sets if traces.preset or traces.stated(table, "SOURCE")]:
        return declared + [t for t in sets if t not in declared and t.stated(table, "OFFSETS")]
    sets = [
        t for t in sets if t.samples >= MIN_SAMPLES and not _PROJECTION_NAME.fullmatch(t.channels[0].name)
    ]
    named = [t for t in sets if _WAVEFORM_NAME.search(t.channels[0].path or t.name)]
    arrays = [traces for traces in sets if traces.receivers > 1]
    if any(traces.receivers > 1 for traces in named):
        families = {_family(traces.channels[0].name) for traces in named if traces.receivers > 1}
        return [t for t in named if t.receivers > 1 or _family(t.channels[0].name) in families]
    return arrays or named or [traces for traces in sets if traces.stated(table, "SAMPLE_INTERVAL")]


def find_traces(table: Pass, options: InputOptions, tool: Tool | None) -> list[TraceSet]:
    """The waveforms of a pass, which may be none. `tool` is the preset that the user named."""
    if tool:
        sets = _preset_sets(table, tool, options.tool or "", options)
    elif any("SOURCE" in c.parameters and "OFFSETS" in c.parameters for c in table.channels.values()):
        sets = []
    else:
        sets = _recognised(table, options)
    claimed = {channel.name for traces in sets for channel in traces.channels}
    sets += _unclaimed_sets([c for c in table.channels.values() if c.name not in claimed], options)
    sets = _chosen(table, sets, options) if options.channel else _likeliest(table, sets)
    for traces in sets:
        limits.check(traces.receivers, limits.RECEIVERS, f"receivers in {traces.name}")
        limits.check(traces.samples, limits.SAMPLES, f"samples a trace in {traces.name}")
        limits.check(
            traces.receivers * traces.samples, limits.FRAME_VALUES, f"values a frame in {traces.name}"
        )
        expects_array = not options.receiver_count and (options.spacing or len(options.offsets or ()) > 1)
        if expects_array and len(sets) == traces.receivers == 1 and traces.samples >= _SEVERAL_TRACES:
            raise UsageError(
                f"{traces.name} is one row of {traces.samples} values. "
                "Say how many traces it holds end to end, as in --receiver-count 8."
            )
        if traces.samples < 2:
            raise InputError(f"the traces of {traces.name} hold no waveforms. Export the file again.")
    return sets
