"""Runs a chain over one well."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from sonicproc.engine.chain import Chain
from sonicproc.engine.context import WellContext
from sonicproc.engine.finishing import add_curves, kept_logs, with_slowness_unit
from sonicproc.engine.notes import Notes
from sonicproc.engine.plan import PlannedStep, PlannedZone, WellPlan, naming, plan_chain
from sonicproc.engine.record import chain_text, record_setup
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.engine.zones import spliced
from sonicproc.io.arrays import ArrayWriter
from sonicproc.io.atomic import replacing
from sonicproc.io.recording import Recording
from sonicproc.model import Curve, Log, Well

StepCurves = dict[str, Curve]


def run_chain(
    chain: Chain,
    recording: Recording,
    jobs: int = 1,
    arrays: Path | None = None,
    progress: Progress = no_progress,
) -> Log:
    """The chain's curves for the recording. Results with more than one value a depth go to `arrays`."""
    plan = plan_chain(chain, recording.well)
    with naming(plan.well), _array_writer(arrays, plan.well) as writer:
        context = WellContext(recording, jobs, writer, progress, chain.output.slowness_unit)
        record_setup(context.notes, chain, plan)
        by_step = [_run_step(step, context) for step in plan.steps]
        for zone in plan.zones:
            _run_zone(zone, plan, context, by_step)
        curves: StepCurves = {}
        for written in by_step:
            add_curves(curves, written)
        curves |= kept_logs(chain.output.keep, plan.well, curves)
    well, notes = recording.well, context.notes
    return Log(
        well,
        {name: with_slowness_unit(curve, chain.output.slowness_unit) for name, curve in curves.items()},
        tuple(notes.items.values()),
        chain_text(chain),
        tuple(notes.assumptions),
        (*well.warnings, *plan.warnings, *notes.warnings),
    )


@contextmanager
def _array_writer(path: Path | None, well: Well) -> Iterator[ArrayWriter | None]:
    if path is None:
        yield None
        return
    with replacing(path) as temporary:
        writer = ArrayWriter(temporary, well, path)
        try:
            yield writer
        except BaseException:
            writer.abandon()
            raise
        writer.close()


def _run_step(planned: PlannedStep, context: WellContext) -> StepCurves:
    link = planned.link
    context.label, context.stated_conditioning = planned.label, planned.conditioning
    context.notes.record_all(planned.label, link.parameters)
    curves = [
        replace(curve, name=curve.name + link.suffix) for curve in planned.step.run(link.parameters, context)
    ]
    written = {curve.name: curve for curve in curves}
    add_curves(context.curves, written)
    return written


def _run_zone(zone: PlannedZone, plan: WellPlan, context: WellContext, by_step: list[StepCurves]) -> None:
    """From the first step that the zone changes, its results replace those of the whole well."""
    first = _first_difference(plan.steps, zone.steps)
    if first is None:
        return
    stretch, frames = zone.stretch, len(plan.well.depth)
    # A step that names its curves from the data would name them differently from a part of the well.
    if any(
        set(written) - set(step.curves)
        for step, written in zip(plan.steps[first:], by_step[first:], strict=True)
    ):
        stretch = replace(stretch, seen=np.arange(frames))
    inside = context.within(stretch)
    for position, step in enumerate(zone.steps):
        inside.saves_arrays = context.saves_arrays and position >= first
        written = _run_step(step, inside)
        if position >= first:
            by_step[position] = spliced(by_step[position], written, stretch, frames)
    _merge_notes(zone, inside.notes, context.notes)


def _first_difference(usual: Sequence[PlannedStep], special: Sequence[PlannedStep]) -> int | None:
    for position, (one, other) in enumerate(zip(usual, special, strict=True)):
        if (one.link, one.conditioning) != (other.link, other.conditioning):
            return position
    return None


def _merge_notes(zone: PlannedZone, inside: Notes, notes: Notes) -> None:
    """Adds what was different in the zone, under the zone's name."""
    notes.record(zone.stretch.name, str(zone.zone), "Depth zone with parameters of its own")
    for item in inside.items.values():
        if notes.items.get(item.name) != item:
            notes.record(f"{zone.stretch.name}_{item.name}", item.value, item.description)
    for ours, theirs in ((notes.assumptions, inside.assumptions), (notes.warnings, inside.warnings)):
        ours.update(dict.fromkeys([f"from {zone.zone}: {text}" for text in theirs if text not in ours]))
