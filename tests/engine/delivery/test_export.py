from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sonicproc
from tests.finished import rows, write_las

NAN = np.nan
DEPTH = rows(1000.25, 8, 0.5)


@pytest.fixture(autouse=True)
def result():
    p, s = (
        np.array([50, 150, 60, 999, 80, 90, 100, 100.0]),
        np.array([100, 240, 120, 130, 160, 170, NAN, 200]),
    )
    return write_las(
        "in.las",
        DEPTH,
        DTCO=p,
        DTCO_ERR=p / 100,
        DTCO_QC=[0, 0, 0, 513, 4096, 4098, 0, 0],
        DTSM=s,
        DTSM_QC=[0, 0, 0, 0, 0, 0, 256, 0],
        DTSM_SOURCE=[1, 2, 1, 1, 2, 2, NAN, 2],
        VPVS=s / p,
        BADRX=[1, 2, 0, 0, 4, 4, 0, 0],
        EMOD=(np.arange(8) + 0.5, "GPa"),
        MOD_QC=[1, 0, 0, 0, 0, 0, 0, 0],
        FAST_ANGLE=([89.5, -89.5] * 4, "deg"),
    )


def test_nothing_is_filled_or_changed_unless_asked_and_lost_flags_are_told(cli, written):
    las = written("export", "in.las", "--curves", "dtsm,DTCO")
    assert las.keys() == ["DEPT", "DTSM", "DTCO"]
    assert_array_equal(las["DTSM"], [100, 240, 120, 130, 160, 170, NAN, 200])
    assert "without their QC curves: 2 of DTCO" in cli("export", "in.las", "--curves", "DTCO")[2]


def test_trusted_only_keeps_plain_edits_and_reaches_what_follows_from_a_slowness(written):
    las = written("export", "in.las", "--trusted-only")
    assert_array_equal(las["DTCO"], [50, 150, 60, NAN, 80, NAN, 100, 100])
    nulls = {
        name: np.flatnonzero(np.isnan(las[name])).tolist() for name in ("DTCO_ERR", "VPVS", "EMOD", "DTCO_QC")
    }
    assert nulls == {"DTCO_ERR": [3, 5], "VPVS": [3, 5, 6], "EMOD": [0], "DTCO_QC": []}


def test_filled_rows_are_marked_get_no_error_and_are_never_trusted_again(cli, written):
    cli(
        "export",
        "in.las",
        "--trusted-only",
        "--fill",
        "0.5m",
        "--curves",
        "DTCO,VPVS,DTCO_*",
        "-o",
        "out.las",
    )
    log = sonicproc.read_log("out.las")
    assert list(log) == ["DTCO", "VPVS", "DTCO_ERR", "DTCO_QC", "DTCO_FILLED", "VPVS_FILLED"]
    assert_allclose(log["DTCO"][3:6], [70, 80, 90])
    assert_allclose(log["VPVS"][[3, 6]], [130 / 70, 1.85], atol=1e-4)
    assert np.flatnonzero(log["VPVS_FILLED"]).tolist() == [3, 5, 6]
    assert np.isnan(log["DTCO_ERR"][3])
    again = written("export", "out.las", "--curves", "DTCO", "--step", "1m")
    assert again["DTCO_FILLED"].tolist() == [0, 1, 1]


def test_missing_rows_and_a_vendors_zeros_are_gaps(written):
    write_las(
        "gap.las", np.delete(rows(1000, 14, 1), [5, 6]), DT=np.delete([*range(60, 70), 0, 71, 72, 73], [5, 6])
    )
    las = written("export", "gap.las", "--fill", "2m")
    assert_allclose(las["DT"], np.arange(60, 74))
    assert np.flatnonzero(las["DT_FILLED"]).tolist() == [5, 6, 10]
    assert np.isnan(written("export", "gap.las", "--step", "1m")["DT"][[5, 6, 10]]).all()


