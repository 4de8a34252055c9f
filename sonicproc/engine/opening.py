"""What a chain runs on: waveforms or, for steps that work on curves, a finished log."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

import numpy as np

from sonicproc.engine.chain import Chain
from sonicproc.errors import SonicError
from sonicproc.io.atomic import STANDARD_STREAM
from sonicproc.io.formats.base import NoWaveforms
from sonicproc.io.formats.registry import rereadable
from sonicproc.io.memory import Waveforms
from sonicproc.io.recording import FinishedLog, Recording, open_recording
from sonicproc.io.survey import WellSource
from sonicproc.model import SOURCES, Firing, Well
from sonicproc.steps.base import Step
from sonicproc.steps.registry import find_step


def needs_waveforms(chain: Chain) -> bool:
    """A step says what it reads only when it is shown a well, so each is shown one with every source."""
    shown = Well("", "", np.zeros(1), "m", tuple(Firing(source, source, 1, 1) for source in SOURCES))
    measuring = (link for link in chain.steps if not link.conditions)
    try:
        plans = [cast(Step[Any], find_step(link.name)).plan(link.parameters, shown) for link in measuring]
    except SonicError:
        return True
    return any(plan.firings for plan in plans)


@contextmanager
def open_input(path: WellSource, chain: Chain) -> Iterator[Recording]:
    with ExitStack() as stack:
        stack.enter_context(rereadable(path))
        try:
            recording = stack.enter_context(open_recording(path, chain.input))
        except NoWaveforms:
            if isinstance(path, Waveforms) or needs_waveforms(chain):
                raise
            from sonicproc.io.logs.result import read_log

            own = () if Path(path) == STANDARD_STREAM else (Path(path),)
            recording = FinishedLog(read_log(path, chain.input), (*own, *chain.input.side_files()))
        yield recording
