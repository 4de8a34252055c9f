"""Shares the compiling of a first `stc` between two processes, since numba uses one core in each.

This one compiles the search for arrivals, which takes longest. Meanwhile the other picks a small dipole
well, which needs most of the rest and leaves it in the cache. Whatever it has not got to is compiled here.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from sonicproc import compiled
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT

_ARRAY = Geometry(40e-6, tuple(3 + 0.15 * receiver for receiver in range(8)))
_FRAMES, _SAMPLES = 4, 192


@contextmanager
def head_start() -> Iterator[None]:
    """Nothing happens until a kernel is needed, so that a bad file or option is reported at once."""
    with ExitStack() as stack:

        def begin() -> None:
            if _start_helper(stack):
                search_for_arrivals()

        if (folder := compiled.cache_folder()) and not any(folder.rglob("arrivals.*.nbc")):
            stack.enter_context(compiled.before_first_kernel(begin))
        yield


def _start_helper(stack: ExitStack) -> bool:
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        stack.callback(helper.wait)
        stack.callback(helper.kill)
        return True
    return False


def search_for_arrivals() -> None:
    from sonicproc.methods.semblance.arrivals import Search, find_arrivals

    slowness, receivers = np.linspace(50, 200, 4) * US_PER_FT, len(_ARRAY.offsets)
    search = Search(slowness, 0 * slowness, _ARRAY.centre * slowness, 8, 10 * US_PER_FT, True, 1)
    find_arrivals(np.zeros((1, receivers, _SAMPLES)), np.ones((1, receivers)), _ARRAY, search)


def pick_a_dipole() -> None:
    from sonicproc.api import process
    from sonicproc.io.memory import Waveforms

    cycles = 2e3 * (_ARRAY.times(_SAMPLES) - 1e-3 - 200 * US_PER_FT * np.array(_ARRAY.offsets)[:, None])
    wave = np.exp(-(cycles**2)) * np.cos(2 * np.pi * cycles)
    frames = wave + np.random.default_rng(0).normal(0, 0.01, (_FRAMES, *wave.shape))
    process(Waveforms(np.arange(_FRAMES), "m", {"dipole": (frames, _ARRAY)}), jobs=1)


if __name__ == "__main__":
    from sonicproc.cli.tuning import tune_process

    tune_process()
    pick_a_dipole()
