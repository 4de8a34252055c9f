"""Simulated wells whose Q differs from bed to bed, as the keys of model files."""

import numpy as np
from earths import SONDE, TOP, random_caves
from scenarios import SLIM, tool

USUAL = {
    "top": f"{TOP}m",
    "mud_slowness": "206us/ft",
    "mud_density": "1.15g/cm3",
    "q_mud": 80,
    "firings": tool(),
    "noise": {"snr": 38, "road": 0.03, "gain_mismatch": 0.03},
    "curves": ["CALI", "RHOB"],
}
IDEAL = {
    "8 receivers, 8.5 in": {},
    "6 in hole": {"hole_diameter": "6in"},
    "12.25 in, oil mud of Q 30": {"hole_diameter": "12.25in", "mud_slowness": "230us/ft", "q_mud": 30},
    "13 receivers, 11 ft": {"firings": tool(receivers=13, offset="11ft", monopole={"samples": 640})},
    "4 receivers": {"firings": tool(receivers=4)},
    "12 kHz at 8 us, 6 ft": {
        "firings": tool(offset="6ft", monopole={"frequency": "12kHz", "sample_interval": "8us"})
    },
    "uneven offsets": {"firings": tool(offsets="8ft,8.5ft,9.25ft,10ft,10ft,12ft")},
    "no caliper or density": {"curves": [], "hole_diameter": "9.5in", "mud_slowness": "215us/ft"},
    "monopole alone": {"firings": tool()[:1]},
    "3 in hole, 20 kHz, 2 ft": {"hole_diameter": "3in", "firings": [{"source": "monopole", **SLIM}]},
    "26 dB, with faults": {
        "noise": {"snr": 26, "road": 0.1, "offset": 0.1, "gain_mismatch": 0.08},
        "faults": dict.fromkeys(("dead", "reversed", "noisy", "clipped", "spikes"), 0.06),
    },
}
EARTHS = {"earth with caves": {}, "earth with caves and a sonde": {"tool": SONDE}}
_SHORT = tool(monopole={"samples": 420}, dipole={"samples": 240, "frequency": "3kHz"})[:2]
TOOLS = {
    "sonde, 8.5 in": {"tool": SONDE, "firings": _SHORT},
    "sonde, 6.5 in": {"tool": SONDE, "firings": _SHORT, "hole_diameter": "6.5in"},
    "collar with a quadrupole": {
        "collar": {"diameter": "6.75in", "bore": "2.25in"},
        "firings": [_SHORT[0], {"source": "quadrupole", "frequency": "4kHz", "samples": 300}],
    },
}
WELLS = (*IDEAL, *EARTHS, *TOOLS)


def lossy_beds(random, count, thickness, slowest):
    """From dolomite to shale of `slowest` us/ft, with a shear Q from 15 to 200 whatever the rock."""
    beds = []
    for softness in random.permutation((np.arange(count) + random.random(count)) / count):
        dtco = 50 + (slowest - 50) * softness
        q_shear = float(np.exp(random.uniform(np.log(15), np.log(200))))
        beds.append(
            {
                "thickness": thickness,
                "dtco": f"{dtco:.1f}us/ft",
                "dtsm": f"{dtco * (random.uniform(1.6, 1.9) + max(dtco - 95, 0) / 80):.1f}us/ft",
                "density": f"{2.75 - 0.6 * softness:.2f}g/cm3",
                "q_compressional": round(q_shear * random.uniform(1, 1.8)),
                "q_shear": round(q_shear),
            }
        )
    return beds


def lossy_model(name, seed):
    if name not in EARTHS:
        random = np.random.default_rng([seed, WELLS.index(name)])
        return USUAL | (IDEAL | TOOLS)[name] | {"seed": seed, "beds": lossy_beds(random, 16, "4ft", 140)}
    # The earths have the same beds and caves, so that they differ by the sonde alone.
    random = np.random.default_rng(seed)
    earth = {"texture": 0.005, "caves": random_caves(random, TOP + 10, TOP + 24, 8.5, 12), **EARTHS[name]}
    keys = {"seed": seed, "step": "1ft", "bottom": f"{TOP + 27}m", "firings": _SHORT, "earth": earth}
    return USUAL | keys | {"beds": lossy_beds(random, 5, "6m", 115)}


def true_q(model, depth):
    """(frames, 2): the P and shear Q of the bed at each `depth` (m)."""
    beds = model["beds"]
    thickness = float(beds[0]["thickness"].rstrip("ftm")) * (0.3048 if "ft" in beds[0]["thickness"] else 1)
    table = np.array([[bed["q_compressional"], bed["q_shear"]] for bed in beds], float)
    return table[np.minimum(((depth - TOP) / thickness + 1e-6).astype(int), len(beds) - 1)]
