"""`sonicproc plot`: a well's log plot, or the figure of one frame."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from pydantic import Field

from sonicproc.cli import chain_flags
from sonicproc.cli.options import Flag, GroupedCommand, flags_for, from_flags, given_flags
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.cli.process import process_chain, process_one
from sonicproc.engine.chain import Chain, OutputOptions, parameters_of
from sonicproc.errors import PARTLY_DONE, UsageError, naming
from sonicproc.io.atomic import STANDARD_STREAM
from sonicproc.io.text import inert
from sonicproc.parameters import Depth, DepthMark, Parameters

if TYPE_CHECKING:
    from sonicproc.engine.outputs import Outputs

_STC = parameters_of("stc")


class _Where(Parameters):
    depth: Depth | None = Field(None, description="Draw the frame nearest to this depth [the whole log].")


def viewing_flags(metavar: str, output_help: str) -> list[click.Parameter]:
    """The flags of a command that shows a chain's result, and writes no log."""
    shown = "Show only these curves, without the waveforms and projections. * is a wildcard [all]."
    return [
        click.Argument(["file"], type=PATH),
        Flag(["-o", "--output", "target"], "Output", type=OUTPUT_FILE, metavar=metavar, help=output_help),
        *flags_for(OutputOptions, "Output", ["keep", "slowness_unit", "tracks", "repeat_log"]),
        Flag(["--curves", "shown"], "Output", multiple=True, metavar="NAME,...", help=shown),
        *flags_for(_STC, "Method (stc)"),
        *chain_flags.conditioning_flags(),
        *chain_flags.input_flags(_STC.model_fields),
        chain_flags.config_flag(),
        *chain_flags.running_flags(),
    ]


def _target_of(file: Path, flags: Mapping[str, Any], ending: str) -> Path:
    if flags["target"] is None and file == STANDARD_STREAM:
        raise UsageError("standard input has no name to give the output. Give -o.")
    return Path(flags["target"] or (file.stem or "well") + ending)


def show_chain(file: Path, flags: Mapping[str, Any], kind: str) -> None:
    """`kind` is `plot` or `report`. `stc` joins a stated chain only if one of its flags is given."""
    from sonicproc.engine.outputs import Outputs
    from sonicproc.io.formats.base import NoWaveforms
    from sonicproc.io.formats.registry import rereadable

    step = "stc" if flags["config"] is None or given_flags(_STC, flags) else None
    processes = flags["config"] or given_flags(_STC, flags) or flags["band"] or flags["receivers"]
    flags = {**flags, "curves": ",".join(flags["shown"]) or None}
    if step is None:
        flags = {name.removeprefix("input_"): flags[name] for name in flags if name not in _STC.model_fields}
    chain = chain_flags.config_from(flags, step).chain_for(file)
    target = _target_of(
        file, flags, ".html" if kind == "report" else ".pdf" if chain.output.scale else ".png"
    )
    Outputs(**{kind: target}).check()
    with rereadable(file):
        try:
            process_chain(file, chain, flags, **{kind: target})
        except NoWaveforms:
            if processes:
                raise
            _show_finished(file, chain, flags, Outputs(**{kind: target}))
    _announce(target, flags)


def _show_finished(file: Path, chain: Chain, flags: Mapping[str, Any], outputs: "Outputs") -> None:
    from sonicproc.cli.terminal import show_summary
    from sonicproc.engine.finishing import chosen_names, kept_logs, shown_part, with_slowness_unit
    from sonicproc.engine.presentation import Presentation
    from sonicproc.engine.summary import summarise
    from sonicproc.io.logs.result import read_log
    from sonicproc.plots.outputs import draw_outputs

    shown, log = Presentation.checked(chain.output, outputs), read_log(file, chain.input)
    with naming(log.well.path):
        added = [name for name in chain.output.keep if name.upper() not in log]
        curves = {**log.curves, **kept_logs(added, log.well, log.curves)}
        chosen_names(chain.output.curves, curves)
    if flags["slowness_unit"]:
        curves = {name: with_slowness_unit(curve, flags["slowness_unit"]) for name, curve in curves.items()}
    if flags["dry_run"]:
        click.echo(inert(f"{log.well.path}: a log of {len(curves)} curves; write {outputs.files[0]}"))
        return
    log = replace(log, curves=curves)
    draw_outputs(shown_part(log, chain.output.curves), summary := summarise(log), None, outputs, shown)
    show_summary(log.well.path, summary, flags["quiet"])
    if summary.damaged:
        raise click.exceptions.Exit(PARTLY_DONE)


