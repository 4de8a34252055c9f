import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.finished import STEP, earth, rows, write_las

NAN = np.nan


def test_runs_meet_at_the_depth_given_in_the_first_ones_units(written):
    time = ("ms", "One-way time integrated from DTCO")
    write_las("a.las", rows(1000, 6, 1), DTCO=(200, "us/m"), ITT=(0.2 * np.arange(6), *time), GR=50.5)
    write_las("b.las", rows(1002, 6, 1) / 0.3048, "FT", DTCO=121.92, ITT=(0.4 * np.arange(6), *time))
    las = written("splice", "a.las", "b.las", "--at", "1004")
    assert las.index.tolist() == list(range(1000, 1008))
    assert las["RUN"].tolist() == [1] * 4 + [2] * 4
    assert_allclose(las["DTCO"], [200] * 4 + [400] * 4)
    assert_allclose(las["ITT"], [0, 0.2, 0.4, 0.6, 0.9, 1.3, 1.7, 2.1])
    assert_array_equal(las["GR"], [50.5] * 4 + [NAN] * 4)


def test_each_wave_comes_from_the_run_that_trusts_it_and_has_the_smaller_error(written):
    def run(path, p, errors, flags, s, shear_error):
        shear = {"DTSM": s, "DTSM_ERR": shear_error, "DTSM_QC": 0, "DTSM_SOURCE": s // 100, "VPVS": s / p}
        return write_las(path, rows(1000, 5), DTCO=p, DTCO_ERR=errors, DTCO_QC=flags, **shear)

    run("a.las", 80, [1, 3, 1, 1, 1], [0, 0, 512, 0, 0], 150, 5)
    run("b.las", 100, [2, 2, 2, NAN, NAN], [0, 0, 0, 4096, 4097], 200, 1)
    las = written("splice", "a.las", "b.las")
    assert (las["RUN"].tolist(), las["DTSM_RUN"].tolist()) == ([1, 2, 2, 2, 1], [2] * 5)
    assert_array_equal(las["DTCO_ERR"], [1, 2, 2, NAN, 1])
    assert (las["DTCO_QC"].tolist(), las["DTSM_SOURCE"].tolist()) == ([0, 0, 0, 4096, 0], [2] * 5)
    assert_allclose(las["VPVS"], [2.5, 2, 2, 2, 2.5])
    chosen = written("splice", "a.las", "b.las", "--curves", "VPVS")
    assert chosen.keys() == ["DEPT", "VPVS", "RUN", "DTSM_RUN"]
    assert_array_equal(chosen["VPVS"], las["VPVS"])


def test_depths_are_matched_from_run_to_run(cli, written):
    for name, top, shift in (("a.las", 0, 0), ("b.las", 400, -7), ("c.las", 200, 4)):
        depth = rows(1000 + top * STEP, 350)
        write_las(name, depth + shift * STEP, DTCO=earth(depth))
    las = written("splice", "a.las", "b.las", "c.las", "--match-depth")
    assert_allclose(las.index, rows(1000, 750), atol=1e-4)
    assert_allclose(las["DTCO"], earth(las.index), atol=0.01)
    assert las.params["RUN2_SHIFT"].value == f"{7 * STEP:.4f}m"
    assert "c.las needs a shift of -0.610 m" in cli("splice", "a.las", "c.las")[2]


def test_the_gap_between_runs_stays_null(cli, written):
    runs = write_las("a.las", rows(1000, 3, 1), DTCO=80), write_las("b.las", rows(1005, 2, 1), DTCO=90)
    assert_array_equal(written("splice", *runs)["DTCO"], [80, 80, 80, NAN, NAN, 90, 90])
    assert "no run covers 2 rows" in cli("splice", *runs)[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.las", "two logs or more"),
        ("a.las far.las --match-depth", "far.las (2000.00 to 2009.00 m) does not overlap"),
        ("a.las b.las --match-depth", "no clear depth shift"),
        ("a.las b.las --at 1002m", "--at 1002m is not where"),
        ("a.las b.las --at 1006,1007", "2 runs need 1 of --at"),
        ("b.las a.las --at 1006", "wrong order"),
        ("a.las odd.las", "odd.las: curve DTCO is in 'ohmm', which cannot be converted"),
        ("a.las b.las -o b.las", "would replace an input"),
    ],
)
def test_runs_that_cannot_be_joined(cli, words, message):
    for name, top, unit in (
        ("a", 1000, "us/ft"),
        ("b", 1005, "us/ft"),
        ("far", 2000, "us/ft"),
        ("odd", 1005, "ohmm"),
    ):
        write_las(f"{name}.las", rows(top, 10, 1), DTCO=(80, unit))
    status, text, messages = cli("splice", *words.split())
    assert (bool(status), text, message in messages) == (True, "", True), messages
