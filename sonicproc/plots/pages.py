"""A log to scale, on the pages of a PDF. Lengths on paper are in inches."""

import gc
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from pypdf import PdfWriter

from sonicproc import units
from sonicproc.engine.chain import Paper
from sonicproc.errors import UsageError
from sonicproc.io.atomic import replacing
from sonicproc.model import Array, Log
from sonicproc.plots.canvas import well_title
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.layers import with_colours
from sonicproc.plots.log_header import LOG_HEADER, MARGIN, Size, draw_notes, note_pages, page_with_header
from sonicproc.plots.row import (
    AROUND_CHART,
    BETWEEN_GROUPS,
    BETWEEN_TRACKS,
    CHART,
    DEPTH_COLUMN,
    DepthAxis,
    axes_at,
    draw_row,
    explanation,
    headings_height,
    pixel_rows,
    tracks_width,
)
from sonicproc.plots.tracks import Group
from sonicproc.version import VERSION

_PAPERS: dict[Paper, Size] = {
    "a4": (8.268, 11.693),
    "a3": (11.693, 16.535),
    "letter": (8.5, 11),
    "tabloid": (11, 17),
}
_USUAL_PAPERS: dict[str, tuple[Paper, ...]] = {"m": ("a4", "a3"), "ft": ("letter", "tabloid")}
_SQUEEZED, _STRETCHED = 0.72, 1.6  # how far tracks may go from their own width to fill a page
_BETWEEN_LABELS = 0.5  # the least, along the depth axis
_LESSER_TICKS = 5  # to each labelled one
_SHORTEST_BODY = 2.0
_MOST_PAGES = 1000
_PAGES_A_PART = 8  # matplotlib holds every image of a file uncompressed until it is closed


@dataclass(frozen=True)
class Page:
    groups: list[Group]
    top: float
    bottom: float
    step: float
    """Between labelled depths."""


def save_pages(log: Log, groups: Sequence[Group], scale: int, paper: Paper | None, path: Path) -> None:
    figures, whole = page_figures(log, groups, scale, paper), PdfWriter()
    for first in figures:
        with PdfPages(part := io.BytesIO()) as file:
            for figure in chain([first], islice(figures, _PAGES_A_PART - 1)):
                file.savefig(figure)
        whole.append(part)
        gc.collect()  # figures refer to themselves, and would pile up
    whole.add_metadata({"/Title": well_title(log.well), "/Creator": f"sonicproc {VERSION}"})
    with replacing(path) as temporary:
        whole.write(temporary)


