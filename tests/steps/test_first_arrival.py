import numpy as np
import pytest

from sonicproc.api import process
from sonicproc.engine import context
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.support import write_well

FREQUENCY, DELAY = 20e3, 90e-6
SLOWNESS = np.linspace(55, 75, 20)
ONE, TWO = Geometry(4e-6, (0.9144,)), Geometry(4e-6, (0.9144, 1.524))


def onsets(geometry, slowness=SLOWNESS):
    return DELAY + slowness[:, None] * US_PER_FT * np.array(geometry.offsets)


def burst(geometry, onset, first_lobe=1.0):
    """Two periods of a sine that starts at `onset`."""
    cycles = (geometry.times(400) - onset[..., None]) * FREQUENCY
    size = np.where(cycles < 0.5, np.asarray(first_lobe)[..., None], 1)
    return size * np.sin(2 * np.pi * cycles) * ((cycles > 0) & (cycles < 2))


@pytest.fixture
def pick(tmp_path):
    def run(waveforms, geometry, noise=0.02, **given):
        noisy = waveforms + noise * np.random.default_rng(1).normal(size=waveforms.shape)
        path = write_well(tmp_path / "well.h5", {"monopole": (noisy, geometry)})
        return process(path, ["dc", {"first_arrival": given}])

    return run


@pytest.mark.parametrize("geometry", [TWO, Geometry(5e-6, (0.6, 0.8, 1.0, 1.2), 20e-6)])
def test_times_and_slowness_are_those_of_the_first_wave_not_the_strongest(pick, geometry):
    waveforms = burst(geometry, onsets(geometry)) + 20 * burst(geometry, onsets(geometry, 3 * SLOWNESS))
    log = pick(waveforms, geometry)
    for number, truth in enumerate(onsets(geometry).T, 1):
        np.testing.assert_allclose(log[f"TT{number}"], truth * 1e6, atol=1.5)
    np.testing.assert_allclose(log["DTFA"], SLOWNESS, rtol=0.005)
    # Slower, a faint arrival with nothing behind it but a wave as slow as mud could be shear.
    assert (log["DTFA_QC"][SLOWNESS < 72] == 0).all()


def test_a_first_lobe_lost_at_the_far_receiver_skips_no_cycle(pick):
    log = pick(burst(TWO, onsets(TWO), np.array([0.4, 0.03])), TWO)
    np.testing.assert_allclose(log["DTFA"], SLOWNESS, rtol=0.01)
    np.testing.assert_allclose(log["TT2"], onsets(TWO)[:, 1] * 1e6, atol=3)


def test_one_receiver_gives_a_bound_and_says_why_no_more(pick):
    log = pick(burst(ONE, onsets(ONE)), ONE)
    assert np.isnan(log["DTFA"]).all()
    np.testing.assert_allclose(log["DTFA_MAX"], SLOWNESS + 90 / 3, atol=0.5)
    assert "--delay" in log.warnings[0]


def test_one_receiver_and_a_delay_give_slowness_even_where_the_first_lobe_fades(pick):
    first_lobe = np.where(np.arange(20) < 14, 0.5, 0.05)[:, None]
    log = pick(burst(ONE, onsets(ONE), first_lobe), ONE, delay="90us")
    np.testing.assert_allclose(log["DTFA"], SLOWNESS, atol=3)


def test_a_time_that_jumps_for_one_frame_is_flagged(pick):
    times = onsets(ONE)
    times[9] += 1 / FREQUENCY
    flags = pick(burst(ONE, times), ONE, delay="90us")["DTFA_QC"].astype(int)
    assert np.flatnonzero(flags & Flag.TIME_MISMATCH).tolist() == [9]


def test_shear_picked_after_a_p_wave_under_the_threshold_is_not_trusted(pick):
    geometry = Geometry(4e-6, (2.0, 2.2, 2.4, 2.6))
    waveforms = 0.055 * burst(geometry, onsets(geometry)) + burst(geometry, onsets(geometry, 1.7 * SLOWNESS))
    log = pick(waveforms, geometry, threshold=6)
    assert np.median(log["DTFA"] / SLOWNESS) > 1.5
    assert (log["DTFA_QC"] > 0).mean() >= 0.8


@pytest.mark.parametrize("noise", [0, 1])
def test_blank_or_noise_frames_give_null(pick, noise):
    log = pick(np.zeros((20, 2, 400)), TWO, noise)
    assert np.isnan(log["DTFA"]).all()
    assert (log["DTFA_QC"] > 0).all()


def test_a_lone_receiver_needs_no_offset_for_its_times(tmp_path):
    rows = (",".join(map(str, [10 + i, *trace[0]])) for i, trace in enumerate(burst(ONE, onsets(ONE))))
    path = tmp_path / "one.waf"
    path.write_text("\n".join(["Depth," + ",".join(f"{4 * n}.00 us" for n in range(400)), "m", *rows]))
    log = process(path, ["dc", "first_arrival"])
    np.testing.assert_allclose(log["TT1"], onsets(ONE)[:, 0] * 1e6, atol=1.5)
    assert np.isnan(log["DTFA_MAX"]).all()


@pytest.mark.parametrize(
    ("given", "message"), [({"delay": "9us"}, "cancels"), ({"frequency": 20}, "cannot hold")]
)
def test_wrong_settings_are_explained(pick, given, message):
    with pytest.raises(UsageError, match=message):
        pick(burst(TWO, onsets(TWO)), TWO, **given)


def test_shear_is_not_trusted_where_the_frames_around_show_a_faint_p_wave(pick):
    p = np.full(20, 60.0)
    faint = np.where(np.arange(20) == 10, 0, 0.05)[:, None, None]
    log = pick(faint * burst(TWO, onsets(TWO, p)) + burst(TWO, onsets(TWO, 1.8 * p)), TWO, threshold=6)
    assert log["DTFA"][10] == pytest.approx(108, rel=0.02) and int(log["DTFA_QC"][10]) & Flag.UNCERTAIN


def test_times_do_not_depend_on_the_block(pick, monkeypatch):
    geometry = Geometry(4e-6, tuple(0.9 + 0.1 * np.arange(8)))
    waveforms = burst(geometry, onsets(geometry, np.linspace(55, 75, 100)))
    whole = pick(waveforms, geometry)
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 3 * waveforms[0].size)
    parts = pick(waveforms, geometry)
    assert all(np.array_equal(whole[name], parts[name]) for name in ("TT1", "TT8", "DTFA"))
