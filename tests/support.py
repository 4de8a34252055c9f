"""Waveforms with known answers, and a way to run the command line on them."""

import subprocess
import sys

import h5py
import numpy as np

from sonicproc.model import Geometry

ARRAY = Geometry(10e-6, tuple(2.7432 + 0.1524 * np.arange(8)))


def ricker(times, frequency):
    squared = (np.pi * frequency * times) ** 2
    return (1 - 2 * squared) * np.exp(-squared)


def plane_wave(slowness, frequency, geometry=ARRAY, samples=512, delay=None, attenuation=0.0):
    """(receivers, samples) of a Ricker pulse that peaks at `delay` + slowness * offset. All in SI."""
    offsets = np.array(geometry.offsets)[:, None]
    delay = 2 / frequency if delay is None else delay
    pulse = ricker(geometry.times(samples) - delay - slowness * offsets, frequency)
    return pulse * np.exp(-attenuation * (offsets - offsets[0]))


def write_well(path, firings, depth=None, curves=None, name="TEST"):
    """An HDF5 well from {firing name: (waveforms, geometry)} and {curve name: (values, unit)}."""
    with h5py.File(path, "w") as file:
        file.attrs["well"] = name
        for firing, (waveforms, geometry) in firings.items():
            group = file.create_group(firing)
            group["waveforms"] = np.asarray(waveforms, np.float32)
            group.attrs.update(
                source=firing.split("_")[0],
                sample_interval_us=geometry.sample_interval * 1e6,
                start_time_us=geometry.start_time * 1e6,
                offsets_m=geometry.offsets,
            )
        file["depth"] = 1000 + 0.1524 * np.arange(len(waveforms)) if depth is None else depth
        file["depth"].attrs["units"] = "m"
        for curve, (values, unit) in (curves or {}).items():
            file.create_dataset(f"curves/{curve}", data=values).attrs["units"] = unit
    return path


def sonicproc(*words, **options):
    """Run the command line in a process of its own. That takes a second or more, so use it sparingly."""
    command = [sys.executable, "-m", "sonicproc", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, **options)
