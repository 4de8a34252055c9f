"""One semblance panel (8 x 512 samples, 201 slownesses, one core) by sonicproc, PyLops and plain NumPy."""

import os

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NUMBA_NUM_THREADS": "1"}

import time

import numpy as np
from pylops.signalprocessing import FourierRadon2D, Radon2D
from scipy.ndimage import uniform_filter1d
from tables import print_table

from sonicproc import Geometry, semblance

GEOMETRY = Geometry(10e-6, tuple(2.7432 + 0.1524 * np.arange(8)))
SLOWNESS = np.arange(40, 241) * 1e-6 / 0.3048
SAMPLES, WINDOW, PADDED = 512, 30, 1024
TIMES = GEOMETRY.times(SAMPLES)
ARRIVAL = 37  # index of the test pulse's slowness


def boxcar_ratio(stack, power):
    top, bottom = (
        uniform_filter1d(each, WINDOW, axis=-1, origin=-(WINDOW // 2)) for each in (stack**2, power)
    )
    return top / (8 * bottom + 1e-30)


def textbook_numpy():
    shifts = np.outer(SLOWNESS, GEOMETRY.positions)[..., None]
    ramps = np.exp(2j * np.pi * shifts * np.fft.rfftfreq(PADDED, GEOMETRY.sample_interval))

    def panel(frame):
        aligned = np.fft.irfft(np.fft.rfft(frame, PADDED) * ramps)[..., :SAMPLES]
        return boxcar_ratio(aligned.sum(axis=1), (aligned**2).sum(axis=1))

    return panel


def by_radon(operator):
    """The adjoint stacks along each moveout: once the traces, once their squares."""
    return lambda frame: boxcar_ratio(operator.H @ frame, operator.H @ frame**2)


def laps(panel, frame, count):
    times = []
    for _ in range(count):
        start = time.perf_counter()
        panel(frame)
        times.append(time.perf_counter() - start)
    return times


def main():
    late = TIMES - 2e-4 - SLOWNESS[ARRIVAL] * np.array(GEOMETRY.offsets)[:, None]
    squared = (np.pi * 12e3 * late) ** 2
    frame = (1 - 2 * squared) * np.exp(-squared) + np.random.default_rng(0).normal(0, 1e-3, late.shape)
    axes = (TIMES, GEOMETRY.positions, SLOWNESS)
    ways = {
        "sonicproc": lambda frame: semblance(frame, GEOMETRY, SLOWNESS, WINDOW),
        "PyLops Radon2D": by_radon(Radon2D(*axes, kind="linear", centeredh=True, engine="numba")),
        # A little more than the trace and its longest shift, to be fair to it.
        "PyLops FourierRadon2D": by_radon(FourierRadon2D(*axes, 576, kind="linear", engine="numba")),
        "NumPy, Fourier shifts": textbook_numpy(),
    }
    opens = round((SLOWNESS[ARRIVAL] * GEOMETRY.centre + 50e-6) / GEOMETRY.sample_interval)
    coherence = {name: panel(frame)[ARRIVAL, opens] for name, panel in ways.items()}
    times = {name: [] for name in ways}
    for _ in range(5):
        for name, panel in ways.items():
            times[name] += laps(panel, frame, 20)
    ours = np.median(times["sonicproc"])
    rows = [
        {
            "Panel by": name,
            "ms": f"{1e3 * np.median(times[name]):.2f}",
            "times ours": f"{np.median(times[name]) / ours:.0f}",
            "coherence of a 12 kHz pulse (true: 1)": f"{coherence[name]:.3f}",
        }
        for name in ways
    ]
    print_table(__doc__, rows)


if __name__ == "__main__":
    main()
