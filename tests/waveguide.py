"""Stoneley waves in a hole with beds, caves, fractures and flow, by one-dimensional finite elements.

It shares its physics with `stoneley` but none of its code, so it tests the inversion and not the physics.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg, special

from sonicproc.borehole.layers import Tool
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes import phase_slowness
from sonicproc.model import Geometry
from sonicproc.units import INCH, US_PER_FT
from tests.support import write_well

ARRAY = Geometry(50e-6, tuple(2.7432 + 0.1524 * np.arange(8)))
MUD, MUD_DENSITY, TOOL = 206 * US_PER_FT, 1150.0, 3.625 * INCH
FLAGS = ("--tool-diameter", "3.625in", "--mud-slowness", "206us/ft", "--mud-density", "1.15g/cm3")
ELEMENT = INCH / 2


@dataclass(frozen=True)
class Bed:
    """From `top` (m) to the next one's. Slownesses are us/ft, the diameter inches, the mobility mD/cP."""

    top: float
    dtco: float = 70
    dtsm: float = 120
    density: float = 2550
    diameter: float = 8.5
    porosity: float = 0.05
    mobility: float = 0
    q_shear: float = 70


def flow(omega, sealed, radius, area, mobility, porosity):
    """What Tang, Cheng and Toksoz add to k^2, with water of 1 cP in the pores. `mobility` is in mD/cP."""
    static, viscosity = mobility * 9.869233e-16, 1e-3
    x = 3 * static * MUD_DENSITY * omega / (viscosity * porosity)
    dynamic = static / (np.sqrt(1 - 0.5j * x) - 1j * x)
    q = np.sqrt(sealed**2 - 1j * omega * porosity * viscosity / (dynamic * 2.25e9))
    bessel = special.kve(1, q * radius) / special.kve(0, q * radius)
    return 2j * MUD_DENSITY * omega * dynamic * np.pi * radius / (viscosity * area) * q * bessel


def fracture_inflow(omega, bed, aperture):
    """The step in A u' / u across a fracture: the flow of a Krauklis wave through its mouth."""
    poisson = (bed.dtsm**2 / 2 - bed.dtco**2) / (bed.dtsm**2 - bed.dtco**2)
    rigidity, radius = bed.density / (bed.dtsm * US_PER_FT) ** 2, bed.diameter * INCH / 2
    walls = 2 * MUD_DENSITY * (1 - poisson) / (rigidity * aperture)
    k = np.array([max(np.roots([1, 0, -((w * MUD) ** 2), -walls * w**2]), key=np.real) for w in omega])
    mouth = (3 / (1j + 3**-0.5) + 2j) / 2 * (1 - (omega * MUD / k) ** 2)
    return (
        2
        * np.pi
        * radius
        * aperture
        * k
        * (special.hankel1(1, k * radius) / special.hankel1(0, k * radius) + mouth)
    )


@cache
def _dispersion(bed):
    rock = bed.dtco * US_PER_FT, bed.dtsm * US_PER_FT, bed.density
    medium = Medium(*rock, MUD, MUD_DENSITY, bed.diameter * INCH, tool=Tool(TOOL))
    frequencies = np.array([200.0, 800, 1500, 3000])
    return frequencies, phase_slowness("stoneley", frequencies, medium)


def wavenumber(omega, bed):
    radius, slowness = bed.diameter * INCH / 2, np.interp(omega.real / (2 * np.pi), *_dispersion(bed))
    loss = ((MUD / slowness) ** 2 / 60 + (1 - (MUD / slowness) ** 2) / bed.q_shear) / 2
    sealed = omega * slowness * (1 + 1j * loss)
    if not bed.mobility:
        return sealed
    return 1j * np.sqrt(-(sealed**2) - flow(omega, sealed, radius, area_of(bed), bed.mobility, bed.porosity))


def area_of(bed):
    return np.pi / 4 * ((bed.diameter * INCH) ** 2 - TOOL**2)


