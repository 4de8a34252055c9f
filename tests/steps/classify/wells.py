"""Small wells in which a volume sets the speed of two arrivals."""

import numpy as np

from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.support import plane_wave, write_well

TOOL = Geometry(10e-6, (2.7432, 2.8956))
ARRAY = Geometry(10e-6, tuple(2.7432 + 0.1524 * np.arange(5)))


def frames_of(volume, geometry=TOOL, samples=256, seed=0, frequency=8000, delay=150e-6):
    arrivals = [
        [(0.3, 100 - 35 * share, frequency), (1, 170 - 60 * share, frequency), (2, 215, frequency / 2)]
        for share in volume
    ]
    frames = np.array(
        [
            sum(
                size * plane_wave(slow * US_PER_FT, peak, geometry, samples, delay)
                for size, slow, peak in frame
            )
            for frame in arrivals
        ]
    )
    return frames + np.random.default_rng(seed).normal(0, 0.005, frames.shape)


def volumes(count, seed):
    """None is near 0.5, where sand becomes shale."""
    random = np.random.default_rng(seed)
    return 0.5 + random.choice([-1, 1], count) * random.uniform(0.08, 0.5, count)


def well_of(path, volume, frames=None, geometry=TOOL, **curves):
    frames = frames_of(volume, geometry) if frames is None else frames
    curves = {"VOLUME": (volume, "v/v"), "FACIES": (np.where(volume > 0.5, 10.0, 30), ""), **curves}
    return write_well(path, {"monopole": (frames, geometry)}, curves=curves)


def table(path, heading, rows):
    path.write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]))
    return path
