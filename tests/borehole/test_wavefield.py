from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import dispersion
from sonicproc.borehole.synthetic.wavenumber import bessel, waveforms
from sonicproc.model import Geometry
from tests.support import ARRAY, ricker

SAND = Medium(1 / 4000, 1 / 2300, 2300, q_compressional=80, q_shear=50, q_mud=100)
SHALE = replace(SAND, compressional=1 / 2400, shear=1 / 1100)


def test_bessel_functions_match_scipy():
    random = np.random.default_rng(0)
    z = 10 ** random.uniform(-3, 2, 500) * np.exp(1j * random.uniform(-1.56, 1.56, 500))
    turn = np.exp(-1j * z.imag)
    expected = [special.ive(0, z) * turn, special.ive(1, z) * turn, special.kve(0, z), special.kve(1, z)]
    np.testing.assert_allclose(np.array([bessel(one) for one in z]).T, expected, rtol=1e-6)


@pytest.mark.parametrize("source", ["monopole", "dipole"])
def test_until_the_wall_answers_there_is_only_the_direct_wave(source):
    geometry, frequency, speed = Geometry(2e-6, (0.2, 0.3)), 12e3, 1500
    traces = waveforms(Medium(1 / 4000, 1 / 2300, 2300, hole_diameter=1.0), source, geometry, 300, frequency)
    z = np.array(geometry.offsets)[:, None]

    def pressure(distance):
        return ricker(geometry.times(300) - 1.2 / frequency - distance / speed, frequency) / distance

    expected = pressure(z) if source == "monopole" else (pressure(z - 1e-6) - pressure(z + 1e-6)) / (2e-6 * z)
    # A hole without loss rings for ever, and a little of that wraps round.
    assert np.abs(traces - expected).max() < 5e-3 * np.abs(expected).max()


def test_a_slow_pulse_is_the_tube_wave_in_shape_time_and_size():
    rock, frequency = Medium(1 / 4000, 1 / 2300, 2300), 100
    geometry = Geometry(400e-6, (5.0, 10.0))
    traces = waveforms(rock, "stoneley", geometry, 100, frequency)
    slowness = np.sqrt(1 / 1500**2 + 1000 / 2300**3)
    lag = geometry.times(100) - 1.2 / frequency - slowness * np.array(geometry.offsets)[:, None]
    # The source's volume spreads over the hole's section, and the Ricker pulse is integrated once.
    expected = 2 / (slowness * rock.radius**2) * lag * np.exp(-((np.pi * frequency * lag) ** 2))
    assert np.abs(traces - expected).max() < 0.01 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("rock", "source", "mode", "peak", "band"),
    [(SAND, "stoneley", "stoneley", 1500, (800, 2500)), (SHALE, "dipole", "flexural", 2000, (3000, 4000))],
)
def test_guided_waves_travel_and_fade_as_the_mode_solver_says(rock, source, mode, peak, band):
    geometry = Geometry(40e-6, tuple(4 + 0.1 * np.arange(16)))
    frequencies = np.fft.rfftfreq(300, 40e-6)
    inside = (frequencies > band[0]) & (frequencies < band[1])
    spectra = np.fft.rfft(waveforms(rock, source, geometry, 300, peak))[:, inside]
    wavenumber = -np.polyfit(geometry.offsets, np.unwrap(np.angle(spectra), axis=0), 1)[0]
    expected = dispersion(mode, frequencies[inside], rock, reference=peak)
    assert wavenumber / (2 * np.pi * frequencies[inside]) == pytest.approx(expected.phase_slowness, rel=2e-3)
    loss = -np.polyfit(geometry.offsets, np.log(np.abs(spectra)), 1)[0]
    assert loss.mean() == pytest.approx(expected.attenuation.mean(), rel=0.05)


def test_nothing_arrives_before_the_head_wave():
    traces = waveforms(SAND, "monopole", ARRAY, 300, 8000)
    intercept = SAND.hole_diameter * np.sqrt(SAND.mud_slowness**2 - SAND.compressional**2)
    since = ARRAY.times(300) - intercept - SAND.compressional * np.array(ARRAY.offsets)[:, None]
    head_wave = np.abs(traces[(since > 0) & (since < 300e-6)]).max()
    assert np.abs(traces[since < 0]).max() < 0.03 * head_wave


def test_a_late_short_record_is_part_of_the_long_one():
    whole = waveforms(SHALE, "dipole", replace(ARRAY, sample_interval=40e-6), 400, 2000)
    part = waveforms(SHALE, "dipole", replace(ARRAY, sample_interval=120e-6, start_time=2e-3), 20, 2000)
    assert np.abs(part - whole[:, 50:110:3]).max() < 2e-3 * np.abs(whole).max()
