import h5py
import numpy as np
import pytest

from sonicproc.api import process
from sonicproc.borehole.simulation import simulate
from sonicproc.engine import context
from sonicproc.errors import UsageError
from sonicproc.methods.picking.picks import Flag
from tests.simulated import bed, simulated_well

BEDS = [bed(55, 102, 2.65), bed(85, 150, 2.3), bed(110, 225, 2.3), bed(135, 350, 2.1)]
SHALE = [bed(110, 225, frames=4)]


def dipole(**keys):
    return [{"source": "dipole", "samples": 300, "frequency": 2200, **keys}]


def run(tmp_path, options=None, change=None, **model):
    """The log, the truth, and the error of DTSM_DIP in percent."""
    truth = simulated_well(tmp_path / "well.h5", change, **{"beds": BEDS, "firings": dipole(), **model})
    log = process(tmp_path / "well.h5", [{"stc": options or {}}])
    return log, truth, 100 * np.abs(log["DTSM_DIP"] / truth["DTSM"] - 1)


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"hole_diameter": "12.25in", "mud_slowness": "235us/ft", "mud_density": "1.7g/cm3"},
        {"firings": dipole(receivers=4, frequency=1000)},
        {"firings": dipole(receivers=13, frequency=4000, start_time="500us"), "hole_diameter": "6in"},
        {"firings": dipole(offsets=["3m", "3.1m", "3.37m", "3.5m", "3.93m", "4.2m"])},
    ],
    ids=["usual", "big hole and heavy oil mud", "short array", "long array", "uneven array"],
)
def test_shear_is_right_in_fast_and_slow_rock(tmp_path, model):
    log, truth, error = run(tmp_path, **model)
    assert error.max() < (3 if model else 1.5)
    assert (np.abs(log["DTSM_DIP"] - truth["DTSM"]) < 2.5 * log["DTSM_DIP_ERR"]).all()
    assert (log["DTSM_DIP_QC"][2:] == 0).all()  # the fastest bed, in a big hole, is rightly uncertain


def test_the_correction_is_what_plain_semblance_would_have_added(tmp_path):
    log, _, _ = run(tmp_path, beds=SHALE)
    traces = simulate(beds=SHALE, firings=dipole()).waveforms("dipole")[0]
    trials = np.arange(200, 300, 0.25)
    delays = 1e-6 * np.outer(trials, 0.5 * np.arange(8))[..., None]
    stacks = (np.fft.rfft(traces) * np.exp(2j * np.pi * np.fft.rfftfreq(300, 40e-6) * delays)).sum(axis=1)
    plain = trials[(np.abs(stacks) ** 2).sum(axis=1).argmax()]
    assert plain > 1.04 * 225
    assert log["DTSM_DIP"][0] + log["DTSM_DIP_CORR"][0] == pytest.approx(plain, rel=0.005)
    times = 40 * np.arange(300)
    before = (traces[3, times < log["DTSM_DIP_TT"][0] - 130] ** 2.0).sum() / (traces[3] ** 2.0).sum()
    assert before < 0.02 and 0 < times[np.abs(traces[3]).argmax()] - log["DTSM_DIP_TT"][0] < 1200


def test_a_louder_leaky_p_wave_is_not_taken_for_shear(tmp_path):
    model = {
        "beds": [bed(150, 520, 2.0)],
        "firings": dipole(frequency=3000),
        "hole_diameter": "12in",
        "noise": {"snr": 50},
    }
    nearest = np.abs(simulate(**model).waveforms("dipole")[0, 0])
    flexural_onset = int(520 * 11 / 40)
    assert nearest[:flexural_onset].max() > 2 * nearest[flexural_onset:].max()
    assert run(tmp_path, **model)[2].max() < 1.5


def test_other_beds_between_source_and_array_do_not_matter(tmp_path):
    for samples in (-20, 30):
        _, _, error = run(
            tmp_path, change=lambda name, traces, by=samples: np.roll(traces, by, axis=2), beds=SHALE
        )
        assert error.max() < 1


def test_a_stoneley_wave_from_an_off_centre_tool_is_not_taken_for_shear(tmp_path):
    beds = BEDS[:2]
    tube = simulate(beds=beds, firings=dipole(source="stoneley", offset="11ft")).waveforms("stoneley")
    assert run(tmp_path, change=lambda name, traces: traces + 0.3 * tube, beds=beds)[2].max() < 3


def test_a_missing_caliper_and_mud_are_fitted_and_stated(tmp_path):
    firings = [*dipole(), {"source": "stoneley", "samples": 200}]
    model = {"hole_diameter": "12.25in", "mud_slowness": "235us/ft", "mud_density": "1.7g/cm3"}
    log, _, error = run(tmp_path, firings=firings, curves=["RHOB"], **model)
    header = {item.name: item.value for item in log.parameters}
    assert float(header["STC_DIPOLE_HOLE_DIAMETER"].removesuffix("in")) == pytest.approx(12.25, rel=0.06)
    assert float(header["STC_DIPOLE_MUD_SLOWNESS"].removesuffix("us/ft")) == pytest.approx(235, rel=0.02)
    assert float(header["STC_DIPOLE_MUD_DENSITY"].removesuffix("g/cm3")) == pytest.approx(1.7, rel=0.12)
    assert any("--hole-diameter" in text for text in log.assumptions) and error.max() < 4


