import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError
from sonicproc.io.logs import OrdinaryLog, read_logs
from tests.io.builders import DEPTH, las, load, saved
from tests.io.dlis_builder import logical_file, write_dlis

NAN = np.nan
TABLE = "DEPT (m),CALI (in),FACIES\n1000.5,8.5,grès\n1000.75,,shale\n1001,9.25,shale\n"
SPELLINGS = {
    "plain": TABLE,
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "tabs": TABLE.replace(",", "\t"),
    "title and blank rows": "Well 7, depth in m\n\n" + TABLE.replace("\n", "\r\n,,\r\n\r\n"),
    "units row": TABLE.replace("DEPT (m),CALI (in),FACIES", "Depth,cali,Facies\nm,in,"),
    "quoted, with thousands": TABLE.replace("\n1000.5", '\n"1,000.5"').replace(",,", ",#N/A,"),
    "spaces": TABLE.replace(",,", ",-999.25,").replace(" (", "(").replace(",", "  "),
    "upwards": "DEPTH_M,CALI[in],FACIES\n1001,9.25,shale\n1000.75,,shale\n1000.5,8.5,grès",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_tables_as_people_save_them(tmp_path, spelling, encoding):
    table = read_logs(saved(tmp_path / "logs", SPELLINGS[spelling], encoding))
    caliper, facies = table.logs["CALI"], table.logs["FACIES"]
    assert_array_equal([caliper.depth, caliper.values], [[1000.5, 1000.75, 1001], [8.5, NAN, 9.25]])
    assert (caliper.unit, caliper.depth_unit_known, table.warnings) == ("in", True, ())
    assert facies.values.tolist() == ["grès", "shale", "shale"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B\n1,2\n", "nor a table with depths"),
        ("DEPT,GR\n1,2\n1,5,2,5\n", "line 3 has 4 values"),
        ("DEPT,GR\n1,2\nTotal,2\n", "line 3: 'Total' is not a depth"),
        ('DEPT,GR\n"1,500",2\n', "decimals or thousands"),
        ("DEPT (s),GR\n1,2\n", "not a unit of length"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"logs: .*{message}"):
        read_logs(saved(tmp_path / "logs", text))


def test_one_label_is_one_label_however_its_accent_is_stored(tmp_path):
    (tmp_path / "logs").write_bytes(b"DEPT,ROCK\n1,gr\xc3\xa8s\n2,gre\xcc\x80s\n3,gr\xe8s\n")
    assert read_logs(tmp_path / "logs").logs["ROCK"].values.tolist() == ["grès"] * 3


def test_intervals_without_a_unit_take_the_well_s(tmp_path):
    log = read_logs(saved(tmp_path / "logs", "Top,Base,Rock\n10,20,sand\n20,30,shale\n12,13,coal\n")).logs[
        "ROCK"
    ]
    depth = 0.3048 * np.array([9, 10, 12.5, 19.9, 20, 30])
    assert log.resample(depth, "ft").tolist() == ["", "sand", "coal", "sand", "shale", ""]


def test_resampling_bridges_no_gap():
    own = np.array([0, 1, 2, 3, 4, 5, 9, 10, 11.0]) / 10
    values = np.array([0.5, 1.5, 2.5, NAN, 4.5, 5.5, 9.5, 10.5, 11.5])
    at = np.array([-0.6, -0.4, 0.25, 2, 2.7, 3, 4.5, 5.3, 7, 10.5, 11.6]) / 10
    expected = [NAN, 0.5, 0.75, 2.5, NAN, NAN, 5, 5.5, NAN, 11, NAN]
    assert_allclose(OrdinaryLog("GR", own, values).resample(at), expected)


def test_codes_and_angles_take_the_nearest_sample():
    own, at = np.arange(3.0), np.array([0.4, 0.6, 1.9])
    assert OrdinaryLog("FACIES", own, np.array([1.0, 3, 1])).resample(at).tolist() == [1, 3, 1]
    assert OrdinaryLog("AZI", own, np.array([359.5, 0.5, 2]), "deg").resample(at).tolist() == [359.5, 0.5, 2]


def test_side_logs_beat_the_file_s_own_and_keep_their_units(tmp_path):
    feet = np.arange(3270.0, 3300)
    rows = "".join(f"{at} {at / 10}\n" for at in feet)
    caliper = saved(tmp_path / "a", f"~V\nVERS. 2.0:\n~C\nDEPT.F :\nHCAL.MM :\n~A\n{rows}")
    density = write_dlis(
        tmp_path / "b", logical_file({"F": [("TDEP", feet, "ft"), ("RHOZ", feet / 1.5, "kg/m3")]})
    )
    elsewhere = saved(tmp_path / "c", "DEPT,RHOB\n5,2.5\n6,2.5\n")
    path = las(tmp_path / "well", logs=[("CALI.IN :", [6.0] * 12), ("C1.V :", [1.5] * 12)])
    well, _ = load(path, logs=f"{caliper},{density},{elsewhere}")
    assert_allclose(well.logs["CALI"].si("length"), DEPTH / 0.3048 / 1e4)
    assert_allclose(well.logs["RHOB"].si("density"), DEPTH / 0.3048 / 1.5)
    assert "c: it has no log in the range 1000 to 1002.75 m" in well.warnings[-1]


def test_an_alias_needs_the_right_kind_of_unit(tmp_path):
    assert "CALI" not in load(las(tmp_path / "well", logs=[("C1.PPM :", [1.5] * 12)]))[0].logs
