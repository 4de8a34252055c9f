"""The panel of EPRT's map of time against group slowness."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from sonicproc import units
from sonicproc.methods.dispersion.analysis import Band, Dispersion
from sonicproc.methods.dispersion.group_map import GroupMap
from sonicproc.model import Array
from sonicproc.plots.canvas import COHERENCE_MAP, KILO, MILLI, RED
from sonicproc.plots.steps.dispersion import MOST_DB, coherent_db
from sonicproc.plots.tracks import PAST_LAST_ARRIVAL
from sonicproc.steps.eprt import EprtParameters, frame_map

_ABOVE_MARKS = 1.8  # times the greatest group slowness measured: room for the flank of its peak


@dataclass(frozen=True)
class FrameMap:
    axes: GroupMap
    semblance: Array
    """(times, slownesses)."""
    time: Array
    slowness: Array
    """Of the modes that were measured at the map's frequency."""

    @classmethod
    def of(cls, found: Dispersion, band: Band, parameters: EprtParameters) -> "FrameMap":
        """Of the first frame."""
        axes, semblance = frame_map(found, band, parameters)
        time, slowness = (
            np.array(
                [
                    np.interp(axes.frequency, mode["frequency"], mode[key], np.nan, np.nan)
                    for mode in found.points().values()
                ]
            )
            for key in ("time", "group_slowness")
        )
        at_reference = time + slowness * axes.geometry.positions[axes.options.reference]
        return cls(axes, semblance[0], at_reference[np.isfinite(time)], slowness[np.isfinite(time)])

    def draw(self, axes: Axes, unit: str) -> QuadMesh:
        size, own = units.size_of(unit, "slowness"), self.axes
        times, slowness = own.times / MILLI, own.slowness / size
        mesh = axes.pcolormesh(
            times,
            slowness,
            coherent_db(self.semblance).T,
            cmap=COHERENCE_MAP,
            vmin=0,
            vmax=MOST_DB,
            rasterized=True,
        )
        axes.plot(self.time / MILLI, self.slowness / size, "+", color=RED, ms=9, mew=1.4, label="EPRT")
        high = (
            min(slowness[-1], _ABOVE_MARKS * self.slowness.max() / size)
            if len(self.slowness)
            else slowness[-1]
        )
        last = times[(self.semblance > own.options.threshold).any(axis=1)].max(initial=0)
        end = min(times[-1], PAST_LAST_ARRIVAL * last) if last else times[-1]
        axes.set_facecolor(mesh.cmap(0))
        axes.set(xlim=(times[0], end), ylim=(slowness[0], high), ylabel=f"Group slowness, {unit}")
        axes.set(xlabel=f"Time at receiver {own.options.reference % len(own.geometry.offsets) + 1}, ms")
        axes.set_title(f"EPRT at {own.frequency / KILO:.3g} kHz")
        return mesh
