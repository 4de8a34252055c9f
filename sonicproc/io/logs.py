"""Ordinary logs from a LAS, DLIS, HDF5 or CSV file.

`read_logs(path).logs["FACIES"].resample(well.depth, well.depth_unit)` gives a value a frame.
"""

from pathlib import Path

from sonicproc.errors import InputError
from sonicproc.io.csv_logs import parse_table
from sonicproc.io.ordinary import LogTable, OrdinaryLog
from sonicproc.io.text import read_text

__all__ = ["LogTable", "OrdinaryLog", "read_logs"]


def read_logs(path: str | Path) -> LogTable:
    """Every ordinary log of a file, at its own depths. Raises InputError, naming the file."""
    text = read_text(path)
    try:
        return parse_table(text, str(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