def traces(beds, fractures, depth, geometry=ARRAY, samples=256, frequency=800.0, source_below=True):
    """(frames, receivers, samples) for (depth, aperture) `fractures` in m, and a Ricker source."""
    nodes = np.arange(depth[0] - 6, depth[-1] + 6, ELEMENT)
    tops, side = [bed.top for bed in beds[1:]], 1 if source_below else -1
    within = np.searchsorted(tops, nodes[1:] - ELEMENT / 2)
    frequencies = np.fft.rfftfreq(samples, geometry.sample_interval)
    damping = 5 * frequencies[1]  # or late echoes would wrap round
    omega = 2 * np.pi * frequencies[frequencies < 3.5 * frequency] + 1j * damping
    k = np.array([wavenumber(omega, bed) for bed in beds])[within]
    area = np.array([area_of(bed) for bed in beds])[within]
    diagonal = np.zeros((len(nodes), len(omega)), complex)
    for ends in (slice(-1), slice(1, None)):
        diagonal[ends] += area[:, None] * (k**2 * ELEMENT * 5 / 12 - 1 / ELEMENT)
    beside = area[:, None] * (k**2 * ELEMENT / 12 + 1 / ELEMENT)
    diagonal[[0, -1]] += 1j * area[[0, -1], None] * k[[0, -1]]
    for place, aperture in (each for each in fractures if nodes[0] < each[0] < nodes[-1]):
        diagonal[np.searchsorted(nodes, place)] -= fracture_inflow(
            omega, beds[np.searchsorted(tops, place)], aperture
        )
    at_ends = np.zeros((len(nodes), 2), complex)
    at_ends[0, 0] = at_ends[-1, 1] = 1
    spectra = np.zeros((len(depth), len(geometry.offsets), len(frequencies)), complex)
    for at, w in enumerate(omega):
        bands = [np.append(0, beside[:, at]), diagonal[:, at], np.append(beside[:, at], 0)]
        ahead, behind = linalg.solve_banded((1, 1), bands, at_ends).T[::-side]
        # The response between two places is the product of the fields that come in from the two ends.
        source = np.interp(depth + side * geometry.centre, nodes, behind) / behind[-source_below]
        ratio = w / (2 * np.pi * frequency)
        pulse = ratio**3 * np.exp(-(ratio**2) + 2.4j * np.pi * ratio) * 1j
        spectra[..., at] = (
            pulse * source[:, None] * np.interp(depth[:, None] - side * geometry.positions, nodes, ahead)
        )
    waves = np.fft.irfft(spectra.conj(), samples) * np.exp(damping * geometry.times(samples))
    return waves / np.abs(waves).max(axis=(1, 2), keepdims=True)


def waveguide_well(
    path, beds, fractures=(), depth=None, noise=0.01, leave_out=(), change=None, seed=0, **recording
):
    """Write the well, with its logs as means over 6 in, and return its depths.

    `change(waveforms, curves)` may alter both in place.
    """
    depth = 1000 + 0.1524 * np.arange(100) if depth is None else depth
    random, waves = np.random.default_rng(seed), traces(beds, fractures, depth, **recording)
    waves *= np.exp(0.03 * random.standard_normal((waves.shape[1], 1)))
    waves += noise * random.standard_normal(waves.shape)
    within = np.searchsorted([bed.top for bed in beds[1:]], depth[:, None] + np.linspace(-0.07, 0.07, 6))
    logs = {"DTCO": ("dtco", "us/ft"), "DTSM": ("dtsm", "us/ft"), "RHOB": ("density", "kg/m3")}
    logs |= {"CALI": ("diameter", "in"), "PHIT": ("porosity", "v/v")}
    curves = {
        name: (np.array([getattr(bed, key) for bed in beds])[within].mean(axis=1), unit)
        for name, (key, unit) in logs.items()
        if name not in leave_out
    }
    if change:
        change(waves, curves)
    write_well(path, {"stoneley": (waves, recording.get("geometry", ARRAY))}, depth, curves)
    return depth
