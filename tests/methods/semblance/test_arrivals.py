import numpy as np
import pytest

from sonicproc.methods.semblance.arrivals import Search, find_arrivals
from sonicproc.methods.semblance.panel import semblance
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave

GRID = np.arange(40, 241, 4) * US_PER_FT
SEARCH = Search(GRID, np.zeros(len(GRID)), np.full(len(GRID), 3e-3), 24, 16 * US_PER_FT, True, 5)


def arrivals_in(frames, gain=None):
    frames = np.asarray(frames)
    return find_arrivals(frames, np.ones(frames.shape[:2]) if gain is None else gain, ARRAY, SEARCH)


@pytest.mark.parametrize("seed", range(5))
def test_slowness_and_attenuation_between_grid_points_whatever_the_gains(seed):
    random = np.random.default_rng(seed)
    slowness, loss = random.uniform(45, 200) * US_PER_FT, random.uniform(0, 1.5)
    gain = random.uniform(0.6, 1.6, (1, 8))
    found = arrivals_in([plane_wave(slowness, 10e3, attenuation=loss) * gain.T], gain)
    assert found.slowness[0, 0] == pytest.approx(slowness, rel=3e-4)
    assert found.attenuation[0, 0] == pytest.approx(loss, abs=0.02)
    assert found.coherence[0, 0] > 0.995
    # The pulse peaks 200 us after slowness * offset, and is silent 1.6 periods before that.
    assert 40e-6 < found.time[0, 0] - slowness * ARRAY.centre < 130e-6


def test_a_faint_first_arrival_is_found_ahead_of_many_strong_ones():
    strong = sum(
        plane_wave(p * US_PER_FT, 10e3, delay=delay) for p, delay in [(110, 3e-4), (130, 6e-4), (150, 9e-4)]
    )
    found = arrivals_in([0.005 * plane_wave(60 * US_PER_FT, 10e3) + strong])
    assert found.slowness[0, np.nanargmin(found.time[0])] == pytest.approx(60 * US_PER_FT, rel=1e-3)


def test_the_error_matches_the_scatter_in_noise():
    random, slowness = np.random.default_rng(0), 90 * US_PER_FT
    noise = np.apply_along_axis(
        np.convolve, 2, random.normal(size=(150, 8, 512)), [-1, -1, 1, 2, 1, -1, -1], "same"
    )
    found = arrivals_in(plane_wave(slowness, 10e3) + 0.02 * noise)
    misfit = (found.slowness[:, 0] - slowness) / found.error[:, 0]
    assert 0.5 < misfit.std() < 1.3


def test_semblance_falls_with_unequal_amplitudes_and_coherence_does_not():
    amplitude = np.array([1, 0.4, 1.5, 0, 0.7, 1.2, 0.5, 1])
    found = arrivals_in([plane_wave(93 * US_PER_FT, 10e3) * amplitude[:, None]])
    assert found.semblance[0, 0] == pytest.approx(
        amplitude.sum() ** 2 / (7 * amplitude @ amplitude), abs=2e-3
    )
    assert found.coherence[0, 0] > 0.995


def test_semblance_is_the_panel_at_the_pick():
    frame = plane_wave(90 * US_PER_FT, 10e3) + 0.1 * np.random.default_rng(1).normal(size=(8, 512))
    found = arrivals_in([frame])
    panel = semblance(frame, ARRAY, found.slowness[0, :1], SEARCH.window)
    opens = round((found.time[0, 0] - ARRAY.start_time) / ARRAY.sample_interval)
    assert found.semblance[0, 0] == pytest.approx(panel[0, opens], abs=1e-4)
    assert found.semblance[0, 0] < 0.97


def test_one_live_receiver_gives_nothing():
    frame = plane_wave(90 * US_PER_FT, 10e3)
    frame[1:] = 0
    assert np.isnan(arrivals_in([frame]).slowness).all()
