"""Finite differences in time against spectral elements in frequency. The two share only the `Medium`."""

import numpy as np
import pytest

from sonicproc.borehole.layers import Alteration, Casing, Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import dispersion
from sonicproc.borehole.wavefield import waveforms
from sonicproc.model import Geometry
from sonicproc.units import INCH, US_PER_FT

SOURCES = {"stoneley": "stoneley", "flexural": "dipole", "quadrupole": "quadrupole"}
SONDE = {"tool": Tool(3.625 * INCH, 40e9, 4000), "hole_diameter": 6 * INCH}
SHALE = {"epsilon": 0.22, "gamma": 0.3, "delta": 0.08}
ALTERED = {"alteration": Alteration(0.2, 7 * INCH)}
PIPE = Casing(7 * INCH, 0.408 * INCH)
CASED = {"casing": (PIPE,)}
TWO_STRINGS = {"casing": (PIPE, Casing(9.625 * INCH, 0.472 * INCH)), "hole_diameter": 12.25 * INCH}
COLLAR = {"tool": Tool.collar(6.75 * INCH, 2.25 * INCH)}
CASES = {
    "sonde, Stoneley": (SONDE, "stoneley", 2000),
    "sonde, flexural": (SONDE, "flexural", 6000),
    "shale, Stoneley": (SHALE, "stoneley", 2000),
    "shale, flexural": (SHALE, "flexural", 6000),
    "altered, Stoneley": (ALTERED, "stoneley", 2000),
    "altered, flexural": (ALTERED, "flexural", 4500),
    "cased, Stoneley": (CASED, "stoneley", 2000),
    "cased, flexural": (CASED, "flexural", 6500),
    "two strings, Stoneley": (TWO_STRINGS, "stoneley", 2000),
    "collar, Stoneley": (COLLAR, "stoneley", 2000),
    "collar, quadrupole": (COLLAR, "quadrupole", 6000),
}


def strongest_slowness(traces, geometry, frequency):
    """Of the strongest of six waves that a matrix pencil finds at this frequency."""
    omega = 2 * np.pi * frequency
    spectrum = traces @ np.exp(1j * omega * geometry.times(traces.shape[1]))
    basis = np.linalg.svd(np.lib.stride_tricks.sliding_window_view(spectrum, 22))[2][:6].T
    poles = np.linalg.eigvals(np.linalg.pinv(basis[:-1]) @ basis[1:])
    waves = poles ** np.arange(len(spectrum))[:, None]
    strength = np.linalg.norm(waves * np.linalg.lstsq(waves, spectrum)[0], axis=0)
    return np.angle(poles[strength.argmax()]) / (omega * geometry.spacing)


def slownesses(keys, mode, frequency, rock=(84, 150)):
    """By finite differences, by the solver, and by the solver without what the `keys` add to the hole."""
    geometry = Geometry(0.15 / frequency, tuple(1.5 + 0.05 * np.arange(50)))
    solid = (*(US_PER_FT * np.array(rock)), 2350)
    medium, bare = Medium(*solid, **keys), Medium(*solid, hole_diameter=keys.get("hole_diameter", 8.5 * INCH))
    traces = waveforms(medium, SOURCES[mode], geometry, round(7e-3 / geometry.sample_interval), frequency)
    solved = (dispersion(mode, [frequency], each).phase_slowness[0] for each in (medium, bare))
    return strongest_slowness(traces, geometry, frequency), *solved


@pytest.mark.parametrize("case", CASES)
def test_the_two_solvers_agree(case):
    simulated, solved, bare = slownesses(*CASES[case])
    assert simulated == pytest.approx(solved, rel=0.003)
    assert solved != pytest.approx(bare, rel=0.01)
