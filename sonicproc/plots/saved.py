"""Reads the arrays file in slabs, as columns of an image."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sonicproc.model import Array
from sonicproc.plots.depth import SLAB
from sonicproc.plots.tracks import Image, Scale

Prepare = Callable[[Array], Array]
"""Turns a slab of an array into (frames, values along its last axis)."""


def to_columns(values: Array, axis: Array, edges: Array, peaks: bool) -> Array:
    """(frames, axis) as (frames, columns between `edges`), NaN beyond the axis.

    A column that holds several values gets their mean or, with `peaks`, their greatest. One that holds
    none gets the nearest.
    """
    middles, last = (edges[1:] + edges[:-1]) / 2, len(axis) - 1
    nearest = np.rint(np.interp(middles, axis, np.arange(len(axis)))).astype(int)
    bounds = np.searchsorted(axis, edges)
    counts, columns = np.diff(bounds), values[:, nearest]
    if (several := counts > 1).any():
        reduce = np.fmax if peaks else np.add
        joined = reduce.reduceat(values[:, : bounds[-1]], bounds[:-1][counts > 0], axis=1)
        columns[:, several] = joined[:, several[counts > 0]] / (1 if peaks else counts[several])
    low, high = (axis[0] - axis[min(1, last)]) / 2, (axis[-1] - axis[max(last - 1, 0)]) / 2
    columns[:, (counts == 0) & ((middles < axis[0] + low) | (middles > axis[-1] + high))] = np.nan
    return columns


@dataclass(frozen=True)
class Saved:
    """One array. Zones whose axes differ from the well's have parts of their own, which come last."""

    parts: tuple[Any, ...]

    @classmethod
    def find(cls, file: Any, name: str) -> "Saved | None":
        """None if the file has no such array, or no value in it."""
        paths = (name, *(f"{zone}/{name}" for zone in file if zone != "depth"))
        saved = cls(tuple(file[path] for path in paths if f"{path}/values" in file))
        slabs = (slab for part in saved.parts for slab in _slabs(part["values"]))
        return saved if any(np.nan_to_num(slab).any() for slab in slabs) else None

    @property
    def unit(self) -> str:
        return str(self.parts[0]["values"].attrs["units"])

    @property
    def extent(self) -> Scale:
        """Of the last axis."""
        axes = [_last_axis(part) for part in self.parts]
        low, high = min(float(axis[0]) for axis in axes), max(float(axis[-1]) for axis in axes)
        return Scale(low, high if high > low else low + 1, str(axes[0].attrs["units"]))

    def occupied(self, share: float) -> tuple[float, float]:
        """The ends of the last axis, less where there are under `share` of the most values anywhere on it."""
        counts = [
            sum(np.isfinite(slab).sum(axis=0) for slab in _slabs(part["values"])) for part in self.parts
        ]
        places, count = np.concatenate([_last_axis(part)[:] for part in self.parts]), np.hstack(counts)
        kept = places[count >= share * count.max()]
        return float(kept.min()), float(kept.max())

    def frame(self, row: int) -> Array:
        return np.asarray(self.parts[0]["values"][row])

    def profile(self, row: int) -> tuple[Array, Array]:
        """The last axis and the values of one frame, from its zone's part if it has one."""
        part = next(
            (part for part in self.parts[:0:-1] if np.isfinite(part["values"][row]).any()), self.parts[0]
        )
        return np.asarray(_last_axis(part)), np.asarray(part["values"][row])

    def image(
        self,
        name: str,
        colour_map: str,
        scale: Scale | None = None,
        prepare: Prepare = np.asarray,
        peaks: bool = True,
        axis_unit: float = 1.0,
    ) -> Image:
        """`axis_unit` is the size of the track's unit in that of the last axis."""
        axes = [_last_axis(part)[:] / axis_unit for part in self.parts]

        def read(frames: slice, edges: Array) -> Array:
            whole, *zones = (
                to_columns(prepare(part["values"][frames]), axis, edges, peaks)
                for part, axis in zip(self.parts, axes, strict=True)
            )
            for zone in zones:
                whole = np.where(np.isfinite(zone).any(axis=1, keepdims=True), zone, whole)
            return whole

        return Image(name, read, colour_map, scale, np.unique(np.concatenate(axes)))


def _last_axis(part: Any) -> Any:
    return part[part["values"].attrs["axes"][-1]]


def _slabs(dataset: Any) -> Iterator[Array]:
    return (dataset[start : start + SLAB] for start in range(0, len(dataset), SLAB))
