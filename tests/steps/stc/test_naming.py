"""Waves that pass for others: shear for P, steel for rock, and leaky P for the Stoneley wave."""

import h5py
import numpy as np
import pytest

import sonicproc
from benchmarks.ray_tracing import alternating_beds, record
from sonicproc.methods.picking.consistency import Setting, refutes_shear
from sonicproc.methods.picking.picks import Flag
from sonicproc.methods.picking.scores import Named
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.simulated import bed, simulated_well
from tests.support import ARRAY, plane_wave, write_well

MONOPOLE = {"source": "monopole", "samples": 400}
DEPTH = 1000 + 0.1524 * np.arange(90)


def has(log, curve, flag):
    return log[f"{curve}_QC"].astype(int) & flag != 0


@pytest.mark.parametrize("mud", [190, 230])
def test_a_first_arrival_that_is_shear_is_written_as_shear(tmp_path, mud):
    beds = [bed(p, s, 2.5, 6) for p, s in ((58, 88), (66, 97), (74, 112), (84, 128))]
    model = {"firings": [MONOPOLE], "noise": {"snr": -12}, "mud_slowness": f"{mud}us/ft", "curves": ["RHOB"]}
    truth = simulated_well(tmp_path / "well.h5", beds=beds, **model)
    log = sonicproc.process(tmp_path / "well.h5", ["stc", "first_arrival"])
    np.testing.assert_allclose(log["DTSM"], truth["DTSM"], rtol=0.03)
    assert not (log["DTCO"] > 1.3 * truth["DTCO"]).any() and (log["DTSM_QC"] == 0).mean() > 0.7
    assert np.isfinite(log["DTFA"]).any() and log["DTFA_QC"].all()


def test_the_p_wave_of_slow_rock_is_not_taken_for_shear(tmp_path):
    beds = [bed(p, s, 2.3, 6) for p, s in ((100, 225), (112, 260), (125, 310))]
    truth = simulated_well(tmp_path / "well.h5", beds=beds, firings=[MONOPOLE], curves=[])
    log = sonicproc.process(tmp_path / "well.h5")
    np.testing.assert_allclose(log["DTCO"], truth["DTCO"], rtol=0.02)
    assert not log["DTCO_QC"].any() and np.isnan(log["DTSM"]).all()


@pytest.mark.parametrize("others", [[], [{"source": "stoneley", "samples": 320}]])
def test_soft_sediment_keeps_its_p_and_gives_no_false_stoneley_wave(tmp_path, others):
    beds = [bed(p, s, 1.8, 6) for p, s in ((160, 450), (178, 600), (186, 520))]
    truth = simulated_well(tmp_path / "well.h5", beds=beds, firings=[MONOPOLE, *others], curves=["CALI"])
    log = sonicproc.process(tmp_path / "well.h5")
    np.testing.assert_allclose(log["DTCO"], truth["DTCO"], rtol=0.04)
    assert not (log["DTST"] < 1.3 * truth["DTCO"]).any() and np.isnan(log["DTSM"]).all()
    assert not others or not log["DTCO_QC"].any()


def ringing_well(folder, steel):
    rock = alternating_beds(DEPTH[0], DEPTH[-1], 5.0, fast=138, slow=150)
    pipe = 0.5 * plane_wave(steel * US_PER_FT, 12e3, samples=384)
    waveforms = record(rock, DEPTH, ARRAY, noise=0.01) + pipe
    return write_well(folder / "well.h5", {"monopole": (waveforms, ARRAY)}, DEPTH), rock


@pytest.mark.parametrize("steel", [57, 65])
def test_an_arrival_that_keeps_its_time_while_the_rock_changes_is_steel(tmp_path, steel):
    path, rock = ringing_well(tmp_path, steel)
    log = sonicproc.process(path, ["stc", "first_arrival"])
    np.testing.assert_allclose(log["DTCO"], rock.mean_slowness(DEPTH, ARRAY.aperture) / US_PER_FT, rtol=0.03)
    assert has(log, "DTCO", Flag.CASING).all() and has(log, "DTFA", Flag.CASING).all()
    assert "keeps its time" in log.warnings[0]


def test_there_is_no_steel_below_the_shoe_of_the_header(tmp_path):
    path, _ = ringing_well(tmp_path, 57)
    with h5py.File(path, "r+") as file:
        file.attrs["CBLO"] = "1006 m"
    log = sonicproc.process(path)
    np.testing.assert_array_equal(has(log, "DTCO", Flag.CASING), DEPTH <= 1006)


def test_limestone_as_fast_as_steel_is_trusted(tmp_path):
    rock = alternating_beds(DEPTH[0], DEPTH[-1], 6.0, fast=58, slow=66)
    well = {"monopole": (record(rock, DEPTH, ARRAY, noise=0.01), ARRAY)}
    log = sonicproc.process(write_well(tmp_path / "well.h5", well, DEPTH))
    assert not log.warnings and not log["DTCO_QC"].any()


def test_three_receivers_trust_a_steady_wave_in_the_coda_of_others(tmp_path):
    geometry, random = Geometry(4e-6, (0.9144, 1.2192, 1.524)), np.random.default_rng(0)
    times = geometry.times(500)
    waves = sum(
        size * plane_wave(s * US_PER_FT, f, geometry, 500)
        for size, s, f in ((0.1, 60, 18e3), (0.3, 108, 15e3), (1, 205, 7e3))
    )
    coda = np.apply_along_axis(np.convolve, 2, random.normal(size=(30, 3, 500)), np.hanning(14), "same")
    well = {
        "monopole": (waves + 0.05 * coda * (times > 620e-6) + random.normal(0, 1e-4, coda.shape), geometry)
    }
    log = sonicproc.process(write_well(tmp_path / "well.h5", well, 10 + 0.6 * np.arange(30)))
    np.testing.assert_allclose(log["DTST"], 205, rtol=0.05)
    assert (log["DTST_QC"] == 0).mean() > 0.8


def test_slow_shear_is_no_stoneley_wave_where_hard_rock_shows_none(tmp_path):
    depth = 1000 + 0.1524 * np.arange(200)
    beds = alternating_beds(depth[0], depth[-1], 5.0, fast=60, slow=101)
    waveforms = record(beds, depth, ARRAY, noise=0.15)
    log = sonicproc.process(write_well(tmp_path / "well.h5", {"monopole": (waveforms, ARRAY)}, depth))
    truth = beds.mean_slowness(depth, 2 * ARRAY.aperture) / US_PER_FT
    slow = truth > 97
    np.testing.assert_allclose(log["DTCO"][slow], truth[slow], rtol=0.05)
    assert (log["DTCO_QC"][slow] == 0).mean() > 0.9 and np.isnan(log["DTST"][slow]).all()


@pytest.mark.parametrize(("stoneley", "refuted"), [(176, True), (228, False)])
def test_the_stoneley_wave_must_bear_out_shear_that_has_no_p(stoneley, refuted):
    # In this mud and rock, shear of 150 us/ft gives a tube wave of 228.
    one = np.ones((1, 1, 1))
    shear, tube = (Named(slowness * US_PER_FT * one, one, one, one) for slowness in (150, stoneley))
    mud, unknown = 205 * US_PER_FT * one, np.nan * one
    setting = Setting(mud, mud, 0.45 * one, 2400 * one, one < 0, *[unknown] * 5)
    assert refutes_shear(shear, tube, setting).item() == refuted
