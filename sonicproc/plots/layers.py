"""Draws the body of one track."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patheffects import withStroke

from sonicproc.model import Array
from sonicproc.plots.canvas import DPI
from sonicproc.plots.depth import SLAB, DepthGrid
from sonicproc.plots.tracks import Columns, Image, Line, Scale, Track

BAND_SIGMAS = 2  # 95% of a normal error
BAND_OPACITY = 0.25  # lets an image show through
DASHES = (0, (3, 1.5))  # in line widths, as matplotlib takes them
_OUTLYING_COLOURS = 1.0  # percent
_DENSE = 2000  # frames, above which lines and marks are made finer


def draw_track(axes: Axes, track: Track, grid: DepthGrid) -> Scale | None:
    """Returns the scale of the image's colours, if there is an image."""
    colours = _draw_image(axes, track.image, track, grid) if track.image else None
    if track.columns:
        _draw_columns(axes, track.columns, grid)
    else:
        if track.scale.logarithmic:
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xlim(track.scale.sides)
    for line in track.lines:
        _draw_line(axes, line, track, grid)
    return colours


def with_colours(track: Track, frames: int) -> Track:
    """With one scale of colours for the whole well, for what is drawn in parts."""
    if track.image is None or track.image.scale:
        return track
    edges, starts = _edges(track), range(0, frames, SLAB)
    slabs = (
        track.image.read(slice(at, min(at + SLAB, frames)), edges)[:: len(starts)].copy() for at in starts
    )
    return replace(track, image=replace(track.image, scale=Scale.around(slabs, outliers=_OUTLYING_COLOURS)))


def _edges(track: Track) -> Array:
    return np.linspace(track.scale.low, track.scale.high, int(track.width * DPI))


def _draw_image(axes: Axes, image: Image, track: Track, grid: DepthGrid) -> Scale:
    edges = _edges(track)
    stated = image.scale
    blank = 2 * stated.low - stated.high if stated else 0.0
    pixels = grid.image(lambda frames: image.read(frames, edges), blank)
    scale = stated or Scale.around([pixels], outliers=_OUTLYING_COLOURS)
    axes.imshow(
        pixels,
        image.colour_map,
        vmin=scale.low,
        vmax=scale.high,
        extent=(edges[0], edges[-1], grid.bottom, grid.top),
        aspect="auto",
        interpolation="nearest",
        label=image.name,
    )
    return scale


def _draw_columns(axes: Axes, columns: Columns, grid: DepthGrid) -> None:
    count = len(columns.names)
    axes.imshow(
        grid.worst(columns.codes) if columns.ranked else grid.image(columns.codes.__getitem__, -1),
        ListedColormap([colour for _, colour in columns.key]),
        vmin=-0.5,
        vmax=len(columns.key) - 0.5,
        extent=(0, count, grid.bottom, grid.top),
        aspect="auto",
        interpolation="nearest",
    )
    axes.vlines(range(1, count), grid.top, grid.bottom, color="white", linewidth=0.6)
    axes.set_xlim(0, count)


def _draw_line(axes: Axes, line: Line, track: Track, grid: DepthGrid) -> None:
    """A value beyond the scale stays at the edge of the track."""
    values = np.clip(line.values, track.scale.low, track.scale.high)
    flagged = np.zeros(len(values), bool) if line.flagged is None else line.flagged
    dense = len(values) > _DENSE
    trusted, size = np.where(flagged, np.nan, values), 0.6 if dense else 1.0
    frames = grid.extremes(trusted)
    across, depth = grid.broken(frames, trusted)

    def plot(label: str, x: Array, y: Array, weight: float, **style: object) -> None:
        halo = [withStroke(linewidth=weight + 0.7, foreground="white")] if track.image and not dense else []
        axes.plot(x, y, label=label, color=line.colour, path_effects=halo, **style)  # type: ignore[arg-type]

    if line.error is not None:
        error = BAND_SIGMAS * grid.broken(frames, line.error)[0]
        axes.fill_betweenx(
            depth, across - error, across + error, color=line.colour, alpha=BAND_OPACITY, linewidth=0
        )
    dots = np.isfinite(across)
    # In a long well a line would sweep to and fro at every bed, and paint over the image.
    if line.style != "dots" and not (dense and track.image):
        dashes = DASHES if line.style == "dashed" else "solid"
        plot(line.name, across, depth, size, linewidth=size, linestyle=dashes)
        beside = np.pad(dots, 1)
        dots &= ~beside[:-2] & ~beside[2:]
    if dots.any():
        style = {"linestyle": "", "marker": "o", "markersize": 2.6 * size, "markeredgewidth": 0}
        plot(f"{line.name} points", across[dots], depth[dots], 0, **style)
    doubted = np.where(flagged, values, np.nan)
    if (frames := (kept := grid.extremes(doubted))[np.isfinite(doubted[kept])]).size:
        style = {"linestyle": "", "marker": "x", "markersize": 4 * size, "markeredgewidth": 0.8 * size}
        plot(f"{line.name} flagged", doubted[frames], grid.depth[frames], 0.8 * size, **style)
