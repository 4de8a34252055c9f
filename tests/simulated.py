"""Small simulated wells, as files."""

from functools import cache

import numpy as np

from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms


def bed(dtco, dtsm, density=2.3, frames=2, **keys):
    """Slownesses in us/ft and density in g/cm3."""
    rock = {"dtco": f"{dtco}us/ft", "dtsm": f"{dtsm}us/ft", "density": f"{density}g/cm3"}
    return {"thickness": f"{6 * frames}in", **rock, **keys}


# 40 frames from 1000 m: two sands, and in the upper one a cave that frames 10 to 23 have beside the array.
# The source is 12 frames below the middle of the array. A low frequency and a short tool keep it quick.
TINY_EARTH = {
    "firings": [
        {"source": "monopole", "frequency": "7kHz", "samples": 160, "sample_interval": "12us"}
        | {"offset": "4.75ft", "receivers": 6}
    ],
    "beds": [bed(76, 128, 2.4, frames=30), bed(66, 116, 2.5, frames=10)],
    "earth": {"caves": [{"depth": "1002.5m", "length": "1.4m", "diameter": "12in"}]},
}


def simulated_well(path, change=None, **model):
    """Write the well of these model keys, and return its true logs without their TRUE_ prefix.

    `change(firing name, waveforms)` may return other waveforms for the whole well.
    """
    return _written(path, change, *_recorded(**model))


def tiny_earth(path, change=None, **keys):
    """As `simulated_well`, for a tool pulled through `TINY_EARTH` with these keys replaced.

    It takes a few seconds, and without `keys` only once in a process.
    """
    return _written(path, change, *(_recorded(**TINY_EARTH | keys) if keys else _tiny_earth()))


def tube_slowness(shear, density, mud, mud_density, filled=0, stiffness=60e9, tool_density=5000):
    """Norris (1990), in SI, around a solid rod that fills the share `filled` of the hole's area.

    The rod has a Poisson's ratio of 0.3. Its inertia along the hole depends on the answer, hence the loop.
    """
    slowness = mud
    for _ in range(5):
        speed = tool_density / stiffness / slowness**2  # squared, over the rod's own
        rod = 2 / stiffness * (1 - 0.3 + 2 * 0.3**2 * speed / (1 - speed))
        slowness = np.sqrt(mud**2 + mud_density * (shear**2 / density + filled * rod) / (1 - filled))
    return slowness


@cache
def _tiny_earth():
    return _recorded(**TINY_EARTH)


def _recorded(**model):
    simulation = simulate(**model)
    return simulation, {firing.name: simulation.waveforms(firing.name) for firing in simulation.well.firings}


def _written(path, change, simulation, traces):
    if change:
        traces = {name: change(name, waveforms.astype("float32")) for name, waveforms in traces.items()}
    write_waveforms(path, simulation.well, lambda firing, rows: traces[firing.name][rows])
    return {curve.name.removeprefix("TRUE_"): curve.values for curve in simulation.truth}
