import numpy as np
import pytest

from sonicproc.methods.attenuation.disturbance import HEAD_WAVE, Signs, disturbances
from sonicproc.methods.attenuation.rating import Loss, rated
from sonicproc.methods.picking.path import Path
from sonicproc.methods.picking.picks import Flag
from tests.support import ARRAY


def rating(values, noise, length=0.0, slowness=1.0, disturbed=None):
    ones = np.ones(len(values))
    loss = Loss(np.array(values), noise * ones, 0 * ones, 0.13 * ones)
    depth = 0.1524 * np.arange(len(ones))
    return rated(loss, np.zeros(len(ones), int), disturbed or {}, slowness * ones, depth, length)


def test_a_small_loss_is_a_bound_and_a_doubtful_one_is_null():
    found = rating([0.02, 0.003, -0.002, -0.02, 0.01, 0.1, np.nan], np.array([2, 2, 2, 2, 20, 20, 2]) / 1000)
    null = Flag.UNCERTAIN | Flag.NOT_FOUND
    assert list(found.flags) == [0, Flag.BOUND, Flag.BOUND, null, null, 0, Flag.NOT_FOUND]
    assert found.q == pytest.approx([50, 1 / 0.007, 1 / 0.004, np.nan, np.nan, 10, np.nan], 0.04, nan_ok=True)
    assert found.loss[2] == -0.002


def test_averaging_takes_out_noise_but_not_a_shared_misfit():
    noisy = 0.02 + 0.004 * np.random.default_rng(0).standard_normal(2000)
    found = rating(noisy, 0.004, length=1.25)
    assert found.loss.std() == pytest.approx(0.004 / 3, rel=0.25)
    assert np.mean(abs(found.loss - 0.02) < 2 * found.error) > 0.9 and np.median(found.error) < 0.003
    assert rating(np.full(20, 0.02), 0.004, length=1.25).error == pytest.approx(0.004, rel=0.02)


@pytest.mark.parametrize(("other", "slowness"), [(0.05, 1.0), (0.012, 1.1)])
def test_averaging_stops_at_another_loss_or_another_rock(other, slowness):
    values = np.repeat([0.01, other], 10)
    assert rating(values, 0.002, 2.0, np.repeat([1, slowness], 10)).loss == pytest.approx(values)


@pytest.mark.parametrize("source_below", [True, False])
def test_a_cave_is_felt_across_the_array_and_on_the_way_from_the_source(source_below):
    depth = 0.1524 * np.arange(81)
    caliper = np.where(np.arange(81) == 40, 0.33, 0.216)
    found = disturbances(
        Path(depth, ARRAY, source_below), {Flag.CAVE: Signs(np.log([caliper]), 0)}, HEAD_WAVE
    )
    flagged = rating(np.full(81, 0.05), 0.002, disturbed=found).flags & Flag.CAVE > 0
    flagged = np.flatnonzero(flagged if source_below else flagged[::-1])
    assert 12 < flagged[0] < 20 and 43 <= flagged[-1] < 48 and (np.diff(flagged) == 1).all()
