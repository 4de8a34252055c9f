"""`sonicproc info`."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from sonicproc import units
from sonicproc.cli.chain_flags import input_flags
from sonicproc.cli.options import Flag, GroupedCommand, from_flags
from sonicproc.cli.paths import PATH
from sonicproc.engine.summary import percent
from sonicproc.errors import PARTLY_DONE
from sonicproc.io.options import InputOptions
from sonicproc.io.text import inert

_WIDTH = 100
_LISTED = 60
# These act on the frames after they are read, and `info` shows a file as it is.
_NOT_FOR_INFO = (
    "top",
    "bottom",
    "logs",
    "log_units",
    "well_name",
    "depth_reference",
    "depth_shift",
    "source_above",
)


def _offsets(metres: list[float]) -> str:
    def in_both(length: float) -> str:
        return f"{length:.5g} m ({length / units.FOOT:.4g} ft)"

    gaps = {round(far - near, 5) for near, far in zip(metres, metres[1:], strict=False)}  # noqa: RUF007
    if len(gaps) == 1:
        return f"{in_both(metres[0])}, then every {in_both(gaps.pop())}"
    return ", ".join(map(in_both, metres))


def _firing_lines(firing: dict[str, Any]) -> Iterator[str]:
    interval, offsets, count = firing["sample_interval_us"], firing["offsets_m"], firing["receivers"]
    yield f"  Firing {firing['name']}: {count} receiver{'s' * (count > 1)} x {firing['samples']} samples"
    offset_flags = "--offset" if count == 1 else "--offset and --spacing, or --offsets"
    for key, value in {
        "source": f"{firing['source']} {firing['component'] or ''}".strip(),
        "sample_interval": f"{interval:g} us" if interval else "not stated: give --sample-interval",
        "start_time": f"{firing['start_time_us']:g} us",
        "offsets": _offsets(offsets) if offsets else f"not stated: give {offset_flags}",
    }.items():
        origin = f"  [{firing['origins'][key]}]" if key in firing["origins"] else ""
        yield f"    {key.replace('_', ' '):<16} {value}{origin}"
    if len(firing["channels"]) > 1:
        yield from _listing("    channels         ", firing["channels"])
    if firing["unapplied_gain"]:
        yield f"    {'gains':<16} in the file, not applied: see --multiply-by and --divide-by"


def _listing(label: str, names: list[str]) -> list[str]:
    more = [f"and {len(names) - _LISTED} more (see --json)"] if len(names) > _LISTED else []
    text = ", ".join(name.replace(" ", "\0") for name in (*names[:_LISTED], *more))
    lines = textwrap.wrap(
        text, _WIDTH, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]


def _pass_lines(found: dict[str, Any], is_alone: bool) -> Iterator[str]:
    title = f"Pass {found['pass']}" + (f" ({found['name']})" if found["name"] else "")
    title += ", the default" if found["default"] and not is_alone else ""
    if depth := found["depth"]:
        step = f"{'every' if depth['even'] else 'uneven, mostly every'} {depth['step']:g} {depth['unit']}"
        extent = f"{depth['top']:.10g} to {depth['bottom']:.10g} {depth['unit']}"
        title += f": {depth['frames']} frames, {extent}, {step}, logged {depth['logged']}"
    yield title
    for firing in found["firings"]:
        yield from _firing_lines(firing)
    if not found["firings"]:
        yield "  No waveforms."
    arrays = [f"{name} ({' x '.join(map(str, shape))})" for name, shape in found["other_arrays"].items()]
    yield from _listing("  Other arrays: ", arrays)
    yield from _listing(
        "  Logs: ", [f"{name} ({unit})" if unit else name for name, unit in found["logs"].items()]
    )
    yield from (f"  Warning: {warning}" for warning in found["warnings"])
    if found["problem"]:
        yield f"  Cannot be processed as it is: {found['problem']}"


def _lines(described: dict[str, Any]) -> Iterator[str]:
    yield f"{described['file']}: {described['format']}" + (
        f", well {described['well']}" if described["well"] else ""
    )
    yield from _listing("With: ", described["other_files"])
    yield from (f"Warning: {warning}" for warning in described["warnings"])
    for found in described["passes"]:
        yield ""
        yield from _pass_lines(found, len(described["passes"]) == 1)
    if not described["passes"]:
        yield "No frames."
    if log := described.get("log"):
        yield ""
        yield from _log_lines(log)


def _log_lines(log: dict[str, Any]) -> Iterator[str]:
    yield f"A finished log, made by {log['made_by']}" if log["made_by"] else "A finished log"
    width = max(map(len, log["curves"]))
    for name, curve in log["curves"].items():
        span = (
            ""
            if curve["least"] is None
            else f"{curve['least']:.5g} to {curve['greatest']:.5g} {curve['unit']}"
        )
        trusted = "" if curve["trusted"] is None else f"{percent(curve['trusted']):>4} trusted"
        yield f"  {name:<{width}}  {percent(curve['present']):>4} present  {trusted:<12}  {span}".rstrip()
    yield from (f"  Assumed: {text}" for text in log["assumptions"])
    yield from (f"  Warning: {text}" for text in log["warnings"])


def _info(file: Path, as_json: bool, **flags: Any) -> None:
    from sonicproc.engine.description import describe_any

    described = describe_any(file, from_flags(InputOptions, flags))
    if as_json:
        click.echo(json.dumps(described, indent=2))
    else:
        click.echo("\n".join(map(inert, _lines(described))))
    if described["damaged"]:
        raise click.exceptions.Exit(PARTLY_DONE)


command = GroupedCommand(
    "info",
    callback=_info,
    help="Show the passes, firings, depths and geometry of FILE, and where each number came from.\n\n"
    "Of a finished log, it shows each curve's range and how much of it is trusted.",
    params=[
        click.Argument(["file"], type=PATH),
        Flag(["--json", "as_json"], "Output", is_flag=True, help="Print JSON, for scripts."),
        *(flag for flag in input_flags() if flag.name not in _NOT_FOR_INFO),
    ],
)
