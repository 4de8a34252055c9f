"""Logs with plain answers, and ways to read back what a figure shows."""

from itertools import combinations

import numpy as np
import yaml
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from sonicproc.io.writers.arrays import ArrayWriter
from sonicproc.model import Curve, Firing, HeaderItem, Log, Well
from sonicproc.plots.logs import log_figure, opened
from tests.support import ARRAY

FIRING = Firing("monopole", "monopole", 8, 100, ARRAY.sample_interval, ARRAY.offsets)
SLOWNESS = np.linspace(40, 240, 101)


def made_log(folder, depth, steps, curves, arrays=None, header=None, name="TEST", logs=None, **notes):
    """A log and its arrays file. `curves` are {name: the other arguments of Curve}, and `arrays` are
    {name: (values, axis, ...)}."""
    depth = np.asarray(depth, float)
    well = Well("well.h5", name, depth, "m", (FIRING,), logs or {})
    writer = ArrayWriter(folder / "arrays.h5", well)
    for array, (values, *axes) in (arrays or {}).items():
        writer.declare(array, "", "", axes)(np.arange(len(depth)), values)
    writer.close()
    written = {
        curve: Curve(curve, np.broadcast_to(values, depth.shape).astype(float), *rest)
        for curve, (values, *rest) in curves.items()
    }
    items = tuple(HeaderItem(key, value) for key, value in (header or {}).items())
    return Log(well, written, items, yaml.safe_dump({"steps": steps}), **notes), folder / "arrays.h5"


def picks(name, slowness, flags=0, suffix="", unit="us/ft"):
    rated = ("", 3, f"{name}_QC{suffix}")
    measures = {"": (slowness, unit, *rated, f"{name}_ERR{suffix}")}
    measures |= {"_COH": (0.9 + 0 * slowness, "", *rated), "_TT": (10 * slowness, "us", *rated)}
    measures |= {"_ERR": (0.01 * slowness, unit), "_QC": (flags,)}
    return {name + ending + suffix: measure for ending, measure in measures.items()}


def ridge(slowness, axis=SLOWNESS, unit="us/ft"):
    """A projection that peaks at each frame's `slowness`."""
    return np.exp(-(((axis - slowness[:, None]) / 6) ** 2)), ("slowness", axis, unit)


def figure_of(log, arrays):
    with opened(log, arrays) as results:
        return log_figure(log, results)


def tracks(figure):
    return [axes.get_label() for axes in figure.axes if not axes.get_label().endswith("header")]


def track(figure, title, number=0):
    return [axes for axes in figure.axes if axes.get_label() == title][number]


def line(axes, label):
    """(x, y) of the points that are drawn."""
    (drawn,) = [each for each in axes.lines if each.get_label() == label]
    points = drawn.get_xydata()
    return points[np.isfinite(points).all(axis=1)].T


def pixels(axes):
    """The image of `axes`, with the depth of each row and the position of each column."""
    image = np.ma.filled(axes.images[0].get_array(), np.nan)
    left, right, bottom, top = axes.images[0].get_extent()
    down, across = ((np.arange(size) + 0.5) / size for size in image.shape)
    return image, top + down * (bottom - top), left + across * (right - left)


def at_depths(axes, depth):
    image, rows, columns = pixels(axes)
    return image[np.abs(rows - np.asarray(depth)[:, None]).argmin(axis=1)], columns


def words(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text() and text.get_visible()]


def collisions(figure):
    """Labels that overlap, or that run off the figure."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    texts = [
        *figure.texts,
        *(text for axes in figure.axes for text in (*axes.texts, *axes.get_yticklabels())),
    ]
    boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in texts if text.get_text()]
    outside = [
        text for text, box in boxes if box.x0 < 0 or box.x1 > figure.bbox.x1 or box.y1 > figure.bbox.y1
    ]
    return outside + [
        (one[0], other[0]) for one, other in combinations(boxes, 2) if one[1].overlaps(other[1])
    ]
