"""SEG-Y with a gather of traces for each frame, through segyio."""

import importlib.util
import struct
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple

from sonicproc.errors import UsageError
from sonicproc.io.formats.base import Contents
from sonicproc.io.options import InputOptions

TEXT_BYTES, HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}
"""By format code."""
_SAMPLES_AT, _EXTENDED_AT = 3220, 3504


class Layout(NamedTuple):
    endian: Literal["big", "little"]
    first_trace: int
    trace_bytes: int


def layout_of(head: bytes) -> Layout | None:
    """None unless `head` opens with a page of text, in EBCDIC or ASCII, and a plausible binary header."""
    text = head[:TEXT_BYTES].rstrip(b"\0")
    if len(head) < HEADER_BYTES or text.count(0) > len(text) / 2 or 0 in text[:4]:
        return None
    for order in "><":
        samples, _, code = struct.unpack_from(f"{order}3H", head, _SAMPLES_AT)
        (pages,) = struct.unpack_from(f"{order}h", head, _EXTENDED_AT)
        if samples and code in SAMPLE_BYTES and pages >= 0:
            size = TRACE_HEADER_BYTES + samples * SAMPLE_BYTES[code]
            return Layout("big" if order == ">" else "little", HEADER_BYTES + pages * TEXT_BYTES, size)
    return None


def recognises(head: bytes) -> bool:
    return layout_of(head) is not None


def require_segyio() -> None:
    if importlib.util.find_spec("segyio") is None:
        raise UsageError("SEG-Y needs segyio. Install it with: pip install 'sonicproc[segy]'")


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    require_segyio()
    from sonicproc.io.formats.segy.file import scan_segy

    return scan_segy(path, options, stack)
