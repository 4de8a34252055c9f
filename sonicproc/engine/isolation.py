"""Runs a batch's wells in a second process, so that a native crash or a kill costs one well and not the run.

The process is forked once and serves well after well, which keeps compiled code loaded. It is sent a well's
number, and answers with a line of JSON.
"""

import gc
import json
import os
import queue
import select
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, NoReturn, Self, TextIO

from pydantic import TypeAdapter

from sonicproc.engine.job import Finished, Job
from sonicproc.engine.summary import WellSummary
from sonicproc.errors import SonicError, UsageError
from sonicproc.io.atomic import remove_leftovers

Work = Callable[[Job], Finished]
_LESS_MEMORY = "Use fewer --jobs, or a range of depth."


def unexpected(job: Job, error: BaseException) -> SonicError:
    if isinstance(error, MemoryError):
        return SonicError(f"{job.input}: out of memory. {_LESS_MEMORY}")
    cause = f"{type(error).__name__}: {error}"
    return SonicError(f"{job.input}: unexpected failure ({cause}). Run this well alone to see more.")


def _death(job: Job, exit_code: int) -> SonicError:
    if exit_code == -signal.SIGKILL:
        return SonicError(
            f"{job.input}: its process was killed, most likely for want of memory. {_LESS_MEMORY}"
        )
    cause = signal.strsignal(-exit_code) if exit_code < 0 else f"status {exit_code}"
    return SonicError(
        f"{job.input}: its process ended abruptly ({cause}). Unless somebody stopped it, a compiled library "
        "crashed, as on a damaged file: check the file with 'sonicproc info'."
    )


def _answer(job: Job, work: Work) -> dict[str, Any]:
    try:
        finished = work(job)
    except Exception as error:
        known = error if isinstance(error, SonicError) else unexpected(job, error)
        return {"error": str(known), "is_usage": isinstance(known, UsageError)}
    return {"summary": asdict(finished.summary), "files": list(map(str, finished.files))}


def _serve(batch: Sequence[Job], work: Work, orders: TextIO, answers: TextIO) -> NoReturn:
    """The life of the forked process, which must never return into its parent's code."""
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()

    def listen() -> None:
        for line in orders:
            waiting.put(int(line))
        os._exit(1)  # the parent is dead, and its locks are gone with it

    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to the parent too, which acts
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        gc.freeze()  # collecting what was inherited would copy every page of it
        threading.Thread(target=listen, daemon=True).start()
        while True:
            print(json.dumps(_answer(batch[waiting.get()], work)), file=answers, flush=True)
    finally:
        os._exit(1)


class _Process:
    def __init__(self, batch: Sequence[Job], work: Work) -> None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        with ExitStack() as stack:
            their_orders, self.orders = _pipe(stack)
            self.answers, their_answers = _pipe(stack)
            # Its temporary files are ours to remove, since it may not live to.
            scratch = None
            with suppress(OSError):
                scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))
            self._id = os.fork()
            if not self._id:
                tempfile.tempdir = scratch
                self.orders.close()
                _serve(batch, work, their_orders, their_answers)
            their_orders.close()
            their_answers.close()
            self._held = stack.pop_all()

    @property
    def is_dead(self) -> bool:
        """While it is idle, its pipe has nothing to read but its end."""
        return bool(select.select([self.answers], [], [], 0)[0])

    def end(self) -> int:
        """Kills it, if it is alive. Returns its exit code, which is minus the number of a signal."""
        status = 0
        with suppress(ChildProcessError, ProcessLookupError):  # where the caller has children reaped for it
            os.kill(self._id, signal.SIGKILL)
            status = os.waitpid(self._id, 0)[1]
        with suppress(OSError):
            self._held.close()
        return os.waitstatus_to_exitcode(status)


def _pipe(stack: ExitStack) -> tuple[TextIO, TextIO]:
    reading, writing = os.pipe()
    return stack.enter_context(os.fdopen(reading)), stack.enter_context(os.fdopen(writing, "w"))


class Worker:
    """Does `work` on the jobs of `batch` in a process that is started when needed, and after a death."""

    def __init__(self, batch: Sequence[Job], work: Work) -> None:
        self._batch, self._work = batch, work
        self._numbers = {id(job): number for number, job in enumerate(batch)}
        self._process: _Process | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end()

    def _end(self) -> int:
        process, self._process = self._process, None
        return process.end() if process else 0

    def run(self, job: Job) -> Finished:
        """Raises SonicError for a well that fails in any way. The caller holds the well's lock."""
        if self._process and self._process.is_dead:
            self._end()
        self._process = self._process or _Process(self._batch, self._work)
        line = ""
        try:
            with suppress(BrokenPipeError):
                print(self._numbers[id(job)], file=self._process.orders, flush=True)
            line = self._process.answers.readline()
        finally:
            if not line.endswith("\n"):  # it died, or we are being stopped
                exit_code = self._end()
                for path in job.outputs.files:
                    remove_leftovers(path)
        if not line.endswith("\n"):
            raise _death(job, exit_code)
        answer = json.loads(line)
        if "error" in answer:
            raise (UsageError if answer["is_usage"] else SonicError)(answer["error"])
        summary = TypeAdapter(WellSummary).validate_python(answer["summary"])
        return Finished(summary, tuple(map(Path, answer["files"])))
