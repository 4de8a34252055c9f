import h5py
import numpy as np
import pytest

from benchmarks.ray_tracing import Beds, alternating_beds, record
from sonicproc.api import process
from sonicproc.engine import context
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import TRUSTED_ERROR, Flag
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.support import ARRAY, plane_wave, write_well

P = 80 * US_PER_FT
ON_P = {"window_start": "900us", "window_length": "300us", "guide_slowness": "80us/ft"}
ON_BEDS = {"window_start": "900us", "window_length": "400us", "guide_slowness": "80us/ft"}
DIPOLE = Geometry(40e-6, tuple(3.35 + 0.1524 * np.arange(8)))


@pytest.fixture
def ifs(tmp_path):
    def run(waveforms, given=ON_P, geometry=ARRAY, source="monopole", depth=None, curves=None, **options):
        path = write_well(tmp_path / "well.h5", {source: (waveforms, geometry)}, depth, curves)
        return process(path, ["dc", {"ifs": given}], **options)

    return run


def frames_of(traces, count=12, noise=0.005):
    return traces + noise * np.random.default_rng(0).normal(size=(count, *traces.shape[-2:]))


def thin_beds(step=0.1524, frames=60, thickness=0.3, geometry=ARRAY, **options):
    depth = 1000 + step * np.arange(frames)
    beds = alternating_beds(depth[0], depth[-1], thickness)
    truth = beds.mean_slowness(depth, geometry.spacing) / US_PER_FT
    return record(beds, depth, geometry, noise=0.02, **options), depth, truth


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize("source_above", [False, True])
@pytest.mark.parametrize(("step", "limit"), [(0.1524, 0.4), (0.3048, 0.4), (0.1, 2.5), (0.0508, 2.5)])
def test_one_foot_beds_are_resolved_and_blame_no_receiver(ifs, step, limit, source_above):
    waveforms, depth, truth = thin_beds(step, source_below=not source_above)
    log = ifs(waveforms, ON_BEDS, depth=depth, settings={"input.source_above": source_above})
    assert rms(log["DTIFS"] - truth) < limit
    assert not log["BADRX"].any()
    assert not log["DTIFS_MIX"].any()


@pytest.mark.parametrize(("wave", "ratio"), [("p", 1), ("s", 1.75)])
def test_the_window_follows_the_semblance_picks(tmp_path, wave, ratio):
    waveforms, _, truth = thin_beds()
    log = process(write_well(tmp_path / "w.h5", {"monopole": (waveforms, ARRAY)}), [{"ifs": {"wave": wave}}])
    error = log["DTIFS"] - ratio * truth
    assert np.isfinite(error).mean() > 0.9
    assert rms(error[np.isfinite(error)]) < 1


def test_the_window_follows_curves_and_is_absent_where_they_are(ifs):
    slowness = np.repeat([60.0, 120.0], 12)
    waveforms = frames_of(np.array([plane_wave(s * US_PER_FT, 12e3) for s in slowness]), 24)
    start = np.where(np.arange(24) == 3, np.nan, 10.75 * slowness + 50)
    curves = {"START": (start, "us"), "ROUGH": (1.1 * slowness / 0.3048, "us/m")}
    log = ifs(
        waveforms, {"window_curve": "start", "guide_curve": "ROUGH"}, depth=5.0 * np.arange(24), curves=curves
    )
    np.testing.assert_allclose(log["DTIFS"], np.where(np.isnan(start), np.nan, slowness), rtol=0.015)
    assert log["DTIFS_QC"][3] == Flag.NOT_FOUND


def test_results_and_arrays_do_not_depend_on_blocks_or_jobs(ifs, tmp_path, monkeypatch):
    waveforms, depth, _ = thin_beds(0.1, 30)
    whole = ifs(waveforms, ON_BEDS, depth=depth, jobs=1, arrays=tmp_path / "whole.h5")
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 4 * waveforms[0].size)
    pieces = ifs(waveforms, ON_BEDS, depth=depth, jobs=2, arrays=tmp_path / "pieces.h5")
    for name in whole.curves:
        np.testing.assert_array_equal(pieces[name], whole[name], name)
    with h5py.File(tmp_path / "whole.h5") as one, h5py.File(tmp_path / "pieces.h5") as other:
        for name in one["ifs"]:
            np.testing.assert_array_equal(one[f"ifs/{name}/values"], other[f"ifs/{name}/values"], name)


