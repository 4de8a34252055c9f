import numpy as np
import pytest
from scipy.special import rgamma

from sonicproc.borehole.modes.curves import WellCurves
from sonicproc.borehole.modes.tables.empty import empty_hole
from sonicproc.methods.guided.alford import principal_direction, rotate
from sonicproc.methods.guided.prior import Prior, curves, head_wave_pull
from sonicproc.methods.guided.scan import dispersive_semblance, plan_trials
from sonicproc.methods.guided.spectra import Band, whiten
from sonicproc.model import Geometry
from tests.support import plane_wave

MODEL = np.log([[1 / 1300, 1 / 2700, 1 / 1500, 0.22, 0.45]])


@pytest.mark.parametrize("offsets", [3 + 0.1524 * np.arange(8), [3, 3.1, 3.37, 3.5, 3.93]])
def test_the_scan_is_the_literal_sum(offsets):
    geometry = Geometry(40e-6, tuple(offsets))
    band = Band.around(2500, geometry, 256)
    traces = plane_wave(1 / 1200, 2500, geometry, 256) + np.random.default_rng(0).normal(
        0, 0.02, (len(offsets), 256)
    )
    spectra = whiten(traces[None], np.ones((1, len(offsets)), bool), band, np.zeros(1, bool))
    trials, prior = (
        plan_trials(band),
        Prior(
            MODEL,
            np.ones((1, 5)),
            np.array([1e3]),
            np.array([[0, 1]]),
            np.zeros(1),
            WellCurves((empty_hole("flexural"),), np.zeros(1, int)),
        ),
    )
    wavenumber = curves(prior.curves, prior.models(trials.shear[None])[0], band.frequencies) * band.omega
    beams = (spectra.whitened * np.exp(1j * wavenumber[:, None] * geometry.positions[:, None])).sum(axis=1)
    weights = np.sqrt(band.octaves)
    literal = np.abs(beams) ** 2 @ weights / (len(offsets) * (np.abs(spectra.whitened) ** 2 @ weights).sum())
    assert dispersive_semblance(spectra, band, trials, prior)[0] == pytest.approx(literal, abs=0.02)


@pytest.mark.parametrize("lag", [0.02, 0.2, 0.5, 1.2, 2.0])
def test_the_head_wave_pull_follows_volterras_function(lag):
    t = np.linspace(0, 40, 4001)
    terms = (1j * lag) ** t * rgamma(t)
    expected = ((t * terms).sum() / terms.sum()).imag - lag
    slowness = np.array([[1 / 1300 + lag / (2 * np.pi * 2500 * 4)]])
    assert 4 * head_wave_pull(MODEL, slowness, np.array([2500.0]), 4) == pytest.approx(expected, abs=0.01)


def test_alford_rotation_undoes_a_turn_and_knows_its_error():
    random = np.random.default_rng(0)
    geometry = Geometry(40e-6, tuple(3 + 0.15 * np.arange(8)))
    fast, slow = (plane_wave(slowness, 2500, geometry, 200) for slowness in (600e-6, 610e-6))
    angle = random.uniform(-np.pi / 2, np.pi / 2, 60)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    exact = np.einsum("ikf,jkf,krn->ijfrn", turn, turn, np.array([fast, slow])).reshape(4, 60, 8, 200)
    along, across = rotate(exact, angle)
    assert np.abs(along - fast).max() < 1e-5 and np.abs(across - slow).max() < 1e-5
    found = principal_direction((exact + random.normal(0, 0.03, exact.shape)).astype(np.float32), 10)
    first_is_fast = found.lag > 0
    miss = (found.angle + np.where(first_is_fast, 0, np.pi / 2) - angle + np.pi / 2) % np.pi - np.pi / 2
    assert np.abs(miss).max() < np.radians(3) and 0.6 < np.std(miss / found.error) < 1.5
