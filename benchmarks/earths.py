"""Models of random earths through which a tool is pulled: beds, streaks, caves, a sonde and casing."""

import numpy as np

from sonicproc.units import INCH

TOP = 1500.0
SONDE = {"diameter": "3.625in"}
SLIM = {"offset": "0.6m", "spacing": "0.2m", "receivers": 4, "sample_interval": "4us", "frequency": "18kHz"}
# Each rock's share of the beds, and its ranges of thickness (m), DTCO (us/ft), Vp/Vs, g/cm3 and shear Q.
ROCKS = {
    "sand": (0.30, (0.8, 5), (68, 100), (1.56, 1.75), (2.48, 2.15), (50, 100)),
    "shale": (0.30, (0.8, 5), (92, 135), (1.85, 2.4), (2.52, 2.22), (30, 60)),
    "carbonate": (0.16, (0.8, 4), (48, 66), (1.8, 1.95), (2.78, 2.48), (70, 150)),
    "hard streak": (0.14, (0.2, 0.6), (52, 62), (1.7, 1.9), (2.7, 2.58), (70, 150)),
    "coal": (0.10, (0.2, 1.2), (120, 145), (1.95, 2.25), (1.5, 1.3), (20, 40)),
}


def random_beds(random, length):
    """Beds that fill `length` m. No rock follows itself, and the thicker beds are gently graded."""
    beds, total, last = [], 0.0, None
    while total < length:
        name = random.choice(list(ROCKS), p=[rock[0] for rock in ROCKS.values()])
        if name == last:
            continue
        last, (_, thickness, *ranges, quality) = name, ROCKS[name]
        thickness, softness = float(np.exp(random.uniform(*np.log(thickness)))), random.random()
        ends = []
        for at in (softness, np.clip(softness + 0.05 * thickness * random.standard_normal(), 0, 1)):
            dtco, vpvs, density = (np.interp(at, (0, 1), limits) for limits in ranges)
            ends.append(
                {
                    "dtco": f"{dtco:.1f}us/ft",
                    "dtsm": f"{dtco * vpvs:.1f}us/ft",
                    "density": f"{density:.2f}g/cm3",
                }
            )
        q_shear = round(random.uniform(*quality))
        loss = {"q_compressional": round(1.3 * q_shear), "q_shear": q_shear}
        beds.append({"thickness": f"{thickness:.2f}m", **ends[0], "grades_to": ends[1], **loss})
        total += thickness
    return beds


def random_caves(random, top, bottom, bit, widest):
    """A cave in about every 7 m between two depths (m). One of them is `widest` inches across."""
    count = max(round((bottom - top) / 7), 1)
    depths = top + (bottom - top) * (np.arange(count) + random.uniform(0.25, 0.75, count)) / count
    diameters = random.permutation(np.linspace(widest, bit + 0.35 * (widest - bit), count))
    return [
        {
            "depth": f"{depth:.2f}m",
            "length": f"{random.uniform(0.5, 2):.2f}m",
            "diameter": f"{diameter:.1f}in",
        }
        for depth, diameter in zip(depths, diameters, strict=True)
    ]


def well(random, frames, bit, firings, step=6 * INCH, **earth):
    """The keys that the earths share. The mud is not logged, as it seldom is."""
    length = (frames - 1) * step
    return {
        "top": f"{TOP}m",
        "bottom": f"{TOP + length + step / 2:.3f}m",
        "step": f"{step:.4f}m",
        "seed": int(random.integers(10**6)),
        "hole_diameter": f"{bit}in",
        "mud_slowness": "206us/ft",
        "mud_density": "1.15g/cm3",
        "firings": firings,
        "noise": {"snr": 38, "road": 0.03, "gain_mismatch": 0.03},
        "curves": ["CALI", "RHOB"],
        "earth": {"texture": 0.012, "rugosity": f"{0.006 * bit:.3f}in", "tool": SONDE, **earth},
        "beds": random_beds(random, length + 6),  # and on below the deepest source
    }


def wireline(**keys):
    """Three firings, each long enough for the slowest shale."""
    lengths = {"monopole": 512, "dipole": 240, "stoneley": 256}
    return [{"source": source, "samples": samples, **keys} for source, samples in lengths.items()]


def open_hole(random):
    return well(random, 200, 8.5, wireline(), caves=random_caves(random, TOP + 3, TOP + 30, 8.5, 14))


def cased_to(edges, states):
    """The keys of a casing whose bond has these states between these depths (m)."""
    bond = [
        {"top": f"{top}m", "bottom": f"{bottom}m", "state": str(state)}
        for top, bottom, state in zip(edges[:-1], edges[1:], states, strict=True)
    ]
    return {"shoe": f"{edges[-1]}m", "bond": bond}


def cased(random):
    """Each bond is longer than the tool, so that some frames see it alone."""
    states = random.permutation(["cemented", "free_pipe", "cement_on_pipe"])
    casing = {"diameter": "9.625in", "thickness": "0.472in"} | cased_to(
        TOP + np.array([-20, 6, 13, 20]), states
    )
    return well(random, 160, 12.25, wireline(), casing=casing)


def wide_hole(random):
    caves = random_caves(random, TOP + 3, TOP + 24, 12.25, 17)
    keys = well(random, 160, 12.25, wireline(receivers=13, offset="10.75ft"), caves=caves)
    keys["firings"][0]["samples"] = 640
    return keys | {"mud_slowness": "230us/ft", "mud_density": "1.1g/cm3"}


def slim_hole(random):
    caves = random_caves(random, TOP + 1, TOP + 15, 4, 7)
    return well(
        random, 150, 4, [{"source": "monopole", **SLIM}], 0.1, caves=caves, tool={"diameter": "1.75in"}
    )


EARTHS = {
    "beds and caves, 8.5 in": open_hole,
    "cased, 9.625 in": cased,
    "13 receivers, 12.25 in, oil mud": wide_hole,
    "slim sonde, 4 in": slim_hole,
}


def earth_model(name, seed):
    """The keys of a model file."""
    return EARTHS[name](np.random.default_rng([seed, list(EARTHS).index(name)]))


# Outer diameter and thickness of the casing, and the bit, in inches.
UNBONDED = {
    "unbonded, 5.5 in": (5.5, 0.304, 7.875),
    "unbonded, 7 in": (7, 0.362, 8.5),
    "unbonded, 7.625 in": (7.625, 0.375, 9.875),
    "unbonded, 9.625 in": (9.625, 0.472, 12.25),
}


def unbonded_model(name, seed):
    """Half is free pipe, and half has cement on the pipe but not on the rock."""
    random = np.random.default_rng([seed, len(EARTHS) + list(UNBONDED).index(name)])
    diameter, thickness, bit = UNBONDED[name]
    casing = cased_to(TOP + np.array([-20, 10, 40]), random.permutation(["free_pipe", "cement_on_pipe"]))
    casing |= {"diameter": f"{diameter}in", "thickness": f"{thickness}in"}
    firings = [{"source": "monopole", "samples": 400}, {"source": "dipole", "samples": 200}]
    return well(random, 120, bit, firings, casing=casing)
