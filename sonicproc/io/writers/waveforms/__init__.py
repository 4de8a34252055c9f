"""Writes a well's waveforms, geometry and ordinary logs as HDF5, LAS, DLIS or SEG-Y."""

from pathlib import Path
from typing import Literal

from sonicproc.errors import UsageError
from sonicproc.io.atomic import replacing
from sonicproc.io.writers.waveforms.common import ReadTraces
from sonicproc.io.writers.waveforms.dlis import write_dlis
from sonicproc.io.writers.waveforms.hdf5 import write_hdf5
from sonicproc.io.writers.waveforms.las import write_las_arrays
from sonicproc.io.writers.waveforms.segy import write_segy
from sonicproc.model import Well

__all__ = ["ReadTraces", "WaveformFormat", "format_of", "write_waveforms"]

WaveformFormat = Literal["hdf5", "las", "dlis", "segy"]
_WRITERS = {"hdf5": write_hdf5, "las": write_las_arrays, "dlis": write_dlis, "segy": write_segy}
_EXTENSIONS: dict[str, WaveformFormat] = {
    ".h5": "hdf5",
    ".hdf5": "hdf5",
    ".las": "las",
    ".dlis": "dlis",
    ".sgy": "segy",
    ".segy": "segy",
}


def format_of(path: Path) -> WaveformFormat:
    if path.suffix.lower() not in _EXTENSIONS:
        raise UsageError(
            f"{path}: the name does not say which format to write. End it in .h5, .las, .dlis or .sgy."
        )
    return _EXTENSIONS[path.suffix.lower()]


def write_waveforms(path: Path, well: Well, read: ReadTraces, format: WaveformFormat | None = None) -> None:
    """Write `path` whole or not at all, in the format that its extension names.

    `read(firing, rows)` gives (frames, receivers, samples) for each of `well.firings`, a block at a time
    and always in the same type, which is kept.
    """
    write = _WRITERS[format or format_of(path)]
    with replacing(path) as temporary:
        write(temporary, well, read)
