"""The report of a well: one HTML file in which to inspect its log and edit the picks."""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

from sonicproc.engine.presentation import Presentation
from sonicproc.engine.sources import CHAIN_IN_REPORT
from sonicproc.engine.summary import WellSummary
from sonicproc.model import Log
from sonicproc.plots.canvas import png_bytes, well_title
from sonicproc.plots.index import save_index
from sonicproc.plots.logs import contents_of, opened
from sonicproc.plots.markup import Markup, data_block, meta, picture, save_page, tag
from sonicproc.plots.report.editing import editing_data
from sonicproc.plots.report.inspection import interval_list
from sonicproc.plots.report.intervals import ranked_intervals
from sonicproc.plots.report.tables import overview, repeat_table, settings, vendor_table
from sonicproc.plots.report.viewer import viewer_data
from sonicproc.plots.row import AROUND_CHART, CHART, axes_at
from sonicproc.plots.tracks import Group

__all__ = ["save_index", "save_report"]

_SCRIPTS = ("data", "view", "paint", "tracks", "hover", "edits", "intervals", "main")


def save_report(
    log: Log, summary: WellSummary, arrays: Path | None, path: Path, shown: Presentation | None = None
) -> None:
    shown = shown or Presentation()
    with opened(log, arrays) as results:
        contents = contents_of(log, results, shown)
        intervals = ranked_intervals(log, results, contents.repeats)
        source = shown.source if arrays else None
        data, blobs = viewer_data(log, contents.groups)
        data["editing"] = editing_data(log, source.chain, path) if source else None
        before, after = _asset("viewer.html").split("<!-- intervals -->")
        body = [
            _about(summary, len(summary.warnings) + len(contents.warnings)),
            Markup(f"{before}{interval_list(log, results, intervals, source)}{after}"),
            *overview(log, summary, contents.warnings),
            *vendor_table(results),
            *repeat_table(contents.repeats),
            *_charts(contents.groups),
            *settings(log),
            data_block("data", data),
            *(data_block(f"blob-{number}", blob) for number, blob in enumerate(blobs)),
        ]
    head = [
        *[meta(CHAIN_IN_REPORT, log.config)] * bool(log.config),
        tag("style", Markup(_asset("viewer.css"))),
    ]
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    save_page(well_title(log.well), body, path, head, script)


def _asset(name: str) -> str:
    return (files(__name__) / "page" / name).read_text(encoding="utf-8")


def _about(summary: WellSummary, warnings: int) -> Markup:
    span = f"{summary.top:.2f} to {summary.bottom:.2f} {summary.depth_unit}"
    parts = [
        f"{summary.frames:,} frame{'s' * (summary.frames != 1)}, {span}. ",
        tag("a", "Summary", href="#summary"),
    ]
    if warnings:
        parts += [
            " ",
            tag("a", f"{warnings} warning{'s' * (warnings != 1)}", href="#warnings", class_="alert"),
        ]
    if summary.damaged:
        parts += [" ", tag("span", "The file is damaged, and was only partly read.", class_="alert")]
    return tag("p", *parts, class_="quiet", id="about")


def _charts(groups: Sequence[Group]) -> Iterator[Markup]:
    pictures = []
    for group in groups:
        for chart in group.charts:
            figure = Figure((CHART + 2 * AROUND_CHART, CHART + 1.4 * AROUND_CHART))
            chart(axes := axes_at(figure, AROUND_CHART, 0.4 * AROUND_CHART, CHART, CHART, "chart"))
            pictures.append(picture(png_bytes(figure), axes.get_title()))
    if pictures:
        yield tag("h2", "Charts")
        yield tag("div", *pictures, id="charts")
