"""`stc` on exact wavefields and on plane waves, against the slownesses that went into them."""

import h5py
import numpy as np
import pytest

import sonicproc
from sonicproc.borehole.simulation import simulate
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Geometry
from sonicproc.steps.registry import find_step
from sonicproc.units import DB_PER_NEPER, US_PER_FT
from tests.support import ARRAY, plane_wave, write_well

ROCKS = [(52, 96, 2.7), (120, 270, 2.2), (85, 140, 2.35)]
BEDS = [
    {"thickness": "6ft", "dtco": f"{p}us/ft", "dtsm": f"{s}us/ft", "density": f"{rho}g/cm3"}
    for p, s, rho in ROCKS
]
MONOPOLE = {"source": "monopole", "samples": 420}
STONELEY = {"source": "stoneley", "samples": 200}
FAULTS = dict.fromkeys(("dead", "reversed", "noisy", "clipped", "spikes", "blank", "noise_only"), 0.12)


def simulated(folder, **model):
    """The path of a simulated well, and its true curves."""
    simulation = simulate(**{"beds": BEDS, "firings": [MONOPOLE, STONELEY], **model})
    well = simulation.well
    firings = {firing.name: (simulation.waveforms(firing.name), firing.geometry) for firing in well.firings}
    logs = {name: (curve.values, curve.unit) for name, curve in well.logs.items() if "TRUE" not in name}
    truth = {curve.name.removeprefix("TRUE_"): curve.values for curve in simulation.truth}
    return write_well(folder / "well.h5", firings, well.depth, logs), truth


def stc(path, **parameters):
    return sonicproc.process(path, [{"stc": parameters}], jobs=1)


def plane_waves(folder, frames, geometry=ARRAY, noise=1e-3):
    frames = np.array(frames)
    noisy = frames + np.random.default_rng(0).normal(0, noise, frames.shape)
    return write_well(folder / "waves.h5", {"monopole": (noisy, geometry)})


def head_waves(p, s, geometry=ARRAY, frequency=10e3, **options):
    first, second = (plane_wave(each * US_PER_FT, frequency, geometry, **options) for each in (p, s))
    return 0.1 * first + second


def has(log, curve, flag):
    return log[f"{curve}_QC"].astype(int) & flag != 0


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("clean"))


@pytest.mark.parametrize("curves", [["CALI", "RHOB", "DTMUD", "RHOMUD"], []])
def test_every_wave_in_fast_and_slow_rock(tmp_path, curves):
    path, truth = simulated(tmp_path, curves=curves)
    log, fast = stc(path), truth["DTSM"] < 200
    np.testing.assert_allclose(log["DTCO"], truth["DTCO"], rtol=0.02)
    np.testing.assert_allclose(log["DTSM_MONO"], np.where(fast, truth["DTSM"], np.nan), rtol=0.02)
    np.testing.assert_allclose(log["DTST"], truth["DTST"], rtol=0.02)
    assert not log["DTCO_QC"].any()
    assert has(log, "DTSM", Flag.NOT_FOUND)[~fast].all()
    ratio = truth["DTSM"][fast] / truth["DTCO"][fast]
    np.testing.assert_allclose(log["PR"][fast], (ratio**2 / 2 - 1) / (ratio**2 - 1), atol=0.015)
    assert any("mud slowness is 20" in text for text in log.assumptions) == (not curves)


def test_the_dipole_gives_shear_where_the_monopole_cannot(tmp_path):
    path, truth = simulated(tmp_path, firings=[MONOPOLE, {"source": "dipole", "samples": 256}])
    log = stc(path)
    np.testing.assert_allclose(log["DTSM"], truth["DTSM"], rtol=0.02)
    assert (log["DTSM_SOURCE"][truth["DTSM"] > 200] == 2).all()
    np.testing.assert_array_equal(
        log["DTSM"], np.where(log["DTSM_SOURCE"] == 1, log["DTSM_MONO"], log["DTSM_DIP"])
    )
    step = find_step("stc")
    assert set(step.plan(step.parameters(), log.well).curves) == set(log.curves)


