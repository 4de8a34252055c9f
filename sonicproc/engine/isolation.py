"""Runs a batch's wells in a second process, so that a native crash or a kill costs one well and not the run.

The process serves well after well, which keeps compiled code loaded. It is forked where the system can do
that, and is otherwise a new interpreter.
"""

import json
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self, TextIO

from pydantic import TypeAdapter

from sonicproc.engine import serving
from sonicproc.engine.job import Finished, Job
from sonicproc.engine.serving import LESS_MEMORY, Work
from sonicproc.engine.summary import WellSummary
from sonicproc.errors import SonicError, UsageError
from sonicproc.io.atomic import remove_leftovers


def _death(job: Job, exit_code: int) -> SonicError:
    if hasattr(signal, "SIGKILL") and exit_code == -signal.SIGKILL:
        return SonicError(
            f"{job.input}: its process was killed, most likely for want of memory. {LESS_MEMORY}"
        )
    cause = signal.strsignal(-exit_code) if exit_code < 0 else f"status {exit_code}"
    return SonicError(
        f"{job.input}: its process ended abruptly ({cause}). Unless somebody stopped it, a compiled library "
        "crashed, as on a damaged file: check the file with 'sonicproc info'."
    )


def _scratch(stack: ExitStack) -> str | None:
    """A folder for the process's temporary files, which are ours to remove, since it may not live to."""
    with suppress(OSError):
        return stack.enter_context(tempfile.TemporaryDirectory(prefix="sonicproc-"))
    return None


class _Forked:
    """Inherits the batch, and is sent a well's number."""

    def __init__(self, batch: Sequence[Job], work: Work) -> None:
        self._numbers = {id(job): number for number, job in enumerate(batch)}
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        with ExitStack() as stack:
            their_orders, self.orders = _pipe(stack)
            self.answers, their_answers = _pipe(stack)
            scratch = _scratch(stack)
            self._id = os.fork()
            if not self._id:
                tempfile.tempdir = scratch
                self.orders.close()
                serving.serve(
                    lambda line: serving.answer(batch[int(line)], work), their_orders, their_answers
                )
            their_orders.close()
            their_answers.close()
            self._held = stack.pop_all()

    def order(self, job: Job) -> str:
        return str(self._numbers[id(job)])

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


class _Spawned:
    """Starts afresh, as on Windows, and is sent the whole of each job."""

    def __init__(self, work: Work) -> None:
        self._work = work
        with ExitStack() as stack:
            their_orders, self.orders = _pipe(stack)
            self.answers, their_answers = _pipe(stack)
            environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
            if scratch := _scratch(stack):
                environment["TMPDIR"] = scratch
            warnings = [f"-W{option}" for option in sys.warnoptions or ["ignore"]]
            self._process = subprocess.Popen(
                [sys.executable, "-P", *warnings, "-m", serving.__name__],
                stdin=their_orders,
                stdout=their_answers,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Ctrl-C is for us
            )
            their_orders.close()
            their_answers.close()
            self._held = stack.pop_all()

    def order(self, job: Job) -> str:
        return serving.whole_order(job, self._work)

    @property
    def is_dead(self) -> bool:
        return self._process.poll() is not None

    def end(self) -> int:
        self._process.kill()
        exit_code = self._process.wait()
        with suppress(OSError):
            self._held.close()
        return exit_code


def _pipe(stack: ExitStack) -> tuple[TextIO, TextIO]:
    reading, writing = os.pipe()
    return stack.enter_context(os.fdopen(reading)), stack.enter_context(os.fdopen(writing, "w"))


class Worker:
    """Does `work` on the jobs of `batch` in a process that is started when needed, and after a death."""

    def __init__(self, batch: Sequence[Job], work: Work) -> None:
        self._batch, self._work = batch, work
        self._process: _Forked | _Spawned | None = None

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
        if not self._process:
            self._process = _Forked(self._batch, self._work) if hasattr(os, "fork") else _Spawned(self._work)
        line = ""
        try:
            with suppress(OSError):  # it has died; Windows does not call that a broken pipe
                print(self._process.order(job), file=self._process.orders, flush=True)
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
