"""CPU time and peak memory of drawing the `stc` plot of a long well, made by repeating the sample well.

python benchmarks/plotting.py [--frames 2000 20000] [--keep FOLDER]
"""

import argparse
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

import sonicproc
from sonicproc.model import Log
from sonicproc.plots.logs import save_log_plot

SAMPLE = Path(__file__).parent.parent / "sample_data" / "well.h5"
STRETCH = 20  # each frame stands for this many, so that beds stay thick enough to see


def lengthened(log: Log, arrays: Path, frames: int, target: Path) -> Log:
    rows = np.arange(frames) // STRETCH % len(log.depth)
    with h5py.File(arrays) as short, h5py.File(target, "w") as long:
        short.copy("stc", long)
        for array in long["stc"].values():
            values, attributes = array["values"][:], dict(array["values"].attrs)
            del array["values"]
            array.create_dataset("values", data=values[rows]).attrs.update(attributes)
    well = replace(log.well, depth=1500 + 0.1524 * np.arange(frames), logs={})
    curves = {name: replace(curve, values=curve.values[rows]) for name, curve in log.curves.items()}
    return replace(log, well=well, curves=curves)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, nargs="+", default=[2000, 20_000])
    parser.add_argument("--keep", type=Path, help="folder in which to leave the plots")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        short, long = Path(name, "short.h5"), Path(name, "long.h5")
        sample = sonicproc.process(SAMPLE, arrays=short)
        for frames in arguments.frames:
            log, plot = lengthened(sample, short, frames, long), Path(arguments.keep or name, f"{frames}.png")
            start = time.process_time()
            save_log_plot(log, long, plot)
            seconds = time.process_time() - start
            tracemalloc.start()
            save_log_plot(log, long, plot)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{frames:7} frames: {seconds:4.1f} CPU s, {peak / 1e6:4.0f} MB allocated at the peak")


if __name__ == "__main__":
    main()
