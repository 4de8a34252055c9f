import numpy as np
import pytest
import scipy.signal

from sonicproc.errors import UsageError
from sonicproc.methods.conditioning.filters import apply_filter, butterworth
from sonicproc.methods.conditioning.spectrum import typical_spectrum
from sonicproc.model import Block, Firing, Geometry
from sonicproc.steps.registry import find_step
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave

UNEVEN = Geometry(10e-6, (2.4, 2.55, 2.8, 3.05, 3.05, 3.3, 3.6))


def condition(name, frames, geometry=ARRAY, **parameters):
    block = Block.of(np.reshape(frames, (-1, *np.shape(frames)[-2:])), geometry)
    step, firing = find_step(name), Firing("monopole", "monopole", *block.waveforms.shape[1:])
    return step.prepare(step.parameters.model_validate(parameters), firing, block).transform(block)


def wave_train(geometry=ARRAY, seed=0):
    waves = [(65, 10e3, 0.05), (120, 8e3, 0.6), (220, 3e3, 1.0)]
    frame = sum(size * plane_wave(p * US_PER_FT, f, geometry, attenuation=0.3) for p, f, size in waves)
    return frame + np.random.default_rng(seed).normal(0, 1e-3, frame.shape)


def test_filter_equals_scipys_butterworth():
    traces = np.random.default_rng(0).normal(size=(37, 300))
    traces[:, 0] = 0
    sections = [
        scipy.signal.butter(4, f, kind, fs=1e5, output="sos") for f, kind in ((2e3, "high"), (2e4, "low"))
    ]
    expected = scipy.signal.sosfilt(np.vstack(sections), traces)
    np.testing.assert_allclose(apply_filter(traces, butterworth(2e3, 2e4, 1e-5)), expected, atol=1e-5)


def test_bandpass_puts_nothing_ahead_of_an_arrival_unless_zero_phase():
    frame = plane_wave(220 * US_PER_FT, 3e3)
    causal = condition("bandpass", frame, band="3kHz:20kHz").waveforms[0]
    both_ways = condition("bandpass", frame, band="3kHz:20kHz", zero_phase=True).waveforms[0]
    assert np.abs(causal[0, :205]).max() < 1e-5 < np.abs(both_ways[0, :205]).max()
    assert np.argmax(both_ways[0]) == np.argmax(frame[0])


def test_an_offset_does_not_ring_the_filter():
    frame = wave_train()
    shifted, plain = (
        condition("bandpass", each, band="2kHz:20kHz").waveforms for each in (frame + 50, frame)
    )
    np.testing.assert_allclose(shifted, plain, atol=1e-4)


def test_a_band_above_nyquist_is_refused():
    with pytest.raises(UsageError, match="Nyquist"):
        condition("bandpass", wave_train(), band="5kHz:60kHz")


@pytest.mark.parametrize(("peak", "interval"), [(1e3, 40e-6), (8e3, 10e-6), (25e3, 4e-6)])
def test_dominant_frequency_of_a_ricker_pulse_under_road_noise(peak, interval):
    geometry = Geometry(interval, (1.0, 1.2, 1.4))
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (20, 3, 1))
    hum = 0.3 * np.sin(2 * np.pi * peak / 5 * geometry.times(512) + phases)
    spectrum = typical_spectrum(plane_wave(1e-4, peak, geometry) + hum, interval)
    # The centroid of f^5 exp(-2 f^2) is Gamma(3.5) / Gamma(3) / sqrt(2) = 1.175.
    assert spectrum.dominant == pytest.approx(1.175 * peak, rel=0.08)
    assert peak / 5 < spectrum.pass_band(np.inf)[0]


def test_dc_and_balance():
    frame = wave_train() + np.arange(8)[:, None]
    assert np.abs(condition("dc", frame).waveforms.mean(axis=2)).max() < 1e-5
    block = condition("balance", frame)
    assert np.ptp(np.linalg.norm(block.waveforms[0], axis=1)) < 1e-3
    np.testing.assert_allclose(block.waveforms[0] / block.gain[0, :, None], frame, atol=1e-5)


def test_mute_follows_the_moveout():
    weights = condition(
        "mute", np.ones((8, 512)) + 1e-3 * np.sin(np.arange(512)), after="0us", moveout="100us/ft"
    )
    last_whole = (weights.waveforms[0] > 0.99).sum(axis=1) - 1
    np.testing.assert_array_equal(last_whole, 90 + 5 * np.arange(8))
    with pytest.raises(UsageError, match="silences all"):
        condition("mute", wave_train(), before="1s")


