"""Logs as LAS 2.0, with all that is needed to make them again."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from sonicproc.io.absent import NULL
from sonicproc.io.formats.las.header import parse_line
from sonicproc.io.formats.registry import naming
from sonicproc.io.formats.text_stream import TextStream
from sonicproc.io.writers import las_text
from sonicproc.model import HeaderItem, Log

__all__ = ["NULL", "Record", "read_record", "read_recorded_config", "write_las"]

# It keeps the indentation from readers that strip lines, and any line from opening a section.
_CONFIG_MARK = "CHAIN|"
_ASSUMED, _WARNING = "Assumed:", "Warning:"
_ROWS_AT_ONCE = 4096


def _other(log: Log) -> list[str]:
    config = log.config
    if not config.replace("\n", "").isprintable() or not config.isascii():
        import yaml

        config = yaml.safe_dump(yaml.safe_load(config), sort_keys=False)
    lines = [
        *(f"{_ASSUMED} {las_text.printable(text)}" for text in log.assumptions),
        *(f"{_WARNING} {las_text.printable(text)}" for text in log.warnings),
        *(f"{_CONFIG_MARK} {line}".rstrip() for line in config.splitlines()),
    ]
    return ["~Other", *lines] if lines else []


def write_las(log: Log, stream: TextIO) -> None:
    curves = list(log.curves.values())
    names = las_text.distinct((las_text.mnemonic(curve.name) for curve in curves), taken=["DEPT"])
    is_ours = log.config or log.well.firings
    described = [
        HeaderItem(
            "DEPT",
            "",
            log.well.depth_unit.upper(),
            "Depth of the middle of the array" if is_ours else "Depth",
        ),
        *(
            HeaderItem(name, "", curve.unit, curve.description)
            for name, curve in zip(names, curves, strict=True)
        ),
    ]
    lines = [
        *las_text.opening(log.well),
        *las_text.section("~Curve", described),
        *(las_text.section("~Parameter", log.parameters) if log.parameters else ()),
        *_other(log),
        "~ASCII",
    ]
    stream.write("\n".join(lines) + "\n")
    columns = [
        las_text.fixed_point(log.depth, las_text.DEPTH_DECIMALS),
        *(las_text.fixed_point(curve.values, curve.decimals) for curve in curves),
        np.full((len(log.depth), 1), ord("\n"), np.uint8),
    ]
    for start in range(0, len(log.depth), _ROWS_AT_ONCE):
        rows = np.concatenate([column[start : start + _ROWS_AT_ONCE] for column in columns], axis=1)
        stream.write(rows.tobytes().decode("ascii"))


@dataclass(frozen=True)
class Record:
    """What a result says of how it was made."""

    parameters: tuple[HeaderItem, ...] = ()
    config: str = ""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_record(path: Path) -> Record:
    """Of anybody else's LAS file, only the parameters."""
    lines: dict[str, list[str]] = {"P": [], "O": []}
    section = ""
    with ExitStack() as stack:
        stream = TextStream(path, stack)
        while section != "A" and (line := stream.line()) is not None:
            if line.startswith("~"):
                section = line[1:2].upper()
            elif section in lines and line and not line.startswith("#"):
                lines[section].append(line)
    chain, assumed, warned = (
        tuple(line[len(mark) + 1 :] for line in lines["O"] if line.startswith(mark))
        for mark in (_CONFIG_MARK, _ASSUMED, _WARNING)
    )
    return Record(tuple(map(parse_line, lines["P"])), "".join(f"{line}\n" for line in chain), assumed, warned)


def read_recorded_config(path: str | Path) -> str | None:
    """The YAML of the chain that made a LAS file, or None if it records none."""
    with naming(path):
        return read_record(Path(path)).config or None
