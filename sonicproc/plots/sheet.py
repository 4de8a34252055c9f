"""A whole log in one picture."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sonicproc.model import Array
from sonicproc.plots.canvas import GREY, SMALL
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.header import fitted
from sonicproc.plots.row import (
    AROUND_CHART,
    BETWEEN_GROUPS,
    CHART,
    DEPTH_COLUMN,
    GROUP_TITLE,
    DepthAxis,
    axes_at,
    draw_row,
    explanation,
    headings_height,
    pixel_rows,
    tracks_width,
    write,
)
from sonicproc.plots.tracks import Group

# In inches, chosen by eye.
_WIDEST, _NARROWEST = 24.0, 6.0
_MARGIN, _TITLE, _BELOW = 0.15, 0.5, 0.2
_SHORTEST, _TALLEST, _PER_FRAME = 7.0, 14.0, 0.01


def _width(group: Group) -> float:
    return tracks_width(group) + bool(group.charts) * (CHART + 2 * AROUND_CHART)


def _rows(groups: Sequence[Group]) -> list[list[Group]]:
    """Groups that do not fit side by side go below, with a depth axis of their own."""
    rows: list[list[Group]] = []
    for group in (group for group in groups if group.tracks):
        if not rows or sum(map(_width, rows[-1])) + _width(group) > _WIDEST:
            rows.append([])
        rows[-1].append(group)
    return rows


def draw_sheet(title: str, depth: Array, depth_unit: str, groups: Sequence[Group], note: str = "") -> Figure:
    rows = _rows(groups)
    body = float(np.clip(len(depth) * _PER_FRAME, _SHORTEST, _TALLEST))
    grid = DepthGrid(depth, pixel_rows(body))
    ticks = np.asarray(MaxNLocator(int(1.6 * body), steps=[1, 2, 5, 10]).tick_values(grid.top, grid.bottom))
    axis = DepthAxis(grid, grid.top, grid.bottom, ticks, depth_unit, body)
    heights = [headings_height(row) + body + _BELOW for row in rows]
    across = max((sum(map(_width, row)) for row in rows), default=0) - BETWEEN_GROUPS
    width = max(across + DEPTH_COLUMN + 2 * _MARGIN, _NARROWEST)
    figure = Figure((width, _TITLE + (sum(heights) or _BELOW)))
    about = f"{len(depth):,} frame{'s' * (len(depth) != 1)}, {depth[0]:.2f} to {depth[-1]:.2f} {depth_unit}."
    about += note + (explanation(groups) if rows else " Nothing was measured.")
    write(figure, _MARGIN, 0.25, fitted(title, width - 2 * _MARGIN, 11, "bold"), size=11, weight="bold")
    write(figure, _MARGIN, 0.42, about, size=SMALL + 0.5, color=GREY)
    for row, top in zip(rows, _TITLE + np.cumsum([0, *heights]), strict=False):
        lefts = _MARGIN + DEPTH_COLUMN + np.cumsum([0, *map(_width, row)])
        draw_row(figure, row, lefts, top, axis)
        for group, left in zip(row, lefts, strict=False):
            _draw_charts(figure, group, left + tracks_width(group) - BETWEEN_GROUPS, top + GROUP_TITLE)
    return figure


def _draw_charts(figure: Figure, group: Group, left: float, top: float) -> None:
    for place, chart in enumerate(group.charts):
        down = top + GROUP_TITLE + place * (CHART + 1.5 * AROUND_CHART)
        chart(axes_at(figure, left + AROUND_CHART, down, CHART, CHART, "chart"))
