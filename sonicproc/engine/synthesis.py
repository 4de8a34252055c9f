"""From a model file to the files of a simulated well."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from threading import Lock

import numpy as np

from sonicproc.borehole.simulation import Simulation
from sonicproc.borehole.specification import LogSource, WellModel
from sonicproc.borehole.synthetic.column import Column, column_of_beds, column_of_logs, frame_depths
from sonicproc.borehole.synthetic.earth.profile import Earth, earth_of_logs, slice_edges
from sonicproc.engine.outputs import Outputs, refuse_collisions, write_log
from sonicproc.engine.workers import Progress, for_each, no_progress
from sonicproc.errors import UsageError, naming, suggest
from sonicproc.io.atomic import check_writable
from sonicproc.io.logs import OrdinaryLog, read_logs
from sonicproc.io.writers.waveforms import ReadTraces, format_of, write_waveforms
from sonicproc.io.yaml_file import load_model
from sonicproc.model import Array, Firing, Log, Well
from sonicproc.units import size_of


def synthesize(
    path: Path,
    output: Path,
    truth: Path | None = None,
    labels: Path | None = None,
    progress: Progress = no_progress,
    jobs: int = 1,
) -> Well:
    """Simulate the model at `path` into `output`, and perhaps write its true logs and its labels.

    Frames are shared among `jobs` threads, and do not depend on their number.
    """
    model = load_model(path, WellModel)
    inputs = [path, path.parent / model.logs.file] if model.logs else [path]
    format_of(output)
    check_writable(output)
    for log in (truth, labels):
        Outputs(log).check()
    refuse_collisions(((each, "synth") for each in (output, truth, labels) if each), inputs)
    with naming(path):
        column, earth, warnings = (
            _read_rock(model, model.logs, inputs[1]) if model.logs else (column_of_beds(model), None, [])
        )
        if labels and not column.labels:
            raise UsageError("there are no labels to write. Give the beds 'labels', or leave out --labels.")
        simulation = Simulation(model, column, earth)
    well = simulation.well
    with progress("synth", len(well.depth)) as advance:
        write_waveforms(output, well, _threaded_reader(simulation, jobs, advance))
    # A result has one row a depth, and these logs are for comparing with one.
    depth, first = np.unique(well.depth, return_index=True)
    for target, curves in ((truth, simulation.truth), (labels, column.labels)):
        if target:
            distinct = {curve.name: replace(curve, values=curve.values[first]) for curve in curves}
            write_log(Log(replace(well, depth=depth), distinct), target)
    return replace(well, warnings=tuple(warnings))


def _threaded_reader(simulation: Simulation, jobs: int, advance: Callable[[int], object]) -> ReadTraces:
    """Progress counts a frame for every so many shots as there are firings, so that it moves evenly."""
    shots, lock = count(1), Lock()

    def read(firing: Firing, rows: Array) -> Array:
        traces = np.empty((len(rows), firing.receivers, firing.samples), np.int16)

        def fire(run: list[int]) -> None:
            for at in run:
                traces[at] = simulation.waveforms(firing.name, rows[at : at + 1])[0]
                with lock:
                    advance(int(next(shots) % len(simulation.well.firings) == 0))

        for_each(fire, simulation.alike(rows), jobs)
        return traces

    return read


def _read_rock(model: WellModel, source: LogSource, path: Path) -> tuple[Column, Earth | None, list[str]]:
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
        *((name, "") for name in (source.epsilon, source.gamma, source.delta)),
    )

    def logs_at(depths: Array) -> Array:
        logs = np.full((len(depths), len(wanted)), np.nan)
        for number, (name, dimension) in enumerate(wanted):
            if name:
                curve = find(name).curve(depths, model.depth_unit)
                logs[:, number] = curve.si(dimension) if dimension else curve.values
        return logs

    labels = tuple(find(name).curve(depth, model.depth_unit) for name in source.labels)
    column, earth = column_of_logs(model, depth, logs_at(depth), source.rounding, labels), None
    if model.earth:
        edges = slice_edges(model, depth)
        earth = earth_of_logs(model, model.earth, edges, logs_at((edges[:-1] + edges[1:]) / 2))
    warnings = [f"{path}: {warning}" for warning in table.warnings]
    if gaps := column.rocks.count(None):
        warnings.append(
            f"{gaps} of {len(depth)} frames are blank, where a slowness or the density is absent."
        )
    return column, earth, warnings
