import numpy as np
import pytest

from sonicproc.methods.depth.pooling import pooled_slowness

DEPTH, REACH = 0.15 * np.arange(400), 0.5


def pool(shear, error, witness, depth=DEPTH):
    return pooled_slowness(shear, np.full(len(shear), error), witness[:, None], depth, REACH)


def noisy(truth, error=0.03):
    return truth * np.exp(np.random.default_rng(0).normal(0, error, len(truth)))


def test_seven_frames_of_one_rock_cut_the_scatter_by_their_root():
    shear, error = pool(noisy(np.ones(400)), 0.03, np.ones(400))
    assert np.log(shear).std() == pytest.approx(0.03 / np.sqrt(7), rel=0.2)
    assert error[3:-3] == pytest.approx(0.03 * np.sqrt(0.5 + 0.5 / 7), rel=0.05)


def test_a_bed_of_one_frame_keeps_its_value():
    truth = np.where(np.arange(400) % 5 == 0, 1.06, 1.0)
    assert pool(truth, 0.03, truth)[0] == pytest.approx(truth)


def test_precise_distant_and_absent_picks_are_left_alone():
    shear = noisy(np.ones(400))
    shear[7] = np.nan
    assert np.array_equal(pool(shear, 0.009, np.ones(400))[0], shear, equal_nan=True)
    assert np.array_equal(pool(shear, 0.03, np.ones(400), 10 * DEPTH)[0], shear, equal_nan=True)
    assert np.flatnonzero(np.isnan(pool(shear, 0.03, np.ones(400))[0])).tolist() == [7]
