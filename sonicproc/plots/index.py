"""The index of a batch's reports, with the least trustworthy wells first."""

import os
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from urllib.parse import quote

from sonicproc.engine.summary import BatchEntry, WellSummary, percent
from sonicproc.plots.markup import bullets, gauge, save_page, table, tag

# DTSM stands for these. Slow rock has no monopole shear, which is no fault of the log.
SUPERSEDED = ("DTSM_MONO", "DTSM_DIP", "DTSM_QUAD")


def trust(summary: WellSummary) -> float | None:
    """The mean share of trusted frames over the well's curves; None if no curve is rated."""
    shares = [curve.trusted for curve in summary.curves if not curve.name.startswith(SUPERSEDED)]
    return fmean(shares) if shares else None


def _rank(entry: BatchEntry) -> tuple[bool, bool, float, int]:
    if entry.summary is None:
        return False, False, 0.0, 0
    share = trust(entry.summary)
    return True, not entry.summary.damaged, 1.0 if share is None else share, -len(entry.summary.warnings)


def _row(entry: BatchEntry, folder: Path) -> list[str]:
    name, summary = entry.input.name, entry.summary
    if summary is None:
        return [name, "", "failed", "", "", "", bullets([entry.error], class_="alert")]
    if entry.report:
        address = Path(os.path.relpath(entry.report, folder)).as_posix()
        name = tag("a", name, href=quote(os.fsencode(address)))
    share = trust(summary)
    curves = [curve for curve in summary.curves if not curve.name.startswith(SUPERSEDED)]
    weakest = min(curves, key=lambda curve: curve.trusted, default=None)
    return [
        name,
        summary.well,
        "damaged, partly read" if summary.damaged else "done",
        "not rated" if share is None else gauge(share),
        f"{weakest.name} {percent(weakest.trusted)}" if weakest else "",
        f"{summary.top:.2f} to {summary.bottom:.2f} {summary.depth_unit}",
        bullets(summary.warnings) if summary.warnings else "",
    ]


def save_index(entries: Sequence[BatchEntry], path: Path) -> None:
    about = (
        "Failed wells come first, then damaged files, then the rest from the least trusted. "
        "Trusted is the share of frames with a value and no flag, averaged over a well's curves."
    )
    headings = ("File", "Well", "Status", "Trusted", "Weakest curve", "Depths", "Warnings")
    rows = (_row(entry, path.parent) for entry in sorted(entries, key=_rank))
    title = f"{len(entries)} well{'s' * (len(entries) != 1)}"
    save_page(title, [tag("p", about, class_="quiet"), table(headings, rows, numbers=[5])], path)
