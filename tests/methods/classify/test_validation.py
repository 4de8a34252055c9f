import numpy as np
import pytest

from sonicproc.methods.classify import preparation, validation


def test_blocked_folds_test_every_frame_once_and_keep_their_distance():
    position = np.r_[np.arange(60.0), 1e5 + np.arange(40)]
    folds = validation.blocked_folds(position, 10, guard=3.5)
    assert list(np.concatenate([fold.test for fold in folds])) == list(range(100))
    assert list(folds[1].train) == [*range(7), *range(23, 100)]
    assert list(folds[5].train) == [*range(47), *range(60, 100)]
    assert len(validation.blocked_folds(position[:20], 10, guard=50)[0].train) == 18


def test_random_folds_part_the_frames_by_their_seed():
    one, again, other = (validation.random_folds(50, 10, seed) for seed in (1, 1, 2))
    assert sorted(np.concatenate([fold.test for fold in one])) == list(range(50))
    assert all(sorted([*fold.train, *fold.test]) == list(range(50)) for fold in one)
    assert list(one[0].test) == list(again[0].test) != list(other[0].test)


def test_errors():
    assert validation.error_of(np.array([[3.0], [3]]), np.array([[3.0], [4]])) == pytest.approx(0.2)
    assert validation.error_of(np.array([[0.6, 0.4]] * 4), np.eye(2)[[0, 0, 0, 1]]) == 0.25


def test_the_first_method_stays_unless_another_is_clearly_better():
    first, lucky, better = np.ones(5), [0.2, 1.4, 0.3, 1.3, 0.8], [0.9, 0.88, 0.92, 0.9, 0.91]
    assert validation.clearly_best(np.array([first, lucky])) == 0
    assert validation.clearly_best(np.array([first, lucky, better])) == 2


def test_overconfident_scores_become_honest_probabilities():
    scores, response = np.tile([1.0, 0], (100, 1)), np.eye(2)[(np.arange(100) < 20).astype(int)]
    exponent = validation.fit_exponent(scores, response)
    assert validation.probabilities(scores, exponent)[0, 0] == pytest.approx(0.8, abs=0.02)


def test_the_spread_follows_the_error_at_each_value():
    random = np.random.default_rng(0)
    predicted = random.random(20000)
    spread = validation.fit_spread(predicted, predicted + random.normal(0, 0.1 + predicted), 0, 1)
    np.testing.assert_allclose(spread[[2, 4, 6]], [0.35, 0.6, 0.85], rtol=0.05)


@pytest.mark.parametrize(("first", "step"), [(20, 1), (20.3, 0.4), (31.7, 2.5), (30, 2)])
def test_resampling_keeps_a_tone_and_stops_aliases(first, step):
    n, resample = np.arange(200), preparation.resampler(first, step, 50, 200)
    above_nyquist = np.sin(2.6 * n) * (step > 1)
    found = resample((np.sin(0.5 * n) + above_nyquist)[None])[0]
    np.testing.assert_allclose(found, np.sin(0.5 * (first + step * np.arange(50))), atol=2e-3)


def test_noise_alone_is_no_signal_but_a_brief_arrival_beside_a_noisy_receiver_is():
    frames = np.random.default_rng(0).normal(size=(200, 8, 400))
    frames[100:, :, 100:130] += 3.5
    frames[150:, 3] = 1e3 * frames[0, 3]
    frames[:, :, :2] += 100
    assert list(preparation.has_signal(frames, np.ones((200, 8), bool), 36)) == [False] * 100 + [True] * 100


def test_span_mean():
    depth = np.array([0.0, 1, 2, 10])
    np.testing.assert_allclose(preparation.span_mean(depth, depth[:, None], 0, 2)[:, 0], [1, 1.5, 2, 10])
