"""Small steps and wells whose answers are plain, for testing the engine without any physics.

`python -m tests.toys ARGUMENTS` is the command line with these steps added. There, PAUSE_AT and PAUSE_MARK
in the environment make the run stop at a chosen point, so that a test can act while it stands still.
"""

import faulthandler
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from sonicproc.errors import InputError
from sonicproc.model import Curve, Geometry
from sonicproc.parameters import Duration
from sonicproc.steps import registry
from sonicproc.steps.base import (
    Axis,
    Conditioner,
    ConditionerParameters,
    Plan,
    Prepared,
    Step,
    StepParameters,
)
from tests.support import write_well

ROOT = Path(__file__).parent.parent
GEOMETRY = Geometry(10e-6, (3.0, 3.5, 4.0))
PATIENCE = 120  # seconds; reached only when a test is failing


def toy_well(path, frames=40, samples=16, scale=1.0, firings=("monopole",), **others):
    """Frame n holds 100 + n and 100 - n by turns (times `scale`), counting from 1: its level is n."""
    swing = np.arange(1, frames + 1)[:, None, None] * np.resize([scale, -scale], (3, samples))
    return write_well(path, dict.fromkeys(firings, (100 + swing, GEOMETRY)), **others)


class LevelParameters(StepParameters):
    """Each frame's highest sample, as a slowness."""

    firing: str | None = Field(None, description="Firing to read.")
    gain: float = Field(1, gt=0, description="Multiplies the level.")
    window: Duration = Field(300e-6, description="Only recorded.")
    trust_below: float = Field(1e9, description="Higher levels are flagged.")
    offset_file: Path | None = Field(None, description="Holds a number to add.")
    bad: int = Field(0, description="Written as BADRX.")
    axis_length: int = Field(2, description="Size of the saved array.")


def _plan_level(parameters, well):
    return Plan((well.firing(parameters.firing),), ("LEVEL", "LEVEL_QC", "BADRX"))


def _run_level(parameters, context):
    added = float(parameters.offset_file.read_text()) if parameters.offset_file else 0
    axis = Axis("slowness", 100.0 * np.arange(1, parameters.axis_length + 1), "us/ft")
    save = context.array("levels", "us/ft", "The level, repeated", axis)

    def measure(block):
        if context.well.name == "SOUR":
            raise InputError("the frames are sour. Use others.")
        if context.well.name == "BUG":
            raise ZeroDivisionError("a fault in the step")
        if context.well.name == "CRASH":
            with suppress(ImportError):
                import resource

                resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            faulthandler.disable()
            os.kill(os.getpid(), signal.SIGSEGV)
        level = block.waveforms.max(axis=(1, 2)).astype(float) * parameters.gain + added
        save(block.rows, np.repeat(level[:, None], parameters.axis_length, axis=1))
        pause("measure", context.well.path)
        return {"level": level}

    level = context.map_blocks(measure, context.well.firing(parameters.firing), conditioning=("dc",))["level"]
    context.share("level", level)
    context.record("highest", f"{level.max():g}", "Highest level")
    context.assume(f"a gain of {parameters.gain:g}")
    return [
        Curve("LEVEL", np.where(level > 0, level, np.nan), "us/ft", "Level").rated_by("LEVEL_QC"),
        Curve("LEVEL_QC", (level >= parameters.trust_below).astype(float), "", "Quality", 0),
        Curve("BADRX", np.full(len(level), float(parameters.bad)), "", "Bad receivers", 0),
    ]


class DoubleParameters(StepParameters):
    """Twice the level that an earlier step shared."""


def _run_double(parameters, context):
    return [Curve("DOUBLE", 2 * context.shared("level", lambda: np.full(len(context.well.depth), np.nan)))]


class TotalParameters(StepParameters):
    """The running sum of the LEVEL curve."""

    plus: float = Field(0, description="Added to the sum.")


def _run_total(parameters, context):
    return [Curve("TOTAL", np.cumsum(context.curve("LEVEL").values) + parameters.plus)]


class AmplifyParameters(ConditionerParameters):
    """Multiply the waveforms."""

    by: float = Field(2, description="The factor.")


def _prepare_amplify(parameters, firing, sample):
    return Prepared(lambda block: replace(block, waveforms=block.waveforms * np.float32(parameters.by)), {})


LEVEL = Step(LevelParameters, _plan_level, _run_level)
DOUBLE = Step(DoubleParameters, lambda parameters, well: Plan(well.firings[:1], ("DOUBLE",)), _run_double)
TOTAL = Step(TotalParameters, lambda parameters, well: Plan((), ("TOTAL",)), _run_total)
AMPLIFY = Conditioner(AmplifyParameters, _prepare_amplify)


def install(put=dict.__setitem__):
    """Register the steps, through `monkeypatch.setitem` where that must be undone."""
    put(sys.modules, "sonicproc.steps.toys", sys.modules[__name__])
    for name in ("level", "double", "total", "amplify"):
        put(registry.STEPS, name, f"toys:{name.upper()}")


def wait_until(condition, alive=lambda: True):
    deadline = time.monotonic() + PATIENCE
    while not (met := condition()):
        assert alive() or condition(), "the process ended first"
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return met


def pause(point, path):
    """The first process at PAUSE_AT writes its id into PAUSE_MARK, and waits until that is emptied."""
    if os.environ.get("PAUSE_AT") != f"{point} {Path(path).stem}":
        return
    mark = Path(os.environ["PAUSE_MARK"])
    if not mark.exists():
        mark.write_text(str(os.getpid()))
        wait_until(lambda: not mark.read_text())


def paused(mark, alive):
    """The id of the process that has come to the pause."""
    return int(wait_until(lambda: mark.exists() and mark.read_text(), alive))


@contextmanager
def started(*words, module="tests.toys", env=None, **options):
    """The command line in a process of its own, which does not outlive the block."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    command = [sys.executable, "-m", module, *map(str, words)]
    environment = {
        **os.environ,
        "PYTHONPATH": str(ROOT),
        **{key: str(value) for key, value in (env or {}).items()},
    }
    with subprocess.Popen(command, env=environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def _add_pauses():
    from sonicproc.engine import ledger, outputs

    write, remember = outputs._WRITERS["csv"], ledger.Ledger.remember

    def write_and_pause(log, stream):
        write(log, stream)
        stream.flush()
        pause("write", log.well.path)

    def pause_and_remember(self, *arguments):
        pause("remember", self._job.input)
        remember(self, *arguments)

    outputs._WRITERS["csv"], ledger.Ledger.remember = write_and_pause, pause_and_remember


if __name__ == "__main__":
    from sonicproc.cli.main import main

    signal.signal(signal.SIGINT, signal.default_int_handler)  # tests run in the background inherit it ignored
    install()
    _add_pauses()
    main()
