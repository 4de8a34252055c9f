"""Charts of a model: how its predictions agree with labels, and where in time and frequency it looks."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.colorbar import Colorbar
from matplotlib.patches import Rectangle

from sonicproc.model import Array
from sonicproc.plots.canvas import BLUE, COHERENCE_MAP, GREY, INK, KILO, MILLI, SMALL, printable
from sonicproc.plots.tracks import Scale

_MOST_COUNTED = 12  # classes, beyond which counts no longer fit their cells
_LONGEST_NAME = 12  # characters that fit beside an axis

Box = Sequence[float]
"""A wavelet's offset, start and end, lowest and highest frequency, and weight, in SI."""


def draw_wavelets(axes: Axes, wavelets: Sequence[Box]) -> None:
    """A box for each, coloured by its weight, with the heavier ones on top."""
    offset, start, end, low, high, weight = np.array(sorted(wavelets, key=lambda box: box[-1])).T
    shapes = zip(start / MILLI, low / KILO, (end - start) / MILLI, (high - low) / KILO, strict=True)
    rectangles = [Rectangle((x, y), width, height) for x, y, width, height in shapes]
    boxes = PatchCollection(rectangles, cmap=COHERENCE_MAP, edgecolor="white", linewidth=0.3)
    boxes.set_array(100 * weight)
    boxes.set_clim(0, 100 * weight.max())
    axes.add_collection(boxes)
    axes.autoscale_view()
    where = f"{offset.min():.2f}" + f" to {offset.max():.2f}" * bool(np.ptp(offset))
    axes.set(xlabel="Time, ms", ylabel="Frequency, kHz", axisbelow=True)
    axes.set_title(f"The {len(weight)} main wavelets, at offsets of {where} m")
    axes.grid(True)
    colour_bar(axes, boxes, "Weight, %")


def draw_confusion(axes: Axes, counts: Array, classes: Sequence[str]) -> None:
    """`counts` are frames by labelled class (rows) and predicted class (columns)."""
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    image = axes.imshow(100 * shares, "cividis", vmin=0, vmax=100, aspect="auto")
    colour_bar(axes, image, "% of the labelled class")
    for (row, column), count in np.ndenumerate(counts) if len(counts) <= _MOST_COUNTED else ():
        colour = INK if shares[row, column] > 0.5 else "white"
        axes.text(column, row, str(count), ha="center", va="center", color=colour, size=SMALL)
    names = [printable(name, _LONGEST_NAME) for name in classes]
    crowded = len(names) * max(map(len, names)) > 3 * _LONGEST_NAME
    axes.set_xticks(range(len(names)), names, rotation=90 if crowded else 0)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Predicted", ylabel="Labelled", title="Frames by class")


def draw_cross_plot(axes: Axes, label: Array, predicted: Array, unit: str) -> None:
    scale, unit = Scale.around([label, predicted]), f", {printable(unit, _LONGEST_NAME)}" * bool(unit)
    ends = (scale.low, scale.high)
    axes.plot(ends, ends, color=GREY, linewidth=0.7)
    axes.plot(label, predicted, ".", color=BLUE, markersize=3, alpha=0.6, rasterized=True, label="frames")
    axes.set(xlim=ends, ylim=ends, xlabel=f"Labelled{unit}", ylabel=f"Predicted{unit}", title="Cross-plot")
    axes.grid(True)


def colour_bar(axes: Axes, drawn: ScalarMappable, label: str) -> Colorbar:
    return axes.figure.colorbar(drawn, cax=axes.inset_axes((1.02, 0, 0.04, 1)), label=label)