def test_monopole_and_dipole_of_different_rocks_are_both_doubted(tmp_path):
    other = simulate(beds=[BEDS[2] | {"dtsm": "160us/ft"}], firings=[{"source": "dipole", "samples": 256}])
    path, _ = simulated(tmp_path, beds=BEDS[2:], firings=[MONOPOLE, {"source": "dipole", "samples": 256}])
    with h5py.File(path, "r+") as file:
        file["dipole/waveforms"][:] = other.waveforms("dipole")
    log = stc(path)
    assert all(has(log, curve, Flag.SHEAR_MISMATCH).all() for curve in ("DTSM", "DTSM_MONO", "DTSM_DIP"))


def test_a_rough_well(tmp_path):
    noise = {"snr": 26, "road": 0.2, "offset": 0.3, "gain_mismatch": 0.1}
    path, truth = simulated(tmp_path, noise=noise, faults=FAULTS, step="2in")
    log, live = stc(path), truth["FAULT"] < 6
    misfit = np.abs(log["DTCO"] - truth["DTCO"])
    assert np.mean(misfit[live] < 0.03 * truth["DTCO"][live]) > 0.95
    assert np.mean(misfit[live] < 2 * log["DTCO_ERR"][live]) > 0.85
    assert not ((log["DTCO_QC"] == 0) & (misfit > 0.05 * truth["DTCO"])).any()
    for curve in ("DTCO", "DTSM", "DTST"):
        assert np.isnan(log[curve][~live]).all()
        assert has(log, curve, Flag.LOW_SIGNAL)[~live].mean() > 0.9
    assert np.mean(log["BADRX"] == np.floor(2 ** (truth["BAD_RECEIVER"] - 1))) > 0.95
    assert has(log, "DTST", Flag.CLIPPED)[truth["FAULT"] == 4].mean() > 0.8


def test_shear_is_not_called_p_when_noise_drowns_p(tmp_path):
    path, truth = simulated(tmp_path, beds=BEDS[2:], firings=[MONOPOLE], noise={"snr": 0})
    log = stc(path)
    assert not (np.abs(log["DTCO"] / truth["DTCO"] - 1) > 0.2).any()
    assert has(log, "DTCO", Flag.UNPHYSICAL_VPVS).any()


@pytest.mark.parametrize(
    ("offsets", "interval", "frequency"),
    [
        ((0.9, 1.2), 4e-6, 25e3),
        ((0.6, 0.8, 1.0, 1.2), 2e-6, 20e3),
        ((2.44, 3.05, 3.05, 3.66), 10e-6, 10e3),
        (tuple(3.3 + 0.1524 * np.arange(13)), 20e-6, 5e3),
    ],
)
def test_defaults_follow_the_tool(tmp_path, offsets, interval, frequency):
    geometry, p = Geometry(interval, offsets), np.linspace(55, 80, 8)
    log = stc(
        plane_waves(tmp_path, [head_waves(each, 2 * each, geometry, frequency) for each in p], geometry)
    )
    np.testing.assert_allclose(log["DTCO"], p, rtol=0.01)
    np.testing.assert_allclose(log["DTSM"], 2 * p, rtol=0.01)
    assert np.isnan(log["DTST"]).all()


def test_a_lone_arrival_gets_one_name(tmp_path):
    log = stc(plane_waves(tmp_path, [plane_wave(110 * US_PER_FT, 10e3)] * 6))
    np.testing.assert_allclose(log["DTCO"], 110, rtol=1e-3)
    assert np.isnan([log["DTSM"], log["DTST"]]).all()


def test_attenuation_leaves_out_spreading(tmp_path):
    frame = head_waves(70, 125, attenuation=0.4) / np.array(ARRAY.offsets)[:, None]
    log = stc(plane_waves(tmp_path, [frame] * 6, noise=1e-5))
    np.testing.assert_allclose([log["DTCO_ATT"], log["DTSM_ATT"]], 0.4 * DB_PER_NEPER, atol=0.1)


def test_a_recording_delay_moves_the_time_and_nothing_else(tmp_path):
    late = Geometry(ARRAY.sample_interval, ARRAY.offsets, 300e-6)
    one, other = (stc(plane_waves(tmp_path, [head_waves(70, 125, each)] * 6, each)) for each in (ARRAY, late))
    np.testing.assert_allclose(one["DTCO"], other["DTCO"], rtol=3e-3)
    np.testing.assert_allclose(one["DTCO_TT"], other["DTCO_TT"], atol=40)


