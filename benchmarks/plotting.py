"""CPU time, peak memory and size of the plots and the report of a long well, made by repeating a short one.

With Chromium on PATH and playwright installed, also the CPU time that the page takes to open.

python benchmarks/plotting.py [--well sample_data/well.h5] [--frames 20000] [--keep FOLDER]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np

SAMPLE = Path(__file__).parent.parent / "sample_data" / "well.h5"
STEP = 0.1524  # metres


def lengthen(source: Path, frames: int, target: Path) -> None:
    """The report compresses each frame on its own, so repeating them does not make it smaller."""
    with h5py.File(source) as short, h5py.File(target, "w") as long:

        def copy(name: str, item: h5py.HLObject) -> None:
            if isinstance(item, h5py.Group):
                long.create_group(name)
            elif name == "depth":
                long[name] = 1500 + STEP * np.arange(frames)
            else:
                values, made = item[:], long.create_dataset(name, (frames, *item.shape[1:]), item.dtype)
                for start in range(0, frames, len(values)):
                    made[start : start + len(values)] = values[: frames - start]
            long[name].attrs.update(item.attrs)

        long.attrs.update(short.attrs)
        short.visititems(copy)


def measure(title: str, words: list[object], output: Path) -> None:
    command = [sys.executable, "-m", "sonicproc", *map(str, words), "-o", str(output), "-j", "1", "-q"]
    _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
    if status:
        sys.exit(f"{title} failed")
    seconds, size = usage.ru_utime + usage.ru_stime, output.stat().st_size / 1e6
    print(
        f"{title:20}{seconds:6.1f} CPU s {usage.ru_maxrss / 1024:5.0f} MB at the peak {size:6.1f} MB written"
    )


def open_page(report: Path) -> None:
    if not (shutil.which("chromium") and find_spec("playwright")):
        print("Chromium or playwright is missing, so the report is not opened")
        return
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": 1920, "height": 1080})
        page.goto(report.absolute().as_uri())
        page.wait_for_selector("#viewer[aria-busy=false]")
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")
        used = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
    print(f"{'opening the report':20}{used['ProcessTime']:6.1f} CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--well", type=Path, default=SAMPLE, help="the HDF5 well to repeat")
    parser.add_argument("--frames", type=int, default=20_000)
    parser.add_argument("--keep", type=Path, help="folder in which to leave the outputs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(arguments.keep or name)
        well, middle = folder / "long.h5", 1500 + STEP * (arguments.frames // 2)
        lengthen(arguments.well, arguments.frames, well)
        measure("stc", ["stc", well], folder / "long.las")
        measure("plot", ["plot", well], folder / "long.png")
        measure("plot --scale 1:200", ["plot", well, "--scale", "1:200"], folder / "long.pdf")
        measure("plot --depth", ["plot", well, "--depth", middle], folder / "frame.png")
        measure("report", ["report", well], folder / "long.html")
        open_page(folder / "long.html")


if __name__ == "__main__":
    main()
