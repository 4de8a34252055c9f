"""Error against bed thickness for whole-array semblance, multishot semblance and `ifs`.

    python benchmarks/thin_beds.py

Prints the Markdown table of docs/methods/ifs.md.
"""

import tempfile
from pathlib import Path

import h5py
import numpy as np
from ray_tracing import alternating_beds, record

from sonicproc.engine.chain import Chain, Link
from sonicproc.engine.run import run_chain
from sonicproc.io.recording import open_recording
from sonicproc.model import Geometry
from sonicproc.steps.registry import find_step
from sonicproc.units import FOOT, US_PER_FT

SPACING = FOOT / 2
TOOL = Geometry(10e-6, tuple(9 * FOOT + SPACING * np.arange(8)))
DEPTH = 1000 + SPACING * np.arange(400)
INSIDE = slice(8, -8)  # the ends of a log have fewer pairs to stack
THICKNESSES_FT = (0.5, 1, 2, 4, 8, 16)
NOISE_LEVELS = (0.02, 0.15)
METHODS = {
    "`stc`": ("stc", {}, "DTCO"),
    "`--multishot 4`": ("stc", {"multishot": 4}, "DTCO"),
    "`--multishot 3`": ("stc", {"multishot": 3}, "DTCO"),
    "`--multishot 2`": ("stc", {"multishot": 2}, "DTCO"),
    "`ifs`": ("ifs", {}, "DTIFS"),
    "`ifs --no-compensate`": ("ifs", {"compensate": False}, "DTIFS"),
}


def write_well(path, waveforms):
    with h5py.File(path, "w") as file:
        file.create_dataset("depth", data=DEPTH).attrs["units"] = "m"
        file["monopole/waveforms"] = waveforms.astype(np.float32)
        file["monopole"].attrs.update(
            source="monopole",
            start_time_us=0,
            sample_interval_us=TOOL.sample_interval * 1e6,
            offsets_m=TOOL.offsets,
        )


def score(path, truth, step, settings, curve):
    """The rms error in us/ft, with the share of NULL rows where there are any."""
    chain = Chain((Link(step, find_step(step).parameters(**settings)),))
    with open_recording(str(path), chain.input) as recording:
        error = (run_chain(chain, recording)[curve] - truth)[INSIDE]
    missing = np.isnan(error).mean()
    return f"{np.sqrt(np.nanmean(error**2)):.1f}" + (f" ({missing:.1%} NULL)" if missing else "")


def main():
    print("| Noise | Beds, ft | " + " | ".join(METHODS) + " |\n" + "|---" * (len(METHODS) + 2) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "beds.h5"
        for noise in NOISE_LEVELS:
            for thickness in THICKNESSES_FT:
                beds = alternating_beds(DEPTH[0], DEPTH[-1], thickness * FOOT)
                write_well(path, record(beds, DEPTH, TOOL, noise=noise))
                truth = beds.mean_slowness(DEPTH, SPACING) / US_PER_FT
                cells = " | ".join(score(path, truth, *method) for method in METHODS.values())
                print(f"| {noise:.0%} | {thickness:g} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
