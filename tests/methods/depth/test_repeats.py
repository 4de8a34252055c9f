"""Stacks of frames whose signal is known."""

import numpy as np
import pytest

from sonicproc.borehole.synthetic.recorder import band_noise
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.methods.depth.repeats import stacked
from sonicproc.model import Firing, Well
from tests.io.builders import load_block

TIME = np.arange(400)


def frame(p=6.0):
    """Six receivers. P moves out by `p` samples a receiver, and is 3% of a Stoneley wave that is the same."""

    def pulse(start, moveout, period):
        late = (TIME - start - moveout * np.arange(6)[:, None]) / period
        return np.exp(-(late**2)) * np.cos(2 * np.pi * late)

    return 0.03 * pulse(12 * p, p, 12) + pulse(220, 12, 20)


def noisy(count, level, seed=0, signal=None):
    noise = band_noise(np.random.default_rng(seed), (count, 6, len(TIME)), 1, 0.01, 0.2)
    return (frame() if signal is None else signal) + np.reshape(level, (-1, 1, 1)) * noise


def error(stack):
    """The rms of what is not signal, at the signal's own scale."""
    gain = np.vdot(stack, frame()) / np.vdot(frame(), frame())
    return (stack / gain - frame()).std()


@pytest.mark.parametrize("level", [0.001, 0.03, 0.1, 0.6])
def test_noise_falls_as_the_root_of_the_count_whatever_the_gains_and_batches(level):
    frames = noisy(25, level) * np.random.default_rng(1).uniform(0.5, 4, (25, 1, 1))
    assert error(stacked(np.array_split(frames, 4))) == pytest.approx(level / 5, rel=0.15)


def test_a_noisy_frame_counts_for_less():
    assert error(stacked([noisy(3, [0.05, 0.005, 0.005])])) == pytest.approx(0.005 / 2**0.5, rel=0.1)


@pytest.mark.parametrize("at", [0, 2])
@pytest.mark.parametrize(
    "fault", ["dead", "absent", "reversed", "noisy", "clipped", "spike", "blank", "no source"]
)
def test_a_bad_frame_does_not_get_into_the_stack(fault, at):
    frames = noisy(4, 0.002)
    bad, noise = frames[at], noisy(1, 0.4, 9, 0)[0]
    match fault:
        case "dead" | "absent" | "reversed":
            bad[2] *= {"dead": 0, "absent": np.nan, "reversed": -1}[fault]
        case "noisy":
            bad[2] += noise[2]
        case "clipped":
            bad[:] = np.clip(bad, -0.3, 0.3)
        case "spike":
            bad[1, 50] += 1
        case "blank" | "no source":
            bad[:] = noise * (fault != "blank")
    assert error(stacked([frames])) < 0.002 / 3**0.5 * 1.1


def test_one_frame_with_a_signal_outranks_many_without():
    frames = np.concatenate([noisy(3, 0.3, 9, 0), noisy(1, 0.01)])
    assert stacked([frames]) == pytest.approx(frames[3])


def test_another_rock_is_not_stacked_though_only_its_weak_p_differs():
    frames = np.concatenate([noisy(1, 0.0005), noisy(1, 0.0005, 1, frame(p=6.4))])
    assert np.corrcoef(frames.reshape(2, -1))[0, 1] > 0.99
    assert stacked([frames]) == pytest.approx(frames[0])


def test_frames_without_noise_or_signal():
    assert stacked([np.array([frame(), 2 * frame()])]) == pytest.approx(frame())
    assert np.isnan(stacked([np.full((2, 6, 40), np.nan)])).all()
    assert not stacked([np.zeros((2, 1, 2))]).any()


def test_the_components_of_a_cross_dipole_keep_one_gain(tmp_path):
    """The first frame, at a tenth of the others' gain, has a dead receiver in xx alone."""
    shares = {"xx": 1, "xy": 0, "yx": 0.3, "yy": 0.8}
    gains = np.array([1, 10, 10])[:, None, None]
    traces = {
        pair: gains * noisy(3, 0.002, n, share * frame()) for n, (pair, share) in enumerate(shares.items())
    }
    traces["xx"][0, 1] = 0
    offsets = tuple(np.arange(6) + 1.0)
    firings = tuple(
        Firing(f"dipole_{pair}", "dipole", 6, 400, 4e-5, offsets, component=pair) for pair in shares
    )
    well = Well("", "", np.full(3, 100.0), "m", firings)
    write_waveforms(tmp_path / "well.h5", well, lambda firing, rows: traces[firing.component][rows])
    peaks = [load_block(tmp_path / "well.h5", firing.name).waveforms.max() for firing in firings]
    assert np.array(peaks) / peaks[0] == pytest.approx(list(shares.values()), abs=0.01)
