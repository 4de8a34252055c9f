import numpy as np
import pytest

from sonicproc.methods.logs.agreement import agreement
from sonicproc.methods.logs.matching import match_depths
from tests.finished import earth, rows

MAIN, REPEAT = rows(1000, 500), rows(1020, 300, 0.1)


@pytest.mark.parametrize("seed", range(6))
def test_a_shift_is_found_between_rows_through_noise_gaps_and_bias(seed):
    random = np.random.default_rng(seed)
    shift = random.uniform(-4, 4)
    one = earth(MAIN, seed) + random.normal(0, 1, 500)
    two = earth(REPEAT + shift, seed) + random.normal(3, 1, 300)
    one[200:215] = two[50:60] = np.nan
    assert match_depths(MAIN, REPEAT, [(one, two)]).shift == pytest.approx(shift, abs=0.025)


@pytest.mark.parametrize(
    "rock",
    [
        lambda depth, _: 0 * depth + 80,
        lambda depth, _: depth / 10,
        lambda depth, _: np.sin(2 * np.pi * depth / 2),
        lambda depth, log: np.random.default_rng(log).normal(size=len(depth)),
        earth,
        lambda depth, log: earth(depth + 8 * log),
    ],
    ids=["even", "a trend", "cyclic", "noise", "another well", "out of reach"],
)
def test_no_shift_is_given_unless_one_is_clearly_best(rock):
    assert match_depths(MAIN, REPEAT, [(rock(MAIN, 0), rock(REPEAT, 1))]) is None


def test_wrong_picks_show_in_the_rms_but_not_in_bias_or_scatter():
    difference = np.random.default_rng(0).normal(2, 0.5, 10_000)
    difference[:100] = 52
    found = agreement(difference, np.full(10_000, np.nan))
    assert (found.bias, found.scatter) == pytest.approx((2, 0.5), abs=0.03)
    assert found.rms == pytest.approx(np.sqrt(0.99 * 4.25 + 0.01 * 52**2), rel=0.01)
    assert found.rows_with_errors == 0
