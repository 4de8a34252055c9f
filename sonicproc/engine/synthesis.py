"""From a model file to the files of a simulated well."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc.borehole.simulation import Simulation
from sonicproc.borehole.specification import LogSource, WellModel
from sonicproc.borehole.synthetic.column import Column, column_of_beds, column_of_logs, frame_depths
from sonicproc.engine.outputs import Outputs, refuse_collisions, write_log
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.errors import UsageError, naming, suggest
from sonicproc.io.atomic import check_writable
from sonicproc.io.logs import OrdinaryLog, read_logs
from sonicproc.io.writers.waveforms import format_of, write_waveforms
from sonicproc.io.yaml_file import load_model
from sonicproc.model import Array, Firing, Log, Well
from sonicproc.units import size_of


def synthesize(
    path: Path,
    output: Path,
    truth: Path | None = None,
    labels: Path | None = None,
    progress: Progress = no_progress,
) -> Well:
    """Simulate the model at `path` into `output`, and perhaps write its true logs and its labels."""
    model = load_model(path, WellModel)
    inputs = [path, path.parent / model.logs.file] if model.logs else [path]
    format_of(output)
    check_writable(output)
    for log in (truth, labels):
        Outputs(log).check()
    refuse_collisions(((each, "synth") for each in (output, truth, labels) if each), inputs)
    with naming(path):
        column, warnings = (
            _read_column(model, model.logs, inputs[1]) if model.logs else (column_of_beds(model), [])
        )
        if labels and not column.labels:
            raise UsageError("there are no labels to write. Give the beds 'labels', or leave out --labels.")
    simulation = Simulation(model, column)
    well = simulation.well
    with progress("synth", len(well.depth)) as advance:

        def read(firing: Firing, rows: Array) -> Array:
            advance(len(rows) if firing is well.firings[0] else 0)
            return simulation.waveforms(firing.name, rows)

        write_waveforms(output, well, read)
    for target, curves in ((truth, simulation.truth), (labels, column.labels)):
        if target:
            write_log(Log(well, {curve.name: curve for curve in curves}), target)
    return replace(well, warnings=tuple(warnings))


def _read_column(model: WellModel, source: LogSource, path: Path) -> tuple[Column, list[str]]:
    table = read_logs(path)

    def find(name: str) -> OrdinaryLog:
        if name.upper() not in table.logs:
            raise UsageError(f"{path} has no curve '{name}'. {suggest(name, table.logs)}")
        return table.logs[name.upper()]

    shear = find(source.dtsm)
    if shear.is_text or not np.isfinite(shear.values).any():
        raise UsageError(f"curve {shear.name} of {path} has no numbers. Name another with 'dtsm'.")
    logged = np.isfinite(shear.values)
    scale = 1 if shear.depth_unit_known else size_of(model.depth_unit, "length")
    bottoms = shear.depth if shear.bottom is None else shear.bottom
    depth = frame_depths(model, scale * shear.depth[logged][0], scale * bottoms[logged][-1])
    wanted = (
        (source.dtco, "slowness"),
        (source.dtsm, "slowness"),
        (source.density, "density"),
        (source.caliper, "length"),
    )
    logs = np.full((len(depth), len(wanted)), np.nan)
    for number, (name, dimension) in enumerate(wanted):
        if name:
            logs[:, number] = find(name).curve(depth, model.depth_unit).si(dimension)
    labels = tuple(find(name).curve(depth, model.depth_unit) for name in source.labels)
    column = column_of_logs(model, depth, logs, source.rounding, labels)
    warnings = [f"{path}: {warning}" for warning in table.warnings]
    if gaps := column.rocks.count(None):
        warnings.append(
            f"{gaps} of {len(depth)} frames are blank, where a slowness or the density is absent."
        )
    return column, warnings
