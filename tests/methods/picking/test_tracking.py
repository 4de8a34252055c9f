import itertools

import numpy as np
import pytest

from sonicproc.methods.picking.tracking import GAP_COST, JUMP_COST, choose, track

STEP = 0.1524


def path_value(path, slowness, score, depth, absent):
    value = sum(absent if state < 0 else score[frame, state] for frame, state in enumerate(path))
    for frame, (before, now) in enumerate(itertools.pairwise(path)):
        if min(before, now) < 0:
            cost = GAP_COST * (before != now)
        else:
            cost = JUMP_COST * min(
                (np.log(slowness[frame + 1, now] / slowness[frame, before]) / 0.06) ** 2, 1
            )
        value -= cost * np.exp(-(((depth[frame + 1] - depth[frame]) / 1.5) ** 2))
    return value


@pytest.mark.parametrize("seed", range(10))
def test_no_path_beats_the_tracked_one(seed):
    random = np.random.default_rng(seed)
    case = (
        random.uniform(90, 110, (6, 2)),
        random.uniform(0.1, 0.5, (6, 2)),
        np.cumsum(random.uniform(0, 1, 6)),
        0.3,
    )
    best = max(path_value(path, *case) for path in itertools.product((-1, 0, 1), repeat=6))
    assert path_value(track(*case), *case) == pytest.approx(best)


def test_boundaries_stay_sharp_and_a_lone_rival_loses():
    truth = np.repeat([60.0, 110.0], 10)
    slowness = np.column_stack([truth, np.full(20, 170.0)])
    score = np.column_stack([np.full(20, 0.8), np.full(20, 0.3)])
    score[4, 1] = 0.95
    np.testing.assert_array_equal(choose(slowness, track(slowness, score, STEP * np.arange(20), 0.25)), truth)


def test_a_far_station_is_judged_alone():
    slowness, score = np.tile([60.0, 170.0], (3, 1)), np.array([[0.8, 0.3], [0.8, 0.95], [0.8, 0.3]])
    assert list(track(slowness, score, np.array([0, 20.0, 40.0]), 0.25)) == [0, 1, 0]


def test_gaps_are_absent_and_never_filled():
    slowness = np.array([[60.0], [np.nan], [np.nan], [61.0], [61.0]])
    score = np.array([[0.9], [np.nan], [np.nan], [0.9], [0.05]])
    assert list(track(slowness, score, STEP * np.arange(5), 0.25)) == [0, -1, -1, 0, -1]
