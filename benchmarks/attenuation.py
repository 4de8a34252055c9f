"""Accuracy of QP, QS and the receivers' gains on simulated wells.

python benchmarks/attenuation.py [--seed N] [--only WORD] [--cache FOLDER] [--method prony|eprt]

It prints the table of docs/methods/attenuation.md. The earths and the tools take most of the time.
"""

import argparse
import hashlib
import json
import tempfile
from pathlib import Path

import numpy as np
from holes import stated
from lossy_wells import WELLS, lossy_model, true_q
from tables import print_table

from sonicproc.api import process
from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms

MISLEADING = 10  # in 1000/Q, and over three sigma


def well_file(model, folder):
    path = folder / f"lossy-{hashlib.sha256(json.dumps(model).encode()).hexdigest()[:8]}.h5"
    if not path.exists():
        simulation = simulate(**model)
        write_waveforms(path, simulation.well, lambda firing, rows: simulation.waveforms(firing.name, rows))
    return path


def true_gains(model):
    """From the first frame of the monopole, free of noise, with the gains and without."""
    with_gains, without = (
        simulate(**model | {"faults": {}, "noise": {"snr": None, "gain_mismatch": mismatch}})
        .waveforms("monopole", np.arange(1))[0]
        .std(axis=1)
        for mismatch in (model["noise"]["gain_mismatch"], 0)
    )
    return with_gains / without


def cells(log, name, truth):
    miss, error = np.abs(log[f"{name}_INV"] - 1000 / truth), log[f"{name}_ERR"]
    trusted = log[f"{name}_QC"] == 0
    misleading = trusted & (miss > MISLEADING) & (miss > 3 * error)
    return {
        f"{name} trusted, %": f"{100 * trusted.mean():.0f}",
        f"{name} error": f"{np.median(miss[trusted]):.1f}" if trusted.any() else "",
        f"{name} within 2 sigma, %": f"{100 * np.mean((miss < 2 * error)[np.isfinite(miss)]):.0f}",
        f"{name} misleading": misleading.sum(),
    }


def score(name, seed, folder, options):
    model = lossy_model(name, seed)
    log = process(well_file(model, folder), [{"attenuation": stated(model) | options}], jobs=1)
    header, truth = {item.name: item.value for item in log.parameters}, true_q(model, log.well.depth)
    gains = np.array(header["ATTENUATION_GAINS_MONOPOLE"].split(","), float)
    mud = header["ATTENUATION_MUD_LOSS"].split()[0]
    return {
        "Well": name,
        **cells(log, "QP", truth[:, 0]),
        **cells(log, "QS", truth[:, 1]),
        "Mud's 1000/Q, found (true)": f"{mud} ({1000 / model['q_mud']:.1f})",
        "Gains' error, %": f"{100 * np.log(gains / true_gains(model)).std():.1f}",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--only", default="", help="the wells whose names hold this")
    parser.add_argument("--cache", type=Path, help="keep the wells in this folder, and reuse them")
    parser.add_argument("--method", choices=("prony", "eprt"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.cache or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        options = {"method": arguments.method}
        rows = [score(name, arguments.seed, folder, options) for name in WELLS if arguments.only in name]
    print_table("Median errors of trusted frames, in 1000/Q", rows)


if __name__ == "__main__":
    main()
