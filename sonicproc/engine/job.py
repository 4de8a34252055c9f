"""One well from its file to all of its outputs."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from sonicproc.engine.chain import Chain
from sonicproc.engine.finishing import shown_part, with_curves
from sonicproc.engine.opening import open_input
from sonicproc.engine.outputs import Outputs, refuse_collisions, write_log
from sonicproc.engine.run import Contexts, run_chain
from sonicproc.engine.summary import WellSummary, summarise
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.io.atomic import scratch_file
from sonicproc.model import Log

if TYPE_CHECKING:
    from sonicproc.engine.presentation import Presentation

Draw = Callable[[Log, WellSummary, Path | None, Outputs, "Presentation"], None]
"""Writes the plot and the report from a log and its arrays file. A cluster's workers import it by name."""


@dataclass(frozen=True)
class Job:
    input: Path
    chain: Chain
    outputs: Outputs
    draw: Draw

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that are known to be read, before the well is opened."""
        return (self.input, *self.chain.side_files())


@dataclass(frozen=True)
class Finished:
    summary: WellSummary
    files: tuple[Path, ...]
    """Those that the recording was read from."""
    by_pass: Mapping[int, WellSummary] = field(default_factory=dict)
    """Where passes were written apart, and not spliced."""


def run_job(job: Job, jobs: int = 1, progress: Progress = no_progress) -> Finished:
    """The log is written last, so that where it stands the other outputs do too."""
    outputs = job.outputs
    outputs.check()
    shown = presentation_of(job)
    if job.chain.input.pass_ == "all":
        return _run_all_passes(job, shown, jobs, progress)
    with ExitStack() as stack, open_input(job.input, job.chain) as recording:
        files, arrays = recording.files, _arrays_file(outputs, stack)
        refuse_collisions([(path, job.input) for path in outputs.files], (*job.inputs, *files))
        contexts = Contexts() if outputs.report else None
        log = run_chain(job.chain, recording, jobs, arrays, progress, contexts=contexts)
        shown = shown and shown.made_by(job.chain, recording, contexts)
        return Finished(_deliver(job, log, arrays, outputs, shown), files)


def presentation_of(job: Job) -> "Presentation | None":
    """None if nothing is drawn."""
    if not (job.outputs.plot or job.outputs.report):
        return None
    from sonicproc.engine.presentation import Presentation

    return Presentation.checked(job.chain.output, job.outputs)


def _arrays_file(outputs: Outputs, stack: ExitStack) -> Path | None:
    needed = outputs.arrays is None and (outputs.plot or outputs.report)
    return stack.enter_context(scratch_file("arrays.h5")) if needed else outputs.arrays


def _deliver(
    job: Job, log: Log, arrays: Path | None, outputs: Outputs, shown: "Presentation | None"
) -> WellSummary:
    """`output.curves` chooses what is written or, where no log is, what is drawn."""
    summary, curves = summarise(log), job.chain.output.curves
    written = with_curves(log, curves if outputs.files or outputs.log else ())
    if shown and (outputs.plot or outputs.report):
        only = curves and not job.outputs.log
        job.draw(shown_part(log, curves) if only else log, summary, None if only else arrays, outputs, shown)
    if outputs.log:
        write_log(written, outputs.log, job.chain.output.format)
    return summary


def _run_all_passes(job: Job, shown: "Presentation | None", jobs: int, progress: Progress) -> Finished:
    """An output with {pass} in its name is written for each pass, and any other for their splice."""
    from sonicproc.engine.delivery.pairs import overlap
    from sonicproc.engine.passes import chain_of_pass, open_passes, run_passes, spliced_passes

    whole = job.outputs.of_splice()
    with ExitStack() as stack, open_passes(job.input, job.chain) as passes:
        files, each = passes.files, {number: job.outputs.of_pass(number) for number in passes.recordings}
        paths = [path for outputs in (whole, *each.values()) for path in outputs.files]
        refuse_collisions([(path, job.input) for path in paths], (*job.inputs, *files))
        for outputs in each.values():
            outputs.check()
        arrays = {number: _arrays_file(outputs, stack) for number, outputs in each.items()}
        contexts = {number: Contexts() for number, outputs in each.items() if outputs.report}
        logs = run_passes(job.chain, passes, jobs, arrays.get, progress, contexts.get)
        for number in (number for number in logs if each[number].log):
            with_curves(logs[number], job.chain.output.curves)  # raises before anything is written
        by_pass = {}
        for number, log in sorted(logs.items()):
            source = chain_of_pass(job.chain, number), passes.recordings[number], contexts.get(number)
            others = {
                f"pass {other}": repeat
                for other, repeat in logs.items()
                if other != number and overlap(log.well.depth, repeat.well.depth) > 0
            }
            own = shown and replace(shown, repeats=shown.repeats | others).made_by(*source)
            by_pass[number] = _deliver(job, log, arrays[number], each[number], own)
    if whole == Outputs():
        return Finished(by_pass[next(iter(logs))], files, by_pass)
    return Finished(_deliver(job, spliced_passes(logs), None, whole, shown), files, by_pass)
