"""Finite-difference earths with open fractures, for the benchmark of `stoneley`."""

from dataclasses import replace

import numpy as np
from earths import TOP, random_beds, random_caves, well

from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.model import Curve
from tests.fractures import with_fractures

FRAMES = 260
APERTURES = (1e-3, 8e-3)
# Bit and widest cave (in), keys of the firing, and other keys of the model or its tool.
WELLS = {
    "8.5 in, 8 receivers": (8.5, 14, {}, {}),
    "12.25 in, 13 receivers, oil mud": (
        12.25,
        17,
        {"receivers": 13, "offset": "10.75ft", "frequency": "0.8kHz"},
        {"mud_slowness": "230us/ft", "mud_density": "1.1g/cm3"},
    ),
    "6 in, 4 receivers, uneven sampling": (
        6,
        9,
        {
            "receivers": 4,
            "offset": "6ft",
            "spacing": "0.25m",
            "frequency": "1.5kHz",
            "sample_interval": "32us",
        },
        {},
    ),
    # Its own wave is about as fast as the Stoneley wave, and the two mix.
    "8.5 in, a soft sonde": (8.5, 13, {}, {"tool": {"diameter": "3.625in", "stiffness": "10GPa"}}),
}


def fractured_well(name, seed):
    """The keys of the model, and its (fractures, 2) depths and apertures in m: one in about every 4.5 m."""
    random = np.random.default_rng([seed, list(WELLS).index(name)])
    bit, widest, firing, keys = WELLS[name]
    length = (FRAMES - 1) * 0.1524
    firings = [{"source": "stoneley", "samples": 320, "frequency": "1kHz", **firing}]
    model = well(random, FRAMES, bit, firings, caves=random_caves(random, TOP, TOP + length, bit, widest))
    # Beside a coal the Stoneley wave radiates, and the grid is several times as slow.
    beds = [bed for bed in random_beds(random, 3 * length) if float(bed["density"][:4]) > 2]
    count = round(length / 4.5)
    depths = TOP + length * (np.arange(count) + random.uniform(0.15, 0.85, count)) / count
    apertures = random.permutation(np.geomspace(*APERTURES, count))
    if "tool" in keys:
        keys = {"earth": model["earth"] | keys}
    return model | keys | {"beds": beds}, np.column_stack([depths, apertures])


def write_well(path, model, fractures):
    """With the true slownesses over 6 in as its DTCO and DTSM."""
    simulation = simulate(**model)
    logs = dict(simulation.well.logs)
    for name in ("DTCO", "DTSM"):
        logs[name] = Curve(name, logs[f"TRUE_{name}_6IN"].values, "us/ft")
    with with_fractures(simulation.earth, fractures):
        write_waveforms(
            path,
            replace(simulation.well, logs=logs),
            lambda firing, rows: simulation.waveforms(firing.name, rows),
        )