def test_bounds_hold_in_their_zone_only(tmp_path):
    casing = 0.1 * plane_wave(57 * US_PER_FT, 10e3)
    path = plane_waves(tmp_path, [casing + 3 * head_waves(100, 165)] * 12)
    log = stc(path, bounds=[{"top": "1000.9m", "p": ["70us/ft", "140us/ft"]}], casing_depth="1000.5m")
    np.testing.assert_allclose(log["DTCO"], np.repeat([57, 100], 6), rtol=0.01)
    np.testing.assert_allclose(log["DTSM"][6:], 165, rtol=0.01)
    assert list(has(log, "DTCO", Flag.CASING)) == [True] * 4 + [False] * 8
    assert has(stc(path, p_range="70us/ft:100.5us/ft"), "DTCO", Flag.SEARCH_EDGE).all()


def test_flags_for_timing_and_ratio(tmp_path):
    frames = [head_waves(80, 140) for _ in range(30)]
    frames[5], frames[15] = head_waves(80, 140, delay=600e-6), head_waves(100, 136)
    log = stc(plane_waves(tmp_path, frames))
    assert list(np.flatnonzero(has(log, "DTCO", Flag.TIME_MISMATCH))) == [5]
    assert list(np.flatnonzero(has(log, "DTSM", Flag.UNPHYSICAL_VPVS))) == [15]


def test_scattered_energy_lowers_coherence_and_is_flagged(tmp_path):
    random, clean = np.random.default_rng(1), plane_wave(60 * US_PER_FT, 10e3)
    scatter = np.abs(clean) * random.normal(size=(20, 8, 512)) * np.linspace(0, 1.6, 20)[:, None, None]
    log = stc(plane_waves(tmp_path, clean + scatter))
    low = has(log, "DTCO", Flag.LOW_COHERENCE)
    assert low[10:].any()
    assert not low[:5].any()
    assert log["DTCO_COH"][low].max() < np.nanmin(log["DTCO_COH"][~low])


@pytest.mark.parametrize(
    "variant",
    [
        {"semblance": "windowless"},
        {"semblance": "svd"},
        {"dip_filter": True},
        {"panel_filter": "svd"},
        {"panel_filter": "nmf", "by_component": True},
    ],
    ids=str,
)
def test_semblance_variants_find_the_same_waves(tmp_path, variant):
    path, truth = simulated(tmp_path, step="6ft", firings=[MONOPOLE])
    log = stc(path, **variant)
    np.testing.assert_allclose(log["DTCO"], truth["DTCO"], rtol=0.02)
    np.testing.assert_allclose(log["DTSM"], np.where(truth["DTSM"] < 200, truth["DTSM"], np.nan), rtol=0.03)


def test_the_projection_peaks_at_the_picks(clean, tmp_path):
    path, truth = clean
    sonicproc.process(path, arrays=tmp_path / "arrays.h5", jobs=1)
    with h5py.File(tmp_path / "arrays.h5") as file:
        projection, slowness = (file[f"stc/monopole_projection/{name}"][:] for name in ("values", "slowness"))
    near_p = np.abs(slowness / truth["DTCO"][:, None] - 1) < 0.3
    np.testing.assert_allclose(slowness[(projection * near_p).argmax(axis=1)], truth["DTCO"], rtol=0.06)
    assert (projection * near_p).max(axis=1).min() > 0.9


def test_a_blank_well_is_all_null(tmp_path):
    log = stc(plane_waves(tmp_path, np.zeros((3, 8, 256)), noise=0))
    assert np.isnan([log["DTCO"], log["DTSM"], log["DTST"]]).all()


@pytest.mark.parametrize(
    ("parameters", "remedy"),
    [
        ({"by_component": True}, "--panel-filter"),
        ({"window": "1us"}, "4 samples"),
        ({"multishot": 9}, "8 receivers"),
    ],
)
def test_impossible_requests_are_refused(clean, parameters, remedy):
    with pytest.raises(sonicproc.UsageError, match=remedy):
        stc(clean[0], **parameters)


def test_one_receiver_is_sent_to_first_arrival(tmp_path):
    single = Geometry(10e-6, (1.0,))
    with pytest.raises(sonicproc.UsageError, match="first-arrival"):
        stc(plane_waves(tmp_path, [head_waves(60, 110, single)] * 3, single))


def test_selecting_one_receiver_says_why_nothing_is_picked(clean):
    log = sonicproc.process(clean[0], [{"receivers": {"use": 1}}, "standard", "stc"])
    assert np.isnan(log["DTCO"]).all()
    assert any("one usable receiver" in text for text in log.warnings)
