import numpy as np
import pytest

from sonicproc.methods.dispersion.bias import spectral_moments
from sonicproc.methods.dispersion.morlet import morlet_transform
from sonicproc.methods.dispersion.radon import align, project, receiver_pairs
from tests.methods.dispersion import literal
from tests.methods.dispersion.waves import TOOL, Wave, noisy

POSITIONS = TOOL.positions - TOOL.positions[-1]
CENTRES = np.array([2000.0, 3000.0, 4500.0])


def transform(traces):
    return morlet_transform(traces[None].astype(np.float32), TOOL.sample_interval, CENTRES, 8)


@pytest.mark.parametrize("scale", range(3))
def test_aligned_coefficients_are_those_of_the_full_transform(scale):
    traces, moveout = noisy(Wave().traces(), 30)[0], 7.3e-4
    scalogram, aligned = transform(traces), np.empty((8, 1), complex)
    (low, high), step = scalogram.bounds[scale : scale + 2], scalogram.steps[scale]
    expected = literal.coefficients(traces, TOOL.sample_interval, CENTRES[scale], 8, moveout * POSITIONS)
    for sample in (150, 187, 200):
        time = sample * TOOL.sample_interval
        align(scalogram.series[0], low, high - low, POSITIONS, time / step, moveout / step, aligned)
        carrier = np.exp(2j * np.pi * scalogram.carriers[scale] * (time + moveout * POSITIONS))
        np.testing.assert_allclose(
            aligned[:, 0] * carrier, expected[:, sample], atol=2e-3 * abs(expected).max()
        )


@pytest.mark.parametrize("seed", range(5))
def test_neighbouring_pairs_give_the_papers_estimates(seed):
    parts = np.random.default_rng(seed).normal(size=(9, 17, 2)) @ [1, 1j]
    windows = np.exp(-(0.3 + 4j) * POSITIONS)[:, None] * parts[0] + 0.5 * parts[1:]
    found = project(windows, POSITIONS, receiver_pairs(POSITIONS)[:7], 0.0, np.empty(17, complex))
    assert found == pytest.approx(literal.projected_semblance(windows, POSITIONS))


def test_an_exact_exponential_on_an_uneven_array_with_a_dead_row():
    positions = np.array([-1.1, -0.97, -0.6, -0.6, -0.41, 0])
    windows = np.exp(-(0.3 + 15j) * positions)[:, None] * np.hanning(9)
    windows[4] = 0
    assert project(windows, positions, receiver_pairs(positions), 0.0, np.empty(9, complex)) == pytest.approx(
        (1, 0.3, 15)
    )


def semblance_map(scalogram, frame, scale, positions, times, moveouts, reach):
    """(times, moveouts) of the projected semblance, with every receiver live.

    `positions` (m) are from the reference receiver, and `times` (s from the first sample) are those of the
    window's middle there. The window has `reach` of the scale's samples on each side.
    """
    series, pairs, step = scalogram.series[frame], receiver_pairs(positions), scalogram.steps[scale]
    low, high = scalogram.bounds[scale : scale + 2]
    aligned, stack = np.empty((len(positions), 2 * reach + 1), complex), np.empty(2 * reach + 1, complex)
    semblance = np.empty((len(times), len(moveouts)))
    for row, column in np.ndindex(semblance.shape):
        align(series, low, high - low, positions, times[row] / step, moveouts[column] / step, aligned)
        guess = 2 * np.pi * scalogram.carriers[scale] * moveouts[column]
        semblance[row, column] = project(aligned, positions, pairs, guess, stack)[0]
    return semblance


def test_the_semblance_peaks_at_the_group_slowness_and_not_the_phase_slowness():
    wave, moveouts = Wave(), np.linspace(5e-4, 1.2e-3, 141)
    arrival = 1.5 / wave.peak + wave.group(3000) * TOOL.offsets[-1]
    panel = semblance_map(
        transform(noisy(wave.traces(), 60)[0]), 0, 1, POSITIONS, np.array([arrival, 9e-3]), moveouts, 8
    )
    assert moveouts[panel[0].argmax()] == pytest.approx(wave.group(3000), rel=0.02)
    assert 0.999 < panel[0].max() <= 1
    assert panel[1].max() < 0.7


def test_moments_of_two_spectral_lines():
    lines, power, step = np.array([-10.0, 50.0]), np.array([0.8, 0.2]), 1e-4
    series = np.exp(2j * np.pi * np.outer(step * np.arange(20000), lines)) @ np.sqrt(power)
    moments = spectral_moments(series[None], np.array([step]))
    assert (moments.centroid[0], moments.variance[0], moments.skew[0]) == pytest.approx(
        (2, 576, 36), rel=0.01
    )
