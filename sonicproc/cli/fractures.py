"""`sonicproc fractures`: the table of fractures in a result."""

from pathlib import Path
from typing import Any

import click

from sonicproc.cli.finished import end_if_damaged, read_logs, reading_flags
from sonicproc.cli.options import Flag, GroupedCommand
from sonicproc.cli.paths import OUTPUT_FILE, PATH
from sonicproc.errors import UsageError


def _fractures(result: Path, output: Path | None, suffix: str, trusted_only: bool, **flags: Any) -> None:
    """List the open fractures that 'sonicproc stoneley' found, a row each, as CSV.

    RESULT is its log, or a splice or a chain's log that holds its curves; - is standard input.
    """
    from sonicproc.engine.delivery.fractures import fracture_table
    from sonicproc.engine.outputs import refuse_collisions
    from sonicproc.io.atomic import STANDARD_STREAM, replacing

    target = None if output == STANDARD_STREAM else output
    if target and target.suffix.lower() != ".csv":
        raise UsageError(f"{target}: the table is CSV. End its name in .csv.")
    refuse_collisions([(target, "the table")] if target else [], [result])
    logs = read_logs([result], flags)
    table = fracture_table(logs[0], suffix.upper(), trusted_only)
    if target:
        with replacing(target) as temporary:
            temporary.write_text(table, "utf-8")
    else:
        click.echo(table, nl=False)
    end_if_damaged(logs)


command = GroupedCommand(
    "fractures",
    callback=_fractures,
    help=_fractures.__doc__,
    params=[
        click.Argument(["result"], type=PATH),
        Flag(
            ["-o", "--output"],
            "Output",
            type=OUTPUT_FILE,
            metavar="OUT.csv",
            help="The table [standard output].",
        ),
        Flag(["--trusted-only"], "Output", is_flag=True, help="Leave out the flagged fractures."),
        Flag(["--suffix"], "Input", default="", help="The suffix that the step gave its curves."),
        *reading_flags(),
    ],
)
