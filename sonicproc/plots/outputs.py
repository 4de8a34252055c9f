"""Draws what a job asks for. Importing this is quick: matplotlib is loaded only to draw."""

from pathlib import Path
from typing import TYPE_CHECKING

from sonicproc.engine.outputs import Outputs
from sonicproc.engine.summary import WellSummary
from sonicproc.model import Log

if TYPE_CHECKING:
    from sonicproc.engine.presentation import Presentation


def draw_outputs(
    log: Log, summary: WellSummary, arrays: Path | None, outputs: Outputs, shown: "Presentation"
) -> None:
    from sonicproc.plots.logs import save_log_plot
    from sonicproc.plots.report import save_report

    if outputs.plot:
        save_log_plot(log, arrays, outputs.plot, shown)
    if outputs.report:
        save_report(log, summary, arrays, outputs.report, shown)
