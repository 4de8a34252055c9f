"""Makes firings of trace sets. Flags beat the file, which beats a preset; nothing else is guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, UsageError, suggest
from sonicproc.io.absent import without_nulls
from sonicproc.io.formats.base import MIN_SAMPLES, Pass, Read
from sonicproc.io.options import COMPONENTS, InputOptions
from sonicproc.io.presets import Tool
from sonicproc.io.stated import Header, Known, says_yes
from sonicproc.io.traces import TraceSet, find_channel
from sonicproc.model import SOURCES, Array, Firing, Source

ASSUMED = "assumed"
_SOURCE_NAMES: dict[Source, str] = {
    "stoneley": "STONEL",
    "quadrupole": "QUAD(?!RA)",  # not a quadrant or a quadrature
    "dipole": "DIP|FLEX",
    "monopole": "MONO",
}
_COMPONENT_NAME = re.compile(r"(?:^|_)([xy]{2})$", re.IGNORECASE)
_LONGEST_DELAY = 4
"""Record lengths by which the start times of frames may differ."""


@dataclass(frozen=True)
class Layout:
    """A firing, and how to get its traces out of the file."""

    firing: Firing
    traces: TraceSet
    part: int
    order: Array
    """The file's receivers, nearest first."""
    recorded_samples: int
    gains: tuple[tuple[Read, int], ...]
    """Each gives (frames, receivers or 1), to be raised to this power and multiplied in."""
    start_times: Array | None
    """Seconds, for each row of the file, where they differ from frame to frame."""


def _source(traces: TraceSet, header: Header, options: InputOptions, is_alone: bool) -> Known[Source]:
    flag = Known(options.source, "--source") if options.source else None
    if flag and is_alone:
        return flag
    if stated := header.source():
        return stated
    if traces.preset and traces.preset.source:
        return Known(traces.preset.source, f"preset {traces.tool_name}")
    for source, pattern in _SOURCE_NAMES.items():
        if re.search(pattern, traces.name, re.IGNORECASE):
            return Known(source, "its name")
    if traces.parts > 1 or _COMPONENT_NAME.search(traces.name):
        return Known("dipole", "its components")
    return flag or Known("monopole", ASSUMED)


def _with_preset(traces: TraceSet, source: Source, tool: Tool, name: str) -> TraceSet:
    """A named tool's channels may go by other names: match its firings by source and receiver count."""
    for preset in tool.firings:
        if preset.source in (None, source) and len(preset.offsets) in (0, traces.receivers):
            return replace(traces, preset=preset, tool=tool, tool_name=name)
    raise UsageError(
        f"tool '{name}' has no {source} firing with the {traces.receivers} receivers of '{traces.name}'. "
        "Check --tool, --source and --receiver-count."
    )


def _offsets(
    traces: TraceSet, header: Header, source: Source, options: InputOptions, warnings: list[str]
) -> Known[tuple[float, ...]] | None:
    count = traces.receivers
    if options.offsets is not None:
        if len(options.offsets) != count:
            raise UsageError(
                f"--offsets has {len(options.offsets)} values and '{traces.name}' has {count} receivers. "
                "Give one for each, or choose a firing with --channel."
            )
        return Known(options.offsets, "--offsets")
    first = Known(options.offset, "--offset") if options.offset else None
    spacing = Known(options.spacing, "--spacing") if options.spacing else None
    listed = None if first and (spacing or count == 1) else header.offsets(source == "monopole")
    if listed is None:
        first = first or header.quantity("offset", "length")
        spacing = spacing or header.quantity("spacing", "length")
        if first and (spacing or count == 1):
            origin = f"{first.origin} and {spacing.origin}" if spacing else first.origin
            return Known(
                tuple(first.value + n * (spacing.value if spacing else 0) for n in range(count)), origin
            )
        if not traces.preset or len(traces.preset.offsets) != count:
            return None
        listed = Known(traces.preset.offsets, f"preset {traces.tool_name}")
        if not options.tool:
            warnings.append(
                f"the file states no offsets; those of tool preset '{traces.tool_name}' are used."
            )
    if not first and not spacing:
        return listed
    nearest, ranks = min(listed.value), np.unique(listed.value, return_inverse=True)[1].tolist()
    beyond = (
        [rank * spacing.value for rank in ranks] if spacing else [value - nearest for value in listed.value]
    )
    origin = " and ".join(known.origin for known in (first, spacing, listed) if known)
    return Known(tuple((first.value if first else nearest) + distance for distance in beyond), origin)


def _time(key: str, traces: TraceSet, header: Header, options: InputOptions) -> Known[float] | None:
    if (flag := getattr(options, key)) is not None:
        return Known(flag, "--" + key.replace("_", "-"))
    # These are settings of the job, not facts of the tool: a preset gives them only when it is asked for.
    usual = getattr(traces.preset, key, None) if options.tool else None
    return header.quantity(key, "time") or (
        None if usual is None else Known(usual, f"preset {traces.tool_name}")
    )


def _start_times(table: Pass, traces: TraceSet, header: Header, options: InputOptions) -> Known[Array] | None:
    if (given := options.start_time_channel) and given.upper() not in table.columns:
        raise UsageError(
            f"there is no channel '{given}' with one value a frame. {suggest(given, table.columns)}"
        )
    usual = () if options.start_time is not None else (f"{traces.name}_START_TIME", header.names.start_time)
    name = next((name.upper() for name in (given, *usual) if name and name.upper() in table.columns), None)
    if name is None:
        return None
    column = table.columns[name]
    try:
        unit = column.unit or (traces.tool.time_unit if traces.tool else "")
        times = without_nulls(column.values) * units.size_of(unit, "time")
    except ValueError as error:
        raise InputError(
            f"start times in channel {name}: {error}. Correct it, or give --start-time."
        ) from None
    if np.isnan(times).all():
        raise InputError(f"channel {name} holds no start times. Give --start-time.")
    return Known(times, f"channel {name}")


