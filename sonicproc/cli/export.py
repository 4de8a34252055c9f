"""`sonicproc export`: the log that is delivered."""

from pathlib import Path
from typing import Any

import click

from sonicproc.cli.finished import Delivery, read_logs, reading_flags, writing_flags
from sonicproc.cli.options import GroupedCommand, flags_for, from_flags
from sonicproc.cli.paths import PATH
from sonicproc.engine.delivery.options import ExportOptions


def _export(result: Path, **flags: Any) -> None:
    """Write chosen curves of RESULT, at the step and in the units that are wanted.

    RESULT is one of ours or anybody's log; - is standard input. Values that are not trusted are blanked
    first, then gaps are filled, and then the log is resampled. Nothing is filled without --fill.
    """
    from sonicproc.engine.delivery.export import export

    options, delivery = from_flags(ExportOptions, flags), Delivery.checked(flags, [result])
    logs = read_logs([result], flags, own=ExportOptions.model_fields)
    delivery.deliver(export(logs[0], options), logs)


command = GroupedCommand(
    "export",
    callback=_export,
    help=_export.__doc__,
    params=[
        click.Argument(["result"], type=PATH),
        *writing_flags(),
        *flags_for(ExportOptions, "Content"),
        *reading_flags("pass_", "depth_shift"),
    ],
)
