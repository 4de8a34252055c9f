import numpy as np
import pytest

from sonicproc.methods.attenuation.gains import pooled_gains, survey_gains
from sonicproc.model import Block, Geometry

GEOMETRY = Geometry(40e-6, tuple(2.7 + 0.15 * np.arange(8)))
GAINS = np.exp(np.array([0.05, -0.01, 0.06, 0.0, -0.05, 0.03, -0.07, -0.01]))


def tube_waves(gains, loss=lambda frequency, q: np.pi * frequency * 7e-4 / q, noise=1e-3, frames=30):
    """A Ricker pulse that loses `loss` Np/m, in rock of another slowness and Q at each frame."""
    random = np.random.default_rng(1)
    frequency, offsets = np.fft.rfftfreq(256, 40e-6), np.array(GEOMETRY.offsets)[:, None]
    slowness, q = random.uniform(7e-4, 8e-4, (frames, 1, 1)), random.uniform(40, 90, (frames, 1, 1))
    pulse = frequency**2 * np.exp(-((frequency / 1200) ** 2) - 2j * np.pi * frequency * 1e-3)
    traces = np.fft.irfft(pulse * np.exp(-(2j * np.pi * frequency * slowness + loss(frequency, q)) * offsets))
    traces = traces / np.abs(traces).max() * gains[:, None]
    return traces + noise * random.standard_normal(traces.shape)


def surveyed(traces, has_tube_wave=True):
    return survey_gains(Block.of(traces, GEOMETRY), has_tube_wave)


def trend(factors):
    return np.polyfit(GEOMETRY.offsets, np.log(factors), 1)[0]


def test_the_gains_are_found_with_their_tilt():
    gains = pooled_gains(surveyed(tube_waves(GAINS)), [])
    assert trend(GAINS) < -0.05
    assert gains.factors == pytest.approx(GAINS, abs=0.003)
    assert abs(trend(gains.factors / GAINS)) < 2 * gains.tilt_error < 0.02


@pytest.mark.parametrize("noise", [1e-3, 5e-2])
def test_matched_receivers_are_left_alone(noise):
    gains = pooled_gains(surveyed(tube_waves(np.ones(8), noise=noise)), [])
    assert gains.factors == pytest.approx(1, abs=0.001 + noise / 5)


def test_a_loss_that_is_the_same_at_all_frequencies_is_not_taken_for_a_tilt():
    gains = pooled_gains(surveyed(tube_waves(GAINS, loss=lambda frequency, q: 3 / q)), [])
    assert trend(gains.factors) == pytest.approx(0, abs=1e-6)
    assert gains.tilt_error > abs(trend(GAINS)) / 2


def test_a_loss_that_grows_as_the_square_of_frequency_leaves_the_tilt_right():
    gains = pooled_gains(
        surveyed(tube_waves(GAINS, loss=lambda frequency, q: (frequency / 600) ** 2 / q)), []
    )
    assert abs(trend(gains.factors / GAINS)) < min(2 * gains.tilt_error, 0.01)


def test_a_tilt_passes_only_to_a_firing_with_the_same_pattern():
    tube = surveyed(tube_waves(GAINS))
    same, other = (surveyed(tube_waves(gains), has_tube_wave=False) for gains in (GAINS, GAINS[::-1]))
    assert pooled_gains(same, [tube]).factors == pytest.approx(GAINS, abs=0.003)
    assert trend(pooled_gains(other, [tube]).factors) == pytest.approx(0, abs=1e-6)


def test_a_dead_receiver_and_some_wild_frames_do_not_move_the_others():
    traces = tube_waves(GAINS)
    traces[:, 3] = 0
    traces[::4] *= np.random.default_rng(2).uniform(0.5, 2, (8, 8, 1))
    ratio = np.delete(pooled_gains(surveyed(traces), []).factors / GAINS, 3)
    assert ratio / ratio.mean() == pytest.approx(1, abs=0.004)


@pytest.mark.parametrize("traces", [np.zeros((5, 8, 64)), tube_waves(GAINS, frames=1), np.eye(8, 4)[None]])
def test_too_little_to_go_on_gives_gains_of_one(traces):
    assert (pooled_gains(surveyed(traces), []).factors == 1).all()
