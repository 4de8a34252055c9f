"""The life of a batch's second process: it is sent well after well, and answers each with a line of JSON."""

import gc
import json
import logging
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn, TextIO

from sonicproc.engine.config import Config
from sonicproc.engine.job import Finished, Job
from sonicproc.engine.outputs import Outputs
from sonicproc.engine.record import chain_text
from sonicproc.engine.workers import Progress
from sonicproc.errors import SonicError, UsageError
from sonicproc.io.yaml_file import parse_yaml

LESS_MEMORY = "Use fewer --jobs, or a range of depth."


@dataclass(frozen=True)
class Work:
    """What is done to each well. A process that was not forked imports both functions by name."""

    run: Callable[[Job, int, Progress], Finished]
    jobs: int
    progress: Progress

    def __call__(self, job: Job) -> Finished:
        return self.run(job, self.jobs, self.progress)


def unexpected(job: Job, error: BaseException) -> SonicError:
    if isinstance(error, MemoryError):
        return SonicError(f"{job.input}: out of memory. {LESS_MEMORY}")
    cause = f"{type(error).__name__}: {error}"
    return SonicError(f"{job.input}: unexpected failure ({cause}). Run this well alone to see more.")


def answer(job: Job, work: Callable[[Job], Finished]) -> dict[str, Any]:
    try:
        finished = work(job)
    except Exception as error:
        known = error if isinstance(error, SonicError) else unexpected(job, error)
        return {"error": str(known), "is_usage": isinstance(known, UsageError)}
    return {"summary": asdict(finished.summary), "files": list(map(str, finished.files))}


def serve(respond: Callable[[str], dict[str, Any]], orders: TextIO, answers: TextIO) -> NoReturn:
    """Never returns, since a forked process must not go on in its parent's code."""
    waiting: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in orders:
            waiting.put(line)
        os._exit(1)  # the parent is dead, and its locks are gone with it

    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends it to the parent too, which acts
        for number in filter(None, (signal.SIGTERM, getattr(signal, "SIGHUP", None))):
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        gc.freeze()  # collecting what was inherited would copy every page of it
        threading.Thread(target=listen, daemon=True).start()
        while True:
            print(json.dumps(respond(waiting.get())), file=answers, flush=True)
    finally:
        os._exit(1)


def whole_order(job: Job, work: Work) -> str:
    """All that a process needs for `job` if it has inherited nothing."""
    functions: tuple[Any, ...] = (job.draw, work.run, work.progress)
    order = {
        "input": job.input,
        "chain": chain_text(job.chain),
        "outputs": astuple(job.outputs),
        "functions": [f"{function.__module__}:{function.__qualname__}" for function in functions],
        "jobs": work.jobs,
        "level": logging.getLogger("sonicproc").getEffectiveLevel(),
    }
    return json.dumps(order, default=os.fspath)


def _obey(line: str) -> dict[str, Any]:
    order = json.loads(line)
    logging.getLogger("sonicproc").setLevel(order["level"])
    draw, run, progress = map(resolve_name, order["functions"])
    path, outputs = Path(order["input"]), Outputs(*(name and Path(name) for name in order["outputs"]))
    chain = Config.of(parse_yaml(order["chain"], "the chain")).chain_for(path)
    return answer(Job(path, chain, outputs, draw), Work(run, order["jobs"], progress))


def _serve_standard_streams() -> NoReturn:
    orders, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    # A library must not print among the answers. And on Windows, loading one can wait for ever on a
    # standard input that another thread is reading.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    notices = logging.StreamHandler(sys.stderr)
    notices.setFormatter(logging.Formatter("sonicproc: %(message)s"))
    logging.getLogger("sonicproc").addHandler(notices)
    serve(_obey, orders, answers)


if __name__ == "__main__":
    _serve_standard_streams()
