"""Runs a chain over one well."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from sonicproc.borehole.hole import Estimate
from sonicproc.engine.chain import Chain
from sonicproc.engine.context import WellContext
from sonicproc.engine.finishing import FILLED, add_curves, kept_logs, with_slowness_unit
from sonicproc.engine.notes import Notes
from sonicproc.engine.plan import PlannedStep, PlannedZone, plan_chain
from sonicproc.engine.record import chain_text, record_setup
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.engine.zones import Stretch, curves_at, spliced
from sonicproc.errors import naming
from sonicproc.io.atomic import replacing
from sonicproc.io.recording import FinishedLog, Recording
from sonicproc.io.writers.arrays import ArrayWriter
from sonicproc.model import Array, Curve, Log, Well

StepCurves = dict[str, Curve]
_HOLE = "hole"  # the key under which steps share their estimates of it


@dataclass
class AcrossPasses:
    """What the passes of one file have in common. Each run adds the estimates that it had to make."""

    depth: Array
    hole: dict[str, Estimate] = field(default_factory=dict)


class Contexts:
    """Where each step of a run left what it shares, from which a figure can show a frame as it was picked."""

    def __init__(self) -> None:
        self._used: list[tuple[str, WellContext]] = []

    def add(self, step: PlannedStep, context: WellContext) -> None:
        """Its results replace those of the contexts added before, as a zone's do."""
        self._used.append((step.label, context))

    def at(self, step: PlannedStep, row: int) -> tuple[WellContext, int]:
        """The context that gave the step's result at the well's `row`, and that frame's row in it."""
        context, own = next(
            (context, own)
            for label, context in reversed(self._used)
            if label == step.label and (own := context.own_row(row)) is not None
        )
        context.label, context.stated_conditioning = step.label, step.conditioning
        return context, own


def run_chain(
    chain: Chain,
    recording: Recording,
    jobs: int = 1,
    arrays: Path | None = None,
    progress: Progress = no_progress,
    across: AcrossPasses | None = None,
    contexts: Contexts | None = None,
) -> Log:
    """The chain's curves for the recording. Results with more than one value a depth go to `arrays`."""
    contexts = contexts or Contexts()
    plan = plan_chain(chain, recording.well, across.depth if across else None)
    inherited = {_HOLE: dict(across.hole)} if across and across.hole else {}
    with naming(plan.well.path), _array_writer(arrays, plan.well) as writer:
        context = WellContext(recording, jobs, writer, progress, chain.output.slowness_unit, inherited)
        record_setup(context.notes, chain, plan)
        zones = [_ZoneRun(zone, context, contexts) for zone in plan.zones]
        for position, step in enumerate(plan.steps):
            written = _run_step(step, context)
            contexts.add(step, context)
            # Such a step may sum along the well or name its curves from the data, which a part cannot do.
            needs_whole_well = not step.firings or not set(written) <= set(step.curves)
            for zone in zones:
                written = zone.revise(written, step, position, needs_whole_well)
            add_curves(context.curves, written)
        for zone in zones:
            zone.merge_notes()
        kept = kept_logs(plan.keep, plan.well, context.curves)
    curves = context.curves | kept
    if across:
        found: dict[str, Estimate] = context.shared(_HOLE, dict)
        across.hole |= {name: estimate._replace(settled=True) for name, estimate in found.items()}
    well, notes = recording.well, context.notes
    if isinstance(recording, FinishedLog):
        curves = _added_to(recording.log, context.curves, notes)
        curves |= {name: curve for name, curve in kept.items() if name not in curves}
    return Log(
        well,
        {name: with_slowness_unit(curve, chain.output.slowness_unit) for name, curve in curves.items()},
        tuple(notes.items.values()),
        chain_text(chain),
        tuple(notes.assumptions),
        tuple(dict.fromkeys((*well.warnings, *plan.warnings, *notes.warnings))),
        arrays and arrays.absolute(),
    )


