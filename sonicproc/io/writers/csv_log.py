"""Logs as CSV: a row of curve names, then a row a depth, with NULL as an empty field."""

import csv
from typing import TextIO

import numpy as np

from sonicproc.model import Log

DEPTH_DECIMALS = 4
_ROWS_AT_ONCE = 1024
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(log: Log, stream: TextIO) -> None:
    curves = list(log.curves.values())
    # Names can come from a user's file, and a spreadsheet would run one that looks like a formula.
    names = [f"'{curve.name}" if curve.name.startswith(_FORMULA_STARTS) else curve.name for curve in curves]
    csv.writer(stream, lineterminator="\n").writerow(["DEPT", *names])
    row = ",".join(f"%.{decimals}f" for decimals in (DEPTH_DECIMALS, *(c.decimals for c in curves))) + "\n"
    columns = [log.depth, *(curve.values for curve in curves)]
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        table = np.column_stack([column[start : start + _ROWS_AT_ONCE] for column in columns])
        table[~np.isfinite(table)] = np.nan
        stream.write((row * len(table) % tuple(table.ravel().tolist())).replace("nan", ""))
