"""Ordinary logs (one value a depth): their files, names and units, and their values at a well's frames.

`read_logs(path).logs["FACIES"].resample(well.depth, well.depth_unit)` gives a value a frame.
"""

from sonicproc.io.logs.files import read_logs
from sonicproc.io.logs.ordinary import LogTable, OrdinaryLog

__all__ = ["LogTable", "OrdinaryLog", "read_logs"]
