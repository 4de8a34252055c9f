"""The `--arrays` file: results with more than one value a depth, written as they come."""

from collections.abc import Callable, Sequence
from pathlib import Path

import h5py
import numpy as np

from sonicproc.model import Array, Well
from sonicproc.version import VERSION

FORMAT_VERSION = 1


class ArrayWriter:
    """Writes `/<step>/<name>/values`, with a dataset for each further axis beside it."""

    def __init__(self, path: Path, well: Well) -> None:
        self._file = h5py.File(path, "w")
        self._file.attrs.update(
            content="arrays", format_version=FORMAT_VERSION, version=VERSION, well=well.name
        )
        self._file.create_dataset("depth", data=well.depth).attrs["units"] = "m"
        self._frames = len(well.depth)

    def declare(
        self, name: str, unit: str, description: str, axes: Sequence[tuple[str, Array, str]]
    ) -> Callable[[Array, Array], None]:
        group = self._file.create_group(name)
        shape = (self._frames, *(len(values) for _, values, _ in axes))
        dataset = group.create_dataset("values", shape, np.float32, fillvalue=np.nan)
        dataset.attrs.update(units=unit, description=description, axes=["depth", *(axis[0] for axis in axes)])
        for axis, values, axis_unit in axes:
            group.create_dataset(axis, data=values).attrs["units"] = axis_unit

        def save(rows: Array, values: Array) -> None:
            dataset[rows[0] : rows[-1] + 1] = values

        return save

    def close(self) -> None:
        self._file.close()
