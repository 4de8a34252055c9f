"""The largest things a file may claim, all far above real use. They are checked before allocating."""

from sonicproc.errors import InputError

RECEIVERS = 128
SAMPLES = 65_536
FRAME_VALUES = 2**21
"""Of one firing in one frame."""
ROW_VALUES = 2**23
"""Of all channels in one frame."""
FRAMES = 5_000_000
SEGY_TRACES = 50_000_000
COLUMNS = 500_000
"""Of a LAS file, where each sample is one."""
LAS_SECTIONS = 2_000
HDF5_OBJECTS = 20_000
HDF5_CHUNK_BYTES = 2**29
LOG_BYTES = 2**30
"""Of all the ordinary logs of an HDF5 pass."""
HEADER_BYTES = 2**26
LINE_BYTES = 2**25
TABLE_BYTES = 2**28
"""Of a CSV log, which is read whole."""
YAML_BYTES = 2**20
YAML_VALUES = 100_000
"""With aliases expanded."""
YAML_NESTING = 32


def check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"it claims {count:,} {what}, and the limit is {limit:,}. "
            "The file is probably damaged; fetch or export it again."
        )
