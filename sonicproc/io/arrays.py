"""The `--arrays` file: results with more than one value a depth, written as they come.

/                        attributes content ("arrays"), format_version, version, well
/depth                   (frames,), in metres
/<step>/<name>/values    (frames, ...), float32, NaN where not measured; attributes units, description, axes
/<step>/<name>/<axis>    the values along each further axis; attribute units
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np

from sonicproc.io.atomic import cannot_write
from sonicproc.model import Array, Well
from sonicproc.version import VERSION

FORMAT_VERSION = 1
AxisValues = tuple[str, Array, str]
"""An axis's name, values and unit."""


class ArrayWriter:
    """Writes the file at `path`, which messages call `name`."""

    def __init__(self, path: Path, well: Well, name: Path | None = None) -> None:
        self._name = name or path
        self._frames = len(well.depth)
        with self._explained():
            self._file = h5py.File(path, "w", locking=False)
            self._file.attrs.update(
                content="arrays", format_version=FORMAT_VERSION, version=VERSION, well=_storable(well.name)
            )
            self._file.create_dataset("depth", data=well.depth).attrs["units"] = "m"

    def has_other_axes(self, name: str, axes: Sequence[AxisValues]) -> bool:
        """Whether `name` was declared before, with axes that differ from these."""
        if name not in self._file:
            return False
        group = self._file[name]
        return list(group["values"].attrs["axes"][1:]) != [axis for axis, _, _ in axes] or not all(
            np.array_equal(group[axis], values) for axis, values, _ in axes
        )

    def declare(
        self, name: str, unit: str, description: str, axes: Sequence[AxisValues]
    ) -> Callable[[Array, Array], None]:
        """Returns `save(rows, values)`. An array that is declared again with the same axes is kept."""
        with self._explained():
            if self.has_other_axes(name, axes):
                del self._file[name]
            if name not in self._file:
                self._create(name, unit, description, axes)
            dataset = self._file[name]["values"]

        def save(rows: Array, values: Array) -> None:
            if len(rows):
                contiguous = rows[-1] - rows[0] + 1 == len(rows)
                with self._explained():
                    dataset[slice(rows[0], rows[-1] + 1) if contiguous else rows] = values

        return save

    def close(self) -> None:
        with self._explained():
            self._file.close()

    def abandon(self) -> None:
        """Close a file that will be thrown away, whatever state it is in."""
        with suppress(OSError, RuntimeError):
            self._file.close()

    def _create(self, name: str, unit: str, description: str, axes: Sequence[AxisValues]) -> None:
        group = self._file.create_group(name)
        shape = (self._frames, *(len(values) for _, values, _ in axes))
        dataset = group.create_dataset("values", shape, np.float32, fillvalue=np.nan)
        dataset.attrs.update(
            units=unit, description=_storable(description), axes=["depth", *(axis for axis, _, _ in axes)]
        )
        for axis, values, axis_unit in axes:
            group.create_dataset(axis, data=values).attrs["units"] = axis_unit

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:  # HDF5 reports a full disk as either
            raise cannot_write(self._name, error) from None


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()
