import numpy as np
import pytest

from sonicproc.methods.semblance import panel_filters
from sonicproc.methods.semblance.panel import projection, semblance
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave

GRID = np.arange(40, 241, 2) * US_PER_FT


def literal_semblance(frame, geometry, slownesses, window):
    """The equation as written, with Whittaker's interpolation formula for the shifts."""
    receivers, samples = frame.shape
    panel = np.zeros((len(slownesses), samples))
    for row, slowness in enumerate(slownesses):
        times = (
            np.arange(samples + window) + slowness * geometry.positions[:, None] / geometry.sample_interval
        )
        shifted = np.array(
            [np.sinc(at[:, None] - np.arange(samples)) @ y for at, y in zip(times, frame, strict=True)]
        )
        for t in range(samples):
            inside = shifted[:, t : t + window]
            panel[row, t] = (inside.sum(axis=0) ** 2).sum() / (receivers * (inside**2).sum())
    return panel


def noisy_frame(seed, geometry=ARRAY, samples=200):
    random = np.random.default_rng(seed)
    frame = plane_wave(60 * US_PER_FT, 12e3, geometry, samples) + 4 * plane_wave(
        110 * US_PER_FT, 9e3, geometry, samples
    )
    noise = [np.convolve(random.normal(size=samples), np.hanning(7), "same") for _ in frame]
    return frame + 0.05 * np.array(noise) * np.hanning(samples) ** 0.5


@pytest.mark.parametrize("offsets", [ARRAY.offsets, (2.4, 3.0, 3.0, 3.7, 3.75), (1.0, 1.6)])
@pytest.mark.parametrize("window", [16, 23])
def test_kernel_equals_the_equation(offsets, window):
    geometry = Geometry(10e-6, offsets)
    frame, grid = noisy_frame(window, geometry), GRID[::12]
    difference = np.abs(
        semblance(frame, geometry, grid, window) - literal_semblance(frame, geometry, grid, window)
    )
    # What is left comes from rounding shifts to an eighth of a sample.
    assert difference[:, 30:150].max() < 0.06
    assert difference[:, 30:150].mean() < 0.005


def test_shifts_on_the_grid_of_fractions_are_exact():
    frame = noisy_frame(0)
    grid = np.arange(9, 40, 5) * 2 * ARRAY.sample_interval / 8 / ARRAY.spacing
    exact = literal_semblance(frame, ARRAY, grid, 20)
    np.testing.assert_allclose(semblance(frame, ARRAY, grid, 20)[:, 30:150], exact[:, 30:150], atol=3e-3)


def test_a_high_frequency_arrival_keeps_its_coherence():
    slowness = np.array([83.7 * US_PER_FT])
    assert semblance(plane_wave(slowness[0], 12e3), ARRAY, slowness, 20)[0, 95] > 0.998


def test_a_weak_arrival_after_a_strong_one_keeps_its_precision():
    slowness = np.array([100 * US_PER_FT])
    frame = plane_wave(60 * US_PER_FT, 10e3) + 1e-5 * plane_wave(slowness[0], 10e3, delay=2.5e-3)
    assert semblance(frame, ARRAY, slowness, 20)[0, 348] > 0.998


def test_nothing_wraps_round():
    frame = np.zeros((8, 256))
    frame[:, -3:] = 1
    assert not semblance(frame, ARRAY, GRID, 20)[:, :100].any()


@pytest.mark.parametrize("seed", range(5))
def test_symmetries(seed):
    frame = noisy_frame(seed)
    panel = semblance(frame, ARRAY, GRID, 20)
    assert 0 <= panel.min() <= panel.max() <= 1
    np.testing.assert_allclose(semblance(-1e20 * frame, ARRAY, GRID, 20), panel, atol=1e-4)
    np.testing.assert_allclose(semblance(frame[::-1], ARRAY, -GRID, 20), panel, atol=1e-4)


