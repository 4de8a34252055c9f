"""An open waveform file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np

from sonicproc.io.options import InputOptions
from sonicproc.model import Array, Block, Curve, Firing, Well


class Recording:
    """A well's description, and its waveforms on demand."""

    def __init__(self, well: Well, file: h5py.File) -> None:
        self.well = well
        self._file = file

    def read(self, firing: Firing, rows: Array) -> Block:
        """The frames at `rows`, which increase. Safe to call from several threads."""
        dataset = self._file[firing.name]["waveforms"]
        contiguous = rows[-1] - rows[0] + 1 == len(rows)
        return Block.of(
            dataset[rows[0] : rows[-1] + 1] if contiguous else dataset[rows], firing.geometry, rows
        )


@contextmanager
def open_recording(path: str | Path, options: InputOptions) -> Iterator[Recording]:
    with h5py.File(path) as file:
        firings = tuple(
            Firing(
                name,
                group.attrs["source"],
                *group["waveforms"].shape[1:],
                sample_interval=float(group.attrs["sample_interval_us"]) * 1e-6,
                offsets=tuple(map(float, group.attrs["offsets_m"])),
                start_time=float(group.attrs["start_time_us"]) * 1e-6,
                component=name[-2:] if name.startswith("dipole_") else None,
            )
            for name, group in file.items()
            if isinstance(group, h5py.Group) and "waveforms" in group
        )
        logs = {
            name: Curve(name, data[:], data.attrs["units"]) for name, data in file.get("curves", {}).items()
        }
        name = str(file.attrs.get("well", ""))
        yield Recording(Well(str(path), name, np.asarray(file["depth"]), "m", firings, logs), file)
