"""Vp/Vs against compressional slowness, over the trends by which a reader knows the rock."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from sonicproc import units
from sonicproc.borehole.relations import GAS_SAND_VPVS, LITHOLOGIES, lithology_vpvs
from sonicproc.model import Log
from sonicproc.plots.canvas import COHERENCE_MAP, GREY, ORANGE, PURPLE, RED, SKY, printable
from sonicproc.plots.charts import colour_bar
from sonicproc.plots.tracks import Line, Scale

_ALWAYS_SHOWN = (45 * units.US_PER_FT, 125 * units.US_PER_FT), (1.45, 2.3)  # so that every trend is seen
_GAS_SAND = (60 * units.US_PER_FT, 120 * units.US_PER_FT)
_COLOURS = {"gas sand": RED, "sandstone": ORANGE, "shale": GREY, "limestone": SKY, "dolomite": PURPLE}
_OUTLIERS = 0.2  # percent
_DENSE = 2000  # frames, above which dots are finer


def lithology_charts(
    log: Log, p: Line | None, s: Line | None, unit: str
) -> tuple[Callable[[Axes], None], ...]:
    """The crossplot of the frames in which both slownesses are trusted, if there are any."""
    if p is None or s is None or units.dimension_of(unit) != "slowness":
        return ()
    both = (p.values > 0) & (s.values > 0)
    for line in (p, s):
        both &= True if line.flagged is None else ~line.flagged
    slowness, ratio, size = p.values[both], s.values[both] / p.values[both], units.size_of(unit, "slowness")

    def draw(axes: Axes) -> None:
        dots = axes.scatter(
            slowness,
            ratio,
            2 if len(ratio) > _DENSE else 9,
            log.depth[both],
            cmap=COHERENCE_MAP,
            linewidths=0,
        )
        dots.set(rasterized=True, label="frames")
        across, up = (
            Scale.around([np.percentile(values, [_OUTLIERS, 100 - _OUTLIERS]), np.array(always)])
            for values, always in ((slowness, np.divide(_ALWAYS_SHOWN[0], size)), (ratio, _ALWAYS_SHOWN[1]))
        )
        axes.set(xlim=(across.low, across.high), ylim=(up.low, up.high), ylabel="Vp/Vs", axisbelow=True)
        axes.set(xlabel=f"{printable(p.name, 20)}, {units.usual(unit)}", title="Vp/Vs of the trusted frames")
        axes.grid(True)
        _draw_trends(axes, size)
        colour_bar(axes, dots, f"Depth, {log.well.depth_unit}").ax.invert_yaxis()

    return (draw,) if both.any() else ()


def _draw_trends(axes: Axes, size: float) -> None:
    trends = {"gas sand": (np.array(_GAS_SAND), np.full(2, GAS_SAND_VPVS))}
    for name, lithology in LITHOLOGIES.items():
        slowness = np.linspace(*lithology.slowness)
        trends[name] = slowness, lithology_vpvs(lithology, slowness)
    for name, (slowness, ratio) in trends.items():
        axes.plot(slowness / size, ratio, color=_COLOURS[name], linewidth=1, label=name, zorder=0.9)
    axes.legend(axes.lines, trends, loc="upper left", handlelength=1.4, labelspacing=0.3, framealpha=0.7)
