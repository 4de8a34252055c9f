"""Accuracy of dipole and cross-dipole shear on simulated wells, and the fit's cost against plain semblance.

    python benchmarks/dipole.py [accuracy] [cross_dipole] [cost]

The first two print the tables of docs/methods/dipole.md.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from shares import median, percent_error, share
from tables import print_table

from sonicproc.api import process
from sonicproc.borehole.modes.curves import WellCurves
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.guided.fit import fit_wave
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.scan import plan_trials
from sonicproc.methods.guided.spectra import Band, whiten
from sonicproc.methods.semblance.panel import semblance
from sonicproc.units import US_PER_FT

ROUGH = {
    "noise": {"snr": 26, "road": 0.04, "offset": 0.03, "gain_mismatch": 0.05},
    "faults": dict.fromkeys(["dead", "reversed", "noisy", "clipped", "spikes"], 0.08),
}
WELLS = {
    "8.5 in hole, water, 8 receivers, 2.2 kHz, 40 dB": {},
    "6 in hole": {"diameter": 6},
    "12.25 in hole": {"diameter": 12.25},
    "17.5 in hole": {"diameter": 17.5},
    "Oil mud of 235 us/ft and 1.7 g/cm3": {"mud_slowness": "235us/ft", "mud_density": "1.7g/cm3"},
    "4 receivers": {"receivers": 4},
    "13 receivers": {"receivers": 13},
    "1 kHz source": {"frequency": 1000},
    "4 kHz source": {"frequency": 4000},
    "Shear of 300 to 900 us/ft": {"shear": (300, 900)},
    "26 dB, with faults in 40% of frames": ROUGH,
}


def random_beds(diameter=8.5, shear=(80, 400)):
    """Sixteen beds of six frames, near the mudrock line and Gardner's density."""
    random, beds = np.random.default_rng(0), []
    for dtsm in random.permutation(np.geomspace(*shear, 16)):
        mudrock = 1 / (1.16 / dtsm + 1360 * US_PER_FT) * random.uniform(0.95, 1.05)
        dtco = mudrock if dtsm > 170 else dtsm / random.uniform(1.55, 1.95)
        beds.append(
            {
                "thickness": "3ft",
                "dtco": f"{dtco}us/ft",
                "dtsm": f"{dtsm}us/ft",
                "density": f"{310 * (dtco * US_PER_FT) ** -0.25 * random.uniform(0.95, 1.05)}kg/m3",
                "hole_diameter": f"{diameter * random.uniform(1, 1.08)}in",
                "q_shear": random.uniform(25, 110),
            }
        )
    return beds


def random_well(diameter=8.5, receivers=8, frequency=2200, shear=(80, 400), **keys):
    firings = [{"source": source, "receivers": receivers} for source in ("monopole", "stoneley", "dipole")]
    firings[2]["frequency"] = frequency
    return simulate(beds=random_beds(diameter, shear), firings=firings, **keys)


def processed(simulation, logs):
    with tempfile.TemporaryDirectory() as folder:
        path, well = Path(folder, "well.h5"), replace(simulation.well, logs=logs)
        write_waveforms(path, well, lambda one, rows: simulation.waveforms(one.name, rows))
        return process(path)


def score(simulation, logs):
    log, truth = processed(simulation, logs), simulation.well.logs["TRUE_DTSM"].values
    miss = np.nan_to_num(np.abs(log["DTSM_DIP"] - truth), nan=np.inf)
    trusted, error = log["DTSM_DIP_QC"] == 0, 100 * miss / truth
    shares = (
        error < 3,
        trusted,
        trusted & (error > 5),
        miss < log["DTSM_DIP_ERR"],
        miss < 2 * log["DTSM_DIP_ERR"],
    )
    return [f"{np.median(error):.2f}", *map(share, shares)]


def accuracy():
    print(
        "| Well | Median error | Within 3% | Trusted | Trusted, over 5% out | In 1 sigma | In 2 sigma |",
        end="",
    )
    print(" Median error, no curves | Within 3%, no curves |\n" + "|---" * 9 + "|")
    for name, keys in WELLS.items():
        simulation = random_well(**keys)
        logs, random = dict(simulation.well.logs), np.random.default_rng(1)
        for curve, doubt in (("CALI", 0.01), ("DTMUD", 0.015)):
            values = logs[curve].values
            logs[curve] = replace(logs[curve], values=values * random.normal(1, doubt, len(values)))
        print(
            "|",
            " | ".join([name, *score(simulation, logs), *score(simulation, {})[:2]]),
            "|",
            flush=True,
        )


def cross_dipole():
    """The same beds, all split by the same amount, each in a direction of its own."""
    rows, random = [], np.random.default_rng(2)
    for percent in (0, 2, 5, 15):
        beds = random_beds()
        for bed in beds if percent else ():
            fast = float(bed["dtsm"].removesuffix("us/ft"))
            bed["dtss"] = f"{fast * (200 + percent) / (200 - percent)}us/ft"
            bed["fast_angle"] = f"{random.uniform(-90, 90)}deg"
        simulation = simulate(beds=beds, firings=[{"source": "monopole"}, {"source": "crossdipole"}])
        truth = simulation.well.logs
        log = processed(simulation, truth)
        has_angle = np.isfinite(log["FAST_ANGLE"])
        turn = np.abs((log["FAST_ANGLE"] - truth["TRUE_FAST_ANGLE"].values + 90) % 180 - 90)[has_angle]
        rows.append(
            {
                "Anisotropy, %": percent,
                "Frames with an angle, %": share(has_angle),
                "Of those, within 5 degrees, %": share(turn < 5) if percent else "-",
                "Median error of `DTSF`, %": median(percent_error(log["DTSF"], truth["TRUE_DTSM"].values)),
                "Median error of `ANISO`, points": median(
                    np.nan_to_num(np.abs(log["ANISO"] - percent), nan=np.inf, posinf=np.inf)
                ),
            }
        )
    print_table("Cross-dipole", rows)


def cost():
    simulation = random_well()
    logs, frames = simulation.well.logs, len(simulation.well.depth)
    block = simulation.read(simulation.well.firing("dipole"), np.arange(frames))
    band = Band.around(dominant_frequency(block.waveforms, 40e-6), block.geometry, 512)
    p, mud = logs["TRUE_DTCO"].si("slowness"), logs["DTMUD"].si("slowness")
    mean = np.log([p, p, mud, logs["CALI"].si("length"), 1 / logs["RHOB"].values]).T
    limits = np.column_stack([1.3 * p, np.ones(frames)])
    prior = Prior(
        mean,
        np.tile([1, 0.02, 0.02, 0.02, 0.04], (frames, 1)),
        np.full(frames, 1e3),
        limits,
        np.zeros(frames),
        WellCurves((empty_hole("flexural"),), np.zeros(frames, int)),
    )
    trials, unclipped = plan_trials(band), np.zeros(frames, bool)

    def dispersive():
        fit_wave(whiten(block.waveforms, block.live, band, unclipped), block.gain, band, trials, prior, 1)

    def plain():
        semblance(block.waveforms, block.geometry, np.linspace(60, 860, 201) * US_PER_FT, 40).max(axis=2)

    for work in (dispersive, plain):
        laps = []
        for _ in range(10):
            start = time.process_time()
            work()
            laps.append(time.process_time() - start)
        print(f"{work.__name__}: {1e3 * min(laps) / frames:.2f} ms a frame")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (accuracy, cross_dipole, cost)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for part in parser.parse_args().parts:
        parts[part]()