def test_projection_is_the_greatest_value_within_each_span():
    frame, spans = noisy_frame(3), np.array([[-5, 60], [90, 140], [150, 150], [120, 900]])
    panel = semblance(frame, ARRAY, GRID[::30], 20)
    expected = [
        row[max(first, 0) : stop].max(initial=0) for row, (first, stop) in zip(panel, spans, strict=True)
    ]
    np.testing.assert_allclose(projection(frame[None], ARRAY, GRID[::30], 20, spans)[0], expected, atol=1e-6)


def test_a_dead_receiver_does_not_lower_coherence():
    frame = plane_wave(GRID[20], 10e3)
    frame[3] = 0
    assert semblance(frame, ARRAY, GRID, 20)[20, 95] > 0.998


def test_fourier_variant_equals_the_equation():
    frame, grid = noisy_frame(1), GRID[::20]
    aligned = panel_filters.aligned_traces(frame, ARRAY, grid, 20, dip_filter=False)
    exact = literal_semblance(frame, ARRAY, grid, 20)
    np.testing.assert_allclose(panel_filters.windowed(aligned, 8, 20)[:, 30:150], exact[:, 30:150], atol=3e-3)


def tone_burst(slowness, frequency):
    late = ARRAY.times(512) - 1e-3 - slowness * np.array(ARRAY.offsets)[:, None]
    return np.exp(-((late / 600e-6) ** 2)) * np.cos(2 * np.pi * frequency * late)


def test_dip_filter_removes_an_alias():
    true, frequency = 60 * US_PER_FT, 14e3
    alias = true + 1 / (frequency * ARRAY.spacing)
    frame = tone_burst(true, frequency) + np.random.default_rng(0).normal(0, 0.02, (8, 512))

    def peaks(dip_filter):
        aligned = panel_filters.aligned_traces(frame, ARRAY, np.array([true, alias]), 30, dip_filter)
        return panel_filters.windowed(aligned, 8, 30)[:, 130:170].max(axis=1)

    assert peaks(False).min() > 0.9
    assert peaks(True)[0] > 0.99
    assert peaks(True)[1] < 0.4


def test_windowless_semblance_of_a_tone_is_the_array_response():
    true, frequency = 100 * US_PER_FT, 8e3
    grid = true + np.array([0, 5, 10, 20]) * US_PER_FT
    aligned = panel_filters.aligned_traces(tone_burst(true, frequency), ARRAY, grid, 20, dip_filter=False)
    response = (
        np.abs(np.exp(2j * np.pi * frequency * np.outer(grid - true, ARRAY.positions)).mean(axis=1)) ** 2
    )
    np.testing.assert_allclose(panel_filters.windowless(aligned, 8, 20)[:, 198], response, atol=0.01)


def test_window_svd_equals_semblance_of_the_truncated_window():
    aligned = panel_filters.aligned_traces(noisy_frame(2), ARRAY, GRID[10:12], 16, dip_filter=False)
    window = aligned.real[0, :, 100:116].astype(float)
    left, values, right = np.linalg.svd(window)
    expected = (values[0] * left[:, 0].sum()) ** 2 * (right[0] ** 2).sum() / (8 * (window**2).sum())
    assert panel_filters.window_svd(aligned, 8, 16, 1)[0, 100] == pytest.approx(expected, abs=1e-4)
    np.testing.assert_allclose(
        panel_filters.window_svd(aligned, 8, 16, 8)[:, 40:140:4],
        panel_filters.windowed(aligned, 8, 16)[:, 40:140:4],
        atol=1e-3,
    )


@pytest.mark.parametrize("split", [panel_filters.svd_components, panel_filters.nmf_components])
def test_each_component_holds_one_spot(split):
    rows, columns = np.mgrid[:60, :200]
    places = [(10, 40, 1.0), (30, 100, 0.8), (50, 160, 0.6)]
    spots = [height * np.exp(-(((rows - r) / 3) ** 2) - ((columns - c) / 12) ** 2) for r, c, height in places]
    noisy = sum(spots) + np.random.default_rng(0).uniform(0, 0.005, rows.shape)
    np.testing.assert_allclose(split(noisy, 3), spots, atol=0.08)
