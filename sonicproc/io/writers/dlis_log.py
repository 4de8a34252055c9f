"""Logs as DLIS: one frame with a channel a curve, and the record as parameters."""

import textwrap
from dataclasses import replace
from pathlib import Path

from sonicproc.io.atomic import replacing
from sonicproc.io.writers.las_text import printable
from sonicproc.io.writers.waveforms.dlis import LONGEST_TEXT, write_dlis
from sonicproc.model import HeaderItem, Log


def write_dlis_log(log: Log, path: Path) -> None:
    """Whole or not at all. No firing's source is stated, since that would announce waveforms."""
    notes = [
        HeaderItem(f"{kind}_{number}{f'_{part}' * (part > 1)}", line)
        for kind, texts in (("ASSUMED", log.assumptions), ("WARNING", log.warnings))
        for number, text in enumerate(texts, 1)
        for part, line in enumerate(textwrap.wrap(printable(text), LONGEST_TEXT), 1)
    ]
    stated = [item for item in log.parameters if not item.name.endswith("_SOURCE")]
    well = replace(
        log.well, firings=(), logs=log.curves, header=(*log.well.header, *stated, *notes), parameters={}
    )
    with replacing(path) as temporary:
        write_dlis(temporary, well, lambda firing, rows: rows)
