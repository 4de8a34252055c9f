from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.methods.classify import mixing, smoothing
from sonicproc.methods.classify.dictionaries import Dictionary
from sonicproc.methods.classify.features import Coefficients, EnergyCells
from sonicproc.methods.classify.learning import Method, Settings, TrainingSet
from sonicproc.methods.classify.moveout import Moveout
from sonicproc.methods.classify.portrait import portray, top_coordinates
from sonicproc.methods.classify.tables import Scaling
from sonicproc.methods.classify.validation import blocked_folds, error_of, well_folds
from sonicproc.model import Block
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave


def head_waves(frame, offset=ARRAY.centre):
    noise = np.random.default_rng(0).normal(0, 1e-3, frame.shape)
    moveout = Moveout(frequency=8000, offset=offset, slowest=190 * US_PER_FT, shear_lead=0.5)
    return moveout(Block.of([frame + noise], ARRAY), np.array([1e-6]), ARRAY.offsets[0])


@pytest.mark.parametrize(
    ("p", "s", "delay"), [(55, 100, 150e-6), (80, 135, 250e-6), (80, 135, 500e-6), (95, 178, 200e-6)]
)
def test_the_moveout_gives_the_waves_that_were_put_in_whatever_the_mud_delays_them_by(p, s, delay):
    frame = 0.1 * plane_wave(p * US_PER_FT, 8000, delay=delay, attenuation=0.5)
    frame += plane_wave(s * US_PER_FT, 8000, delay=delay) + 3 * plane_wave(230 * US_PER_FT, 8000, delay=delay)
    frame[3] = frame[3] * 0 + np.nan
    (features,), (times,) = head_waves(frame, ARRAY.offsets[0])
    assert_allclose(features[:3], [p * US_PER_FT, s * US_PER_FT, s / p], rtol=0.025)
    assert_allclose(features[3], 0.5, atol=0.06)
    assert_allclose(features[4], np.log(10), atol=0.5)
    assert_allclose(times, delay + 9e-6 * np.array([p, s]), atol=1.2 / 8000)


def test_slow_rock_has_no_shear_and_noise_no_wave():
    features = head_waves(plane_wave(120 * US_PER_FT, 8000)).features[0]
    assert_allclose(features[:2] / US_PER_FT, [120, 190], rtol=0.01)
    assert np.isnan(features[[2, 4]]).all() and np.isnan(head_waves(np.zeros((8, 512))).features).all()


def test_an_absent_value_follows_the_curves_that_it_goes_with():
    one, other = np.random.default_rng(0).normal(size=(2, 500))
    table = np.column_stack([one, 50 - 3 * one, np.exp(3 * other)])
    scaling = Scaling.of(table)
    whole, gappy = scaling(table), scaling(table * [1, np.nan, 1])
    assert_allclose(gappy[:, 1], whole[:, 1], rtol=0.06, atol=0.02)
    assert np.corrcoef(whole[:, 2], other)[0, 1] > 0.999
    assert_array_equal(scaling(np.full((1, 3), np.nan)), 0)
    table[::4, 0] = np.nan
    assert_array_equal(Scaling.of(table)(table)[:, 3], np.isnan(table[:, 0]))


def test_independent_members_are_weighed_by_their_precision():
    errors = np.random.default_rng(0).normal(size=(3, 4000, 1)) * np.array([1, 2, 2])[:, None, None]
    assert_allclose(mixing.fit_weights(errors, np.zeros((4000, 1))), [4 / 6, 1 / 6, 1 / 6], atol=0.02)


@pytest.mark.parametrize(("shared", "own", "enough"), [(1, 1, True), (0, 1.1, False), (0.99, 0, False)])
def test_a_member_is_enough_if_the_other_only_repeats_it_with_noise(shared, own, enough):
    first, noise = np.random.default_rng(0).normal(size=(2, 300, 1))
    outputs, folds = np.array([first, shared * first + own * noise]), blocked_folds(np.arange(300.0), 5)
    assert mixing.is_enough(np.array([True, False]), np.array([0, 1]), outputs, 0 * first, folds) == enough


def test_wells_are_held_out_whole_and_classes_can_count_alike():
    assert [list(fold.test) for fold in well_folds(np.array([0, 0, 2, 3, 3]), 5)] == [[0, 1], [2], [3, 4]]
    labels, guess = np.eye(3)[[0, 0, 0, 1]], np.eye(3)[[0, 0, 0, 0]]
    assert (error_of(guess, labels), error_of(guess, labels, balanced=True)) == (0.25, 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_the_smoothed_classes_are_the_likeliest_of_all_paths(seed):
    random = np.random.default_rng(seed)
    depth, scores = random.uniform(0.1, 0.6, 6).cumsum(), random.dirichlet(np.ones(3), 6)
    stays = np.exp(-np.diff(depth) / 1.5)

    def likelihood(path):
        return scores[range(6), path].prod() * np.prod(stays * (np.diff(path) == 0) + (1 - stays) / 3)

    assert tuple(smoothing.likeliest_classes(depth, scores, 1.5)) == max(
        product(range(3), repeat=6), key=likelihood
    )


def test_smoothing_takes_noise_from_beds_and_leaves_a_step_a_thin_bed_and_a_gap():
    truth = np.repeat([0.2, 0.8, 0.2, np.nan, 0.6], [60, 2, 60, 3, 60])
    noisy = truth + np.random.default_rng(0).normal(0, 0.03, len(truth))
    smooth = smoothing.within_beds(0.15 * np.arange(len(truth)), noisy, np.full(len(truth), 0.03), 1.0)
    assert np.nanstd(smooth - truth) < 0.65 * np.nanstd(noisy - truth)
    assert_allclose(smooth, truth, atol=0.06)


def test_the_drawn_functions_are_those_that_the_features_are_taken_with():
    trace = np.random.default_rng(0).normal(size=(1, 100))
    signed = Coefficients(dictionary=Dictionary(family="sine", samples=100))
    assert_allclose(trace @ signed.waveforms(np.arange(signed.width)).T, signed(trace), atol=1e-9)
    cells = EnergyCells.around(100, 0.11)
    columns = np.arange(cells.width)
    frequency = cells.boxes(columns)[:, 2:].mean(axis=1, keepdims=True)
    energy = abs(trace @ (cells.bells(columns) * np.exp(2j * np.pi * frequency * np.arange(100))).T) ** 2
    assert_allclose(np.log(energy + cells.floor), cells(trace), atol=1e-9)


def test_the_discriminant_function_is_the_pulse_that_tells_the_classes_apart():
    lag, kind = np.arange(128) - 80, np.arange(400) % 2
    pulse = np.exp(-((lag / 8) ** 2)) * np.cos(0.7 * lag)
    traces, response = (
        kind[:, None] * pulse + np.random.default_rng(0).normal(0, 0.5, (400, 128)),
        np.eye(2)[kind],
    )
    method = Method(features="ldb-ash", predictor="lda", coordinates=10)
    learner = TrainingSet(traces, response, Settings(dominant=0.1)).learn(method)
    portrait = portray(learner, traces, traces, np.full((400, 3), np.nan), response)
    basis = learner.extractor.transform.waveforms(learner.extractor.columns[top_coordinates(learner)])
    assert np.corrcoef(portrait.weights[:, 1] @ basis, pulse)[0, 1] > 0.85
    assert_allclose(portrait.means, [0 * pulse, pulse], atol=0.15)
