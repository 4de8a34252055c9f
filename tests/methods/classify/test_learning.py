import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesRegressor

from sonicproc.methods.classify import best_basis, fitting
from sonicproc.methods.classify.dictionaries import Dictionary
from sonicproc.methods.classify.learning import Method, Settings, TrainingSet
from sonicproc.methods.classify.stepwise import stepwise
from sonicproc.methods.classify.validation import error_of


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize("symmetric", [False, True])
def test_energy_power_is_equations_6_and_7_over_all_pairs(random, symmetric):
    traces, classes = random.normal(size=(30, 16)), np.arange(30) % 3
    table = Dictionary(family="sine", samples=16).expand(traces)
    v = [(table[classes == y, 1, 5] ** 2).sum() / (traces[classes == y] ** 2).sum() for y in range(3)]
    pairs = [(a, b) for a in range(3) for b in range(3) if a < b or (symmetric and a != b)]
    expected = sum(v[a] * np.log2(v[a] / v[b]) for a, b in pairs)
    assert best_basis.energy_power(table, classes, symmetric)[16 + 5] == pytest.approx(expected)


def test_histogram_power_is_the_divergence_of_two_gaussians(random):
    classes = np.arange(40000) % 2
    values = random.normal(size=(40000, 3)) * [1, 1, 0] + classes[:, None] * [1, 0, 0]
    nats = np.log(2) * best_basis.histogram_power(values, classes, symmetric=False)
    np.testing.assert_allclose(nats, [0.5, 0, 0], atol=0.03)
    assert np.log(2) * best_basis.histogram_power(values, classes)[0] == pytest.approx(1, abs=0.06)


def cylinder_bell_funnel(count, random):
    kind = np.arange(count) % 3
    along = (np.arange(1, 129) - random.integers(16, 33, (count, 1))) / random.integers(32, 97, (count, 1))
    shape = np.choose(kind[:, None], [1 + 0 * along, along, 1 - along]) * (abs(along - 0.5) <= 0.5)
    return random.normal(6, 1, (count, 1)) * shape + random.normal(size=shape.shape), np.eye(3)[kind]


@pytest.mark.parametrize("features", ["ldb-energy", "ldb-ash"])
def test_ldb_beats_raw_samples_on_cylinder_bell_funnel(random, features):
    training_set = TrainingSet(*cylinder_bell_funnel(300, random), Settings(0.1))
    traces, response = cylinder_bell_funnel(1500, random)
    raw = error_of(training_set.learn(Method(features="samples", predictor="lda"))(traces), response)
    local = error_of(
        training_set.learn(Method(features=features, predictor="lda", coordinates=20))(traces), response
    )
    assert local < 0.7 * raw < 0.15


# To a linear evaluator all bases are nearly as good, so a tree cannot rely on the one that it picks.
@pytest.mark.parametrize(
    ("features", "predictor"), [("lrb-tree", "tree"), ("lrb-tree", "stepwise"), ("lrb-stepwise", "stepwise")]
)
def test_lrb_finds_the_wavelet_that_carries_the_response(random, features, predictor):
    dictionary = Dictionary(family="sine", samples=32)
    wavelet = dictionary.synthesise(np.eye(32)[[21]], 1)[0]
    traces = random.normal(size=(600, 32))
    response = 5 + traces @ wavelet[:, None] + random.normal(0, 0.01, (600, 1))
    training_set = TrainingSet(traces[:400], response[:400], Settings(0.1))
    learner = training_set.learn(Method(features=features, predictor=predictor))
    assert error_of(learner(traces[400:]), response[400:]) < 0.05
    first, last, low, high = learner.extractor.transform.boxes(learner.extractor.columns[:1])[0]
    assert first <= 24 <= last and low - 0.03 <= 5.5 / 32 <= high + 0.03


def test_stepwise_drops_a_stand_in_and_reports_the_least_squares_residual(random):
    a, b, noise = random.normal(size=(3, 200))
    features = np.column_stack([a + b + 0.3 * noise, a, b, np.ones(200), a])
    response = a + b + random.normal(0, 0.05, 200)
    kept, residual = stepwise(features, response)
    assert list(kept) == [1, 2]
    assert residual == pytest.approx(np.linalg.lstsq(features[:, 1:4], response)[1][0])


def test_exported_trees_answer_as_scikit_learn_does(random):
    features, response = random.normal(size=(80, 5)), random.normal(size=(80, 3))
    forest = ExtraTreesRegressor(4, random_state=0).fit(features, response)
    new = random.normal(size=(200, 5))
    np.testing.assert_allclose(fitting.export_trees(forest.estimators_)(new), forest.predict(new))


@pytest.mark.parametrize("seen", [(0, 1), (1, 3), (0, 2, 3)])
def test_exported_lda_answers_as_scikit_learn_does_though_classes_are_missing(random, seen):
    classes = random.choice(seen, 90)
    features = random.normal(size=(90, 4)) + classes[:, None]
    expected = np.zeros((90, 4))
    expected[:, seen] = LinearDiscriminantAnalysis().fit(features, classes).predict_proba(features)
    np.testing.assert_allclose(
        fitting.fit_lda(features, np.eye(4)[classes]).predictor(features), expected, atol=1e-4
    )


def test_lda_uses_a_feature_that_is_constant_within_classes():
    response = np.eye(2)[np.arange(20) % 2]
    assert error_of(fitting.fit_lda(response[:, :1], response).predictor(response[:, :1]), response) == 0


def test_the_kernel_follows_a_curve_and_names_the_feature_that_counts(random):
    features = random.uniform(-1, 1, (200, 2))
    fit = fitting.fit_kernel(features, np.sin(2 * features[:, 1:]))
    np.testing.assert_allclose(fit.predictor(0.8 * features), np.sin(1.6 * features[:, 1:]), atol=0.05)
    assert fit.importance[1] > 100 * fit.importance[0]


@pytest.mark.parametrize("predictor", ["blend", "tree", "stepwise"])
def test_identical_traces_give_the_mean_response(predictor):
    traces, response = np.tile(np.sin(np.arange(32)), (30, 1)), np.arange(30.0)[:, None]
    learner = TrainingSet(traces, response, Settings(0.15, trees=2)).learn(
        Method(features="energy", predictor=predictor)
    )
    np.testing.assert_allclose(learner(traces[:2]), 14.5, atol=0.01)


def test_a_tree_does_not_depend_on_the_unit_of_the_response(random):
    features = random.normal(size=(100, 2))
    small, large = (fitting.fit_tree(features, size * features[:, :1], 0).predictor for size in (1e-12, 1))
    np.testing.assert_allclose(1e12 * small(features), large(features), atol=1e-9)