def _announce(target: Path, flags: Mapping[str, Any]) -> None:
    from sonicproc.cli.terminal import say

    if not (flags["quiet"] or flags["dry_run"]):
        say(f"wrote {target}")


def _plot(file: Path, **flags: Any) -> None:
    """Draw the log of the waveforms in FILE or, with --depth, one frame of them.

    The log is that of stc, or of the chain or earlier result given with -c. A FILE without
    waveforms, such as a result or anybody's LAS file, is drawn as it is.

    With --scale the log is a PDF of pages, each with a header and the headings of the tracks.

    A frame is shown as waveforms, spectrum, raw and filtered semblance with the picks that stc writes at
    that depth, and Prony and EPRT dispersion over the modelled curves. A pick depends on the frames around
    it, so stc runs on a few hundred of them. In a long well the picks may differ a little from the log's.
    """
    depth = from_flags(_Where, flags).depth
    if depth is None:
        show_chain(file, flags, "plot")
        return
    if idle := next((name for name in ("scale", "paper", "tracks", "repeat_log") if flags[name]), None):
        raise UsageError(
            f"--{idle.replace('_', '-')} is for a log, and --depth draws one frame. Give one of them."
        )
    target = _target_of(file, flags, f"_{depth}.png")
    if flags["dry_run"]:
        process_one(file, flags, "stc", plot=target)
    else:
        _plot_frame(file, flags, depth, target)


def _plot_frame(file: Path, flags: Mapping[str, Any], depth: DepthMark, target: Path) -> None:
    from sonicproc.cli.terminal import say, start_run
    from sonicproc.engine.outputs import Outputs, refuse_collisions
    from sonicproc.engine.workers import available_cores
    from sonicproc.io.recording import open_recording
    from sonicproc.plots.canvas import drawing, save_figure
    from sonicproc.plots.frame.figure import frame_figure, frame_lines
    from sonicproc.plots.frame.gather import gather_frame

    chain, quiet = chain_flags.config_from(flags, "stc").chain_for(file), flags["quiet"]
    Outputs(plot=target).check()
    with open_recording(file, chain.input) as recording:
        inputs = (*recording.files, *chain.side_files(), *filter(None, [flags["config"]]))
        refuse_collisions([(target, file)], inputs)
        frame = gather_frame(chain, recording, depth, flags["jobs"] or available_cores(), start_run(quiet))
    with drawing():
        save_figure(frame_figure(frame), target)
    well = frame.log.well
    if not quiet or well.damaged:
        lines = [*frame_lines(frame), *(f"warning: {text}" for text in frame.log.warnings)]
        say("\n  ".join([f"{file}: the frame at {frame.log.depth[frame.row]:.3f} {well.depth_unit}", *lines]))
    _announce(target, flags)
    if well.damaged:
        raise click.exceptions.Exit(PARTLY_DONE)


_file, _output, *_others = viewing_flags(
    "OUT.png", "PNG, PDF or SVG [FILE's stem and the depth, with .png or .pdf]."
)
command = GroupedCommand(
    "plot",
    callback=_plot,
    help=_plot.__doc__,
    params=[
        _file,
        _output,
        *flags_for(_Where, "Output"),
        *flags_for(OutputOptions, "Output", ["scale", "paper"]),
        *_others,
    ],
)