def run_near(
    chain: Chain,
    recording: Recording,
    row: int,
    reach: int,
    contexts: Contexts,
    jobs: int = 1,
    arrays: Path | None = None,
    progress: Progress = no_progress,
) -> Log:
    """The chain as it holds at `row`, run like a zone on the frames within `reach`. The rest is NULL."""
    plan, frames = plan_chain(chain, recording.well), len(recording.well.depth)
    start = max(min(row - reach, frames - 2 * reach - 1), 0)
    stretch = Stretch.around("", range(start, min(start + 2 * reach + 1, frames)), frames)
    notes, unit = Notes(), chain.output.slowness_unit
    with naming(plan.well.path), _array_writer(arrays, plan.well, sparse=True) as writer:
        context = WellContext(recording, jobs, writer, progress, unit).within(stretch, notes)
        for step in plan.steps_at(row):
            add_curves(context.curves, _run_step(step, context))
            contexts.add(step, context)
    if len(stretch.seen) < frames:
        context.warn("only the frames nearby were processed, so a close call may differ from the whole log's")
    curves = spliced({}, context.curves, stretch, frames)
    return Log(
        recording.well,
        {name: with_slowness_unit(curve, unit) for name, curve in curves.items()},
        tuple(notes.items.values()),
        chain_text(chain),
        tuple(notes.assumptions),
        tuple(dict.fromkeys((*recording.well.warnings, *plan.warnings, *notes.warnings))),
    )


def _added_to(log: Log, curves: StepCurves, notes: Notes) -> StepCurves:
    """A finished log keeps its curves and its record, but for what the chain has made anew."""
    if replaced := [name for name in curves if name in log]:
        notes.assumptions[f"the input's {', '.join(replaced)} are replaced; a step's suffix keeps both"] = (
            None
        )
    if filled := [name for name in log if name.endswith(FILLED) and (log[name] > 0).any()]:
        notes.warnings[f"the new curves also rest on filled values: see {', '.join(filled)}"] = None
    notes.items |= {item.name: item for item in log.parameters if item.name not in notes.items}
    notes.assumptions = dict.fromkeys(log.assumptions) | notes.assumptions
    notes.warnings = dict.fromkeys(log.warnings) | notes.warnings
    return {**log.curves, **curves}


@contextmanager
def _array_writer(path: Path | None, well: Well, sparse: bool = False) -> Iterator[ArrayWriter | None]:
    if path is None:
        yield None
        return
    with replacing(path) as temporary, ArrayWriter(temporary, well, sparse) as writer:
        yield writer


def _run_step(planned: PlannedStep, context: WellContext) -> StepCurves:
    link = planned.link
    context.label, context.stated_conditioning = planned.label, planned.conditioning
    context.notes.record_all(planned.label, link.parameters)
    if planned.ignores_conditioning:
        context.assume(f"{link.name} conditions waveforms itself, whatever the chain states")
    curves = planned.step.run(link.parameters, context)
    names = {curve.name: curve.name + link.suffix for curve in curves}
    return {names[curve.name]: curve.renamed(names) for curve in curves}


class _ZoneRun:
    """Follows the chain step by step within a zone. Its results count from the first step that it changes."""

    def __init__(self, planned: PlannedZone, context: WellContext, contexts: Contexts) -> None:
        self._planned, self._context, self._contexts = planned, context, contexts
        self._notes = Notes()
        self._inside = context.within(planned.stretch, self._notes)
        self._diverged = False

    def revise(self, written: StepCurves, usual: PlannedStep, position: int, whole_well: bool) -> StepCurves:
        """What the `usual` step wrote for the well, with the zone's own results in the zone."""
        special, frames = self._planned.steps[position], len(self._context.well.depth)
        changed = (special.link, special.conditioning) != (usual.link, usual.conditioning)
        self._diverged |= changed
        stretch, inside = self._planned.stretch, self._inside
        if whole_well:
            if not changed:
                return written
            stretch = replace(stretch, seen=np.arange(frames))
            inside = self._context.within(stretch, self._notes)
        inside.curves = curves_at(self._context.curves, stretch.seen)
        inside.wants_arrays = self._context.wants_arrays and self._diverged
        own = _run_step(special, inside)
        if not self._diverged:
            return written
        self._contexts.add(special, inside)
        return spliced(written, own, stretch, frames)

    def merge_notes(self) -> None:
        """Add what was different in the zone to the well's notes, under the zone's name."""
        notes, name, zone = self._context.notes, self._planned.stretch.name, self._planned.zone
        notes.record(name, str(zone), "Depth zone with parameters of its own")
        for item in self._notes.items.values():
            if notes.items.get(item.name) != item:
                notes.record(f"{name}_{item.name}", item.value, item.description)
        for ours, theirs in (
            (notes.assumptions, self._notes.assumptions),
            (notes.warnings, self._notes.warnings),
        ):
            ours.update(dict.fromkeys([f"from {zone}: {text}" for text in theirs if text not in ours]))
