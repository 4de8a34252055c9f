"""LIS 79, the tape format before DLIS, through dlisio."""

import re
from contextlib import ExitStack
from pathlib import Path

from sonicproc.io.formats.base import Contents
from sonicproc.io.options import InputOptions

# Perhaps tape marks; then a physical record of a header's length, and in it the header of a file, a tape
# or a reel, which opens with a name.
_FIRST_RECORD = re.compile(rb"([\0\1]\0\0\0.{8}){0,4}\0[\x3e-\xff]..[\x80\x82\x84].[ -~]{6}", re.DOTALL)


def recognises(head: bytes) -> bool:
    return _FIRST_RECORD.match(head) is not None


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    from sonicproc.io.formats.lis.file import scan_lis

    return scan_lis(path)
