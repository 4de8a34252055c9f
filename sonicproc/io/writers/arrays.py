"""The `--arrays` file: results with more than one value a depth, written as they come.

/                        attributes content ("arrays"), format_version, version, well
/depth                   (frames,), in metres
/<step>/<name>/values    (frames, ...), float32, NaN where not measured; attributes units, description, axes
/<step>/<name>/<axis>    the values along each further axis; attribute units
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from sonicproc.interop import ARRAYS_VERSION
from sonicproc.io.writers.hdf5_output import Hdf5Output, storable_text
from sonicproc.model import Array, Well
from sonicproc.version import VERSION

AxisValues = tuple[str, Array, str]
"""An axis's name, values and unit."""


class ArrayWriter(Hdf5Output):
    def __init__(self, path: Path, well: Well, sparse: bool = False) -> None:
        """In a `sparse` file, frames that are not saved take neither room nor time."""
        super().__init__(path)
        self._frames, self._chunks = len(well.depth), sparse or None
        # A failure here is raised by the next write, when there is a writer to close.
        self.file.attrs.update(
            content="arrays", format_version=ARRAYS_VERSION, version=VERSION, well=storable_text(well.name)
        )
        self.file.create_dataset("depth", data=well.depth).attrs["units"] = "m"

    def has_other_axes(self, name: str, axes: Sequence[AxisValues]) -> bool:
        """Whether `name` was declared before, with axes that differ from these."""
        if name not in self.file:
            return False
        group = self.file[name]
        return list(group["values"].attrs["axes"][1:]) != [axis for axis, _, _ in axes] or not all(
            np.array_equal(group[axis], values) for axis, values, _ in axes
        )

    def declare(
        self, name: str, unit: str, description: str, axes: Sequence[AxisValues]
    ) -> Callable[[Array, Array], None]:
        """Returns `save(rows, values)`. An array that is declared again with the same axes is kept."""
        with self.writing():
            if self.has_other_axes(name, axes):
                del self.file[name]
            if name not in self.file:
                self._create(name, unit, description, axes)
            dataset = self.file[name]["values"]

        def save(rows: Array, values: Array) -> None:
            if len(rows):
                contiguous = rows[-1] - rows[0] + 1 == len(rows)
                with self.writing():
                    dataset[slice(rows[0], rows[-1] + 1) if contiguous else rows] = values

        return save

    def _create(self, name: str, unit: str, description: str, axes: Sequence[AxisValues]) -> None:
        group = self.file.create_group(name)
        shape = (self._frames, *(len(values) for _, values, _ in axes))
        dataset = group.create_dataset("values", shape, np.float32, fillvalue=np.nan, chunks=self._chunks)
        dataset.attrs.update(
            units=unit, description=storable_text(description), axes=["depth", *(axis for axis, _, _ in axes)]
        )
        for axis, values, axis_unit in axes:
            group.create_dataset(axis, data=values).attrs["units"] = axis_unit
