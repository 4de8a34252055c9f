"""Our own HDF5 layout."""

from pathlib import Path
from typing import Any

from sonicproc.io.formats.base import FORMAT_VERSION
from sonicproc.io.writers.hdf5_output import Hdf5Output, storable_text
from sonicproc.io.writers.las_text import depth_in_unit, distinct
from sonicproc.io.writers.waveforms.common import (
    ReadTraces,
    blocks,
    hole_parameters,
    microseconds,
    named_logs,
)
from sonicproc.model import Firing, Well


def _attributes(firing: Firing) -> dict[str, Any]:
    stated = {
        "source": firing.source,
        "sample_interval_us": firing.sample_interval and microseconds(firing.sample_interval),
        "start_time_us": microseconds(firing.start_time),
        "offsets_m": firing.offsets,
        "component": firing.component,
        "unapplied_gain": firing.unapplied_gain or None,
    }
    return {key: value for key, value in stated.items() if value is not None}


def _write_logs_and_header(file: Any, well: Well) -> None:
    file.attrs.update(well=storable_text(well.name), format_version=FORMAT_VERSION)
    if not well.source_below:
        file.attrs["source_above"] = True
    for item in hole_parameters(well):
        file.attrs[item.name] = storable_text(f"{item.value} {item.unit}".strip())
    file.create_dataset("depth", data=depth_in_unit(well)).attrs["units"] = well.depth_unit
    for name, log in named_logs(well).items():
        curve = file.create_dataset(f"curves/{name}", data=log.values)
        curve.attrs.update(units=storable_text(log.unit), description=storable_text(log.description))
    if lines := [item for item in well.header if item.name not in ("", "WELL")]:
        header = file.create_group("header", track_order=True)
        for item in lines:
            header.attrs[storable_text(item.name)] = [
                storable_text(part) for part in (item.value, item.unit, item.description)
            ]


def write_hdf5(path: Path, well: Well, read: ReadTraces) -> None:
    names = distinct(
        (firing.name.replace("/", "_") for firing in well.firings), ["DEPTH", "CURVES", "HEADER"]
    )
    # The order of the firings is their rank.
    with Hdf5Output(path, track_order=True) as output:
        with output.writing():
            _write_logs_and_header(output.file, well)
            groups = [output.file.create_group(storable_text(name)) for name in names]
        for rows in blocks(well):
            for firing, group in zip(well.firings, groups, strict=True):
                traces = read(firing, rows)
                with output.writing():
                    if rows[0] == 0:
                        group.attrs.update(_attributes(firing))
                        group.create_dataset("waveforms", (len(well.depth), *traces.shape[1:]), traces.dtype)
                    group["waveforms"][rows[0] : rows[-1] + 1] = traces
