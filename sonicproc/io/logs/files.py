"""Ordinary logs from a LAS, DLIS, HDF5 or CSV file."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from sonicproc.errors import InputError, SonicError
from sonicproc.io import limits
from sonicproc.io.absent import without_nulls
from sonicproc.io.depths import Depths, order_depths
from sonicproc.io.formats.base import Pass
from sonicproc.io.formats.registry import find_reader, naming, scan, seekable
from sonicproc.io.logs.ordinary import LogTable, OrdinaryLog
from sonicproc.io.logs.table import parse_table
from sonicproc.io.options import InputOptions
from sonicproc.io.text import decode


def logs_of(tables: Iterable[tuple[Pass, Depths]]) -> dict[str, OrdinaryLog]:
    """The columns of `tables` as logs. Where a name repeats, the first wins."""
    logs: dict[str, OrdinaryLog] = {}
    for table, depths in tables:
        for name, column in table.columns.items():
            if name != depths.column and name not in logs:
                values = column.values[depths.rows]
                values = values if values.dtype.kind == "U" else without_nulls(values)
                logs[name] = OrdinaryLog(name, depths.metres, values, column.unit, column.description)
    return logs


def _log_file(path: Path, name: str, stack: ExitStack) -> LogTable:
    contents = scan(path, InputOptions(), stack)
    tables, problems = [], []
    for table in contents.passes:
        try:
            tables.append((table, order_depths(table, InputOptions())))
        except SonicError as error:
            problems.append(str(error).partition(". ")[0])
    if not tables:
        cause = problems[0] if problems else "it holds no frames"
        raise InputError(f"{cause}. Ordinary logs need a depth index with its unit.")
    tables.sort(key=lambda pair: pair[1].metres[0] - pair[1].metres[-1])
    warnings = (*(f"{loss}." for loss in contents.damage), *contents.warnings, *tables[0][1].warnings)
    return LogTable(name, logs_of(tables), warnings, bool(contents.damage))


def read_logs(path: str | Path) -> LogTable:
    """Every ordinary log of a file at its own depths, from the longest pass that has it.

    Raises InputError, naming the file. Warnings do not name it.
    """
    with naming(path), ExitStack() as stack:
        file = seekable(path, stack)
        if find_reader(file):
            return _log_file(file, str(path), stack)
        limits.check(file.stat().st_size, limits.TABLE_BYTES, "bytes")
        return parse_table(decode(file.read_bytes()), str(path))
