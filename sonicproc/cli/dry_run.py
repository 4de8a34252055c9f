"""`--dry-run`: check a chain against a well, and print what would be done."""

from collections.abc import Iterator

import click

from sonicproc import units
from sonicproc.engine.chain import STANDARD
from sonicproc.engine.conditioning import Waveforms, applies_to, conditioning_for
from sonicproc.engine.fields import as_text
from sonicproc.engine.job import Job
from sonicproc.engine.notes import Notes
from sonicproc.engine.opening import open_input
from sonicproc.engine.plan import PlannedStep, WellPlan, plan_chain
from sonicproc.engine.record import zone_settings
from sonicproc.errors import naming
from sonicproc.io.atomic import STANDARD_STREAM
from sonicproc.io.recording import Recording
from sonicproc.io.text import inert
from sonicproc.model import Array, Well

_MOST_CURVES_SHOWN = 40  # a few lines of a terminal


def print_plan(job: Job, current: bool = False) -> None:
    """Raises what a run would raise before it measures anything."""
    if job.chain.input.pass_ == "all":
        from sonicproc.engine.passes import open_passes

        each = [job.outputs.of_splice()]
        with open_passes(job.input, job.chain) as passes:
            lines = [f"warning: {text}" for text in passes.left_out]
            for number, recording in sorted(passes.recordings.items()):
                lines += _plan_lines(job, recording, f", pass {number}", passes.depth)
                each.append(job.outputs.of_pass(number))
    else:
        with open_input(job.input, job.chain) as recording:
            each, lines = [job.outputs], _plan_lines(job, recording)
    targets = [
        *(["standard output"] if job.outputs.log == STANDARD_STREAM else []),
        *(str(path) for outputs in each for path in outputs.files),
    ]
    lines.append(f"  {'skip, since current:' if current else 'write'} {', '.join(targets)}")
    click.echo("\n".join(map(inert, lines)))


def _plan_lines(
    job: Job, recording: Recording, which: str = "", all_depths: Array | None = None
) -> list[str]:
    plan = plan_chain(job.chain, recording.well, all_depths)
    _fit_conditioning(plan, recording)
    well = plan.well
    top, bottom = well.depth[[0, -1]] / units.size_of(well.depth_unit, "length")
    lines = [f"{well.path}{which}: {len(well.depth):,} frames, {top:.2f} to {bottom:.2f} {well.depth_unit}"]
    for step in plan.steps:
        lines += _step_lines(step, well)
    for zone in plan.zones:
        changes = ", ".join(
            f"{key}={as_text(value)}" for key, value in zone_settings(zone.zone, job.chain.steps)
        )
        lines.append(f"  zone {zone.zone}, {len(zone.stretch.rows):,} frames: {changes or 'no change'}")
    lines += [f"  keep {' '.join(plan.kept)}"] if plan.kept else []
    return [*lines, *(f"  warning: {text}" for text in (*well.warnings, *plan.warnings))]


def _fit_conditioning(plan: WellPlan, recording: Recording) -> None:
    """Some conditioning can be checked only against a few frames."""
    waveforms = Waveforms(recording, Notes())
    with naming(plan.well.path):
        for step in (*plan.steps, *(step for zone in plan.zones for step in zone.steps)):
            for firing in step.firings:
                waveforms.pipeline(firing, conditioning_for(firing, plan.well, step.conditioning, ()))


def _step_lines(step: PlannedStep, well: Well) -> Iterator[str]:
    yield f"  {step.label}"
    for firing in step.firings:
        stated = [link.name for link in step.conditioning if applies_to(link.parameters, firing, well)]
        if step.step.only_conditioning is not None:
            stated.append("its own conditioning")
        yield f"    read {firing.name} through {', '.join(stated) or STANDARD}"
    more = len(step.curves) - _MOST_CURVES_SHOWN
    yield f"    make {' '.join(step.curves[:_MOST_CURVES_SHOWN])}{f' and {more} more' * (more > 0)}"