def test_receivers_left_out_are_not_called_faulty():
    block = condition("receivers", wave_train(), use="1,2,3,5", drop=2)
    assert (
        list(np.flatnonzero(block.live[0]))
        == [0, 2, 4]
        == list(np.flatnonzero(block.waveforms[0].any(axis=1)))
    )
    assert not block.faulty.any()
    with pytest.raises(UsageError, match="no receiver 9"):
        condition("receivers", wave_train(), use=9)


def test_spikes_go_and_the_wave_stays():
    clean = wave_train()
    spiky = clean.copy()
    spiky[[0, 3, 7], [40, 400, 300]] += [1, -1, 0.5]
    np.testing.assert_allclose(condition("despike", spiky).waveforms[0], clean, atol=0.01)
    np.testing.assert_array_equal(condition("despike", clean).waveforms[0], clean.astype(np.float32))


def test_clipping_is_marked_but_coarse_rounding_is_not():
    frame = wave_train()
    np.testing.assert_array_equal(condition("despike", np.minimum(frame, 0.4)).clipped[0], frame >= 0.4)
    assert not condition("despike", np.rint(8 * frame)).clipped.any()


@pytest.mark.parametrize("geometry", [ARRAY, UNEVEN])
@pytest.mark.parametrize("receiver", [0, 3, 6])
@pytest.mark.parametrize("fault", ["dead", "reversed", "noisy", "loud"])
def test_mend_names_the_bad_receiver(geometry, receiver, fault):
    sound = wave_train(geometry)
    frame = sound.copy()
    hiss = np.random.default_rng(1).normal(size=512)
    trace = sound[receiver]
    frame[receiver] = {
        "dead": 1e-3 * hiss,
        "reversed": -trace,
        "noisy": trace + 0.3 * hiss,
        "loud": 8 * trace,
    }[fault]
    block = condition("mend", [sound, frame], geometry)
    assert np.argwhere(block.faulty).tolist() == [[1, receiver]]
    mended = fault in ("reversed", "loud")
    assert block.live[1, receiver] == mended
    np.testing.assert_allclose(block.waveforms[1, receiver], trace * mended, atol=0.12)


def test_a_receiver_beyond_a_bed_boundary_is_not_reversed():
    frame = plane_wave(60 * US_PER_FT, 12e3)
    frame[7] = plane_wave(60 * US_PER_FT, 12e3, delay=2 / 12e3 + 38e-6)[7]
    noise = np.random.default_rng(0).normal(0, 0.03, (20, 8, 512))
    assert not condition("mend", frame + noise).faulty.any()


def test_mend_leaves_noise_and_long_wave_trains_alone():
    random = np.random.default_rng(0)
    ringing = (
        wave_train()
        + np.sin(np.arange(512) / 2) * (np.arange(512) > 60) * (np.arange(8) == 7)[:, None] * 0.05
    )
    assert not condition("mend", [ringing, *random.normal(size=(30, 8, 512))]).faulty.any()


@pytest.mark.parametrize("geometry", [ARRAY, UNEVEN])
def test_fk_parts_a_wave_from_its_reflection(geometry):
    down = plane_wave(220 * US_PER_FT, 1e3, geometry, delay=0)
    up = plane_wave(-220 * US_PER_FT, 1e3, geometry, delay=5e-3)
    for fan, (stays, goes) in {"keep": (down, up), "reject": (up, down)}.items():
        stayed, went = condition("fk", [stays, goes], geometry, **{fan: "70us/ft:370us/ft"}).waveforms
        assert np.linalg.norm(stayed - stays) < 0.25 * np.linalg.norm(stays)
        assert np.linalg.norm(went) < 0.25 * np.linalg.norm(goes)


def test_remove_strongest_uncovers_the_weak_wave():
    weak, strong = 0.02 * plane_wave(65 * US_PER_FT, 10e3), plane_wave(223 * US_PER_FT, 3e3, attenuation=0.5)
    rest = condition("remove_strongest", weak + strong).waveforms[0]
    assert np.linalg.norm(rest - weak) < 0.03 * np.linalg.norm(strong)
    np.testing.assert_allclose(rest[:, :150], weak[:, :150], atol=2e-4)


@pytest.mark.parametrize(("order", "stride", "traces"), [(2, 1, 3), (4, 3, 37), (6, 5, 64)])
def test_zero_phase_and_thinning_equal_scipy_run_both_ways(order, stride, traces):
    noise = np.random.default_rng(order).normal(size=(traces, 101))
    sections = scipy.signal.butter(order, 9e3, fs=1e5, output="sos")
    expected = scipy.signal.sosfiltfilt(sections, noise, padlen=0)[:, ::stride]
    filtered = apply_filter(noise, butterworth(None, 9e3, 1e-5, order), 0, True, stride)
    np.testing.assert_allclose(filtered, expected, atol=1e-5)
