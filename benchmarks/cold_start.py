"""The seconds of a first `stc` on the sample well, with nothing compiled, and the dearest kernels."""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from sonicproc.cli.main import run
from sonicproc.cli.tuning import tune_process

WELL = Path(__file__).parent.parent / "sample_data" / "well.dlis"


def whole_command(jobs):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sonicproc", "stc", WELL, "-o", f"{folder}/well.las", "--quiet"]
        start = time.perf_counter()
        subprocess.run(
            [*command, "--jobs", str(jobs)], env={**os.environ, "NUMBA_CACHE_DIR": folder}, check=True
        )
        return time.perf_counter() - start


def main():
    print(f"{whole_command(2):5.1f} s with two jobs")
    tune_process()
    from numba.core import event

    seconds = Counter()

    class Timer(event.Listener):
        """A kernel's time includes that of the kernels that it calls."""

        started = ()

        def on_start(self, _):
            self.started = (*self.started, time.process_time())

        def on_end(self, ended):
            *self.started, start = self.started
            if not self.started:
                function = ended.data["dispatcher"].py_func
                seconds[f"{function.__module__}.{function.__name__}"] += time.process_time() - start

    event.register("numba:compile", Timer())
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        if status := run(["stc", str(WELL), "-o", f"{folder}/well.las", "--jobs", "1", "--quiet"]):
            raise SystemExit(status)
    print(f"{time.process_time():5.1f} s of CPU with one job, of which {seconds.total():.1f} s compiling")
    for name, spent in seconds.most_common(8):
        print(f"{spent:5.1f} s {name}")


if __name__ == "__main__":
    main()
