"""One well from its file to all of its outputs."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from sonicproc.engine.chain import Chain
from sonicproc.engine.outputs import Outputs, refuse_collisions, write_log
from sonicproc.engine.run import run_chain
from sonicproc.engine.summary import WellSummary, summarise
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.io.atomic import scratch_file
from sonicproc.io.recording import open_recording
from sonicproc.model import Log

Draw = Callable[[Log, WellSummary, Path, Outputs], None]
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


def run_job(job: Job, jobs: int = 1, progress: Progress = no_progress) -> Finished:
    """The log is written last, so that where it stands the other outputs do too."""
    outputs = job.outputs
    outputs.check()
    with ExitStack() as stack:
        arrays, drawn = outputs.arrays, outputs.plot or outputs.report
        if arrays is None and drawn:
            arrays = stack.enter_context(scratch_file("arrays.h5"))
        with open_recording(job.input, job.chain.input) as recording:
            files = recording.files
            refuse_collisions([(path, job.input) for path in outputs.files], (*job.inputs, *files))
            log = run_chain(job.chain, recording, jobs, arrays, progress)
        summary = summarise(log)
        if drawn and arrays:
            job.draw(log, summary, arrays, outputs)
    if outputs.log:
        write_log(log, outputs.log, job.chain.output.format)
    return Finished(summary, files)
