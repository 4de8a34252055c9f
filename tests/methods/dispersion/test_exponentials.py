import numpy as np
import pytest
from scipy.linalg import hankel

from sonicproc.methods.dispersion.exponentials import amplitude_ratio, fit_exponentials
from sonicproc.methods.dispersion.hankel import Hankel
from sonicproc.methods.dispersion.poles import pencil_poles, prony_poles
from tests.methods.dispersion import literal

ALL = np.ones(8, bool)
POLES = np.exp([-0.05 - 0.6j, -0.02 + 2.2j, -0.1 - 2.0j])
SIZES = np.array([1, 0.7j, -0.5])


def series(terms, noise=0.0, count=1, samples=8):
    random = np.random.default_rng(1)
    exact = POLES[:terms] ** np.arange(samples)[:, None] @ SIZES[:terms]
    return exact + noise * (random.normal(size=(count, samples, 2)) @ [1, 1j]) / np.sqrt(2)


@pytest.mark.parametrize("samples", [2, 3, 4, 8, 13, 24])
@pytest.mark.parametrize("noise", [1e-4, 10])
def test_the_decomposition_is_lapacks(samples, noise):
    data, rows = series(2, noise, 70, samples), samples // 2 + 1
    found = Hankel.of(data)
    u, values, _ = np.linalg.svd([hankel(x[:rows], x[rows - 1 :]) for x in data], full_matrices=False)
    np.testing.assert_allclose(found.energies, values**2, rtol=1e-3)
    np.testing.assert_allclose(abs(np.einsum("ncr,nrc->nc", found.vectors.conj(), u)), 1, atol=1e-4)


@pytest.mark.parametrize(
    ("fast", "slow"), [(prony_poles, literal.prony_poles), (pencil_poles, literal.pencil_poles)]
)
@pytest.mark.parametrize(("order", "samples"), [(1, 4), (1, 8), (2, 8), (3, 8), (3, 13)])
def test_poles_and_amplitudes_are_those_of_the_equations(fast, slow, order, samples):
    data = series(order, 0.02, 5, samples)
    model = fit_exponentials(data, np.ones(samples, bool), fast, order)
    for x, poles, sizes in zip(data, model.poles, model.amplitudes, strict=True):
        np.testing.assert_allclose(np.sort_complex(poles), np.sort_complex(slow(x, order)), atol=1e-8)
        np.testing.assert_allclose(sizes, literal.amplitudes(x, poles)[0], atol=1e-8)


@pytest.mark.parametrize("estimator", [prony_poles, pencil_poles])
@pytest.mark.parametrize("terms", [1, 2, 3])
def test_exact_series_give_their_own_order_and_poles(estimator, terms):
    poles = fit_exponentials(series(terms), ALL, estimator).poles[0]
    np.testing.assert_allclose(
        np.sort_complex(poles[np.isfinite(poles)]), np.sort_complex(POLES[:terms]), atol=1e-8
    )


@pytest.mark.parametrize("terms", [1, 2])
def test_noise_is_seldom_taken_for_a_mode(terms):
    orders = np.isfinite(fit_exponentials(series(terms, 0.05, 500), ALL, pencil_poles).poles).sum(axis=1)
    assert np.mean(orders == terms) > 0.9


def test_the_pencil_leaves_damping_unbiased_where_linear_prediction_does_not():
    data = series(1, 0.2, 4000)
    pencil, prony = (-np.log(abs(each(Hankel.of(data), 1)[0])).mean() for each in (pencil_poles, prony_poles))
    assert pencil == pytest.approx(0.05, abs=0.002)
    assert prony > 0.08


def test_the_stated_error_is_the_scatter():
    model = fit_exponentials(series(1, 0.05, 2000), ALL, pencil_poles, 1)
    assert np.sqrt(np.mean(model.errors**2)) == pytest.approx(np.angle(model.poles).std(), rel=0.1)


def test_the_two_directions_disagree_on_poles_of_noise():
    confirmed = pencil_poles(Hankel.of(series(1, 0.05, 500)), 2)[1]
    assert confirmed.any(axis=1).all()
    assert confirmed.all(axis=1).mean() < 0.5


@pytest.mark.parametrize("gap", range(1, 7))
def test_a_missing_sample_is_bridged(gap):
    known, data = np.arange(8) != gap, series(2)
    data[:, gap] = 100
    poles = fit_exponentials(data, known, pencil_poles, 2).poles[0]
    np.testing.assert_allclose(np.sort_complex(poles), np.sort_complex(POLES[:2]), atol=0.005)


@pytest.mark.parametrize("skip", [1, 2, 4])
def test_the_amplitude_ratio_gives_each_term_its_damping(skip):
    model = fit_exponentials(series(2), ALL, prony_poles, 2)
    np.testing.assert_allclose(
        np.sort(amplitude_ratio(series(2), ALL, model, prony_poles, skip)[0]), [0.02, 0.05]
    )


def test_the_amplitude_ratio_is_absent_when_too_little_is_left():
    model = fit_exponentials(series(2), ALL, prony_poles, 2)
    for skip in (6, 9):
        assert np.isnan(amplitude_ratio(series(2), ALL, model, prony_poles, skip)).all()
