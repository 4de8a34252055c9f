"""Hands the wells of a batch to a Dask cluster whose workers see the same files under the same paths."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from sonicproc.engine.batch import attempt, failure
from sonicproc.engine.config import Config
from sonicproc.engine.job import Draw, Job
from sonicproc.engine.outputs import Outputs
from sonicproc.engine.record import chain_text
from sonicproc.engine.summary import BatchEntry
from sonicproc.engine.workers import no_progress
from sonicproc.errors import InputError, SonicError, UsageError
from sonicproc.io.yaml_file import parse_yaml
from sonicproc.version import VERSION


def run_on_cluster(batch: Sequence[Job], address: str, jobs: int, force: bool) -> Iterator[BatchEntry]:
    """Each well's entry as it ends. The scheduler gives the well of a worker that dies to another."""
    distributed = _distributed()
    with _connect(distributed, address) as client:
        if not client.nthreads():
            logging.getLogger("sonicproc").warning("%s has no workers yet; waiting for them", address)
        pending = {}
        for job in batch:
            outputs = Outputs(*(path and path.absolute() for path in astuple(job.outputs)))
            order = (VERSION, job.input.absolute(), chain_text(job.chain), outputs, job.draw, jobs, force)
            pending[client.submit(_work, *order, pure=False)] = job
        for future in distributed.as_completed(pending, loop=client.loop):
            job = pending[future]
            try:
                entry = replace(future.result(), input=job.input)
            except (Exception, distributed.CancelledError) as error:
                cause = " ".join(f"{type(error).__name__}: {error}".split())
                entry = failure(job, SonicError(f"{job.input}: the cluster could not finish it ({cause})."))
            yield (
                replace(entry, output=job.outputs.log, report=job.outputs.report) if entry.summary else entry
            )


def _work(
    version: str, path: Path, chain: str, outputs: Outputs, draw: Draw, jobs: int, force: bool
) -> BatchEntry | None:
    """Runs on a worker."""
    if version != VERSION:
        raise UsageError(
            f"a worker has sonicproc {VERSION}, not {version}; install the same on every machine"
        )
    job = Job(path, Config.of(parse_yaml(chain, "the chain")).chain_for(path), outputs, draw)
    return attempt(job, jobs, force, no_progress, wait=True)


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install it with: pip install 'sonicproc[cluster]'"
        ) from None
    return distributed


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except ValueError as error:
        raise UsageError(
            f"--scheduler: '{address}' is not an address ({error}). Give tcp://HOST:PORT."
        ) from None
    except OSError as error:
        raise InputError(
            f"cannot reach the scheduler ({error}). Check its address, and that it runs."
        ) from None
