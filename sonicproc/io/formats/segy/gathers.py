"""What the trace headers of a SEG-Y file say: which traces make a frame, where it is, and when it starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from segyio import TraceField

from sonicproc.errors import UsageError
from sonicproc.io.formats.base import Column
from sonicproc.model import Array

# The fields that may tell one firing of the source from the next, the standard's first.
_GATHER_KEYS = (TraceField.FieldRecord, TraceField.EnergySourcePoint, TraceField.SourceDepth, TraceField.CDP)
_SAME_OFFSET = 1e-3  # metres or feet; more than rounding to the headers' integers makes offsets wander


def _field(file: Any, field: int) -> Array:
    values: Array = file.attributes(field)[:]
    return values


def scaled(file: Any, field: int, scalar: int) -> Array:
    """A scalar multiplies where it is positive, divides where it is negative, and counts as 1 where 0."""
    values, by = _field(file, field).astype(np.float64), _field(file, scalar).astype(np.float64)
    return np.where(by < 0, values / np.maximum(-by, 1), values * np.maximum(by, 1))


def find_gathers(file: Any, count: int | None) -> tuple[Array, int]:
    """The first trace of each whole gather, and the traces in one: `count`, if the headers do not say."""
    restarts = np.diff(_field(file, TraceField.TraceNumber)) < 0
    for changes in (*(np.diff(_field(file, key)) != 0 for key in _GATHER_KEYS), restarts):
        starts = np.flatnonzero(np.append(True, changes))
        sizes = np.diff(starts, append=file.tracecount)
        usual = int(len(counts := np.bincount(sizes)) - 1 - counts[::-1].argmax())
        if changes.any() and usual > 1 and count in (None, usual):
            # A key that is a place does not change while the tool stands, so its run holds several gathers.
            runs = zip(starts.tolist(), sizes.tolist(), strict=True)
            whole = [range(start, start + size, usual) for start, size in runs if size % usual == 0]
            return np.array([start for run in whole for start in run]), usual
    numbers = _field(file, TraceField.TraceNumber)
    is_one_gather = _field(file, TraceField.FieldRecord).all() and (np.diff(numbers) == 1).all()
    if count is None and is_one_gather and np.ptp(_field(file, TraceField.FieldRecord)) == 0:
        count = file.tracecount
    if count is None:
        raise UsageError(
            "its trace headers do not say which traces make a frame. Give --receiver-count, if each frame's "
            "traces follow one another."
        )
    return np.arange(0, file.tracecount - count + 1, count), count


@dataclass(frozen=True)
class Positions:
    """Depths of (frames, traces in a gather), in the file's unit. All zeros where they are not stated."""

    receivers: Array
    source: Array

    @classmethod
    def of(cls, file: Any, traces: Array) -> "Positions":
        elevation, surface, source = (
            scaled(file, field, TraceField.ElevationScalar)[traces]
            for field in (
                TraceField.ReceiverGroupElevation,
                TraceField.SourceSurfaceElevation,
                TraceField.SourceDepth,
            )
        )
        below = surface - elevation if elevation.any() else elevation
        # Some writers put the depth itself where the standard has an elevation.
        return cls(elevation if (below < 0).all() else below, source)

    def offsets(self, part: slice) -> Array | None:
        """From the source to each receiver, if both are stated and move together."""
        apart = abs(self.source - self.receivers)[:, part]
        is_stated = self.source.any() and self.receivers.any() and apart.min() > 0
        is_fixed = np.ptp(apart, axis=0).max() < _SAME_OFFSET and (
            apart.shape[1] == 1 or np.ptp(apart[0]) > 0
        )
        return np.median(apart, axis=0) if is_stated and is_fixed else None

    @property
    def source_above(self) -> bool:
        return bool(self.source.any() and (self.source < self.receivers).all())


def depth_columns(
    file: Any, traces: Array, positions: Positions, part: slice, unit: str
) -> dict[str, Column]:
    """DEPTH, the middle of the array `part`, if it is stated; or else each field that may hold the depths."""
    receivers = positions.receivers[:, part]
    middle = (receivers.min(axis=1) + receivers.max(axis=1)) / 2
    if receivers.any() and (len(middle) == 1 or np.ptp(middle) > 0):
        return {"DEPTH": Column(middle, unit)}
    first = traces[:, 0]
    coordinates = {"SOURCE_X": TraceField.SourceX, "SOURCE_Y": TraceField.SourceY, "CDP_X": TraceField.CDP_X}
    fields = {
        "SOURCE_DEPTH": Column(positions.source[:, 0], unit),
        **{
            name: Column(scaled(file, at, TraceField.SourceGroupScalar)[first], unit)
            for name, at in coordinates.items()
        },
        "CDP": Column(_field(file, TraceField.CDP)[first]),
    }
    changing = {name: column for name, column in fields.items() if np.ptp(column.values) > 0}
    return changing | {"FIELD_RECORD": Column(_field(file, TraceField.FieldRecord)[first])}
