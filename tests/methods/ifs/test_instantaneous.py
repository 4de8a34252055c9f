import numpy as np
import pytest
from scipy.signal import hilbert

from sonicproc.methods.ifs import window_shape
from sonicproc.methods.ifs.instantaneous import FRACTIONS, Windows, measure_pairs, partners
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave

P = 80 * US_PER_FT


def pairs_of(traces, guide, start, length, frequency, geometry=ARRAY):
    opens = (start + guide * geometry.positions)[None]
    windows = Windows.of(opens, np.array([length]), np.array([1 / frequency]), geometry.sample_interval)
    return measure_pairs(traces[None].astype(np.float32), np.ones(opens.shape, bool), geometry, windows)


def around_pulse(traces, slowness, frequency, guide, geometry=ARRAY):
    start = 0.5 / frequency + slowness * geometry.centre
    return pairs_of(traces, guide, start, 3 / frequency, frequency, geometry)


def chirp(frequency, sweep, slowness):
    """Phase is a known quadratic in time, under an envelope that varies slowly."""
    time = ARRAY.times(512) - 2.5e-3 - slowness * ARRAY.positions[:, None]
    return np.exp(-((time / 6e-4) ** 2)) * np.cos(2 * np.pi * (frequency * time + sweep * time**2 / 2))


@pytest.mark.parametrize("seed", range(12))
def test_a_plane_wave_gives_its_slowness_to_every_pair_of_any_tool(seed):
    random = np.random.default_rng(seed)
    slowness, frequency = random.uniform(45, 200) * US_PER_FT, random.uniform(2e3, 25e3)
    offsets = 1 + np.cumsum(random.uniform(0.1, 0.3, random.integers(2, 14)))
    geometry = Geometry(
        1 / frequency / random.uniform(6, 20), tuple(offsets), random.uniform(0, 1 / frequency)
    )
    traces = plane_wave(slowness, frequency, geometry, 2048) * random.uniform(0.3, 3, (len(offsets), 1))
    pairs = around_pulse(traces, slowness, frequency, slowness * random.uniform(0.97, 1.03), geometry)
    np.testing.assert_allclose(pairs.mean(pairs.slowness), slowness, rtol=3e-3)
    assert (pairs.coherence > 0.995).all()


@pytest.mark.parametrize("guide_error", [-0.7, 0, 0.7])
def test_no_cycle_is_skipped_when_the_delay_is_three_periods_and_the_guide_is_out(guide_error):
    geometry, frequency, slowness = Geometry(4e-6, (1.0, 1.5)), 20e3, 300e-6
    guide = slowness + guide_error / frequency / 0.5
    pairs = around_pulse(plane_wave(slowness, frequency, geometry), slowness, frequency, guide, geometry)
    np.testing.assert_allclose(pairs.mean(pairs.slowness), slowness, rtol=1e-3)


def test_frequency_follows_a_chirp_in_hertz():
    pairs = pairs_of(chirp(10e3, 4e6, P), P, 2.2e-3, 6e-4, 10e3)
    np.testing.assert_allclose(pairs.frequency[0, 3], 10e3 + 4e6 * 6e-4 * (FRACTIONS - 0.5), rtol=0.01)


def test_slowness_is_the_time_that_each_phase_takes_between_receivers():
    geometry = Geometry(ARRAY.sample_interval, ARRAY.offsets[:2])
    traces = np.array([chirp(10e3, 4e6, P)[3], chirp(10e3, 5e6, P)[4]])
    pairs = pairs_of(traces, P, 2.2e-3, 6e-4, 10e3, geometry)
    times, middle = geometry.times(512)[190:310], 2.2e-3 + 6e-4 * FRACTIONS
    near, far = np.unwrap(np.angle(hilbert(traces)[:, 190:310]))
    delay = P * geometry.spacing
    far += (
        2 * np.pi * np.round((np.interp(2.5e-3, times, near) - np.interp(2.5e-3 + delay, times, far)) / 6.28)
    )
    leaves = middle - delay / 2
    literal = (np.interp(np.interp(leaves, times, near), far, times) - leaves) / geometry.spacing
    assert np.ptp(literal) > 0.08 * P
    np.testing.assert_allclose(pairs.slowness[0, 0], literal, rtol=0.01)


def test_a_wave_a_hundred_times_stronger_after_the_window_does_not_reach_into_it():
    late = np.clip(100 * plane_wave(2 * P, 6e3), -30, 100)
    pairs = around_pulse(plane_wave(P, 12e3) + late, P, 12e3, P)
    np.testing.assert_allclose(pairs.mean(pairs.slowness), P, rtol=2e-3)


def test_pairs_step_over_lost_receivers_and_repeated_offsets():
    live = np.array([[1, 1, 1, 1], [1, 0, 0, 1], [0, 0, 1, 0]], bool)
    assert partners(np.array([8.0, 10, 10, 12]), live).tolist() == [[1, 3, 3], [3, -1, -1], [-1, -1, -1]]


def test_dispersion_is_the_known_rise_of_slowness():
    # Stretching time by e a metre makes S(t) rise by e t. The weights have an rms duration of 3e-4 s.
    stretch, x = 0.02, ARRAY.positions[:, None]
    time = (ARRAY.times(512) - 2.5e-3 - P * x) * np.exp(-stretch * x)
    pairs = pairs_of(np.exp(-((time / 6e-4) ** 2)) * np.cos(2e4 * np.pi * time), P, 1.3e-3, 2.4e-3, 10e3)
    assert window_shape.dispersion(pairs)[0] == pytest.approx(np.sqrt(12) * 3e-4 * stretch / P, rel=0.03)
    assert abs(window_shape.dispersion(pairs_of(chirp(10e3, 4e6, P), P, 1.3e-3, 2.4e-3, 10e3))[0]) < 1e-3


def test_noise_power_ignores_waves_and_muted_samples():
    traces = plane_wave(P, 12e3) * 100 + np.random.default_rng(0).normal(size=(8, 512))
    traces[:, :60] = 0
    assert 0.4 < window_shape.noise_power(traces[None], np.ones((1, 8), bool))[0] / 2 < 1.1
