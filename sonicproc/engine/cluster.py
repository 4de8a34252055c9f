"""Hands the wells of a batch to a Dask cluster whose workers see the same files under the same paths."""

import logging
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from sonicproc.engine.batch import attempt, failure, run_and_free
from sonicproc.engine.config import Config
from sonicproc.engine.job import Draw, Job
from sonicproc.engine.outputs import Outputs
from sonicproc.engine.record import chain_text
from sonicproc.engine.summary import BatchEntry
from sonicproc.errors import InputError, SonicError, UsageError
from sonicproc.io.yaml_file import parse_yaml
from sonicproc.version import VERSION

_DASK_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")


def run_on_cluster(
    batch: Sequence[Job], address: str, jobs: int, force: bool
) -> Generator[BatchEntry, None, None]:
    """Each well's entry as it ends. The scheduler gives the well of a worker that dies to another."""
    distributed = _distributed()
    closed = getattr(distributed.client, "ClosedClientError", OSError)  # older Dask has none
    with _without_dask_logs(), _connect(distributed, address) as client:
        try:
            yield from _entries(distributed, client, batch, jobs, force)
        except (OSError, distributed.CancelledError, closed):
            raise InputError(
                f"lost the scheduler at {address}. Start it again and repeat the command: "
                "the wells that were finished are kept."
            ) from None


def _entries(
    distributed: Any, client: Any, batch: Sequence[Job], jobs: int, force: bool
) -> Iterator[BatchEntry]:
    if not client.nthreads():
        logging.getLogger("sonicproc").warning(
            "%s has no workers yet; waiting for them", client.scheduler.address
        )
    pending = {}
    for job in batch:
        outputs = Outputs(*(path and path.absolute() for path in astuple(job.outputs)))
        order = (VERSION, job.input.absolute(), chain_text(job.chain), outputs, job.draw, jobs, force)
        pending[client.submit(_work, *order, pure=False)] = job
    for future in distributed.as_completed(pending, loop=client.loop):
        job = pending[future]
        try:
            entry = replace(future.result(), input=job.input)
        except Exception as error:
            # We cancel nothing, so the client did, on losing its scheduler.
            if future.cancelled() or client.status != "running":
                raise ConnectionError from error
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            entry = failure(job, SonicError(f"{job.input}: the cluster could not finish it ({cause})."))
        yield replace(entry, output=job.outputs.log, report=job.outputs.report) if entry.summary else entry


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask logs a traceback for every connection that fails, which we report in a line."""
    loggers = [logging.getLogger(name) for name in _DASK_LOGGERS]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _work(
    version: str, path: Path, chain: str, outputs: Outputs, draw: Draw, jobs: int, force: bool
) -> BatchEntry | None:
    """Runs on a worker."""
    if version != VERSION:
        raise UsageError(
            f"a worker has sonicproc {VERSION}, not {version}; install the same on every machine"
        )
    job = Job(path, Config.of(parse_yaml(chain, "the chain")).chain_for(path), outputs, draw)
    return attempt(job, lambda job: run_and_free(job, jobs), force, wait=True)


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
