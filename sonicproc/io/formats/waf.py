"""WellCAD `.waf` exports: a table of one receiver's traces, headed by the time of each sample."""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from sonicproc.errors import InputError
from sonicproc.io import limits
from sonicproc.io.formats.base import Channel, Column, Contents, Pass
from sonicproc.io.formats.file_sets import member_of_set, on_depths
from sonicproc.io.formats.text_stream import TextStream
from sonicproc.io.formats.time_axis import labelled_time_parameters
from sonicproc.io.options import InputOptions
from sonicproc.io.text import glimpse

_OPENING = re.compile(r'^ *"?depth"? *([,;\t]) *"?-?[\d.,]+ ?[uµμm\ufffd]?s', re.IGNORECASE | re.MULTILINE)
_RECEIVER_NUMBER = re.compile(r"(.*(?:rx|receiver)[ _-]?)(\d+)(\D.*|)", re.IGNORECASE)


def recognises(head: bytes) -> bool:
    return _OPENING.search(glimpse(head)) is not None


def _receiver(path: Path, stack: ExitStack) -> tuple[Column, Channel, tuple[str, ...]]:
    from sonicproc.io.formats.text_table import Shape, read_table

    stream = TextStream(path, stack)
    opening = None
    while opening is None and (headings := stream.line()) is not None:
        opening = _OPENING.match(headings)
    if headings is None or opening is None:
        raise InputError("not a WellCAD .waf export. Check that it is the right file.")
    delimiter = opening[1]
    labels = [label.strip('" ') for label in headings.rstrip(delimiter).split(delimiter)[1:]]
    limits.check(len(labels), limits.SAMPLES, "samples a trace")
    stated = labelled_time_parameters(labels, "column headings")
    unit = (stream.line() or "").partition(delimiter)[0].strip('" ')
    if not stated or re.match(r"[-\d]", unit):
        raise InputError(
            "a .waf file needs sample times on line 1 and the depth unit on line 2. Export it again."
        )
    table = read_table(
        stream, Shape(len(labels) + 1, [0], range(1, len(labels) + 1), delimiter=delimiter), stack
    )
    return Column(table.ordinary[0], unit), Channel("WF", (len(labels),), table.read, stated), table.damage


def _numbered_set(path: Path) -> list[Path]:
    """The files whose names differ from this one's only in a number after `rx` or `receiver`."""
    own = _RECEIVER_NUMBER.fullmatch(path.name)
    if own is None:
        return [path]
    matches = filter(None, (_RECEIVER_NUMBER.fullmatch(other.name) for other in path.parent.iterdir()))
    numbered = sorted((int(match[2]), match[0]) for match in matches if match.group(1, 3) == own.group(1, 3))
    numbers = [number for number, _ in numbered]
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        raise InputError(f"its set has only receivers {numbers}. List the other files with --receiver-files.")
    return [path.with_name(name) for _, name in numbered]


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    paths = [path, *map(Path, options.receiver_files)] if options.receiver_files else _numbered_set(path)
    limits.check(len(paths), limits.RECEIVERS, "receivers")
    depths: list[Column] = []
    channels: dict[str, Channel] = {}
    damage: list[str] = []
    for number, member in enumerate(paths, 1):
        with member_of_set(member, path) as label:
            depth, channel, losses = _receiver(member, stack)
            depths.append(depth)
            first = channels.get("WF1", channel)
            if (depth.unit, channel.shape, channel.parameters) != (
                depths[0].unit,
                first.shape,
                first.parameters,
            ):
                raise InputError(
                    "its sample times or depth unit differ from the first receiver's. Export all alike."
                )
            channels[f"WF{number}"] = replace(
                on_depths(channel, depth.values, depths[0].values), name=f"WF{number}"
            )
        damage += [label + loss for loss in losses]
    table = Pass("", "DEPTH", {"DEPTH": depths[0]}, channels)
    others = tuple(member for member in paths if member != path)
    return Contents("WellCAD .waf", (table,), damage=tuple(damage), other_files=others)
