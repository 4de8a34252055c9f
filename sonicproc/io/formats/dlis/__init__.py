"""DLIS (RP66 version 1), through dlisio."""

import re
from contextlib import ExitStack
from pathlib import Path

from sonicproc.io.formats.base import Contents
from sonicproc.io.options import InputOptions

_STORAGE_UNIT_LABEL = re.compile(rb"V1\.\d\dRECORD")
# Without a label: a visible record, perhaps after a tape mark, that opens with a file header.
_FIRST_RECORD = re.compile(rb"(.{12})?..\xff\x01.{4,8}FILE-HEADER", re.DOTALL)
_LABEL_WITHIN = 300


def recognises(head: bytes) -> bool:
    return bool(_STORAGE_UNIT_LABEL.search(head, 0, _LABEL_WITHIN) or _FIRST_RECORD.match(head))


def scan(path: Path, options: InputOptions, stack: ExitStack) -> Contents:
    from sonicproc.io.formats.dlis.file import scan_dlis

    return scan_dlis(path, stack)
