import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sonicproc.errors import InputError, UsageError
from sonicproc.io.formats.las.header import parse_line
from sonicproc.io.logs import read_logs
from tests.io.builders import DEPTH, TRACES, las, las_text, load, saved

LAS3 = "~Version\nVERS. 3.0 :\nDLM. COMMA :\n~Well\nSTRT.M 1000 :\nSTOP.M 1012.75 :\nNULL. -999.25 :\n"


def run(number, template):
    """Run 1 is sampled at 10 us, and run 2, which is deeper, at 20."""
    text = las_text(DEPTH + 10 * (number - 1), gap=",")
    curves, rows = text.partition("~Curve\n")[2].partition("~Parameter")[0], text.partition("~ASCII\n")[2]
    return template.format(n=number, curves=curves, rows=rows, stated=f"SAMPLE_INTERVAL.US {10 * number} :\n")


TIED = "~Parameter\nSAMPLE_INTERVAL.US 10 : | Run[1]\nSAMPLE_INTERVAL.US 20 : | Run[2]\n"
RUNS = {
    "numbered": (
        LAS3,
        "~Log_Parameter[{n}]\n{stated}~Log_Definition[{n}]\n{curves}~Log_Data[{n}]|Log_Definition[{n}]\n"
        "{rows}",
    ),
    "not numbered": (LAS3, "~Log_Parameter\n{stated}~Log_Definition\n{curves}~Log_Data\n{rows}"),
    "parameters last": (LAS3, "~Log_Definition\n{curves}~Log_Data\n{rows}~Log_Parameter\n{stated}"),
    "named": (LAS3, "~Pass{n}_Parameter\n{stated}~Pass{n}_Definition\n{curves}~Pass{n}_Data\n{rows}"),
    "tied to runs": (LAS3 + TIED, "~Log_Definition[{n}]\n{curves}~Log_Data[{n}]\n{rows}"),
    "two files in one": ("", "~V\nVERS. 2.0 :\n~W\n~P\n{stated}~C\n{curves}~A\n{rows}"),
}


@pytest.mark.parametrize("style", RUNS)
def test_each_run_has_its_own_parameters(tmp_path, style):
    opening, template = RUNS[style]
    path = saved(tmp_path / "well", opening + run(1, template) + run(2, template))
    wells = [load(path, **{"pass": number})[0] for number in (1, 2)]
    assert [well.firings[0].sample_interval for well in wells] == pytest.approx([10e-6, 20e-6])
    assert [(well.depth[0], well.warnings) for well in wells] == [(1000, ()), (1010, ())]


def test_a_parameter_that_is_given_twice_is_not_used(tmp_path):
    well, _ = load(las(tmp_path / "well", parameters="SAMPLE_INTERVAL.US 10 :\nSAMPLE_INTERVAL.US 12 :"))
    assert well.firings[0].sample_interval is None and "2 values" in well.warnings[0]


def test_in_las_2_only_the_first_letter_names_a_section(tmp_path):
    text = las_text(parameters="SAMPLE_INTERVAL.US 10 :")
    for old, new in (
        ("Parameter", "PARAMETER_DATA"),
        ("ASCII", "A_LOG_DATA"),
        ("Well", "WELL_DATA"),
        ("Curve", "CURVE_PARAMETER"),
    ):
        text = text.replace(f"~{old}", f"~{new}")
    well, traces = load(saved(tmp_path / "well", text))
    assert_array_equal(traces, TRACES)
    assert (well.name, well.firings[0].sample_interval) == ("TEST", pytest.approx(10e-6))


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("WELL. 15 : A : Well", "15 : A"),
        ("LOC. Block: 7 : Location", "Block: 7"),
        ("DATE. 2020-08-09 20:01:16 : Export {yyyy-MM-dd HH:mm:ss}", "2020-08-09 20:01:16"),
        ("TLAB. 12:30:Time on bottom", "12:30"),
        ("MUD. KCl : polymer : Mud type", "KCl : polymer"),
        ("NULL. -999.25 : Null: no reading", "-999.25"),
        ("OFFSET.FT 10:at 12:30", "10"),
    ],
)
def test_where_a_value_ends(line, value):
    assert parse_line(line).value == value


@pytest.mark.parametrize(
    ("curves", "rows"),
    [
        ("NAME. :\nTOPT.M :\nTOPB.M :", "Viking,1001,1002\nBrent,1002,1002.5"),
        (
            "LITT.FT :\nLITB.FT :\nNAME. :",
            f"{1001 / 0.3048},{1002 / 0.3048},Viking\n{1002 / 0.3048},{1002.5 / 0.3048},Brent",
        ),
        ("NAME. :\nTOPT.M :", "Viking,1001\nBrent,1002\n,1002.5"),
    ],
)
def test_interval_tables_are_labels(tmp_path, curves, rows):
    path = saved(
        tmp_path / "tops", f"{LAS3}~Tops_Definition\n{curves}\n~Tops_Data | Tops_Definition\n{rows}\n"
    )
    labels = read_logs(path).logs["NAME"].resample(np.array([1000.9, 1001, 1001.9, 1002, 1002.4, 1002.6]))
    assert labels.tolist() == ["", "Viking", "Viking", "Brent", "Brent", ""]


def test_a_table_without_depths_is_not_called_damaged(tmp_path):
    with pytest.raises(InputError, match="no table by depth or by interval, only ~BIT_DATA"):
        read_logs(saved(tmp_path / "bits", f"{LAS3}~Bit_Definition\nMAKE. :\n~Bit_Data\nAcme\n"))


def test_a_vertical_index_gives_way_to_measured_depth(tmp_path):
    text = las_text(logs=[("MD.M :", DEPTH + 200)]).replace("DEPT.M", "TVD.M")
    well, _ = load(saved(tmp_path / "well", text))
    assert well.depth[0] == 1200 and "vertical depth" in well.warnings[0]
    with pytest.raises(UsageError, match="TVD is vertical depth"):
        load(saved(tmp_path / "well", text.replace("MD.M", "X.M")))
