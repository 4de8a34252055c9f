"""Logs as LAS 2.0."""

from typing import TextIO

import numpy as np

from sonicproc.model import Log

NULL = -999.25


def write_las(log: Log, stream: TextIO) -> None:
    unit = log.well.depth_unit.upper()
    lines = ["~Version", "VERS. 2.0 : LAS version", "WRAP. NO : One line a depth", "~Well"]
    lines += [f"NULL. {NULL} : Null value", f"WELL. {log.well.name} : Well", "~Curve", f"DEPT.{unit} : Depth"]
    lines += [f"{curve.name}.{curve.unit} : {curve.description}" for curve in log.curves.values()]
    lines += [
        "~Parameter",
        *(f"{item.name}.{item.unit} {item.value} : {item.description}" for item in log.parameters),
    ]
    stream.write("\n".join([*lines, "~ASCII", ""]))
    table = np.column_stack([log.depth, *(curve.values for curve in log.curves.values())])
    np.savetxt(stream, np.where(np.isfinite(table), table, NULL), fmt="%.4f")
