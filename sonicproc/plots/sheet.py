"""Lays out tracks beside a shared depth axis, which runs downwards."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from sonicproc.model import Array
from sonicproc.plots.canvas import DPI, GREY, SMALL
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.header import Header, fitted, header_height
from sonicproc.plots.layers import BAND_SIGMAS, draw_track
from sonicproc.plots.tracks import Group

# In inches, chosen by eye.
_WIDEST, _NARROWEST = 24.0, 6.0
_MARGIN, _DEPTH_COLUMN, _BETWEEN_TRACKS, _BETWEEN_GROUPS = 0.15, 0.6, 0.05, 0.15
_TITLE, _GROUP_TITLE, _BELOW = 0.5, 0.22, 0.2
_CHART, _AROUND_CHART = 3.0, 0.95
_SHORTEST, _TALLEST, _PER_FRAME = 7.0, 14.0, 0.01
_PIXELS_A_ROW = 1.05  # over 1, so that rounding loses no row


def _width(group: Group) -> float:
    tracks = sum(track.width + _BETWEEN_TRACKS for track in group.tracks)
    return tracks + bool(group.charts) * (_CHART + 2 * _AROUND_CHART) + _BETWEEN_GROUPS


def _header(row: Sequence[Group]) -> float:
    return max(header_height(track) for group in row for track in group.tracks)


def _rows(groups: Sequence[Group]) -> list[list[Group]]:
    """Groups that do not fit side by side go below, with a depth axis of their own."""
    rows: list[list[Group]] = []
    for group in (group for group in groups if group.tracks):
        if not rows or sum(map(_width, rows[-1])) + _width(group) > _WIDEST:
            rows.append([])
        rows[-1].append(group)
    return rows


def _explanation(groups: Sequence[Group]) -> str:
    lines = [line for group in groups for track in group.tracks for line in track.lines]
    crosses = any(line.flagged is not None and np.isfinite(line.values[line.flagged]).any() for line in lines)
    bands = any(line.error is not None for line in lines)
    return " Crosses are flagged values." * crosses + f" Bands are {BAND_SIGMAS} sigma each way." * bands


def draw_sheet(title: str, depth: Array, depth_unit: str, groups: Sequence[Group], note: str = "") -> Figure:
    rows = _rows(groups)
    body = float(np.clip(len(depth) * _PER_FRAME, _SHORTEST, _TALLEST))
    grid = DepthGrid(depth, 2 * int(body * DPI / _PIXELS_A_ROW / 2))
    heights = [_GROUP_TITLE + _header(row) + body + _BELOW for row in rows]
    across = max((sum(map(_width, row)) for row in rows), default=0) - _BETWEEN_GROUPS
    width = max(across + _DEPTH_COLUMN + 2 * _MARGIN, _NARROWEST)
    figure = Figure((width, _TITLE + (sum(heights) or _BELOW)))
    about = f"{len(depth):,} frame{'s' * (len(depth) != 1)}, {depth[0]:.2f} to {depth[-1]:.2f} {depth_unit}."
    about += note + (_explanation(groups) if rows else " Nothing was measured.")
    _write(figure, _MARGIN, 0.25, fitted(title, width - 2 * _MARGIN, 11, "bold"), size=11, weight="bold")
    _write(figure, _MARGIN, 0.42, about, size=SMALL + 0.5, color=GREY)
    for row, top in zip(rows, _TITLE + np.cumsum([0, *heights]), strict=False):
        _draw_row(figure, row, top + _GROUP_TITLE, body, grid, depth_unit)
    return figure


def _write(figure: Figure, left: float, down: float, text: str, **style: object) -> None:
    width, height = figure.get_size_inches()
    figure.text(left / width, 1 - down / height, text, **style)  # type: ignore[arg-type]


def _axes(figure: Figure, left: float, down: float, width: float, height: float, label: str) -> Axes:
    inches = Bbox.from_bounds(left, figure.get_figheight() - down - height, width, height)
    return figure.add_axes(
        inches.transformed(figure.dpi_scale_trans - figure.transFigure).bounds, label=label
    )


def _draw_row(
    figure: Figure, row: Sequence[Group], top: float, height: float, grid: DepthGrid, depth_unit: str
) -> None:
    header, left = _header(row), _MARGIN + _DEPTH_COLUMN
    ticks = np.asarray(MaxNLocator(int(1.6 * height), steps=[1, 2, 5, 10]).tick_values(grid.top, grid.bottom))
    ticks = ticks[(ticks >= grid.top) & (ticks <= grid.bottom)]
    _write(figure, left - 0.08, top + header - 0.14, f"Depth\n{depth_unit}", ha="right", weight="bold")
    first = True
    for group in row:
        _write(figure, left, top - 0.06, fitted(group.title, _width(group) - _BETWEEN_GROUPS, 8), color=GREY)
        for track in group.tracks:
            body = _axes(figure, left, top + header, track.width, height, track.title)
            body.set_yticks(ticks)
            colours = draw_track(body, track, grid)
            above = _axes(figure, left, top, track.width, header, f"{track.title} header")
            Header(above, track.width, header).draw(track, colours, body)
            body.tick_params(direction="in", length=2.5, top=True, labelleft=first, labelbottom=False)
            body.set_axisbelow(True)
            body.grid(not (track.image or track.columns))
            left, first = left + track.width + _BETWEEN_TRACKS, False
        for place, chart in enumerate(group.charts):
            down = top + _GROUP_TITLE + place * (_CHART + 1.5 * _AROUND_CHART)
            chart(_axes(figure, left + _AROUND_CHART, down, _CHART, _CHART, "chart"))
        left += bool(group.charts) * (_CHART + 2 * _AROUND_CHART) + _BETWEEN_GROUPS