def test_options_replace_the_curves_and_narrow_the_error(tmp_path):
    unknown, _, _ = run(tmp_path, curves=[])
    options = {"hole_diameter": "8.5in", "mud_slowness": "203.2us/ft", "mud_density": "1g/cm3"}
    stated, _, error = run(tmp_path, options, curves=[])
    assert error.max() < 2 and not any("--" in text for text in stated.assumptions)
    assert stated["DTSM_DIP_ERR"].mean() < 0.9 * unknown["DTSM_DIP_ERR"].mean()


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rough")
    faults = dict.fromkeys(["dead", "reversed", "noisy", "clipped", "spikes", "blank", "noise_only"], 0.1)
    noise = {"snr": 24, "road": 0.05, "offset": 0.03, "gain_mismatch": 0.05}
    beds = [{**one, "thickness": "15ft"} for one in BEDS]
    return folder / "well.h5", *run(folder, beds=beds, faults=faults, noise=noise)


def test_rough_frames_are_right_or_flagged(rough):
    _, log, truth, error = rough
    live, flags = truth["FAULT"] < 6, log["DTSM_DIP_QC"].astype(int)
    assert np.isnan(log["DTSM_DIP"][~live]).all()
    assert (flags[~live] & Flag.NOT_FOUND).all() and (flags[~live] & Flag.LOW_SIGNAL).all()
    assert np.mean(error[live] < 3) > 0.88 and np.mean(flags[live] == 0) > 0.6 and error[flags == 0].max() < 5
    assert np.mean(flags[truth["FAULT"] == 4] & Flag.CLIPPED > 0) > 0.7
    bad = truth["BAD_RECEIVER"] > 0
    assert np.mean(log["BADRX"][bad] == 2 ** (truth["BAD_RECEIVER"][bad] - 1)) > 0.9


def test_the_error_is_neither_too_small_nor_idle(rough):
    _, log, truth, _ = rough
    sigmas = (np.abs(log["DTSM_DIP"] - truth["DTSM"]) / log["DTSM_DIP_ERR"])[truth["FAULT"] < 6]
    assert np.mean(sigmas < 2) > 0.93 and np.nanmedian(sigmas) > 0.25


def test_results_do_not_depend_on_block_size(rough, monkeypatch):
    path, log, _, _ = rough
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 7 * 8 * 300)
    monkeypatch.setattr("sonicproc.methods.guided.wall._CHUNK", 5)
    again = process(path, jobs=2)
    for name in ("DTSM_DIP", "DTSM_DIP_ERR", "DTSM_DIP_TT", "DTSM_DIP_ATT"):
        np.testing.assert_allclose(again[name], log[name], rtol=1e-6)
    assert np.isfinite(log["ALTERATION"]).sum() > 5
    np.testing.assert_allclose(again["ALTERATION"], log["ALTERATION"], atol=1e-3)


def test_the_projection_peaks_at_the_shear_slowness(tmp_path):
    truth = simulated_well(tmp_path / "well.h5", beds=BEDS, firings=dipole())
    process(tmp_path / "well.h5", arrays=tmp_path / "arrays.h5")
    with h5py.File(tmp_path / "arrays.h5") as file:
        projection = file["stc/dipole_projection"]
        slowness, peaks = projection["slowness"][:], projection["values"][:].argmax(axis=1)
    assert slowness[peaks] == pytest.approx(truth["DTSM"], rel=0.05)


def test_limits_exclude_and_flag(tmp_path):
    log, _, error = run(tmp_path, {"s_range": "120us/ft:226us/ft"})
    assert np.isnan(log["DTSM_DIP"][[0, 1, 6, 7]]).all() and error[2:4].max() < 1
    assert (log["DTSM_DIP_QC"][4:6].astype(int) & Flag.SEARCH_EDGE).all()


@pytest.mark.parametrize("fault", ["blank", "noise_only"])
def test_a_well_without_signal_is_null(tmp_path, fault):
    log, _, _ = run(
        tmp_path, beds=[bed(110, 225, frames=40)], firings=dipole(receivers=4), faults={fault: 1}, curves=[]
    )
    assert np.isnan(log["DTSM_DIP"]).all() and np.isnan(log["DTSM_DIP_CORR"]).all()


def test_an_unphysical_option_is_refused_by_name(tmp_path):
    with pytest.raises(UsageError, match="mud density of 12g/cm3"):
        run(tmp_path, {"mud_density": "12g/cm3"})
