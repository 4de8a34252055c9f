"""What `info` says of a file, as plain data."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from sonicproc import units
from sonicproc.io.depths import Depths
from sonicproc.io.formats.base import NoWaveforms
from sonicproc.io.formats.registry import display_name, naming, rereadable
from sonicproc.io.logs.files import own_logs
from sonicproc.io.logs.result import read_contents
from sonicproc.io.options import InputOptions
from sonicproc.io.survey import Candidate, Survey, survey
from sonicproc.io.writers.waveforms.common import microseconds
from sonicproc.model import Firing

FORMAT_VERSION = 1
_DECIMALS = 4


def _depth(depths: Depths) -> dict[str, Any]:
    values = depths.metres / units.size_of(depths.unit, "length")
    steps = np.diff(values) if len(values) > 1 else np.zeros(1)
    return {
        "frames": len(values),
        "repeats": int(depths.repeats.sum()) - len(values),
        "top": round(float(values[0]), _DECIMALS),
        "bottom": round(float(values[-1]), _DECIMALS),
        "step": round(float(np.median(steps)), _DECIMALS),
        "even": bool(np.ptp(steps) < 10 * 10.0**-_DECIMALS),
        "unit": depths.unit,
        "channel": depths.column,
        "logged": "upwards" if depths.logged_upwards else "downwards",
    }


def _firing(firing: Firing, channels: list[str]) -> dict[str, Any]:
    return {
        "name": firing.name,
        "source": firing.source,
        "component": firing.component,
        "channels": channels,
        "receivers": firing.receivers,
        "samples": firing.samples,
        "sample_interval_us": firing.sample_interval and microseconds(firing.sample_interval),
        "start_time_us": microseconds(firing.start_time),
        "offsets_m": firing.offsets and [round(offset, 6) for offset in firing.offsets],
        "unapplied_gain": firing.unapplied_gain,
        "origins": dict(firing.origins),
    }


def _pass(found: Survey, candidate: Candidate) -> dict[str, Any]:
    table, depths = candidate.table, candidate.depths
    used = {channel.name for layout in candidate.layouts for channel in layout.traces.channels}
    logs = own_logs(found.contents, table, depths).logs if depths else table.columns
    return {
        "pass": candidate.number,
        "name": table.name,
        "default": candidate is found.default(),
        "depth": _depth(depths) if depths else None,
        "firings": [
            _firing(each.firing, [c.name for c in each.traces.channels]) for each in candidate.layouts
        ],
        "other_arrays": {c.name: list(c.shape) for c in table.channels.values() if c.name not in used},
        "logs": {name: log.unit for name, log in logs.items()},
        "warnings": [*candidate.warnings, *(depths.warnings if depths else ())],
        "problem": str(candidate.problem) if candidate.problem else None,
    }


def describe(path: str | Path, options: InputOptions) -> dict[str, Any]:
    """Every pass of a file, or the one in `options`. What stops processing is reported here, not raised."""
    with rereadable(path), ExitStack() as stack:
        try:
            found = survey(path, options, stack)
        except NoWaveforms:
            found = Survey(read_contents(path, options, stack)[0], ())
        with naming(path):
            shown = (
                [found.numbered(options.pass_)] if isinstance(options.pass_, int) else list(found.candidates)
            )
        shown = shown or found.without_arrays(options)
        contents = found.contents
        header = {item.name: item.value for each in shown[:1] for item in each.table.header if item.value}
        return {
            "content": "info",
            "format_version": FORMAT_VERSION,
            "file": display_name(path),
            "other_files": list(map(str, contents.other_files)),
            "format": contents.format,
            "well": header.get("WELL", ""),
            "header": header,
            "damaged": bool(contents.damage),
            "warnings": [*(f"damaged file: {loss}." for loss in contents.damage), *contents.warnings],
            "passes": [_pass(found, candidate) for candidate in shown],
        }
