from dataclasses import replace

import numpy as np
import pytest

from sonicproc.methods.dispersion.bias import spectral_moments
from sonicproc.methods.dispersion.eprt import EprtOptions
from sonicproc.methods.dispersion.group_map import GroupMap
from sonicproc.methods.dispersion.morlet import morlet_transform
from sonicproc.methods.dispersion.radon import Gather, align, project, remaining_moveout
from tests.methods.dispersion import literal
from tests.methods.dispersion.waves import TOOL, Wave, noisy

POSITIONS = TOOL.positions - TOOL.positions[-1]
CENTRES = np.array([2000.0, 3000.0, 4500.0])


def transform(traces):
    return morlet_transform(traces[None].astype(np.float32), TOOL.sample_interval, CENTRES, 8)


def holding(windows, positions):
    gather = Gather.of(positions, windows.shape[1] // 2)
    gather.windows[:] = windows
    return gather


@pytest.mark.parametrize("scale", range(3))
def test_aligned_coefficients_are_those_of_the_full_transform(scale):
    traces, moveout = noisy(Wave().traces(), 30)[0], 7.3e-4
    scalogram, gather = transform(traces), Gather.of(POSITIONS, 0)
    start, count, step = scalogram.starts[0, scale], scalogram.counts[scale], scalogram.steps[scale]
    expected = literal.coefficients(traces, TOOL.sample_interval, CENTRES[scale], 8, moveout * POSITIONS)
    for sample in (150, 187, 200):
        time = sample * TOOL.sample_interval
        align(scalogram.series, start, count, time / step, moveout / step, gather)
        carrier = np.exp(2j * np.pi * scalogram.carriers[scale] * (time + moveout * POSITIONS))
        np.testing.assert_allclose(
            gather.windows[:, 0] * carrier, expected[:, sample], atol=2e-3 * abs(expected).max()
        )


@pytest.mark.parametrize("seed", range(5))
def test_neighbouring_pairs_give_the_papers_estimates(seed):
    parts = np.random.default_rng(seed).normal(size=(9, 17, 2)) @ [1, 1j]
    windows = np.exp(-(0.3 + 4j) * POSITIONS)[:, None] * parts[0] + 0.5 * parts[1:]
    gather = holding(windows, POSITIONS)
    found = project(gather._replace(pairs=gather.pairs[:7]), 0.0)
    assert found == pytest.approx(literal.projected_semblance(windows, POSITIONS), rel=1e-5)


def test_an_exact_exponential_on_an_uneven_array_with_a_dead_row():
    positions = np.array([-1.1, -0.97, -0.6, -0.6, -0.41, 0])
    windows = np.exp(-(0.3 + 15j) * positions)[:, None] * np.hanning(9)
    windows[4] = 0
    assert project(holding(windows, positions), 0.0) == pytest.approx((1, 0.3, 15), rel=1e-5)


@pytest.mark.parametrize(("late", "off_centre", "omega"), [(0.1, 0, 0), (-0.15, 0.5, 0.4)])
def test_one_step_finds_a_small_moveout_and_frees_attenuation_and_wavenumber_of_it(late, off_centre, omega):
    time = np.arange(-4, 5) - off_centre - late * POSITIONS[:, None]
    windows = np.exp(-(0.3 + 4j) * POSITIONS[:, None] - time**2 / 6 + 1j * omega * time)
    gather = holding(windows, POSITIONS)
    semblance, alpha, k = project(gather, 0.0)
    tau, along, rise = remaining_moveout(gather)
    assert tau == pytest.approx(late, rel=0.08)  # differences understate a slope, by up to omega^2 / 2
    assert (alpha - tau * along.real, k - tau * along.imag) == pytest.approx((0.3, 4), abs=4e-3)
    assert 1 - semblance * (1 + rise) < 0.1 * (1 - semblance)  # the two edge samples are left out


@pytest.mark.parametrize("reference", [0, -1])
def test_the_map_peaks_at_the_group_slowness_and_not_the_phase_slowness(reference):
    wave, options = Wave(), EprtOptions(CENTRES, (5e-4, 1.2e-3), reference=reference, floor=1e-12)
    axes = GroupMap.of(TOOL, 512, 3000, options)
    frames = noisy(wave.traces(), 60, frames=2)
    frames[1] = 0
    (panel, blank), (section, _) = axes.semblance(frames, frames.any(axis=2))
    arrival = abs(axes.times - 1.5 / wave.peak - wave.group(3000) * TOOL.offsets[reference]).argmin()
    assert axes.slowness[panel[arrival].argmax()] == pytest.approx(wave.group(3000), rel=0.02)
    assert 0.999 < panel[arrival].max() <= 1
    assert panel[-3].max() < 0.7
    np.testing.assert_array_equal(section, panel[arrival])
    assert np.isnan(blank).all()


def test_the_map_is_the_papers_semblance():
    # Of two receivers there is one pair, so the paper's neighbours are all the pairs.
    tool = replace(TOOL, offsets=(3.0, 3.6))
    frames, positions = noisy(Wave().traces(tool), 30), np.array([-0.6, 0])
    axes = GroupMap.of(tool, 512, 3000, EprtOptions(CENTRES, (3e-4, 2e-3), window=12))
    panel, time = axes.semblance(frames, frames.any(axis=2))[0][0], 11
    window = slice(*(round(axes.times[time + side] / tool.sample_interval) for side in (-9, 9)))
    for slowness, found in zip(axes.slowness[::8], panel[time, ::8], strict=True):
        aligned = literal.coefficients(frames[0], tool.sample_interval, 3000, 8, slowness * positions)
        assert found == pytest.approx(literal.projected_semblance(aligned[:, window], positions)[0], abs=2e-3)


def test_moments_of_two_spectral_lines():
    lines, power, step = np.array([-10.0, 50.0]), np.array([0.8, 0.2]), 1e-4
    series = np.exp(2j * np.pi * np.outer(step * np.arange(20000), lines)) @ np.sqrt(power)
    moments = spectral_moments(series[None], np.array([step]))
    assert (moments.centroid[0], moments.variance[0], moments.skew[0]) == pytest.approx(
        (2, 576, 36), rel=0.01
    )
