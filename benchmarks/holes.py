"""Models of holes with a tool, a collar, altered rock or shale, in which each frame sees one rock."""

import numpy as np

ROCKS, FRAMES = 11, 4


def random_rocks(random, bit):
    """From dolomite to soft shale in random order, each in a hole a little over `bit` inches."""
    beds = []
    for softness in random.permutation((np.arange(ROCKS) + random.random(ROCKS)) / ROCKS):
        dtco = 48 + 88 * softness
        vpvs = random.uniform(1.6, 1.9) + max(softness - 0.5, 0) * random.uniform(0.5, 1.4)
        beds.append(
            {
                "thickness": f"{6 * FRAMES}in",
                "dtco": f"{dtco:.1f}us/ft",
                "dtsm": f"{dtco * vpvs:.1f}us/ft",
                "density": f"{2.78 - 0.65 * softness + random.uniform(-0.05, 0.05):.2f}g/cm3",
                "hole_diameter": f"{bit * random.uniform(1, 1.04):.2f}in",
                "q_compressional": round(random.uniform(50, 130)),
                "q_shear": round(random.uniform(40, 90)),
            }
        )
    return beds


def well(random, bit, mud, firings, **keys):
    """`mud` is its slowness in us/ft and its density in g/cm3. It is not logged, as it seldom is."""
    return {
        "top": "1500m",
        "seed": int(random.integers(10**6)),
        "mud_slowness": f"{mud[0]}us/ft",
        "mud_density": f"{mud[1]}g/cm3",
        "firings": firings,
        "noise": {"snr": 36, "road": 0.03, "gain_mismatch": 0.025},
        "curves": ["CALI", "RHOB"],
        "beds": random_rocks(random, bit),
        **keys,
    }


def firing(source, kilohertz, microseconds, samples, **array):
    interval = f"{microseconds}us"
    return {
        "source": source,
        "frequency": f"{kilohertz}kHz",
        "sample_interval": interval,
        "samples": samples,
    } | array


def wireline(monopole, dipole, stoneley, **array):
    """Three firings at these frequencies in kHz."""
    return [
        firing("monopole", monopole, 10, 520, **array),
        firing("dipole", dipole, 32, 320, **array),
        firing("stoneley", stoneley, 40, 256, **array),
    ]


def soft_sonde(random):
    tool = {"diameter": "3.375in", "stiffness": "25GPa", "density": "3.5g/cm3"}
    return well(random, 6.125, (195, 1.3), wireline(9, 3, 1.4, offset="10ft"), tool=tool)


def stiff_sonde(random):
    tool = {"diameter": "3.875in", "stiffness": "130GPa", "density": "6.2g/cm3"}
    firings = wireline(7, 2.2, 1, offset="10.75ft", receivers=12)
    return well(random, 7.875, (222, 1.05), firings, tool=tool)


def altered(random):
    """Two rocks in three are altered, over one to three radii."""
    keys = well(random, 9.875, (198, 1.25), wireline(7.5, 2.8, 1.1, offset="10ft", receivers=10))
    for number, bed in enumerate(keys["beds"]):
        if number % 3:
            drop, depth = random.uniform(0.08, 0.25), random.uniform(5, 15)
            bed["alteration"] = {"drop": round(drop, 3), "depth": f"{depth:.1f}in"}
    return keys


def shale(random):
    """The slower rocks are shales, but for one in four. The mud is logged, since gamma rests on it."""
    keys = well(random, 9.5, (215, 1.2), wireline(9, 2.2, 1, offset="10.5ft", receivers=10))
    slowest_first = sorted(keys["beds"], key=lambda bed: -float(bed["dtco"].removesuffix("us/ft")))
    for number, bed in enumerate(slowest_first[:-3]):
        if number % 4 != 2:
            gamma = random.uniform(0.06, 0.35)
            epsilon = gamma * random.uniform(0.6, 1)
            delta = epsilon * random.uniform(-0.1, 0.7)
            bed |= {"epsilon": round(epsilon, 3), "gamma": round(gamma, 3), "delta": round(delta, 3)}
    return keys | {"curves": ["CALI", "RHOB", "DTMUD", "RHOMUD"]}


def slim_collar(random):
    array = {"offset": "7ft", "spacing": "4in", "receivers": 12}
    firings = [firing("monopole", 11, 8, 480, **array), firing("quadrupole", 5, 20, 380, **array)]
    collar = {"diameter": "4.75in", "bore": "1.75in", "isolator_q": 12}
    return well(random, 6.125, (196, 1.35), firings, collar=collar)


def wide_collar(random):
    array = {"offset": "10ft", "receivers": 6}
    firings = [
        firing("monopole", 7, 12, 440, **array),
        firing("quadrupole", 3, 30, 330, **array),
        firing("dipole", 2.5, 40, 250, **array),
    ]
    collar = {"diameter": "8.25in", "bore": "2.81in", "isolator_q": 7}
    return well(random, 12.25, (220, 1.1), firings, collar=collar)


HOLES = {
    "soft sonde, 6.125 in": soft_sonde,
    "stiff sonde, 7.875 in": stiff_sonde,
    "altered rock, 9.875 in": altered,
    "shale, 9.5 in": shale,
    "slim collar, 6.125 in": slim_collar,
    "wide collar, 12.25 in": wide_collar,
}


def hole_model(name, seed):
    """The keys of a model file."""
    return HOLES[name](np.random.default_rng([seed, list(HOLES).index(name)]))


def stated(keys):
    """The options that a user would read off the header of this model's log."""
    keys = keys | keys.get("earth", {})
    parts = {
        "tool": ("diameter",),
        "collar": ("diameter", "bore"),
        "casing": ("diameter", "thickness", "shoe"),
    }
    return {
        f"{part}_{name}".replace("shoe", "depth"): keys[part][name]
        for part, names in parts.items()
        for name in names
        if name in keys.get(part, ())
    }
