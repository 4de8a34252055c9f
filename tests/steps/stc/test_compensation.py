"""Caves, against ray times in closed form and against finite differences."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import sonicproc
from benchmarks.ray_tracing import VP_VS, alternating_beds, record
from sonicproc.engine import context
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.quality import confirmed_faults
from sonicproc.methods.picking.shear import cross_check
from sonicproc.model import Geometry
from sonicproc.units import US_PER_FT
from tests.simulated import bed, simulated_well, tiny_earth
from tests.support import ARRAY, write_well
from tests.toys import ROOT

DEPTH = 1000 + 0.1524 * np.arange(110)
BEDS = alternating_beds(DEPTH[0], DEPTH[-1], 3.0, fast=66, slow=84)


def cave(depth, at=1008.0):
    """12 us more in the mud: about an inch and a half more of diameter."""
    return 12e-6 * np.exp(-(((depth - at) / 0.6) ** 2))


def caved(folder, geometry=ARRAY, depth=DEPTH, source_below=True, wall=cave, curves=None):
    waveforms = record(BEDS, depth, geometry, noise=0.01, source_below=source_below, wall=wall)
    return write_well(folder / "well.h5", {"monopole": (waveforms, geometry)}, depth, curves)


def percent_off(values, length, depth=DEPTH, times=1):
    return 100 * np.abs(values * US_PER_FT / (times * BEDS.mean_slowness(depth, length)) - 1)


@pytest.mark.parametrize(
    ("geometry", "step", "source_below"),
    [
        (ARRAY, 0.1524, True),
        (ARRAY, 0.1524, False),
        (ARRAY, 0.1, True),
        (ARRAY, 0.3048, True),
        (Geometry(10e-6, (2.0, 2.2, 2.5, 2.7, 3.0)), 0.05, True),
    ],
)
def test_the_mean_of_the_two_modes_has_no_horns(tmp_path, geometry, step, source_below):
    depth = np.arange(1000, 1016.5, step)
    path = caved(tmp_path, geometry, depth, source_below)
    log = sonicproc.process(path, settings={"input.source_above": not source_below})
    near, length = np.abs(depth - 1008) < 2, geometry.aperture
    horn = (cave(depth - length / 2) - cave(depth + length / 2)) / length / US_PER_FT
    truth = BEDS.mean_slowness(depth, length) / US_PER_FT
    assert percent_off(log["DTCO_RX"], length, depth)[near].max() > 3.5
    assert percent_off(log["DTCO"], length, depth)[near].max() < 1
    np.testing.assert_allclose(log["DTCO_TX"][near], (truth - (2 * source_below - 1) * horn)[near], atol=1.5)
    np.testing.assert_allclose(log["DTCO"][near], (log["DTCO_RX"] + log["DTCO_TX"])[near] / 2)
    assert (log["DTCO_QC"][near] == 0).all()


@pytest.mark.parametrize(
    ("step", "options", "curve", "length", "times"),
    [
        ("stc", {}, "DTSM", ARRAY.aperture, VP_VS),
        ("stc", {"multishot": 4}, "DTCO", 3 * 0.1524, 1),
        ("ifs", {}, "DTIFS", 0.1524, 1),
        ("first_arrival", {}, "DTFA", ARRAY.aperture, 1),
    ],
)
def test_every_method_gets_the_same_cure(tmp_path, step, options, curve, length, times):
    middle = BEDS.tops[BEDS.tops > 1007][:2].mean()
    path, near = caved(tmp_path, wall=lambda depth: cave(depth, middle)), np.abs(DEPTH - middle) < 0.8
    off, on = (
        percent_off(
            sonicproc.process(path, [{step: options | {"compensate": flag}}])[curve], length, times=times
        )[near].max()
        for flag in (False, True)
    )
    assert off > 2 and on < off / 3


def test_a_cave_that_the_source_never_passes_is_flagged_by_the_caliper(tmp_path):
    def wall(depth):
        return 3 * cave(depth, 1001.8)

    caliper = 8.5 + 2 * wall(DEPTH) / (190 * US_PER_FT) / 0.0254
    log = sonicproc.process(caved(tmp_path, wall=wall, curves={"CALI": (caliper, "in")}))
    wrong = percent_off(log["DTCO"], ARRAY.aperture) > 5
    assert np.isnan(log["DTCO_TX"][:20]).all() and wrong[:20].sum() > 5
    assert (log["DTCO_QC"][wrong] != 0).all()
    assert any("the source did not pass" in text for text in log.assumptions)


@pytest.mark.parametrize("contrast", [3, 30])
def test_frames_of_one_rock_each_keep_the_receiver_mode(tmp_path, contrast):
    beds = [bed(66 + contrast * (n % 2), 115 + 1.7 * contrast * (n % 2), frames=12) for n in range(5)]
    truth = simulated_well(tmp_path / "well.h5", beds=beds, firings=[{"source": "monopole", "samples": 320}])
    log = sonicproc.process(tmp_path / "well.h5")
    assert np.isnan(log["DTCO_TX"]).all() and any("continuous earth" in text for text in log.assumptions)
    np.testing.assert_allclose(log["DTCO"], truth["DTCO"], rtol=0.02)


def test_stations_keep_the_receiver_mode(tmp_path):
    log = sonicproc.process(caved(tmp_path, depth=DEPTH[::8]))
    assert np.isnan(log["DTCO_TX"]).all() and np.isfinite(log["DTCO"]).sum() > 10


def test_a_gap_leaves_the_depths_that_its_sources_would_have_measured(tmp_path):
    depth = np.delete(DEPTH, np.s_[40:52])
    log = sonicproc.process(caved(tmp_path, depth=depth, wall=None))
    in_shadow = np.abs(depth - DEPTH[46] - ARRAY.centre) < 0.8
    assert np.isnan(log["DTCO_TX"][in_shadow]).all() and np.isfinite(log["DTCO"][in_shadow]).all()
    assert np.nanmax(percent_off(log["DTCO_TX"], ARRAY.aperture, depth)) < 3


def test_blocks_and_jobs_do_not_show(tmp_path, monkeypatch):
    whole = sonicproc.process(path := caved(tmp_path), jobs=1)
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 1)
    for module in ("labellings", "naming"):
        monkeypatch.setattr(f"sonicproc.methods.picking.{module}._CHUNK", 17)
    pieces = sonicproc.process(path, jobs=2)
    for name in whole.curves:
        np.testing.assert_array_equal(pieces[name], whole[name], err_msg=name)


def test_a_monopole_alone_loads_none_of_the_dipoles_slow_code(tmp_path):
    script = "import sys, sonicproc; sonicproc.process(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, caved(tmp_path)]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    assert "sonicproc.steps.stc.compensation" in loaded
    assert not {"scipy.fft", "sonicproc.steps.stc.dipole"} & set(loaded)


def test_a_cave_in_finite_differences(tmp_path):
    truth = tiny_earth(tmp_path / "well.h5")
    log = sonicproc.process(tmp_path / "well.h5")
    passed = np.isfinite(log["DTCO_TX"]) & (truth["CAVED"] > 1)
    receiver, both = (np.abs(log[name] / truth["DTCO"] - 1)[passed].max() for name in ("DTCO_RX", "DTCO"))
    assert passed.sum() > 5 and receiver > 0.1 and both < receiver / 4 and not log["BADRX"].any()
    assert (np.abs(log["DTCO"] - truth["DTCO"]) < 2 * log["DTCO_ERR"])[passed].mean() > 0.85


def test_shear_across_a_boundary_is_the_mean_of_its_two_beds(tmp_path):
    beds = alternating_beds(DEPTH[0], DEPTH[-1], 4.0, fast=55, slow=95)
    well = {"monopole": (record(beds, DEPTH, ARRAY, noise=0.01), ARRAY)}
    log = sonicproc.process(write_well(tmp_path / "well.h5", well, DEPTH))
    across, truth = log["DTSM_SOURCE"] == 0, VP_VS * beds.mean_slowness(DEPTH, ARRAY.aperture) / US_PER_FT
    assert across.sum() >= 8 and (log["DTSM_QC"][across] == Flag.UNCERTAIN).all()
    np.testing.assert_allclose(log["DTSM"][across], truth[across], rtol=0.04)


def test_in_an_earth_a_fault_must_last_or_show_in_two_firings():
    monopole, dipole = np.array([0, 0, 0, 0, 0, 0, 8, 0]), np.array([1, 2, 4, 4, 4, 0, 8, 16])
    assert list(confirmed_faults([monopole, dipole], np.ones(8, bool))) == [0, 0, 4, 4, 4, 0, 8, 0]
    assert list(confirmed_faults([monopole, dipole], np.zeros(8, bool))) == list(dipole)


def test_modes_that_differ_where_the_caliper_shows_no_cave_are_doubted(tmp_path):
    near, errors = np.abs(DEPTH - 1008) < 1, []
    for at in (1008.0, 1014.0):
        caliper = 8.5 + 2 * cave(DEPTH, at) / (190 * US_PER_FT) / 0.0254
        errors.append(sonicproc.process(caved(tmp_path, curves={"CALI": (caliper, "in")}))["DTCO_ERR"][near])
    assert errors[1].mean() > 1.4 * errors[0].mean()


@pytest.mark.parametrize(("time", "flags"), [(1e-3, 0), (np.nan, Flag.SHEAR_MISMATCH)])
def test_shear_seen_from_the_sources_alone_gives_way_to_a_poor_dipole_pick(time, flags):
    def picks(slowness, error, flags=0, time=1e-3):
        given = {"slowness": slowness * US_PER_FT, "error": error * US_PER_FT, "flags": flags, "time": time}
        return replace(Picks.absent(1), **{name: np.array([value]) for name, value in given.items()})

    waves = {"p": picks(120, 1), "s": picks(180, 3, time=time), "flexural": picks(257, 10, 512)}
    assert cross_check(waves, has_guided=True)[0]["s"].flags[0] == flags
