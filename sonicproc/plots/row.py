"""Draws tracks side by side along one depth axis, which runs downwards. Lengths are in inches."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from sonicproc.model import Array
from sonicproc.plots.canvas import DPI, GREY, PALE
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.header import Header, fitted, header_height
from sonicproc.plots.layers import BAND_SIGMAS, draw_track
from sonicproc.plots.tracks import Group

# Chosen by eye.
DEPTH_COLUMN, BETWEEN_TRACKS, BETWEEN_GROUPS, GROUP_TITLE = 0.6, 0.05, 0.15, 0.22
CHART, AROUND_CHART = 3.0, 0.95
_PIXELS_A_ROW = 1.05  # over 1, so that rounding loses no row


@dataclass(frozen=True)
class DepthAxis:
    grid: DepthGrid
    top: float
    bottom: float
    ticks: Array
    unit: str
    height: float
    lesser_ticks: Array | None = None


def pixel_rows(height: float) -> int:
    return 2 * max(int(height * DPI / _PIXELS_A_ROW / 2), 1)


def tracks_width(group: Group) -> float:
    return sum(track.width + BETWEEN_TRACKS for track in group.tracks) + BETWEEN_GROUPS


def headings_height(row: Sequence[Group]) -> float:
    return GROUP_TITLE + max(header_height(track) for group in row for track in group.tracks)


def explanation(groups: Sequence[Group]) -> str:
    lines = [line for group in groups for track in group.tracks for line in track.lines]
    crosses = any(line.flagged is not None and np.isfinite(line.values[line.flagged]).any() for line in lines)
    bands = any(line.error is not None for line in lines)
    return " Crosses are flagged values." * crosses + f" Bands are {BAND_SIGMAS} sigma each way." * bands


def write(figure: Figure, left: float, down: float, text: str, **style: object) -> None:
    width, height = figure.get_size_inches()
    figure.text(left / width, 1 - down / height, text, **style)  # type: ignore[arg-type]


def axes_at(figure: Figure, left: float, down: float, width: float, height: float, label: str) -> Axes:
    inches = Bbox.from_bounds(left, figure.get_figheight() - down - height, width, height)
    return figure.add_axes(
        inches.transformed(figure.dpi_scale_trans - figure.transFigure).bounds, label=label
    )


def draw_row(
    figure: Figure, row: Sequence[Group], lefts: Iterable[float], top: float, axis: DepthAxis
) -> None:
    """Each group starts at its place in `lefts`."""
    top, header, first = top + GROUP_TITLE, headings_height(row) - GROUP_TITLE, True
    for group, left in zip(row, lefts, strict=False):
        write(
            figure, left, top - 0.06, fitted(group.title, tracks_width(group) - BETWEEN_GROUPS, 8), color=GREY
        )
        for track in group.tracks:
            body = axes_at(figure, left, top + header, track.width, axis.height, track.title)
            body.set_yticks(axis.ticks)
            colours = draw_track(body, track, axis.grid)
            above = axes_at(figure, left, top, track.width, header, f"{track.title} header")
            Header(above, track.width, header).draw(track, colours, body)
            body.tick_params(direction="in", length=2.5, top=True, labelleft=first, labelbottom=False)
            body.set_axisbelow(True)
            body.grid(ruled := not (track.image or track.columns))
            if ruled and axis.lesser_ticks is not None:
                across = body.get_yaxis_transform()
                body.hlines(axis.lesser_ticks, 0, 1, color=PALE, linewidth=0.15, zorder=0, transform=across)
            body.set_ylim(axis.bottom, axis.top)
            if first:
                write(
                    figure, left - 0.08, top + header - 0.14, f"Depth\n{axis.unit}", ha="right", weight="bold"
                )
            left, first = left + track.width + BETWEEN_TRACKS, False
