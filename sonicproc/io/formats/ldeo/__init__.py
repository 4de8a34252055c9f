"""The `.bin` waveform files of the ODP and IODP archive at Lamont-Doherty (LDEO)."""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc.errors import InputError
from sonicproc.io.formats.base import Channel, Column, Contents, Pass
from sonicproc.io.formats.file_sets import member_of_set, on_depths
from sonicproc.io.formats.ldeo.records import Header, Records, read_header, read_records
from sonicproc.io.options import COMPONENTS, InputOptions
from sonicproc.model import HeaderItem

_TOOLS = (
    *("DSI", "sonicVISION", "SonicScope", "Sonic Scanner", "XBAT", "MCS"),
    *("SDT", "LSS", "SST", "BHC", "QL40", "2PSA"),
)
_MODES = {1: "dipole", 2: "dipole", 3: "stoneley", 4: "monopole"}
_INTERVALS_US = (0.01, 1e4)
_AXES = re.compile(r"(?<![a-z])([xy]{2})(?![a-z])")
_DIPOLE_AND_LINE = re.compile(
    r"(?<![a-z])(?P<dipole>[ul])(?:pper|ower|p|o)?[-_]?(?:d|dip|dipole)?[-_]?"
    r"(?:(?P<inline>in[-_]?line|inl?|il)|(?:cross|off|x)[-_]?line|cross|off|cr|[cx]l)(?![a-z])"
)


def recognises(head: bytes) -> bool:
    return read_header(head) is not None


def _component(name: str) -> tuple[str, str] | None:
    """The component that a file's name spells, with the upper dipole as x, and the rest of the name."""
    if match := _AXES.search(name.lower()):
        component = match[1]
    elif match := _DIPOLE_AND_LINE.search(name.lower()):
        source, other = "xy" if match["dipole"] == "u" else "yx"
        component = source + (source if match["inline"] else other)
    else:
        return None
    return component, f"{name[: match.start()]}/{name[match.end() :]}"


def _members(path: Path, options: InputOptions, warnings: list[str]) -> list[Path]:
    """The four files of a cross-dipole set in the order of their components, or else `path` alone."""
    if options.component_files:
        return [path, *map(Path, options.component_files)]
    if (own := _component(path.name)) is None:
        return [path]
    spelt = ((other, _component(other.name)) for other in sorted(path.parent.iterdir()))
    found = sorted((parts[0], other) for other, parts in spelt if parts and parts[1] == own[1])
    if tuple(component for component, _ in found) == COMPONENTS:
        return [other for _, other in found]
    warnings.append(
        f"its name makes it the {own[0]} part of a cross-dipole set, but the other three are not beside it, "
        "so it is read alone. Name them with --component-files."
    )
    return [path]


def _joined(members: list[Path], files: list[Records], path: Path) -> Channel:
    first, parts = files[0], []
    for member, records in zip(members, files, strict=True):
        with member_of_set(member, path):
            alike = [(each.traces.shape, each.header.interval, each.depth.unit) for each in (records, first)]
            if alike[0] != alike[1]:
                raise InputError(
                    f"its traces or depth unit differ from those of {members[0]}. Use files of one pass."
                )
            parts.append(on_depths(records.traces, records.depth.values, first.depth.values))
    shape = (len(parts), *first.traces.shape)
    return replace(
        first.traces, shape=shape, read=lambda rows: np.stack([p.read(rows) for p in parts], axis=1)
    )


def _described(channel: Channel, header: Header, is_set: bool) -> Channel:
    stated = {}
    if _INTERVALS_US[0] < header.interval < _INTERVALS_US[1]:
        stated["SAMPLE_INTERVAL"] = HeaderItem("", f"{header.interval:.7g}", "us", "file header")
    if is_set:
        stated["SOURCE"] = HeaderItem("", "dipole", "", "a set of four files")
    elif header.mode in _MODES:
        stated["SOURCE"] = HeaderItem("", _MODES[header.mode], "", f"mode {header.mode} in the file header")
    # A DSI mode takes the name that it has in DLIS, by which the preset knows it.
    name = f"PWF{'X' if is_set else header.mode}" if header.tool == 0 and "SOURCE" in stated else "WF"
    return replace(channel, name=name, parameters=stated)


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    warnings: list[str] = []
    members = _members(path, options, warnings)
    if len({member.resolve() for member in members}) < len(members):
        raise InputError("--component-files names a file twice, or the well's own. Name the other three.")
    files, damage = [], []
    for member in members:
        with member_of_set(member, path) as label:
            files.append(read_records(member, stack))
        damage += [label + loss for loss in files[-1].damage]
    first, is_set = files[0], len(files) > 1
    channel = _described(_joined(members, files, path) if is_set else first.traces, first.header, is_set)
    if is_set:
        warnings.append(f"a cross-dipole set is joined from, in order: {', '.join(m.name for m in members)}.")
    columns = {"DEPTH": first.depth}
    if first.extra is not None:
        columns["EXTRA"] = Column(first.extra, "", "The column after the depth, perhaps a bearing")
    number = first.header.tool
    tool = "2-byte records" if number < 0 else _TOOLS[number] if number < len(_TOOLS) else f"tool {number}"
    return Contents(
        f"LDEO .bin ({tool})",
        (Pass("", "DEPTH", columns, {channel.name: channel}),),
        (*warnings, *first.warnings),
        tuple(damage),
        tuple(member for member in members if member != path),
    )
