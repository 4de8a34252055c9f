"""A finished log, ours or anyone's, from a file or a pipe."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError, SonicError, UsageError
from sonicproc.io import limits
from sonicproc.io.depths import Depths, order_depths
from sonicproc.io.formats import las
from sonicproc.io.formats.base import DEPTH_NAME, Column, Contents, Pass
from sonicproc.io.formats.registry import display_name, find_reader, naming, scan, seekable
from sonicproc.io.logs.files import own_logs, stated_units
from sonicproc.io.logs.headings import find_sheet
from sonicproc.io.logs.stored import json_result, plain_las
from sonicproc.io.logs.table import parse_table
from sonicproc.io.logs.well_logs import WellLogs, with_logs, with_units
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import in_range
from sonicproc.io.survey import waveform_tables
from sonicproc.io.text import decode, decoding
from sonicproc.io.writers.las_log import Record, read_record
from sonicproc.model import Curve, Log, Well

_SLOWNESS_DECIMALS = 3  # as we write them, so that a change of unit loses nothing
_MOST_DECIMALS = 8  # beyond which a value was not written as text, but is binary


def read_log(path: str | Path, options: InputOptions) -> Log:
    """The curves at the file's own depths. The well's logs also hold the standard ones, and `--logs`."""
    given = stated_units(options.log_units, path)
    unit = next((units.usual(unit) for name, unit in given.items() if DEPTH_NAME.fullmatch(name)), None)
    if unit in ("m", "ft") and not options.depth_unit:
        options = options.model_copy(update={"depth_unit": unit})
    with ExitStack() as stack:
        contents, record = read_contents(path, options, stack)
        with naming(path):
            table, depths, remarks = _chosen(contents, options)
            placed = replace(depths, metres=depths.metres + (options.depth_shift or 0))
            inside = in_range(placed, options)
        damage = [f"damaged file: {loss}." for loss in contents.damage]
        well = Well(
            display_name(path),
            options.well_name or next((item.value for item in table.header if item.name == "WELL"), ""),
            placed.metres[inside],
            depths.unit,
            (),
            header=table.header,
            warnings=tuple(dict.fromkeys((*damage, *contents.warnings, *depths.warnings, *remarks))),
            damaged=bool(damage),
            encoding=options.encoding,
        )
        own = own_logs(contents, table, placed)
    curves = WellLogs(well, [with_units(own, well, options, [])], [])
    if not curves:
        raise InputError(f"{well.path}: it holds no curves beside its depths. Name a processed log.")
    well = with_logs(well, own, options)
    return Log(
        well,
        {name: _as_written(curve) for name, curve in curves.items()},
        record.parameters,
        record.config,
        record.assumptions,
        tuple(dict.fromkeys((*record.warnings, *well.warnings))),
    )


def read_results(paths: Sequence[Path], options: InputOptions) -> list[Log]:
    """Several logs under the same options. A unit that is stated for one file is not passed to the others."""
    logs = []
    for path in paths:
        own = [text for text in options.log_units if stated_units([text], path)]
        logs.append(read_log(path, options.model_copy(update={"log_units": tuple(own)})))
    if stray := [text for text in options.log_units if not any(stated_units([text], path) for path in paths)]:
        raise UsageError(f"--log-units {stray[0]} names a file that is not read. Correct its name.")
    return logs


def read_contents(path: str | Path, options: InputOptions, stack: ExitStack) -> tuple[Contents, Record]:
    """As `scan` gives them, but of a JSON result or a table too."""
    with naming(path), decoding(options.encoding) as decoder:
        contents, record = _contents(seekable(path, stack), options, stack)
    return replace(contents, warnings=(*contents.warnings, *decoder.warnings)), record


def _contents(file: Path, options: InputOptions, stack: ExitStack) -> tuple[Contents, Record]:
    reader = find_reader(file)
    if reader is las:
        return plain_las(file) or scan(file, options, stack), read_record(file)
    if reader:
        return scan(file, options, stack), Record()
    limits.check(file.stat().st_size, limits.TABLE_BYTES, "bytes")
    text = decode(file.read_bytes())
    return json_result(text) if text.lstrip().startswith("{") else (_sheet(text, options), Record())


def _sheet(text: str, options: InputOptions) -> Contents:
    sheet, table = find_sheet(text), parse_table(text, "")
    if len(sheet.located) > 1:
        raise InputError("this is a table of intervals, not a log. Name a file with one depth a row.")
    if not table.logs:
        return Contents("table", ())
    unit = sheet.units[sheet.located[0]] if table.runs[0].depth_unit_known else ""
    depth = next(iter(table.logs.values())).depth / (units.size_of(unit, "length") if unit else 1)
    columns = {name: Column(log.values, log.unit) for name, log in table.logs.items()}
    return Contents("table", (Pass("", "DEPT", columns | {"DEPT": Column(depth, unit)}, {}),), table.warnings)


def _chosen(contents: Contents, options: InputOptions) -> tuple[Pass, Depths, list[str]]:
    """The table that `--pass` names, by the numbers that `info` shows, or else the longest."""
    tables = waveform_tables(contents) or list(contents.passes)
    if wanted := options.one_pass:
        if wanted > len(tables):
            raise UsageError(f"there is no pass {wanted}; the file has {len(tables)}. See 'sonicproc info'.")
        tables = [tables[wanted - 1]]
    usable, problems = [], []
    for number, table in enumerate(tables, 1):
        try:
            if table.bottom is None:
                usable.append((number, table, order_depths(table, options)))
        except SonicError as error:
            problems.append(error)
    if not usable:
        fault = problems[0] if problems else InputError("it holds no log by depth. Name a processed log.")
        if str(fault).startswith("the depth index"):
            raise type(fault)(f"{str(fault).partition('. ')[0]}. State it as in --log-units DEPT=m.")
        raise fault
    number, table, depths = max(usable, key=lambda found: np.ptp(found[2].metres))
    several = f"the file has {len(usable)} passes; the longest, pass {number} ({depths.extent}), is used."
    return table, depths, [f"{several} Choose another with --pass."] * (len(usable) > 1)


def _as_written(curve: Curve) -> Curve:
    """With the decimals that its file gives it, so that writing it again changes no value."""
    values = curve.values[np.isfinite(curve.values)]
    fewest = _SLOWNESS_DECIMALS * (units.dimension_of(curve.unit) == "slowness")
    exact = (digits for digits in range(fewest, _MOST_DECIMALS + 1) if (values.round(digits) == values).all())
    return replace(curve, decimals=next(exact, curve.decimals))
