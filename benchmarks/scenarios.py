"""Simulated wells of random rocks, over tools, holes, muds and noise levels."""

import numpy as np

from sonicproc.borehole.simulation import simulate


def tool(monopole=(), dipole=(), stoneley=(), **common):
    kinds = {"monopole": monopole, "dipole": dipole, "stoneley": stoneley}
    return [{"source": kind, **common, **dict(own)} for kind, own in kinds.items()]


FAULTS = dict.fromkeys(("dead", "reversed", "noisy", "clipped", "spikes"), 0.12) | {
    "blank": 0.04,
    "noise_only": 0.04,
}
ROUGH = {"noise": {"snr": 22, "road": 1.0, "offset": 0.5, "gain_mismatch": 0.1}, "faults": FAULTS}
SLIM = {"offset": "0.6m", "spacing": "0.2m", "receivers": 4, "sample_interval": "4us", "frequency": "20kHz"}

SCENARIOS = {
    "8 receivers, 8.5 in": {},
    "4 receivers": {"firings": tool(receivers=4)},
    "13 receivers, 11 ft": {"firings": tool(receivers=13, offset="11ft", monopole={"samples": 640})},
    "uneven offsets": {"firings": tool(offsets="8ft,8.5ft,9.25ft,10ft,10ft,12ft")},
    "12 kHz at 8 us, 6 ft": {
        "firings": tool(offset="6ft", monopole={"frequency": "12kHz", "sample_interval": "8us"})
    },
    "6 kHz at 20 us": {"firings": tool(monopole={"frequency": "6kHz", "sample_interval": "20us"})},
    "6 in hole": {"hole_diameter": "6in"},
    "12.25 in hole, oil mud": {
        "hole_diameter": "12.25in",
        "mud_slowness": "230us/ft",
        "mud_density": "1.1g/cm3",
    },
    "16 in hole": {"hole_diameter": "16in"},
    "heavy brine": {"mud_slowness": "185us/ft", "mud_density": "1.6g/cm3"},
    "no caliper or mud logs": {"curves": [], "hole_diameter": "9.5in", "mud_slowness": "215us/ft"},
    "slim sonde, 3 in": {"hole_diameter": "3in", "firings": [{"source": "monopole", **SLIM}]},
    "noisy, 14 dB": {"noise": {"snr": 14}},
    "rough": ROUGH,
    "rough, 4 receivers": {**ROUGH, "firings": tool(receivers=4)},
    "rough, 13 receivers, 12.25 in": {**ROUGH, "firings": tool(receivers=13), "hole_diameter": "12.25in"},
}


def random_beds(random, count):
    """Dolomite to soft shale, with the Vp/Vs and density that go with each."""
    beds = []
    for softness in random.permutation((np.arange(count) + random.random(count)) / count):
        dtco = 46 + 104 * softness
        vpvs = random.uniform(1.55, 1.9) + max(softness - 0.5, 0) * random.uniform(0.4, 1.8)
        beds.append(
            {
                "thickness": "4ft",
                "dtco": f"{dtco}us/ft",
                "dtsm": f"{dtco * vpvs}us/ft",
                "density": f"{2.8 - 0.75 * softness}g/cm3",
                "q_compressional": random.uniform(40, 150),
                "q_shear": random.uniform(30, 100),
            }
        )
    return beds


def scenario(name, seed, beds=20):
    random = np.random.default_rng([seed, list(SCENARIOS).index(name)])
    return simulate(**{"noise": {"snr": 35}, **SCENARIOS[name]}, beds=random_beds(random, beds), seed=seed)
