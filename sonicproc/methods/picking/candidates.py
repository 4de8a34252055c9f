"""The arrivals of a scan as candidates for a name, with how surely each is a wave and not noise."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array, Geometry

FEW_RECEIVERS = 3
"""With no more, a line through one frame's delays has next to no freedom, and noise is often coherent."""

_CHANCE, _CERTAIN = 5.0, 11.0  # significance that the best of a panel of noise reaches, and never does
_MEASURED = ("slowness", "time", "frequency", "rise", "energy")
_SAME_SLOWNESS = 0.04  # with a third of a window in time, a box that noise hits in about one frame of twenty
_AGREEMENT = 2.5  # the significance of such a hit: a little under log(20)


def share(values: Array) -> Array:
    """`values` clipped to between 0 and 1, with 0 for NaN."""
    clipped: Array = np.minimum(np.fmax(values, 0), 1)
    return clipped


def evidence(arrivals: Arrivals, live: Array, window: float, faint: Array | bool = False) -> Array:
    """(frames, slots) from 0 to 1: how sure it is that each arrival is not noise.

    With M `live` receivers, coherence c and rise r, the log-likelihood ratio against noise is
    -(M - 1) log(1 - c) + M log((1 + r)^2 / 4r), so few receivers lean on the rise and many on coherence.
    With few, or in (frames,) whose waves are `faint`, each neighbouring frame that has the same arrival,
    within a third of the `window` (s), adds to it.
    """
    receivers, rise = live[:, None], np.maximum(arrivals.rise, 1)
    significance = -(receivers - 1) * np.log(1.001 - arrivals.coherence)
    significance += receivers * np.log((1 + rise) ** 2 / (4 * rise))
    if (few := ((live <= FEW_RECEIVERS) | faint)[:, None]).any():
        same = np.abs(arrivals.slowness[1:, :, None] / arrivals.slowness[:-1, None] - 1) < _SAME_SLOWNESS
        same &= np.abs(arrivals.time[1:, :, None] - arrivals.time[:-1, None]) < window / 3
        significance[1:] += _AGREEMENT * few[1:] * same.any(axis=2)
        significance[:-1] += _AGREEMENT * few[:-1] * same.any(axis=1)
    return share((significance - _CHANCE) / (_CERTAIN - _CHANCE))


@dataclass(frozen=True)
class Candidates:
    """(frames, 1, slots) arrays in SI. The middle axis broadcasts over the labellings of a frame."""

    geometry: Geometry
    window: float
    quality: Array
    """From 0 to 1: `evidence` times the coherence above chance."""
    steel: Array
    """Whether it is what is left of a pipe's or a collar's arrival."""
    steely: Array
    """Whether it may be that, or the P wave of a rock that is as fast."""
    slowness: Array
    time: Array
    frequency: Array
    rise: Array
    energy: Array
    delay: float = 0.0
    """The usual time of the first arrival less slowness times offset: the mud path and the source's delay."""

    @classmethod
    def of(cls, scan: Scan) -> "Candidates":
        arrivals, chance = scan.arrivals, 1 / np.maximum(scan.live[:, None], 2)
        coherence = ((arrivals.coherence + arrivals.support) / 2 - chance) / (1 - chance)
        behind_steel = scan.removed.subtraction.index >= 0 if scan.removed else False
        quality = share(evidence(arrivals, scan.live, scan.setup.window, behind_steel) * coherence).astype(
            np.float32
        )
        shared: dict[str, Any] = {
            name: values[:, None] for name, values in arrivals._asdict().items() if name in _MEASURED
        }
        return cls(
            scan.setup.geometry,
            scan.setup.window,
            quality[:, None],
            *np.zeros((2, *quality[:, None].shape), bool),
            **shared,
        )

    def __getitem__(self, rows: Array | slice) -> "Candidates":
        return replace(
            self, **{name: getattr(self, name)[rows] for name in ("quality", "steel", "steely", *_MEASURED)}
        )

    def within(self, limits: Array) -> "Candidates":
        """Those outside the (frames, 2) `limits` lose their quality, and so any claim to come first."""
        outside = (self.slowness < limits[:, :1, None]) | (self.slowness > limits[:, 1:, None])
        return replace(self, quality=self.quality * ~outside)
