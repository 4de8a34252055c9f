"""Wells with a pipe's or a collar's arrival, made of plane and ray-traced waves, and their true P (us/ft)."""

import numpy as np

from benchmarks.ray_tracing import alternating_beds, record
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave, write_well

DEPTH = 1000 + 0.1524 * np.arange(80)
PIPE_LOSS = 0.25  # Np/m
ROCKS = ((47, 86), (54, 101), (78, 128), (85, 145), (100, 165), (125, None))


def pipe(slowness=57.0, lag=0.0, loss=PIPE_LOSS):
    """It rings on through the P wave of rock up to 105 us/ft."""
    pulses = (
        size * plane_wave(slowness * US_PER_FT, 11e3, samples=320, delay=delay + lag, attenuation=loss)
        for size, delay in ((1, 170e-6), (-0.8, 300e-6), (0.6, 430e-6), (-0.4, 560e-6))
    )
    return sum(pulses)


def with_gain(waveforms):
    """As automatic gain would, each frame gets a scale of its own."""
    return waveforms * np.random.default_rng(1).uniform(0.3, 3, (len(waveforms), 1, 1))


def cased_well(folder, fast=86, slow=96, rings=True, thickness=4.0, steel=57.0):
    """The pipe is twice as loud as P where it `rings`."""
    rock = alternating_beds(DEPTH[0], DEPTH[-1], thickness, fast, slow)
    waveforms = record(rock, DEPTH, ARRAY, samples=320, noise=0.01)
    waveforms += 5 * plane_wave(215 * US_PER_FT, 4e3, samples=320, delay=200e-6)
    waveforms += 2 * np.reshape(rings, (-1, 1, 1)) * pipe(steel)
    path = write_well(folder / "cased.h5", {"monopole": (with_gain(waveforms), ARRAY)}, DEPTH)
    return path, rock.mean_slowness(DEPTH, ARRAY.aperture) / US_PER_FT


def drilled_well(folder, rocks=ROCKS, collar=1.0):
    """Four frames of each rock at uneven depths. P and the `collar` are 60 dB under the Stoneley wave."""

    def wave(slowness, frequency):
        return plane_wave(slowness * US_PER_FT, frequency, samples=512, delay=170e-6)

    def frame(p, shear):
        tube = np.hypot(205, (shear or 260) * np.sqrt(0.46 / 0.37))
        rock = wave(p, 10e3) + (10 * wave(shear, 10e3) if shear else 0) + 1000 * wave(tube, 4e3)
        return rock + collar * wave(61, 9e3)

    random = np.random.default_rng(0)
    frames = np.repeat([frame(*rock) for rock in rocks], 4, axis=0)
    frames += random.normal(0, 0.02, frames.shape)
    depth = 1000 + np.cumsum(random.uniform(0.05, 0.4, len(frames)))
    curves = {"CALI": (np.full(len(frames), 8.5), "in")}
    path = write_well(folder / "drilled.h5", {"monopole": (with_gain(frames), ARRAY)}, depth, curves)
    return path, np.repeat([p for p, _ in rocks], 4)
