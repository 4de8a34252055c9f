"""`sonicproc run`: a chain on one well or on many."""

from pathlib import Path
from typing import Any

import click

from sonicproc.cli import chain_flags
from sonicproc.cli.options import Flag, GroupedCommand
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.cli.process import process_one
from sonicproc.errors import UsageError
from sonicproc.io.atomic import STANDARD_STREAM, is_stream

_BATCH = "Many wells"


def _run(files: tuple[Path, ...], **flags: Any) -> None:
    """Run the chain in CONFIG on each FILE.

    CONFIG is a YAML chain, an earlier result or report, or the name of one of 'sonicproc examples'.

    FILE holds waveforms. For steps that work on curves, such as moduli, it may be a finished log.

    With --out-dir, a well that fails does not stop the others, and one whose result is current is skipped.
    There, the names given to --arrays and --plot must hold {stem}, which stands for each input's name.
    """
    if flags["out_dir"]:
        from sonicproc.cli.batch import process_batch

        process_batch(files, flags)
        return
    if len(files) > 1:
        raise UsageError(f"{len(files)} wells need a folder for their results. Give --out-dir.")
    for name in ("summary", "scheduler"):
        if flags[name] is not None:
            raise UsageError(f"--{name} is for a batch. Give --out-dir as well.")
    log = flags["output"] or STANDARD_STREAM
    if flags["report"] and (log == STANDARD_STREAM or is_stream(log)):
        raise UsageError("--report is written beside the result. Give -o with a file's name, or --out-dir.")
    report = log.with_suffix(".html") if flags["report"] else None
    process_one(files[0], flags, log=log, arrays=flags["arrays"], plot=flags["plot"], report=report)


def _batch_flags() -> list[click.Parameter]:
    summary = (
        "Each well's status, time, warnings and shares as JSON; - is standard output [DIR/summary.json]."
    )
    scheduler = "Hand the wells to this Dask scheduler, whose workers see the same files."
    return [
        Flag(["--out-dir"], _BATCH, type=PATH, metavar="DIR", help="Write DIR/<input stem>.las."),
        Flag(["--force"], _BATCH, is_flag=True, help="Redo wells whose results are current."),
        Flag(["--summary"], _BATCH, type=OUTPUT_FILE, metavar="FILE", help=summary),
        Flag(["--scheduler"], _BATCH, metavar="ADDRESS", help=scheduler),
    ]


command = GroupedCommand(
    "run",
    callback=_run,
    help=_run.__doc__,
    params=[
        click.Argument(["config"], type=PATH),
        click.Argument(["files"], type=PATH, nargs=-1, required=True, metavar="FILE..."),
        *chain_flags.output_flags(),
        Flag(["--report"], "Output", is_flag=True, help="Write an HTML report beside each result."),
        *_batch_flags(),
        *chain_flags.running_flags(),
        *chain_flags.conditioning_flags(),
        *chain_flags.input_flags(),
    ],
)
