"""P and monopole shear behind a ringing pipe, through cemented pipe, and on a collar."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

import sonicproc
from sonicproc.methods.picking.picks import Flag
from sonicproc.units import DB_PER_NEPER
from tests.simulated import bed, simulated_well
from tests.through_steel import DEPTH, PIPE_LOSS, ROCKS, cased_well, drilled_well

CASING = {"casing_diameter": "7in", "casing_weight": "29lb/ft"}
COLLAR = {"collar_diameter": "6.75in"}


def stc(path, *steps, **options):
    return sonicproc.process(path, [{"stc": options}, *steps], jobs=1)


def has(log, curve, flag):
    return log[f"{curve}_QC"].astype(int) & flag != 0


def test_the_rock_under_a_louder_pipe_is_found_and_trusted(tmp_path):
    path, truth = cased_well(tmp_path)
    log = stc(path, "ifs", "first_arrival", **CASING)
    # The commonest bed leaves a faint trace in the template, which a few frames pick, and flag.
    right = abs(log["DTCO"] / truth - 1) < 0.03
    assert right.mean() > 0.95 and right[log["DTCO_QC"] == 0].all()
    assert_allclose(log["DTSM"], 1.75 * truth, rtol=0.04)
    assert (log["DTCO_QC"] == 0).mean() > 0.8 and (log["DTSM_QC"] == 0).mean() > 0.6
    assert (log["PIPE_RINGING"] > 0.9).all()
    assert_allclose(log["PIPE_ATTENUATION"], PIPE_LOSS * DB_PER_NEPER, atol=0.5)
    assert np.nanmedian(abs(log["DTIFS"] / truth - 1)) < 0.03
    assert has(log, "DTFA", Flag.CASING | Flag.NOT_FOUND).all()


def test_the_projection_is_that_of_what_was_picked(tmp_path):
    path, truth = drilled_well(tmp_path)
    sonicproc.process(path, [{"stc": COLLAR}], jobs=1, arrays=tmp_path / "arrays.h5")
    with h5py.File(tmp_path / "arrays.h5") as file:
        values, slowness = (file[f"stc/monopole_projection/{name}"][:] for name in ("values", "slowness"))
    slow = np.flatnonzero(truth > 90)
    assert (values[slow, abs(slowness - 61).argmin()] < 0.7).all()
    assert (values[slow, abs(slowness - truth[slow, None]).argmin(axis=1)] > 0.85).all()


def test_the_indicator_follows_the_bond_and_block_edges_do_not_show(tmp_path, monkeypatch):
    loose = DEPTH < 1006
    path, _ = cased_well(tmp_path, rings=loose)
    log = stc(path, **CASING)
    assert (log["PIPE_RINGING"][DEPTH < 1005.7] > 0.5).all() and (log["PIPE_RINGING"][~loose] == 0).all()
    assert (np.isfinite(log["PIPE_AMPLITUDE"]) == (log["PIPE_RINGING"] > 0.5)).all()
    monkeypatch.setattr("sonicproc.engine.context.BLOCK_SAMPLES", 7 * 8 * 320)
    again = stc(path, **CASING)
    for name in log.curves:
        assert_allclose(again[name], log[name], rtol=1e-5, err_msg=name)


def test_a_thick_bed_is_not_subtracted_with_the_pipe(tmp_path):
    path, truth = cased_well(tmp_path, fast=82, thickness=100.0)
    assert np.ptp(truth) < 0.01
    assert_allclose(stc(path, **CASING)["DTCO"], truth, rtol=0.02)


def test_a_pipe_as_slow_as_sandstone_is_found_without_being_stated(tmp_path):
    path, truth = cased_well(tmp_path, fast=100, slow=135, steel=75.0)
    log = stc(path)
    assert (log["PIPE_RINGING"] > 0.5).mean() > 0.9
    assert not ((log["DTCO_QC"] == 0) & (abs(log["DTCO"] / truth - 1) > 0.05)).any()


def test_an_open_hole_has_no_pipe_curves(tmp_path):
    assert "PIPE_RINGING" not in stc(cased_well(tmp_path, rings=False)[0]).curves


def test_rock_as_fast_as_a_ringing_pipe_is_not_trusted(tmp_path):
    path, truth = cased_well(tmp_path, fast=57, slow=95)
    log = stc(path, **CASING)
    assert (truth < 61).sum() > 10 and (log["DTCO_QC"][truth < 61] != 0).all()
    assert (abs(log["DTCO"] / truth - 1)[log["DTCO_QC"] == 0] < 0.05).all()


@pytest.mark.parametrize(("p", "shear"), [(47, 85), (65, 116)])
def test_through_cemented_pipe_p_is_neither_pulled_slow_nor_lost(tmp_path, p, shear):
    """Uncorrected, the first reads 2% slow. The second is 70 dB under the Stoneley wave."""
    model = {"firings": [{"source": "monopole", "samples": 260}], "noise": {"snr": 45}}
    rock = bed(p, shear, 2.65, frames=1, q_compressional=130, q_shear=100)
    simulated_well(tmp_path / "well.h5", beds=[rock], earth={"tool": {}, "casing": {}}, **model)
    log = stc(tmp_path / "well.h5", **CASING)
    assert log["DTCO"] == pytest.approx(p, rel=0.012) and not log["DTCO_QC"].any()


@pytest.mark.parametrize("collar", [1.0, 0.0])
def test_p_is_found_before_under_and_behind_a_collar_s_arrival(tmp_path, collar):
    path, truth = drilled_well(tmp_path, collar=collar)
    log = stc(path, **COLLAR)
    assert_allclose(log["DTCO"], truth, rtol=0.03)
    assert_allclose(log["DTSM"], np.repeat([shear or np.nan for _, shear in ROCKS], 4), rtol=0.01)
    assert (log["DTCO_QC"] == 0).mean() > 0.8
    assert (log["DTST"] > 220).all()


def test_a_collar_that_no_other_rock_shows_up_is_flagged(tmp_path):
    path, _ = drilled_well(tmp_path, [(68, 120)] * 3, collar=3.0)
    assert has(stc(path, **COLLAR), "DTCO", Flag.CASING).all()
