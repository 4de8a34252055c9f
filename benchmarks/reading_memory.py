"""Peak memory and CPU time of reading every frame of a short and a long well, in each format. Linux only.

python benchmarks/reading_memory.py [--frames 2000 20000]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.model import Firing, Well

FIRING = Firing("monopole", "monopole", 8, 512, 10e-6, tuple(2.7432 + 0.1524 * np.arange(8)))
BLOCK = 64


def read_all(path: str) -> None:
    with open_recording(path, InputOptions()) as recording:
        rows = np.arange(len(recording.well.depth))
        for start in range(0, len(rows), BLOCK):
            recording.read(recording.well.firings[0], rows[start : start + BLOCK])
    # Unlike getrusage, this does not count the memory of the process that started us.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    print(f"peak {int(peak) / 1024:4.0f} MB, {time.process_time():5.1f} CPU s with start-up")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, nargs="+", default=[2000, 20_000])
    parser.add_argument("--read", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.read:
        read_all(arguments.read)
        return
    traces = np.random.default_rng(0).normal(0, 300, (BLOCK, 8, 512)).astype(np.int16)
    for extension in ("h5", "dlis", "las"):
        for frames in arguments.frames:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"well.{extension}"
                well = Well("", "", 1500 + 0.1524 * np.arange(frames), "m", (FIRING,))
                write_waveforms(path, well, lambda firing, rows: traces[rows % BLOCK])
                print(
                    f"{extension:<4} {frames:6} frames, {path.stat().st_size / 1e6:4.0f} MB: ",
                    end="",
                    flush=True,
                )
                subprocess.run([sys.executable, __file__, "--read", path], check=True)


if __name__ == "__main__":
    main()
