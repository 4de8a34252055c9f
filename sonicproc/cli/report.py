"""`sonicproc report`: one HTML file on a well."""

from pathlib import Path
from typing import Any

from sonicproc.cli.options import GroupedCommand
from sonicproc.cli.plot import show_chain, viewing_flags


def _report(file: Path, **flags: Any) -> None:
    """Write a report on the waveforms in FILE, as one HTML file that needs no other.

    Its tracks pan and zoom, and a box dragged on a projection edits the picks. It lists the intervals to
    inspect, and holds the summary, warnings, assumptions and parameters, and the difference from the
    vendor's picks. It is on stc, or on the chain or earlier result given with -c. A FILE without
    waveforms, such as a result or anybody's LAS file, is reported as it is.

    For many wells and an index of them, use: sonicproc run CONFIG FILE... --out-dir DIR --report
    """
    show_chain(file, flags, "report")


command = GroupedCommand(
    "report",
    callback=_report,
    help=_report.__doc__,
    params=viewing_flags("OUT.html", "The report [FILE's stem with .html]."),
)
