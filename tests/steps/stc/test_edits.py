import os

import h5py
import lasio
import numpy as np
import pytest

import sonicproc
from sonicproc.methods.picking.picks import Flag
from tests.simulated import bed, simulated_well

HEADINGS = "TOP (m),BOTTOM (m),WAVE,ACTION,LOW (us/ft),HIGH (us/ft),VALUE (us/ft)\n"
FIRINGS = [{"source": "monopole", "samples": 400}, {"source": "dipole", "samples": 256}]
ROWS = np.arange(12)
EDITED = (ROWS >= 2) & (ROWS <= 4)  # from 1000.3 to 1000.7 m


@pytest.fixture(scope="module")
def well(tmp_path_factory):
    path = tmp_path_factory.mktemp("edits") / "well.h5"
    simulated_well(path, well="A-1", beds=[bed(60, 105, 2.5, 6), bed(110, 250, 2.3, 6)], firings=FIRINGS)
    with h5py.File(path, "r+") as file:
        file.create_dataset("curves/DT", data=np.where(EDITED, 104.0, 1.03 * file["curves/TRUE_DTCO"][:]))
        file["curves/DT"].attrs["units"] = "us/ft"
    return path


@pytest.fixture(scope="module")
def before(well):
    return sonicproc.process(well)


@pytest.fixture
def edit(well, tmp_path):
    def run(lines, headings=HEADINGS, after=()):
        (tmp_path / "edits.csv").write_text(headings + lines + "\n")
        return sonicproc.process(well, [{"stc": {"edits": tmp_path / "edits.csv"}}, *after])

    return run


WALL = ("ALTERATION", "DTSH", "THOMSEN_GAMMA")  # they rest on dipole shear and the Stoneley wave


def changed(after, before):
    return {name for name in before.curves if not np.array_equal(after[name], before[name], equal_nan=True)}


@pytest.mark.parametrize(
    ("line", "curve", "expected", "family"),
    [
        ("p,null,,,", "DTCO", np.nan, ("DTCO", "VPVS", "PR")),
        ("P,Set,,,70", "DTCO", 70, ("DTCO", "VPVS", "PR")),
        ("p,pick,95,115,", "DTCO", 105, ("DTCO", "VPVS", "PR")),
        ("p,pick,36,44,", "DTCO", np.nan, ("DTCO", "VPVS", "PR")),
        ("s,null,,,", "DTSM", np.nan, ("DTSM", "VPVS", "PR", *WALL)),
        ("s,set,,,120", "DTSM", 120, ("DTSM", "VPVS", "PR", *WALL)),
        ("s,pick,55,66,", "DTSM_MONO", 60, ("DTSM", "VPVS", "PR", *WALL)),
        ("stoneley,set,,,230", "DTST", 230, ("DTST", *WALL)),
    ],
)
def test_an_edit_changes_its_own_wave_and_rows(edit, before, line, curve, expected, family):
    after = edit(f"1000.3,1000.7,{line}")
    np.testing.assert_allclose(after[curve][EDITED], expected, rtol=0.02)
    np.testing.assert_array_equal(after[f"{curve}_QC"].astype(int) & Flag.EDITED > 0, EDITED)
    np.testing.assert_allclose(after["VPVS"], after["DTSM"] / after["DTCO"])
    assert all(name.startswith(family) for name in changed(after, before))
    for name in before.curves:
        np.testing.assert_array_equal(after[name][~EDITED], before[name][~EDITED], err_msg=name)


def test_dipole_shear_is_picked_again_in_its_box(edit):
    after = edit("1001.2,1001.6,s,pick,220,280,")
    np.testing.assert_allclose(after["DTSM"][8:11], 250, rtol=0.02)
    assert (after["DTSM_QC"][8:11] == Flag.EDITED).all() and (after["DTSM_SOURCE"][8:11] == 2).all()


def test_a_peak_as_slow_as_the_mud_gives_way_to_the_dipole(edit):
    after = edit("1001.2,1001.6,s,pick,195,280,")
    assert np.isnan(after["DTSM_MONO"][8:11]).all() and (after["DTSM_SOURCE"][8:11] == 2).all()


def test_later_lines_win_and_later_steps_see_the_edit(edit):
    after = edit("1000,1001,p,null,,,\n1000.3,1000.7,p,set,,,70", after=["moduli"])
    np.testing.assert_allclose(after["DTCO"][:7], [np.nan, np.nan, 70, 70, 70, np.nan, np.nan])
    assert (after["MOD_QC"][EDITED] == Flag.EDITED).all()
    assert "1000.3 to 1000.7 m p set 70us/ft" in [item.value for item in after.parameters]


def test_other_units_and_a_column_of_wells(edit):
    headings = "Well;Top [ft];Bottom [ft];Wave;Action;Value [us/m]\n"
    after = edit("B-2;1;2;p;null;\na 1;3281,7;3283,0;DTCO;set;328,084", headings)
    np.testing.assert_allclose(after["DTCO"][EDITED], 100, rtol=1e-5)
    assert "no edit for this well" in " ".join(edit("B-2;3281,7;3283,0;p;null;", headings).assumptions)


def test_a_guide_overrules_only_the_picks_that_stray_from_it(well, before):
    after = sonicproc.process(well, [{"stc": {"p_guide": "dt", "guide_tolerance": 8}}])
    np.testing.assert_allclose(after["DTCO"], np.where(EDITED, 105, before["DTCO"]), rtol=0.02)
    np.testing.assert_array_equal(after["DTCO_QC"], np.where(EDITED, Flag.EDITED, before["DTCO_QC"]))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2000,2001,p,null,,,", "no frame from 2000 to 2001 m"),
        ("1000,1001,q,null,,,", "no wave 'q'"),
        ("1000,1001,p,nul,,,", "Did you mean 'null'"),
        ("1000,1001,p,set,,,", "VALUE needs a number"),
        ("1000,1001,p,set,,,7", "not physical"),
        ("1000,1001,p,pick,90,80,", "LOW must be less"),
        ("1000,1001,p,pick,80,90,85", "takes no VALUE"),
        ("1000,deep,p,null,,,", "BOTTOM needs a number"),
    ],
)
def test_a_bad_edit_is_refused_by_its_line(edit, line, message):
    with pytest.raises(sonicproc.UsageError, match=rf"edits\.csv.*line 3.*{message}"):
        edit(f"1000,1001,p,null,,,\n{line}")


def test_a_slowness_needs_a_unit_and_a_guide_a_curve(edit, well):
    with pytest.raises(sonicproc.UsageError, match="VALUE has no unit"):
        edit("1000,1001,p,set,70", "TOP,BOTTOM,WAVE,ACTION,VALUE\n")
    with pytest.raises(sonicproc.UsageError, match="no curve 'DTX'"):
        sonicproc.process(well, [{"stc": {"s_guide": "DTX"}}])


def test_a_batch_runs_again_when_its_edits_change(well, cli, tmp_path):
    (tmp_path / "chain.yaml").write_text("steps:\n  - stc: {edits: edits.csv}\n")
    for number, value in enumerate((70, 80)):
        (tmp_path / "edits.csv").write_text(f"{HEADINGS}1000.3,1000.7,p,set,,,{value}\n")
        os.utime(tmp_path / "edits.csv", (number, number))
        assert cli("run", tmp_path / "chain.yaml", well, "--out-dir", tmp_path / "out")[0] == 0
        assert lasio.read(tmp_path / "out" / "well.las")["DTCO"][3] == value