def page_figures(log: Log, groups: Sequence[Group], scale: int, paper: Paper | None) -> Iterator[Figure]:
    """The notes, the tracks, and the charts. Tracks that do not fit side by side follow on other pages."""
    size = _page_size(groups, (paper,) if paper else _USUAL_PAPERS[log.well.depth_unit])
    inches = units.size_of(log.well.depth_unit, "length") / units.INCH / scale  # to a unit of depth
    pages = [
        page for row in _rows(groups, size, len(log.depth)) for page in _pages(row, log.depth, size, inches)
    ]
    if len(pages) > _MOST_PAGES:
        raise UsageError(
            f"{log.well.path}: at 1:{scale} the log takes {len(pages):,} pages, and the limit is "
            f"{_MOST_PAGES:,}. Give a smaller scale, or --top and --bottom."
        )
    notes, charts = note_pages(log, size), [chart for group in groups for chart in group.charts]
    pitch = CHART + 1.6 * AROUND_CHART
    corners = [
        (MARGIN + AROUND_CHART + pitch * across, MARGIN + LOG_HEADER + 0.4 + pitch * down)
        for down in range(int((size[1] - 2 * MARGIN - LOG_HEADER) / pitch))
        for across in range(int((size[0] - 2 * MARGIN) / pitch))
    ]
    count = len(notes) + len(pages) + -(-len(charts) // len(corners))
    blank = (
        page_with_header(log, size, scale, f"{at} of {count}", explanation(groups))
        for at in range(1, count + 1)
    )
    for lines in notes:
        yield draw_notes(next(blank), lines)
    for page in pages:
        yield _draw_tracks(next(blank), page, log, inches)
    for start in range(0, len(charts), len(corners)):
        figure = next(blank)
        for chart, corner in zip(charts[start:], corners, strict=False):
            chart(axes_at(figure, *corner, CHART, CHART, "chart"))
        yield figure


def _stretch(row: Sequence[Group], size: Size) -> float:
    """By what the widths of the tracks must be multiplied to fill the page."""
    own = sum(track.width for group in row for track in group.tracks)
    gaps = sum(map(tracks_width, row)) - own - BETWEEN_GROUPS - BETWEEN_TRACKS
    return (size[0] - 2 * MARGIN - DEPTH_COLUMN - gaps) / own if own else np.inf


def _page_size(groups: Sequence[Group], papers: Sequence[Paper]) -> Size:
    """Upright if that will do, since a page then holds more depth."""
    sizes = [*(_PAPERS[paper] for paper in papers), _PAPERS[papers[-1]][::-1]]
    return next((size for size in sizes if _stretch(groups, size) >= _SQUEEZED), sizes[-1])


def _rows(groups: Sequence[Group], size: Size, frames: int) -> Iterator[list[Group]]:
    rows: list[list[Group]] = []
    for group in groups:
        whole = _stretch([group], size) >= _SQUEEZED
        parts = [group] if whole else [Group.of(group.title, track) for track in group.tracks]
        for part in parts:
            if not rows or _stretch([*rows[-1], part], size) < _SQUEEZED:
                rows.append([])
            if rows[-1] and not whole and part is not parts[0]:
                part = replace(part, tracks=rows[-1].pop().tracks + part.tracks)
            rows[-1].append(part)
    for row in rows:
        factor = min(_stretch(row, size), _STRETCHED)
        yield [
            Group.of(
                group.title, *(with_colours(replace(t, width=t.width * factor), frames) for t in group.tracks)
            )
            for group in row
        ]


def _pages(row: list[Group], depth: Array, size: Size, inches: float) -> Iterator[Page]:
    """Each starts at a round depth. Those that would have no frame are left out."""
    least = _BETWEEN_LABELS / inches
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step, room = float(steps[steps >= least][0]), size[1] - 2 * MARGIN - LOG_HEADER - headings_height(row)
    if room < _SHORTEST_BODY:
        raise UsageError(
            "the headings of the tracks fill the page. Give a larger --paper, or fewer curves a track."
        )
    span, first = step * (room // (step * inches)), step * np.floor(depth[0] / step + 1e-9)
    # A frame on the line between two pages is on both, so the last one needs no page of its own.
    for number in np.unique(np.maximum(np.ceil((depth - first) / span - 1e-9) - 1, 0)):
        yield Page(row, first + number * span, first + (number + 1) * span, step)


def _draw_tracks(figure: Figure, page: Page, log: Log, inches: float) -> Figure:
    depth, span = log.depth, page.bottom - page.top
    # With the frames next to the page, so that curves run on to its edges.
    near = np.searchsorted(depth, [page.top - span, page.bottom + span])
    start, stop = np.clip(np.add(np.searchsorted(depth, [page.top, page.bottom]), [-1, 1]), *near)
    rows = slice(int(start), int(stop))
    reach = DepthGrid(depth[rows], 2)
    grid = DepthGrid(depth[rows], pixel_rows(min(reach.bottom - reach.top, 3 * span) * inches))
    ticks = np.linspace(page.top, page.bottom, _LESSER_TICKS * round(span / page.step) + 1)
    axis = DepthAxis(
        grid, page.top, page.bottom, ticks[::_LESSER_TICKS], log.well.depth_unit, span * inches, ticks
    )
    row = [Group.of(group.title, *(track.part(rows) for track in group.tracks)) for group in page.groups]
    lefts = MARGIN + DEPTH_COLUMN + np.cumsum([0, *map(tracks_width, row)])
    draw_row(figure, row, lefts, MARGIN + LOG_HEADER, axis)
    return figure