def test_resampling_averages_slowness_and_no_flag_code_or_angle(written):
    write_las("fine.las", rows(999.75, 4, 0.5), VP=([2000, 6000, 3000, 3000.0], "m/s"))
    assert written("export", "fine.las", "--step", "1m")["VP"].tolist() == [3000, 3000]
    las = written("export", "in.las", "--step", "1m")
    assert las.index.tolist() == [1001, 1002, 1003]
    assert_array_equal(las["DTCO"], [105, 539.5, 95])
    assert_allclose(las["VPVS"], [180 / 105, 145 / 539.5, NAN], atol=1e-4)
    assert (las["DTCO_QC"].tolist(), las["BADRX"].tolist()) == ([0, 4609, 4098], [2, 4, 4])
    assert set(las["DTSM_SOURCE"]) <= {1, 2}
    assert set(abs(las["FAST_ANGLE"])) == {89.5}


def test_units_and_names(written):
    las = written("export", "in.las", "--curves", "DTCO*", "--velocity-unit", "ft/s", "--depth-unit", "ft")
    assert [(c.mnemonic, c.unit) for c in las.curves] == [
        ("DEPT", "FT"),
        ("VP", "ft/s"),
        ("VP_ERR", "ft/s"),
        ("VP_QC", ""),
    ]
    assert (las.index[0], las["VP"][0], las["VP_ERR"][0]) == pytest.approx((1000.25 / 0.3048, 20000, 200))
    las = written("export", "in.las", "--curves", "DTCO*", "--slowness-unit", "us/m", "--rename", "dtco=DT")
    assert las.keys() == ["DEPT", "DT", "DT_ERR", "DT_QC"]
    assert las["DT"][0] == pytest.approx(50 / 0.3048, abs=1e-3)


@pytest.mark.parametrize("name", ["out.las", "out.json", "out.csv", "out.dlis"])
def test_every_format_reads_back(cli, name):
    assert cli("export", "in.las", "--curves", "DTSM,BADRX", "-o", name)[0] == 0
    log = sonicproc.read_log(name, log_units="DEPT=m")
    assert list(log) == ["DTSM", "BADRX"]
    assert_array_equal(log.depth, DEPTH)
    assert_array_equal(log["DTSM"], [100, 240, 120, 130, 160, 170, NAN, 200])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--curves DTC0", "in.las: there is no curve 'DTC0'. Did you mean 'DTCO'?"),
        ("--rename DTCO=DTSM", "two curves would be called DTSM"),
        ("--rename DTCO=DEPT", "two curves would be called DEPT"),
        ("--rename DTCO=A.B", "is not OLD=NEW"),
        ("--curves DTCO --rename DTSM=S", "no curve 'DTSM' is exported"),
        ("--curves BADRX --trusted-only", "--trusted-only needs QC curves"),
        ("--step 1", "needs a unit"),
        ("--step 1mm", "Give a longer --step"),
        ("--step 300m", "Give a shorter --step"),
        ("--slowness-unit us/m --velocity-unit m/s", "not both"),
        ("--format dlis", "ending in .dlis"),
        ("-o in.las", "would replace an input"),
    ],
)
def test_a_slip_is_explained_and_overwrites_nothing(cli, flags, message):
    Path("out.las").write_text("earlier")
    before = Path("in.las").read_text()
    status, _, messages = cli("export", "in.las", "-o", "out.las", *flags.split())
    assert (status, message in messages) == (2, True), messages
    assert (Path("out.las").read_text(), Path("in.las").read_text()) == ("earlier", before)


def test_a_slowness_without_a_unit_does_not_pass_as_converted(cli, written):
    write_las("bare.las", DEPTH, DT=(100.5, ""))
    assert "curve DT has no unit" in cli("export", "bare.las", "--slowness-unit", "us/m")[2]
    las = written("export", "bare.las", "--velocity-unit", "ft/s", "--log-units", "DT=us/ft")
    assert las["VP"][0] == pytest.approx(1e6 / 100.5, abs=0.01)


def test_a_well_in_dlis_is_not_replaced_by_a_log(cli):
    Path("well.dlis").write_bytes((Path(__file__).parents[2] / "stored" / "well.dlis").read_bytes())
    assert "holds waveforms" in cli("export", "in.las", "-o", "well.dlis")[2]