def test_the_saved_distribution_has_the_mean_and_deviation_of_the_curves(ifs, tmp_path):
    log = ifs(
        frames_of(plane_wave(P, 12e3), noise=0.03),
        ON_P | {"window_start": "950us", "window_length": "150us", "pair_curves": True},
        arrays=tmp_path / "a.h5",
    )
    with h5py.File(tmp_path / "a.h5") as file:
        shares, bins = file["ifs/distribution/values"][:], file["ifs/distribution/slowness"][:]
        assert file["ifs/frequency/values"].shape == file["ifs/slowness/values"].shape == (12, 7, 40)
        np.testing.assert_allclose(file["ifs/pair_slowness/values"][:, 6], log["DTIFS_P7"], rtol=1e-5)
    np.testing.assert_allclose(shares.sum(axis=1), 1, atol=0.01)
    np.testing.assert_allclose(shares @ bins, log["DTIFS"], rtol=3e-3)
    spread = np.sqrt((shares * (bins - log["DTIFS"][:, None]) ** 2).sum(axis=1))
    np.testing.assert_allclose(spread, log["DTIFS_SD"], rtol=0.25)
    np.testing.assert_allclose(log["DTIFS_GOOD"], 1 - spread / 80, atol=0.01)


def test_the_stated_error_is_the_scatter_that_noise_causes(ifs):
    log = ifs(frames_of(plane_wave(P, 12e3), 200, noise=0.1))
    assert 0.7 < rms((log["DTIFS"] - 80) / log["DTIFS_ERR"]) < 1.3


def test_pairs_that_agree_by_chance_earn_no_trust(ifs):
    depth = 1000 + 0.1524 * np.arange(600)
    uniform = Beds(np.array([900.0, 1200.0]), np.array([P]))
    log = ifs(record(uniform, depth, ARRAY, noise=0.3), {}, depth=depth)
    assert np.nanstd(log["DTIFS"] / 80) > TRUSTED_ERROR
    assert (log["DTIFS_QC"] == 0).mean() < 0.05


def test_a_row_that_straddles_a_boundary_says_so_in_its_error(ifs):
    odd = Geometry(ARRAY.sample_interval, tuple(ARRAY.offsets[0] + 0.1524 * np.arange(-3, 10)))
    waveforms, depth, truth = thin_beds(thickness=0.6, geometry=odd)
    log = ifs(waveforms, ON_BEDS, geometry=odd, depth=depth)
    wrong = np.abs(log["DTIFS"] / truth - 1) > 0.05
    assert wrong.sum() > 5 and (np.abs(log["DTIFS"] - truth) < 2 * log["DTIFS_ERR"])[wrong].all()


@pytest.mark.parametrize("receiver", [0, 1, 4, 7])
@pytest.mark.parametrize("fault", ["late", "early", "weak", "loud"])
def test_a_failing_receiver_is_named_among_thin_beds_and_does_no_harm(ifs, receiver, fault):
    waveforms, _, truth = thin_beds()
    traces = waveforms[20:40, receiver]
    spoilt = {
        "late": np.roll(traces, 2, 1),
        "early": np.roll(traces, -2, 1),
        "weak": traces / 3,
        "loud": traces * 3,
    }
    waveforms[20:40, receiver] = spoilt[fault]
    log = ifs(waveforms, ON_BEDS)
    assert set(log["BADRX"][20:40]) <= {0, 2**receiver}
    assert (log["BADRX"][20:40] > 0).mean() >= 0.9
    assert not np.delete(log["BADRX"], slice(20, 40)).any()
    assert rms(log["DTIFS"] - truth) < 0.5


def test_a_dead_middle_receiver_of_three_leaves_a_log(ifs):
    geometry = Geometry(10e-6, (3.0, 3.3, 3.6))
    log = ifs(frames_of(plane_wave(P, 12e3, geometry)) * np.array([1, 0, 1])[:, None], geometry=geometry)
    np.testing.assert_allclose(log["DTIFS"], 80, rtol=0.005)
    assert (log["BADRX"] == 2).all()


@pytest.mark.parametrize("level", [0, 1])
def test_blank_or_noise_frames_give_null(ifs, level):
    log = ifs(frames_of(np.zeros((8, 512)), 40, noise=level))
    assert np.isnan(log["DTIFS"]).all()
    assert (log["DTIFS_QC"] == Flag.NOT_FOUND | Flag.LOW_SIGNAL).all()
    assert "found no p wave" in log.warnings[0]


