"""The fit of shear, mud and tilt, on equations made from known values."""

import numpy as np
import pytest

from sonicproc.methods.attenuation.guided import Equations
from sonicproc.methods.attenuation.shear import Constants, Wave, fit_well, shear_loss

FRAMES, MUD, TILT = 200, 1 / 40, 0.02
SHEAR = np.random.default_rng(0).uniform(0.005, 0.06, FRAMES)
EVERY = np.ones(FRAMES, bool)


def wave(is_tube, more=0.0, noise=0.01):
    """With `more` Np/m at all frequencies. Shear's share of a bending wave falls with frequency."""
    random, half = np.random.default_rng(is_tube), np.linspace(1, 5, 10) * np.linspace(1, 2, FRAMES)[:, None]
    share = np.linspace(0.1, 0.4, FRAMES)[:, None] if is_tube else np.linspace(1, 0.4, 10)
    measured = half * (share * SHEAR[:, None] + (1 - share) * MUD) + TILT + np.reshape(more, (-1, 1))
    measured += noise * random.standard_normal(half.shape)
    terms = np.stack([half * share, half * (1 - share), 0 * half, 1 + 0 * half, measured], axis=2)
    found = Equations(terms, np.full(half.shape, 0.01**-2), np.ones(half.shape))
    return Wave(found.gram, found.share.sum(axis=1), is_tube, 0)


def fitted(waves, mud_q=None):
    fit = fit_well(waves, Constants.prior(mud_q, False, [0.03]), EVERY)
    believed = [each for each, keep in zip(waves, fit.believed, strict=True) if keep]
    return fit, *shear_loss(believed, fit.constants, FRAMES, False)


def test_mud_and_tilt_are_found_and_the_errors_hold():
    fit, loss, tube_only = fitted([wave(False), wave(True)])
    assert fit.believed == (True, True) and not tube_only.any()
    assert fit.constants.values == pytest.approx([MUD, 0, TILT], abs=0.002)
    assert 0.4 < np.std((loss.value - SHEAR) / np.hypot(loss.noise, loss.bias)) < 1.1


def test_a_stated_mud_is_kept():
    assert fitted([wave(False)], mud_q=50)[0].constants.values[0] == pytest.approx(1 / 50, abs=1e-4)


def test_the_mud_gives_no_energy_back():
    found = Constants(np.array([-0.01, 0.02, 0.03]), np.array([[1, 0, -1], [0, 1, 0], [-1, 0, 2]]) * 1e-4)
    assert found.without_gain().values == pytest.approx([0, 0.02, 0.02])


def test_a_tube_wave_that_loses_too_much_everywhere_is_left_out():
    fit, loss, _ = fitted([wave(False), wave(True, more=0.1)])
    assert fit.believed == (True, False) and np.abs(loss.value - SHEAR).mean() < 0.002


def test_a_permeable_bed_is_not_low_q():
    permeable = (np.arange(FRAMES) > 170) * 0.15
    fit, loss, _ = fitted([wave(False), wave(True, more=permeable)])
    assert fit.believed == (True, True) and np.abs(loss.value - SHEAR)[permeable > 0].mean() < 0.002


def test_noise_beyond_what_the_points_claim_raises_the_error():
    quiet, noisy = (fitted([wave(False, noise=noise)])[1] for noise in (0.01, 0.04))
    assert np.median(noisy.noise / quiet.noise) > 2.5


def test_a_tube_wave_alone_says_so_and_no_wave_gives_nothing():
    assert fitted([wave(True)])[2].all()
    assert np.isnan(fitted([Wave(np.zeros((FRAMES, 5, 5)), np.zeros(FRAMES), False, 0)])[1].value).all()
