"""How fast LAS waveform arrays are read and a result is written.

python benchmarks/las_reading.py [--frames 2000]
"""

import argparse
import io
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from sonicproc.io.writers.las_log import write_las
from sonicproc.model import Curve, Log, Well

RECEIVERS, SAMPLES = 8, 512
# name: (format of a sample, values a line, delimiter)
STYLES = {
    "integers": ("%d", None, " "),
    "integers, commas": ("%d", None, ","),
    "integers, wrapped": ("%d", 10, " "),
    "four decimals": ("%.4f", None, " "),
}


def write_arrays(path: Path, frames: int, number: str, wrap: int | None, gap: str) -> None:
    cells = [number % value for value in np.random.default_rng(0).normal(0, 300, RECEIVERS * SAMPLES)]
    size = wrap or len(cells)
    row = "\n".join(gap.join(cells[at : at + size]) for at in range(0, len(cells), size))
    with path.open("w") as stream:
        stream.write(f"~V\nVERS. 2.0 :\nWRAP. {'YES' if wrap else 'NO'} :\n~C\nDEPT.M :\n")
        stream.writelines(f"WF{r + 1}[{s + 1}]. :\n" for r, s in np.ndindex(RECEIVERS, SAMPLES))
        stream.write("~A\n")
        after_depth = "\n" if wrap else gap
        stream.writelines(f"{1500 + 0.1524 * frame:.4f}{after_depth}{row}\n" for frame in range(frames))


def read_all(path: Path) -> None:
    with open_recording(path, InputOptions()) as recording:
        rows = np.arange(len(recording.well.depth))
        for start in range(0, len(rows), 64):
            recording.recorded(recording.well.firings[0], rows[start : start + 64])


def cpu_seconds(work: Callable[[], None]) -> float:
    """The best of three, which leaves out imports and compilation."""
    laps = []
    for _ in range(3):
        start = time.process_time()
        work()
        laps.append(time.process_time() - start)
    return min(laps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=2000)
    frames = parser.parse_args().frames
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arrays.las"
        for name, style in STYLES.items():
            write_arrays(path, frames, *style)
            megabytes = path.stat().st_size / 1e6
            rate = megabytes / cpu_seconds(partial(read_all, path))
            print(f"read {name:<18} {megabytes:4.0f} MB  {rate:4.0f} MB/s")
    values = np.random.default_rng(0).uniform(40, 240, (45, 20_000))
    curves = {f"C{number}": Curve(f"C{number}", row) for number, row in enumerate(values)}
    log = Log(Well("", "", 1500 + 0.1524 * np.arange(20_000), "m", ()), curves)
    print(f"write 20,000 rows of 45 curves: {cpu_seconds(lambda: write_las(log, io.StringIO())):.2f} s")


if __name__ == "__main__":
    main()
