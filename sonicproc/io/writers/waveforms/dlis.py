"""Waveforms as DLIS, a channel a receiver, through dliswriter."""

import importlib.util
import logging
import re
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from sonicproc.errors import OutputError, UsageError
from sonicproc.io.absent import NULL
from sonicproc.io.atomic import writing_to
from sonicproc.io.writers.hdf5_output import Hdf5Output
from sonicproc.io.writers.las_text import depth_in_unit, mnemonic, printable
from sonicproc.io.writers.waveforms.common import ReadTraces, blocks, named_firings, named_logs, parameters
from sonicproc.model import Array, Well

_OUTPUT_CHUNK_BYTES = 2**23
"""dliswriter's default takes gigabytes."""
_INPUT_CHUNK_FRAMES = 64
LONGEST_TEXT = 127
_ORIGIN_KEYS = {"COMP": "company", "FLD": "field_name", "SRVC": "producer_name", "UWI": "well_id"}


def _text(text: str) -> str:
    return printable(text)[:LONGEST_TEXT]


def _storable(values: Array) -> Array:
    """In a type that DLIS has, with its customary value for absent."""
    if values.dtype.kind != "f":
        return values.astype(np.float64) if values.dtype.itemsize > 4 else values
    return np.where(np.isfinite(values), values.astype(np.promote_types(values.dtype, np.float32)), NULL)


def _stage(path: Path, well: Well, read: ReadTraces) -> list[str]:
    """Writes the channels to HDF5, the one source that dliswriter streams. Returns those of the waveforms."""
    names = []
    with Hdf5Output(path) as output, output.writing():
        file = output.file
        file["DEPT"] = depth_in_unit(well)
        for name, log in named_logs(well).items():
            file[name] = _storable(np.asarray(log.values, np.float64))
        for rows in blocks(well):
            for name, firing in named_firings(well).items():
                traces = _storable(read(firing, rows))
                with output.writing():
                    for receiver in range(firing.receivers):
                        channel = f"{name}_R{receiver + 1}"
                        if rows[0] == 0:
                            shape = len(well.depth), firing.samples
                            file.create_dataset(channel, shape, traces.dtype.newbyteorder("="))
                            names.append(channel)
                        file[channel][rows[0] : rows[-1] + 1] = traces[:, receiver]
    return names


def _describe(logical: Any, well: Well, waveforms: list[str]) -> None:
    lines = {mnemonic(item.name): item for item in well.header if item.value and item.name != "WELL"}
    stated = {item.name: item for item in parameters(well)}
    lines = {name: item for name, item in lines.items() if name not in stated}
    origin = {"field_name": ""} | {
        key: _text(lines.pop(name).value) for name, key in _ORIGIN_KEYS.items() if name in lines
    }
    # A fixed time and number, so that the same input gives the same bytes.
    logical.add_origin(
        "SONICPROC", 1, creation_time=datetime(1970, 1, 1), well_name=_text(well.name), **origin
    )
    for name, item in (*lines.items(), *stated.items()):
        # dliswriter allows one number a parameter, so a list of offsets is text.
        is_number = name not in lines and item.unit and re.fullmatch(r"[-+.\de]+", item.value)
        values = {
            "value": [float(item.value) if is_number else _text(item.value)],
            "units": _text(item.unit) or None,
        }
        logical.add_parameter(name, long_name=_text(item.description) or None, values=values)
    channels = [
        logical.add_channel("DEPT", units=well.depth_unit, long_name="Depth of the middle of the array")
    ]
    for name, log in named_logs(well).items():
        channels.append(
            logical.add_channel(name, units=_text(log.unit) or None, long_name=_text(log.description) or None)
        )
    channels += [logical.add_channel(name) for name in waveforms]
    logical.add_frame("MAIN", channels=channels, index_type="BOREHOLE-DEPTH")


def write_dlis(path: Path, well: Well, read: ReadTraces) -> None:
    if importlib.util.find_spec("dliswriter") is None:
        raise UsageError("writing DLIS needs dliswriter. Install it with: pip install 'sonicproc[dlis]'")
    import dliswriter

    # It has no switch for its progress bar, and it objects to signed integers and to units not on its list.
    importlib.import_module("dliswriter.file.writer").progressbar = lambda records, **_: records  # type: ignore[attr-defined]
    logging.getLogger("dliswriter").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="sonicproc-") as folder:
        staged, file = Path(folder) / "channels.h5", dliswriter.DLISFile()
        with writing_to(Path(folder).parent):
            waveforms = _stage(staged, well, read)
        try:
            _describe(file.add_logical_file(), well, waveforms)
            file.write(path, _INPUT_CHUNK_FRAMES, _OUTPUT_CHUNK_BYTES, data=staged)
        except (ValueError, RuntimeError) as error:
            raise OutputError(
                f"this well cannot be written as DLIS ({error}). Write another format."
            ) from None
