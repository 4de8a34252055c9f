"""Many wells in turn. One that fails, crashes, is current or is another run's does not hold up the rest."""

import gc
import json
import logging
import os
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import asdict

from sonicproc.engine.isolation import Worker
from sonicproc.engine.job import Finished, Job, run_job
from sonicproc.engine.ledger import Ledger, stamps
from sonicproc.engine.serving import Work, unexpected
from sonicproc.engine.summary import BatchEntry, Status, WellSummary
from sonicproc.engine.workers import Progress, no_progress
from sonicproc.errors import PARTLY_DONE, SonicError
from sonicproc.version import VERSION

SUMMARY_VERSION = 1


def run_batch(
    batch: Sequence[Job], jobs: int = 1, force: bool = False, progress: Progress = no_progress
) -> Generator[BatchEntry, None, None]:
    """Each well's entry as it ends. Wells that another run is busy with are left to the last, and awaited."""
    busy = []
    with Worker(batch, Work(run_and_free, jobs, progress)) as worker:
        for job in batch:
            if entry := attempt(job, worker.run, force, wait=False):
                yield entry
            else:
                busy.append(job)
        for job in busy:
            logging.getLogger("sonicproc").info("%s: waiting for another run", job.input)
            if entry := attempt(job, worker.run, force, wait=True):
                yield entry


def run_and_free(job: Job, jobs: int, progress: Progress = no_progress) -> Finished:
    finished = run_job(job, jobs, progress)
    gc.collect()  # a well's arrays that are caught in cycles must not wait for the next well's
    return finished


def attempt(job: Job, run: Callable[[Job], Finished], force: bool, wait: bool) -> BatchEntry | None:
    """Bring one well's result up to date. None if another run has the well and we are not to `wait`."""
    started = time.monotonic()

    def entry(status: Status, summary: WellSummary) -> BatchEntry:
        seconds, outputs = round(time.monotonic() - started, 3), job.outputs
        exit_status = PARTLY_DONE if summary.damaged else 0
        return BatchEntry(job.input, status, seconds, outputs.log, outputs.report, summary, "", exit_status)

    try:
        ledger = Ledger(job)
        with ledger.lock(wait) as ours:
            if not ours:
                return None
            if not force and (summary := ledger.current(refresh=True)):
                return entry("skipped", summary)
            before = stamps(job.inputs)
            finished = run(job)
            ledger.remember(before, finished)
        return entry("partial" if finished.summary.damaged else "done", finished.summary)
    except Exception as error:
        return failure(job, error, time.monotonic() - started)


def failure(job: Job, error: BaseException, seconds: float = 0.0) -> BatchEntry:
    known = error if isinstance(error, SonicError) else unexpected(job, error)
    return BatchEntry(job.input, "failed", round(seconds, 3), error=str(known), exit_status=known.exit_status)


def exit_status(entries: Sequence[BatchEntry]) -> int:
    """0 if all was done, 3 if some was. If every well failed: 2 if all for wrong usage, or else 1."""
    if all(entry.status == "failed" for entry in entries):
        return min(entry.exit_status for entry in entries)
    return PARTLY_DONE if any(entry.exit_status for entry in entries) else 0


def summary_text(entries: Sequence[BatchEntry]) -> str:
    """The batch's summary as JSON."""
    document = {
        "content": "summary",
        "format_version": SUMMARY_VERSION,
        "version": VERSION,
        "exit_status": exit_status(entries),
        "wells": [asdict(entry) for entry in entries],
    }
    return json.dumps(document, indent=2, default=os.fspath) + "\n"
