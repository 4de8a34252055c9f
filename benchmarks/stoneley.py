"""Accuracy and speed of `stoneley`: the tables of docs/methods/stoneley.md.

Usage: python benchmarks/stoneley.py [--seeds 0,1] [--cache FOLDER] [speed] [fractures] [flow]

Each finite-difference well takes about two minutes of one core, and is kept in the cache.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from fractured_earths import WELLS, fractured_well, write_well
from tables import print_table

import sonicproc
from tests import waveguide

STEP = 0.1524
NEAR = 0.5  # m, within which a fracture counts as found


def off_depth(curves):
    for name in ("CALI", "DTCO", "DTSM", "RHOB"):
        curves[name][:-2] = curves[name][2:]


def smoothed(curves):
    for name in ("DTCO", "DTSM"):
        curves[name][:] = np.convolve(np.pad(curves[name][:], 3, "edge"), np.ones(7) / 7, "valid")


def no_caliper(curves):
    curves["BS"] = np.full(len(curves["CALI"]), curves["CALI"][:].min())
    curves["BS"].attrs["units"] = "in"
    del curves["CALI"]


# How the logs are spoiled, and whether the mud and the tool are stated.
CASES = {
    "All logs right": (None, True),
    "Slownesses averaged over 3.5 ft": (smoothed, True),
    "Logs 1 ft off depth": (off_depth, True),
    "Mud and tool not stated": (None, False),
    "No caliper": (no_caliper, True),
}


def processed(path, change, options):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "well.h5"
        copy.write_bytes(path.read_bytes())
        if change:
            with h5py.File(copy, "r+") as file:
                change(file["curves"])
        return sonicproc.process(copy, {"steps": [{"stoneley": options}]}, jobs=1)


def share(mask):
    return f"{np.mean(mask):.0%}" if len(mask) else ""


def false_fractures(log, where=True):
    """How many there are: in all, over 2 mm, and trusted."""
    aperture = np.nan_to_num(log["FRACTURE_APERTURE"]) * where
    return np.sum([aperture > 0, aperture > 2, (aperture > 0) & (log["FRACTURE_APERTURE_QC"] == 0)], axis=1)


def fracture_row(results):
    """From (log, (fractures, 2) depths and apertures) pairs."""
    true, found, error, false, metres, tight = [], [], [], 0, 0, []
    for log, fractures in results:
        aperture, near = np.nan_to_num(log["FRACTURE_APERTURE"]), np.abs(log.depth - fractures[:, :1]) < NEAR
        rows = (aperture * near).argmax(axis=1)
        true += list(1e3 * fractures[:, 1])
        found += list((aperture * near).max(axis=1))
        error += list(log["FRACTURE_APERTURE_ERR"][rows])
        false += false_fractures(log, ~near.any(axis=0))
        metres += np.ptp(log.depth)
        tight += list(log["MOBILITY"][log["MOBILITY_QC"] == 0])
    true, found, error = map(np.array, (true, found, error))
    ratio, wide, seen = found / true, true > 2.5, found > 0
    return {
        "Over 2.5 mm: within a factor of 2": share((ratio[wide] > 0.5) & (ratio[wide] < 2)),
        "1 to 2.5 mm: found": share(seen[~wide]),
        "Found over true: median": f"{np.median(ratio[seen]):.2f}",
        "Within 2 sigma": share(np.abs(found - true)[seen] < 2 * error[seen]),
        "False in 100 m: all, over 2 mm, trusted": ", ".join(f"{100 * n / metres:.1f}" for n in false),
        "MOBILITY trusted": f"{len(tight) * STEP / metres:.0%}",
        "Of that, over 20 mD/cP": share(np.array(tight) > 20),
    }


def fractures(seeds, cache):
    wells = []
    for seed in seeds:
        for number, name in enumerate(WELLS):
            model, truth = fractured_well(name, seed)
            if not (path := cache / f"fractured_{number}_{seed}.h5").exists():
                write_well(path, model, truth)
            stated = {key: model[key] for key in ("mud_slowness", "mud_density")}
            wells.append((name, path, truth, stated | {"tool_diameter": model["earth"]["tool"]["diameter"]}))
    rows = []
    for case, (change, known) in CASES.items():
        results = [
            (processed(path, change, stated if known else {}), truth) for _, path, truth, stated in wells
        ]
        rows.append({"Wells": case, **fracture_row(results)})
        for name in WELLS if change is None and known else ():
            own = [result for result, well in zip(results, wells, strict=True) if well[0] == name]
            rows.append({"Wells": f"... {name}", **fracture_row(own)})
    count = sum(len(truth) for _, _, truth, _ in wells)
    print_table(f"{count} fractures in {len(wells)} finite-difference wells with no permeable bed", rows)


def permeable_beds(random, length):
    """Sands of 10 to 2,000 mD/cP between tight beds and shales, with a cave in one bed of six."""
    beds, top = [], 990.0
    while top < 1005 + length:
        kind = random.choice(["sand", "tight", "shale"], p=[0.5, 0.25, 0.25])
        dtco, vpvs, porosity = (
            random.uniform(*ends)
            for ends in {
                "sand": [(70, 95), (1.6, 1.75), (0.15, 0.27)],
                "tight": [(50, 70), (1.6, 1.9), (0.02, 0.07)],
                "shale": [(85, 115), (1.8, 2.1), (0.09, 0.16)],
            }[kind]
        )
        mobility = np.exp(random.uniform(np.log(10), np.log(2000))) if kind == "sand" else 0
        diameter = 8.5 + random.uniform(0, 0.2) + random.uniform(1, 3) * (random.random() < 1 / 6)
        rock = dtco, dtco * vpvs, 2650 - 1650 * porosity, diameter, porosity
        beds.append(waveguide.Bed(top, *rock, mobility, random.uniform(40, 120)))
        top += random.uniform(1.5, 5)
    return beds


def flow(seeds, cache):
    depth, wells = 1000 + STEP * np.arange(800), []
    stated = {
        flag[2:].replace("-", "_"): value for flag, value in np.reshape(waveguide.FLAGS, (-1, 2)).tolist()
    }
    for seed in seeds:
        beds, path = (
            permeable_beds(np.random.default_rng(seed), np.ptp(depth)),
            cache / f"permeable_{seed}.h5",
        )
        waveguide.waveguide_well(path, beds, depth=depth, noise=0.015, seed=seed)
        tops = np.array([bed.top for bed in beds])
        true = np.array([bed.mobility for bed in beds])[np.searchsorted(tops, depth) - 1]
        wells.append((path, np.where(np.abs(depth[:, None] - tops).min(axis=1) > 0.55, true, np.nan)))
    rows, true = [], np.concatenate([true for _, true in wells])
    for case, (change, known) in CASES.items():
        logs = [processed(path, change, stated if known else {}) for path, _ in wells]
        false = sum(map(false_fractures, logs)) * 100 / (len(true) * STEP)
        found, error, quality = (
            np.concatenate([log[name] for log in logs])
            for name in ("MOBILITY", "MOBILITY_ERR", "MOBILITY_QC")
        )
        sand, tight = true > 50, (true == 0) & (quality == 0)
        ratio = found[sand] / true[sand]
        rows.append(
            {
                "Wells": case,
                "Over 50 mD/cP: within a factor of 2": share((ratio > 0.5) & (ratio < 2)),
                "Found over true: median": f"{np.median(ratio):.2f}",
                "Within 2 sigma": share(np.abs(found - true)[sand] < 2 * error[sand]),
                "Trusted": share(quality[sand] == 0),
                "Tight and trusted: over 20 mD/cP": share(found[tight] > 20),
                "False fractures in 100 m: all, over 2 mm, trusted": ", ".join(f"{n:.1f}" for n in false),
            }
        )
    print_table(f"{len(wells)} wells of {np.ptp(depth):.0f} m, where the array lies in one bed", rows)


def speed(seeds, cache):
    """The whole command, on copies of one fractured and permeable stretch."""
    beds = permeable_beds(np.random.default_rng(seeds[0]), 150)
    with tempfile.TemporaryDirectory() as folder:
        short, rows = Path(folder) / "short.h5", []
        cracks = [(depth, 3e-3) for depth in range(1003, 1150, 7)]
        waveguide.waveguide_well(short, beds, cracks, 1000 + STEP * np.arange(1000), samples=512)
        for copies in (5, 20):
            path = Path(folder) / f"{copies}.h5"
            _repeat(short, path, copies)
            words = ["stoneley", path, *waveguide.FLAGS, "--jobs", "1", "-q", "-o", path.with_suffix(".las")]
            _, status, used = os.wait4(subprocess.Popen([sys.executable, "-m", "sonicproc", *words]).pid, 0)
            assert status == 0
            rate = 1000 * copies / (used.ru_utime + used.ru_stime)
            rows.append(
                {
                    "Frames": f"{1000 * copies:,}",
                    "Frames a CPU second": round(rate),
                    "Peak MB": used.ru_maxrss // 1024,
                }
            )
    print_table("8 receivers of 512 samples, on one core", rows)


def _repeat(short, path, copies):
    """A copy at a time, since a child process starts with its parent's peak of memory."""
    path.write_bytes(short.read_bytes())
    with h5py.File(path, "r+") as file:
        for name in ["depth", "stoneley/waveforms", *(f"curves/{curve}" for curve in file["curves"])]:
            values, attributes = file[name][:], dict(file[name].attrs)
            del file[name]
            whole = file.create_dataset(name, (copies * len(values), *values.shape[1:]), values.dtype)
            whole.attrs.update(attributes)
            for start in range(0, len(whole), len(values)):
                whole[start : start + len(values)] = values + STEP * start * (name == "depth")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, fractures, flow)}  # speed while this process is small
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seeds", default="0,1")
    parser.add_argument("--cache", type=Path, default=Path("out/earths"))
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    for part in arguments.parts:
        parts[part]([int(seed) for seed in arguments.seeds.split(",")], arguments.cache)
