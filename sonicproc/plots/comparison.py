"""The figure of `compare`: each curve of both logs, and their difference against its stated error."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from sonicproc.engine.delivery.compare import ComparedCurve, Comparison
from sonicproc.engine.summary import percent
from sonicproc.plots.canvas import BLUE, GREY, INK, RED, drawing, printable, save_figure
from sonicproc.plots.layers import BAND_SIGMAS
from sonicproc.plots.sheet import draw_sheet
from sonicproc.plots.tracks import Group, Line, Scale, line_track

_MOST_CURVES = 15  # three rows of the sheet
_OUTLIERS = 1.0  # percent of the differences, which stay at the edge of their track
_LEAST_SPAN = 0.02  # of a curve's size, so that rounding does not fill a track


def _group(curve: ComparedCurve, rows: slice) -> Group:
    first, second, sigma, found = curve.first[rows], curve.second[rows], curve.sigma[rows], curve.agreement
    difference, size = second - first, np.abs(first[np.isfinite(first)]).max(initial=0)
    sigma = np.where(np.isfinite(difference), sigma, np.nan)
    title = f"bias {found.bias:+.2g}, scatter {found.scatter:.2g}" if found.rows else "no rows in common"
    lines = [Line("Second less first", difference, INK, style="dots")]
    if found.rows_with_errors:
        title += f", {percent(found.within_2_sigma)} within 2 sigma"
        lines.insert(0, Line("Stated error", 0 * sigma, GREY, error=sigma))
    both_ways = [sign * each for each in (difference, BAND_SIGMAS * sigma) for sign in (1, -1)]
    both = [
        Line(f"First {curve.name}", first, BLUE),
        Line(f"Second {curve.other_name}", second, RED, style="dashed"),
    ]
    return Group.of(
        title,
        line_track(curve.name, 1.9, both, curve.unit, _LEAST_SPAN * size),
        line_track(
            "Difference", 1.4, lines, Scale.around(both_ways, curve.unit, _LEAST_SPAN * size, _OUTLIERS)
        ),
    )


def comparison_figure(found: Comparison) -> Figure:
    """Over the depths that both logs cover."""
    depth, other = found.first.well.depth, found.second.well.depth + (found.shift or 0)
    start = min(int(np.searchsorted(depth, other[0])), len(depth) - 1)
    rows = slice(start, max(int(np.searchsorted(depth, other[-1], side="right")), start + 1))
    names = [printable(Path(log.well.path).name, 30) for log in (found.first, found.second)]
    groups = [_group(curve, rows) for curve in found.curves[:_MOST_CURVES]]
    more = f" Only {_MOST_CURVES} curves are drawn." * (len(found.curves) > _MOST_CURVES)
    return draw_sheet(
        f"{names[0]} (first) and {names[1]} (second)",
        found.first.depth[rows],
        found.first.well.depth_unit,
        groups,
        f" {found.shift_text}. Trusted values only.{more}",
    )


def save_comparison_plot(found: Comparison, path: Path) -> None:
    with drawing():
        save_figure(comparison_figure(found), path)
