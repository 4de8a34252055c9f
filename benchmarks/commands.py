"""Frames a second and peak memory of whole commands, start-up and writing included. POSIX only.

python benchmarks/commands.py [--frames 2000 20000] [--only WORD]
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import print_table

SAMPLE = Path(__file__).resolve().parent.parent / "sample_data"
COMMANDS = {
    "stc, monopole only": "stc {well} --firing monopole",
    "stc, three firings": "stc {well}",
    "ifs": "ifs {well}",
    "first-arrival": "first-arrival {well}",
    "prony, 40 frequencies": "prony {well} --firing dipole --frequencies 1000:4900:100",
    "eprt, 40 frequencies": "eprt {well} --firing dipole --frequencies 1000:4900:100",
    "attenuation": "attenuation {well}",
    "classify apply": "classify apply {well} --model {folder}/facies.model",
}
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the units of ru_maxrss


def write_long_well(path, frames):
    """The sample well over and over."""
    from dataclasses import replace

    import numpy as np

    import sonicproc
    from sonicproc.io.writers.waveforms import write_waveforms

    with sonicproc.open_well(SAMPLE / "well.h5") as recording:
        well, rows = recording.well, np.arange(len(recording.well.depth))
        held = {
            firing.name: recording.read(firing, rows).waveforms.astype(np.int16) for firing in well.firings
        }
    logs = {name: replace(log, values=np.resize(log.values, frames)) for name, log in well.logs.items()}
    long = replace(well, depth=1500 + 0.1524 * np.arange(frames), logs=logs)
    write_waveforms(path, long, lambda firing, wanted: held[firing.name][wanted % len(rows)])


def timed(words):
    """Wall seconds and peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "sonicproc", *map(str, words)], stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: sonicproc {' '.join(map(str, words))}")
    return time.perf_counter() - start, usage.ru_maxrss / MEGABYTE


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, nargs="+", default=[2000, 20000])
    parser.add_argument("--only", default="", help="commands whose name holds this")
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        write_long_well(arguments.write, arguments.frames[0])
        return
    with tempfile.TemporaryDirectory() as folder:
        wells = {
            (size, kind): f"{folder}/{size}.{kind}" for size in arguments.frames for kind in ("h5", "dlis")
        }
        for (size, _), path in wells.items():
            # In a process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, __file__, "--write", path, "--frames", str(size)], check=True)
        labels = ["--labels", SAMPLE / "labels.csv", "--target", "FACIES"]
        timed(["classify", "train", SAMPLE / "well.h5", *labels, "-o", f"{folder}/facies.model", "--quiet"])
        rows = []
        for name, command in COMMANDS.items():
            if arguments.only not in name:
                continue
            words = [*command.split(), "--quiet"]
            timed([word.format(well=SAMPLE / "well.h5", folder=folder) for word in words])  # compiles
            for size in arguments.frames:
                row = {"Command": name, "Frames": f"{size:,}"}
                for kind, jobs in itertools.product(("h5", "dlis"), (1, 2)):
                    filled = [word.format(well=wells[size, kind], folder=folder) for word in words]
                    seconds, memory = timed([*filled, "--jobs", jobs])
                    row[f"{kind}, --jobs {jobs}"] = f"{size / seconds:,.0f} / {memory:.0f}"
                rows.append(row)
        print_table("Frames a second / peak MB", rows)
    quick = {"--help": ["--help"], "stc --help": ["stc", "--help"]}
    quick["stc sample_data/well.dlis"] = ["stc", SAMPLE / "well.dlis", "--quiet"]
    medians = {name: sorted(timed(words)[0] for _ in range(5))[2] for name, words in quick.items()}
    print_table(
        "Median of five runs", [{"Command": name, "Seconds": f"{s:.2f}"} for name, s in medians.items()]
    )


if __name__ == "__main__":
    main()
