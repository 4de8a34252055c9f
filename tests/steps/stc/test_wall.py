"""Altered rock and shale, from finite differences, which share nothing with the tables that are fitted."""

from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from sonicproc.api import process
from sonicproc.methods.guided.wall import WallState
from sonicproc.methods.picking.picks import Flag, Picks
from tests.simulated import bed, simulated_well

SAMPLE = Path(__file__).parents[3] / "sample_data" / "well.h5"
FIRINGS = [
    {"source": "dipole", "frequency": "2.4kHz", "samples": 240, "offset": "8ft"},
    {"source": "stoneley", "frequency": "1.2kHz", "samples": 220, "offset": "8ft"},
]
SOUND, ALTERED, SHALE, FAST = slice(0, 6), slice(6, 8), slice(8, 10), slice(10, 12)
BEDS = [
    bed(70, 122, 2.5),
    bed(88, 155, 2.3),
    bed(108, 220, 2.3),
    bed(98, 190, 2.35, alteration={"drop": 0.2, "depth": "8in"}),
    bed(118, 255, 2.25, epsilon=0.2, gamma=0.28, delta=0.06),
    bed(45, 80, 2.85),
]


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    path = tmp_path_factory.mktemp("wall") / "well.h5"
    mud = {"mud_slowness": "214us/ft", "mud_density": "1.3g/cm3"}
    truth = simulated_well(path, beds=BEDS, firings=FIRINGS, curves=["CALI", "RHOB"], **mud)
    return path, truth, process(path, arrays=path.with_name("arrays.h5"))


def test_shear_is_the_sound_rocks_and_the_vertical_one(well):
    _, truth, log = well
    assert log["DTSM"][:10] == pytest.approx(truth["DTSM"][:10], rel=0.015)
    assert (np.abs(log["DTSM"] - truth["DTSM"]) < 2 * log["DTSM_ERR"]).all() and not log["DTSM_QC"][:10].any()


def test_the_mud_comes_from_the_beds_that_are_sound(well):
    fitted = {item.name: item.value for item in well[2].parameters}
    assert float(fitted["STC_DIPOLE_MUD_SLOWNESS"].removesuffix("us/ft")) == pytest.approx(214, rel=0.01)
    assert float(fitted["STC_DIPOLE_MUD_DENSITY"].removesuffix("g/cm3")) == pytest.approx(1.3, rel=0.07)


def test_alteration_is_found_where_it_is(well):
    log = well[2]
    assert log["ALTERATION"][ALTERED] == pytest.approx(20, abs=6) and not log["ALTERATION_QC"][ALTERED].any()
    assert log["ALTERATION"][SOUND].max() < 3 and log["ALTERATION"][SHALE].max() < 3


def test_the_profile_runs_from_the_wall_to_the_sound_rock(well):
    path, truth, _ = well
    with h5py.File(path.with_name("arrays.h5")) as file:
        profile = file["stc/shear_profile/values"][ALTERED]
    sound = truth["DTSM"][ALTERED]
    assert profile[:, 0] == pytest.approx(sound / 0.8, rel=0.08) and profile[:, -1] == pytest.approx(
        sound, rel=0.02
    )
    assert (np.diff(profile) <= 0).all()


def test_gamma_and_horizontal_shear(well):
    _, truth, log = well
    assert log["THOMSEN_GAMMA"][SHALE] == pytest.approx(0.28, abs=0.04) and not log["DTSH_QC"][SHALE].any()
    assert log["DTSH"][SHALE] == pytest.approx(truth["DTSH"][SHALE], rel=0.025)
    assert log["THOMSEN_GAMMA"][2:6] == pytest.approx(0, abs=0.04)


def test_gamma_is_null_in_fast_rock_and_flagged_behind_an_altered_wall(well):
    log = well[2]
    assert np.isnan(log["THOMSEN_GAMMA"][FAST]).all() and np.isnan(log["DTSH"][FAST]).all()
    assert (log["THOMSEN_GAMMA_QC"][ALTERED].astype(int) & Flag.DOUBTFUL_WAVE).all()


def test_there_is_no_wall_to_see_in_casing(well):
    log = process(well[0], [{"stc": {"casing_depth": f"{well[2].depth[5] + 0.01}m"}}])
    assert np.isnan(log["ALTERATION"][SOUND]).all() and np.isfinite(log["ALTERATION"][ALTERED]).all()


def test_a_sonde_that_is_not_stated_does_not_pass_for_altered_rock():
    log = process(SAMPLE)
    assert not ((log["ALTERATION"] > 5) & (log["ALTERATION_QC"] == 0)).any()
    assert any("--tool-diameter" in text for text in log.assumptions)


def test_p_is_made_faster_only_behind_a_wall_that_is_surely_altered():
    wall = replace(WallState.unknown(3), drop=np.array([0.2, 0.0, np.nan]), altered=np.array([1, 0, np.nan]))
    p = replace(Picks.absent(3), slowness=np.full(3, 100.0), error=np.ones(3))
    waves = {"p": p, "s": Picks.absent(3), "flexural": Picks.absent(3)}
    assert wall.head_waves(waves)["p"].slowness == pytest.approx([98.4, 100, 100])
    assert (replace(wall, doubtful=True).head_waves(waves)["p"].slowness == 100).all()
