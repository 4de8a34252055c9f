"""`sonicproc convert`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sonicproc.cli.chain_flags import input_flags
from sonicproc.cli.options import Flag, GroupedCommand, from_flags
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.cli.terminal import say, start_run
from sonicproc.errors import PARTLY_DONE, UsageError, naming
from sonicproc.io.atomic import STANDARD_STREAM, check_writable
from sonicproc.io.options import InputOptions
from sonicproc.model import Array, Firing, Well

if TYPE_CHECKING:
    from sonicproc.io.writers.waveforms import WaveformFormat


def _with_firings(well: Well, choices: tuple[str, ...]) -> Well:
    wanted = [name.strip() for choice in choices for name in choice.split(",")]
    kept = [firing for name in wanted for firing in well.firings_like(name) or (well.firing(name),)]
    return replace(well, firings=tuple(firing for firing in well.firings if firing in kept)) if kept else well


def _convert(
    file: Path,
    output: Path,
    format: "WaveformFormat | None",
    firing: tuple[str, ...],
    quiet: bool,
    **flags: Any,
) -> None:
    from sonicproc.engine.outputs import refuse_collisions
    from sonicproc.io.recording import open_recording
    from sonicproc.io.writers.waveforms import format_of, write_waveforms

    if output == STANDARD_STREAM:
        raise UsageError("convert writes a file. Name it with -o, as in -o well.h5.")
    format = format or format_of(output)
    check_writable(output)
    with open_recording(file, from_flags(InputOptions, flags)) as opened:
        recording = opened.unstacked()
        refuse_collisions([(output, file)], recording.files)
        with naming(recording.well.path):
            well = _with_firings(recording.as_recorded(), firing)
        with start_run(quiet)("convert", len(well.depth)) as advance:

            def read(wanted: Firing, rows: Array) -> Array:
                advance(len(rows) if wanted is well.firings[0] else 0)
                return recording.recorded(wanted, rows)

            write_waveforms(output, well, read, format)
    warnings = [*well.warnings, *(f"{guess}." for each in well.unit_guesses.values() for guess in each)]
    if unknown := [
        each.name for each in well.firings if each.sample_interval is None or each.offsets is None
    ]:
        warnings.append(
            f"the geometry of {', '.join(unknown)} is not stated. Give --sample-interval, --offset and "
            "--spacing here to store it."
        )
    if ungained := [each.name for each in well.firings if each.unapplied_gain]:
        warnings.append(
            f"the receiver gains of {', '.join(ungained)} are not applied or copied, only noted. "
            "Apply them here with --multiply-by or --divide-by."
        )
    if format == "segy" and recording.well.logs:
        warnings.append("SEG-Y holds no ordinary logs. Give the original file with --logs to use them.")
    for warning in warnings:
        say(f"sonicproc: {well.path}: warning: {warning}")
    if not quiet:
        say(f"{output}: {len(well.depth)} frames of {', '.join(each.name for each in well.firings)}")
    if well.damaged:
        raise click.exceptions.Exit(PARTLY_DONE)


command = GroupedCommand(
    "convert",
    callback=_convert,
    help="Write the waveforms of FILE, with their geometry and logs, as HDF5, LAS, DLIS or SEG-Y.\n\n"
    "No sample is changed, unless you ask for gains to be applied. The result needs no geometry options.",
    params=[
        click.Argument(["file"], type=PATH),
        Flag(
            ["-o", "--output"],
            "Output",
            type=OUTPUT_FILE,
            required=True,
            metavar="FILE",
            help="The .h5, .las, .dlis or .sgy file.",
        ),
        Flag(
            ["--format"],
            "Output",
            type=click.Choice(["hdf5", "las", "dlis", "segy"]),
            help="Format [by the extension].",
        ),
        Flag(
            ["--firing"],
            "Output",
            multiple=True,
            metavar="NAME,...",
            help="Firings or kinds of source to keep [all].",
        ),
        Flag(["-q", "--quiet"], "Output", is_flag=True, help="Say nothing unless something goes wrong."),
        *input_flags(),
    ],
)
