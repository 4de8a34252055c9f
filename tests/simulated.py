"""Small simulated wells, as files."""

from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms


def bed(dtco, dtsm, density=2.3, frames=2, **keys):
    """Slownesses in us/ft and density in g/cm3."""
    rock = {"dtco": f"{dtco}us/ft", "dtsm": f"{dtsm}us/ft", "density": f"{density}g/cm3"}
    return {"thickness": f"{6 * frames}in", **rock, **keys}


def simulated_well(path, change=None, **model):
    """Write the well of these model keys, and return its true logs without their TRUE_ prefix.

    `change(firing name, waveforms)` may return other waveforms for the whole well.
    """
    simulation = simulate(**model)
    traces = {firing.name: simulation.waveforms(firing.name) for firing in simulation.well.firings}
    if change:
        traces = {name: change(name, waveforms.astype("float32")) for name, waveforms in traces.items()}
    write_waveforms(path, simulation.well, lambda firing, rows: traces[firing.name][rows])
    return {curve.name.removeprefix("TRUE_"): curve.values for curve in simulation.truth}
