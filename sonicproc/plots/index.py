"""The index of a batch's reports, with the least trustworthy wells first."""

import os
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from urllib.parse import quote

from sonicproc.engine.summary import BatchEntry, CurveShare, WellSummary, percent
from sonicproc.plots.markup import bullets, gauge, save_page, table, tag

# DTSM stands for these. Slow rock has no monopole shear, which is no fault of the log.
SUPERSEDED = ("DTSM_MONO", "DTSM_DIP", "DTSM_QUAD")
# A good well often has these NULL or flagged: in casing, in an unknown mud, in thin beds or in tight rock.
OCCASIONAL = ("ALTERATION", "DTSH", "THOMSEN_GAMMA", "QP", "QS", "MOBILITY", "PERM")


def _counted(summary: WellSummary) -> list[CurveShare]:
    """The curves by which a well is ranked. The occasional ones count only where there is no other."""
    curves = [curve for curve in summary.curves if not curve.name.startswith(SUPERSEDED)]
    return [curve for curve in curves if not curve.name.startswith(OCCASIONAL)] or curves


def trust(summary: WellSummary) -> float | None:
    """The mean share of trusted frames over the curves that count; None if no curve is rated."""
    shares = [curve.trusted for curve in _counted(summary)]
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
    weakest = min(_counted(summary), key=lambda curve: curve.trusted, default=None)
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
        "Trusted is the share of frames with a value and no flag, averaged over a well's main curves. "
        "Alteration, horizontal shear, Q and permeability count only in a log that has nothing else."
    )
    headings = ("File", "Well", "Status", "Trusted", "Weakest curve", "Depths", "Warnings")
    rows = (_row(entry, path.parent) for entry in sorted(entries, key=_rank))
    title = f"{len(entries)} well{'s' * (len(entries) != 1)}"
    save_page(title, [tag("p", about, class_="quiet"), table(headings, rows, numbers=[5])], path)
