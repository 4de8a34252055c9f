"""Waveforms as LAS 2.0 arrays, a column a sample."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from sonicproc.io.writers import las_text
from sonicproc.io.writers.waveforms.common import ReadTraces, blocks, named_firings, named_logs, parameters
from sonicproc.model import Array, HeaderItem, Well

_EXPONENT = re.compile(r"(?<= )[-\d.]+e[-+]\d+")
_DEPTH_DECIMALS = 6


def _exact(values: Array) -> list[str]:
    """Each row as text that holds its values exactly, with a space before each."""
    if values.dtype.kind in "iu" or (values == values.round()).all():
        cells = las_text.fixed_point(values.ravel(), 0)
        needed = cells != ord(" ")
        needed[:, 0] = True
        shape = (len(values), -1)
        return [
            row[kept].tobytes().decode()
            for row, kept in zip(cells.reshape(shape), needed.reshape(shape), strict=True)
        ]
    pattern = (" %.9g" if values.dtype.itemsize <= 4 else " %r") * values.shape[1]
    rows = (pattern % tuple(row) for row in np.where(np.isfinite(values), values, np.nan).tolist())
    rows = (row.replace("nan", las_text.NULL_TEXT) for row in rows)
    # LAS 2.0 allows no exponents.
    return [_EXPONENT.sub(lambda match: f"{Decimal(match[0]):f}", row) if "e" in row else row for row in rows]


def _header(well: Well, is_single: bool) -> list[str]:
    curves = [HeaderItem("DEPT", "", well.depth_unit.upper(), "Depth of the middle of the array")]
    curves += [HeaderItem(name, "", log.unit, log.description) for name, log in named_logs(well).items()]
    samples = [
        f"{name}_R{receiver + 1}[{sample + 1}] . :"
        for name, firing in named_firings(well).items()
        for receiver, sample in np.ndindex(firing.receivers, firing.samples)
    ]
    stated = parameters(well)
    if is_single:
        stated.append(HeaderItem("SAMPLE_TYPE", "float32", "", "Precision of the samples"))
    sections = (las_text.opening(well), las_text.section("~Curve", curves), samples)
    return [
        *(line for lines in sections for line in lines),
        *las_text.section("~Parameter", stated),
        "~ASCII",
    ]


def write_las_arrays(path: Path, well: Well, read: ReadTraces) -> None:
    depth = las_text.depth_in_unit(well).round(_DEPTH_DECIMALS)
    ordinary = np.column_stack([depth, *(log.values for log in well.logs.values())])
    with path.open("w", encoding="ascii", newline="\n") as stream:
        for rows in blocks(well):
            traces = [read(firing, rows).reshape(len(rows), -1) for firing in well.firings]
            if rows[0] == 0:
                is_single = np.result_type(*traces) == np.float32
                stream.writelines(f"{line}\n" for line in _header(well, is_single))
            parts = [
                _exact(ordinary[rows]),
                *(_exact(part if is_single else _widened(part)) for part in traces),
            ]
            stream.writelines("".join(row)[1:] + "\n" for row in zip(*parts, strict=True))


def _widened(values: Array) -> Array:
    return values.astype(np.float64) if values.dtype.kind == "f" else values
