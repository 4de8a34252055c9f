"""`sonicproc splice`: the runs of a well as one log."""

from pathlib import Path
from typing import Any

import click

from sonicproc.cli.finished import Delivery, read_logs, reading_flags, writing_flags
from sonicproc.cli.options import GroupedCommand, flags_for, from_flags
from sonicproc.cli.paths import PATH
from sonicproc.engine.delivery.options import SpliceOptions
from sonicproc.errors import UsageError


def _splice(results: tuple[Path, ...], **flags: Any) -> None:
    """Join two or more RESULTs into one log, on the rows of the first. The curve RUN says which gave a row.

    With --at, give them from the top down. Without it each wave is taken, row by row, from the run that
    trusts it and has the smaller error. Nothing is averaged or filled.
    """
    from sonicproc.engine.delivery.splice import splice

    if len(results) < 2:
        raise UsageError("splice joins two logs or more. Name another.")
    options, delivery = from_flags(SpliceOptions, flags), Delivery.checked(flags, results)
    logs = read_logs(results, flags)
    delivery.deliver(splice(logs, options), logs)


command = GroupedCommand(
    "splice",
    callback=_splice,
    help=_splice.__doc__,
    params=[
        click.Argument(["results"], type=PATH, nargs=-1, required=True, metavar="RESULT RESULT..."),
        *writing_flags(),
        *flags_for(SpliceOptions, "Joining"),
        *reading_flags(),
    ],
)
