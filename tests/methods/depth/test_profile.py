import numpy as np
import pytest

from sonicproc.methods.depth.profile import Profile
from sonicproc.methods.depth.running import running_mean, running_median


@pytest.mark.parametrize("seed", range(5))
def test_a_cell_is_the_mean_of_what_overlaps_it(seed):
    random = np.random.default_rng(seed)
    middles, lengths = 1000 + random.uniform(0, 3, 40), random.uniform(0.02, 0.5, 40)
    values, weights = random.normal(size=40), random.uniform(0.1, 1, 40)
    profile = Profile.of(middles, lengths, values, weights, 0.05)
    for cell, value in enumerate(profile.values):
        top = profile.top + 0.05 * cell
        overlap = np.minimum(middles + lengths / 2, top + 0.05) - np.maximum(middles - lengths / 2, top)
        share = weights * np.maximum(overlap, 0)
        assert value == pytest.approx(share @ values / share.sum() if share.any() else np.nan, nan_ok=True)


def test_a_mean_needs_most_of_its_length_measured():
    profile = Profile.of(np.array([0.5, 1.5]), np.ones(2), np.array([10.0, 20.0]), np.ones(2), 0.25)
    means = profile.mean(np.array([1.0, 1.25, 1.9, 2.2]), 1.0)
    np.testing.assert_allclose(means, [15, 17.5, 20, np.nan])


def test_running_statistics_pass_over_gaps():
    random = np.random.default_rng(0)
    depth, values = np.cumsum(random.uniform(0.05, 0.3, 50)), random.normal(size=50)
    values[::4] = np.nan
    means = [np.nanmean(values[np.abs(depth - at) <= 0.5]) for at in depth]
    medians = [np.nanmedian(values[max(at - 2, 0) : at + 3]) for at in range(50)]
    np.testing.assert_allclose(running_mean(values, depth, 1.0), means)
    np.testing.assert_allclose(running_median(values), medians)
