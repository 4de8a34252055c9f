"""Logs as JSON: the header, and each curve as a list of values with NULL as `null`."""

import json
import math
from dataclasses import asdict
from typing import TextIO

from sonicproc.io.writers.csv_log import DEPTH_DECIMALS
from sonicproc.model import Curve, Log

FORMAT_VERSION = 1


def write_json(log: Log, stream: TextIO) -> None:
    header = {
        "content": "log",
        "format_version": FORMAT_VERSION,
        "well": log.well.name,
        "header": [asdict(item) for item in log.well.header],
        "parameters": [asdict(item) for item in log.parameters],
        "config": log.config,
        "assumptions": log.assumptions,
        "warnings": log.warnings,
    }
    stream.write("{\n")
    for key, value in header.items():
        stream.write(f'"{key}": {json.dumps(value)},\n')
    # Written a curve at a time, since a whole log as Python objects is many times its size as arrays.
    depth = Curve("DEPT", log.depth, log.well.depth_unit, "Depth", DEPTH_DECIMALS)
    stream.write(f'"curves": {{\n{_member(depth)}')
    for curve in log.curves.values():
        stream.write(f",\n{_member(curve)}")
    stream.write("\n}}\n")


def _member(curve: Curve) -> str:
    digits = curve.decimals or None  # None rounds to an integer
    values = [round(value, digits) if math.isfinite(value) else None for value in curve.values.tolist()]
    content = {"unit": curve.unit, "description": curve.description, "values": values}
    return f"{json.dumps(curve.name)}: {json.dumps(content)}"