def test_neighbours_cover_one_lost_frame_but_not_a_stretch_without_the_wave(ifs):
    waveforms = frames_of(plane_wave(P, 12e3), 40)
    waveforms[10] = waveforms[25:] = 0
    log = ifs(waveforms)
    assert log["DTIFS"][10] == pytest.approx(80, rel=0.005)
    assert log["DTIFS_QC"][10] == Flag.LOW_SIGNAL
    assert np.isnan(log["DTIFS"][25:]).all()


@pytest.mark.parametrize(("second", "noise", "mixed"), [(0, 0, 0), (0, 0.1, 0), (0.4, 0.01, 1), (1, 0.01, 1)])
def test_a_second_wave_is_mixed_modes_and_noise_is_not(ifs, second, noise, mixed):
    crossing = plane_wave(130 * US_PER_FT, 8e3, delay=2 / 12e3 - 50 * US_PER_FT * ARRAY.centre)
    log = ifs(frames_of(plane_wave(P, 12e3) + second * crossing, noise=noise))
    assert (log["DTIFS_MIX"] == mixed).all()
    assert (log["DTIFS_QC"] > 0).all() if mixed else (log["DTIFS_QC"] == 0).mean() > 0.8


@pytest.mark.parametrize(
    ("length", "noise", "wide"), [(300, 0.005, 0), (300, 0.1, 0), (700, 0.005, 1), (1100, 0.005, 1)]
)
def test_a_window_that_runs_into_silence_or_the_next_wave_is_too_wide(ifs, length, noise, wide):
    traces = plane_wave(P, 12e3) + plane_wave(140 * US_PER_FT, 7e3, delay=350e-6)
    log = ifs(frames_of(traces, noise=noise), ON_P | {"window_length": f"{length}us"})
    assert (log["DTIFS_WIDE"] == wide).all()


def test_a_washout_shows_as_a_frequency_drop(ifs):
    frequency = np.where((np.arange(30) >= 10) & (np.arange(30) < 18), 5e3, 12e3)
    log = ifs(frames_of(np.array([plane_wave(P, f, delay=2 / 12e3) for f in frequency]), 30))
    np.testing.assert_array_equal(log["DTIFS_FDROP"], frequency < 6e3)
    # The mean frequency of a Ricker pulse's power is 8 / (3 sqrt(2 pi)) of its peak frequency.
    assert log["DTIFS_FREQ"][0] == pytest.approx(12e3 * 8 / (3 * np.sqrt(2 * np.pi)), rel=0.03)


@pytest.mark.parametrize(("slow", "split"), [(200, 0), (235, 1)])
def test_split_shear_shows_two_frequency_peaks(ifs, slow, split):
    traces = sum(plane_wave(s * US_PER_FT, 3e3, DIPOLE, 256) for s in (200, slow))
    given = {
        "wave": "flexural",
        "window_start": "2.8ms",
        "window_length": "1.3ms",
        "guide_slowness": "210us/ft",
    }
    log = ifs(frames_of(traces), given, DIPOLE, "dipole")
    assert (log["DTIFS_SPLIT"] == split).all()
    assert "exceeds shear slowness" in log.assumptions[-1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ON_P | {"window_start": "9ms"}, "outside the record"),
        (ON_P | {"window_length": "9s"}, "longer than the record"),
        (ON_P | {"window_curve": "TT"}, "not both"),
        ({"guide_curve": "DT"}, "no curve 'DT'"),
        ({"wave": "flexural"}, "no dipole firing"),
    ],
)
def test_wrong_settings_are_explained(ifs, given, message):
    with pytest.raises(UsageError, match=message):
        ifs(frames_of(plane_wave(P, 12e3), 2), given)


def test_one_receiver_is_sent_to_first_arrival(ifs):
    with pytest.raises(UsageError, match="first-arrival"):
        ifs(np.ones((2, 1, 64)), geometry=Geometry(4e-6, (1.0,)))


def test_the_stoneley_wave_of_a_monopole_is_read_below_the_waves_that_arrive_with_it(tmp_path):
    tube = plane_wave(220 * US_PER_FT, 2.5e3, delay=5e-4)
    guided = plane_wave(150 * US_PER_FT, 12e3, delay=5e-4 + 70 * US_PER_FT * ARRAY.centre)
    traces = plane_wave(P, 12e3) + 2 * tube + 3 * guided
    path = write_well(tmp_path / "w.h5", {"monopole": (frames_of(traces), ARRAY)})
    np.testing.assert_allclose(process(path, [{"ifs": {"wave": "stoneley"}}])["DTIFS"], 220, rtol=0.02)