def _gain(table: Pass, name: str, traces: TraceSet, part: int) -> Read:
    if column := table.columns.get(name.upper()):
        if column.values.dtype.kind == "U":
            raise UsageError(f"'{name}' holds text, not gains. Name another channel.")
        return lambda rows: without_nulls(column.values[rows, None])
    channel = find_channel(table.channels, name)
    if channel is None:
        raise UsageError(
            f"there is no gain channel '{name}'. {suggest(name, [*table.channels, *table.columns])}"
        )
    parts, spare = divmod(int(np.prod(channel.shape)), traces.receivers)
    if spare or parts not in (1, traces.parts):
        raise UsageError(
            f"'{name}' has the shape {channel.shape}, not one value for each of the {traces.receivers} "
            f"receivers of '{traces.name}'. Name another channel, or choose a firing with --channel."
        )
    return lambda rows: without_nulls(channel.read(rows)).reshape(len(rows), parts, -1)[:, part % parts]


def _gains(
    table: Pass, traces: TraceSet, part: int, options: InputOptions
) -> tuple[list[tuple[Read, int]], bool]:
    """The gains to apply, and whether others are left that bear on attenuation."""
    own = {name.upper() for name in traces.preset.gains} if traces.preset else set()
    of_others = (
        {name.upper() for preset in traces.tool.firings for name in preset.gains} - own
        if traces.tool
        else set()
    )
    asked = [(name, 1) for name in options.multiply_by] + [(name, -1) for name in options.divide_by]
    readers = [
        (_gain(table, name, traces, part), power) for name, power in asked if name.upper() not in of_others
    ]
    left = own - {name.upper() for name, _ in asked}
    inherited = says_yes(traces.stated(table, "UNAPPLIED_GAIN")) or bool(left & set(table.columns))
    return readers, bool(left & set(table.channels)) or (inherited and not readers)


def _components(
    traces: TraceSet, header: Header, options: InputOptions, warnings: list[str]
) -> Sequence[str | None]:
    if traces.parts > 1:
        if not options.components:
            warnings.append(
                f"the components of {traces.name} are taken to be {','.join(COMPONENTS)}, all at the same "
                "offsets. If their order is another, give --components."
            )
        return options.components or COMPONENTS
    word, named = header.word("COMPONENT"), _COMPONENT_NAME.search(traces.name)
    return [word.value if word and word.value in COMPONENTS else named[1].lower() if named else None]


def lay_out(
    table: Pass,
    traces: TraceSet,
    is_alone: bool,
    tool: Tool | None,
    options: InputOptions,
    warnings: list[str],
) -> list[Layout]:
    """The firing in `traces`, or its four components."""
    source = _source(traces, Header(table, traces, warnings), options, is_alone)
    if tool and not traces.preset:
        if source.origin == ASSUMED and len(kinds := {preset.source for preset in tool.firings}) == 1:
            source = Known(kinds.pop() or source.value, f"preset {options.tool}")
        traces = _with_preset(traces, source.value, tool, options.tool or "")
    header = Header(table, traces, warnings)
    interval, start = (_time(key, traces, header, options) for key in ("sample_interval", "start_time"))
    offsets = _offsets(traces, header, source.value, options, warnings)
    count = header.recorded_samples() or 0
    recorded = samples = count if MIN_SAMPLES <= count < traces.samples else traces.samples
    start_times = None
    if by_frame := _start_times(table, traces, header, options):
        start = Known(float(np.nanmin(by_frame.value)), by_frame.origin)
        start_times = None if (by_frame.value == start.value).all() else by_frame.value
        delay = (np.nanmax(by_frame.value) - start.value) / interval.value if interval else 0
        if delay > _LONGEST_DELAY * recorded:
            raise InputError(
                f"the start times in {by_frame.origin} differ by many record lengths. Check its unit."
            )
        samples += int(np.ceil(round(delay, 3)))
    if traces.transposed:
        warnings.append(f"{traces.name} is declared with receivers varying fastest, and is read so.")
    order = np.argsort(offsets.value, kind="stable") if offsets else np.arange(traces.receivers)
    known = {
        "source": source,
        "sample_interval": interval,
        "offsets": offsets,
        "start_time": start or Known(0.0, ASSUMED),
    }
    name = traces.name.lower() if traces.name.lower().partition("_")[0] in SOURCES else traces.name
    layouts = []
    for part, component in enumerate(_components(traces, header, options, warnings)):
        gains, unapplied = _gains(table, traces, part, options)
        firing = Firing(
            f"{name}_{component}" if traces.parts > 1 else name,
            source.value,
            traces.receivers,
            samples,
            sample_interval=interval.value if interval else None,
            offsets=tuple(sorted(offsets.value)) if offsets else None,
            start_time=start.value if start else 0.0,
            component=component,
            unapplied_gain=unapplied,
            origins={key: value.origin for key, value in known.items() if value},
        )
        layouts.append(Layout(firing, traces, part, order, recorded, tuple(gains), start_times))
    return layouts
