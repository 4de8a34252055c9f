import lascheck
import lasio
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

from sonicproc.io.logs import read_logs
from sonicproc.io.writers.las_log import read_recorded_config, write_las
from sonicproc.io.writers.las_text import fixed_point
from sonicproc.model import Curve, HeaderItem, Log, Well

VALUES = np.array([61.23456, np.nan, -0.5, np.inf])
CONFIG = "steps:\n- stc:\n    band: 5kHz:9kHz\n    note: '~A # kept'\n"


def written(path, depth=(100, 100.5, 101, 101.5), unit="m", name="A-1", header=(), curves=(), **record):
    well = Well("in.dlis", name, np.array(depth), unit, (), header=header)
    curves = (
        Curve("DTCO", VALUES, "us/ft", "Slowness"),
        Curve("QC", VALUES.round(), "", "Flags", 0),
        *curves,
    )
    with path.open("w", encoding="ascii") as stream:
        write_las(Log(well, {curve.name: curve for curve in curves}, **record), stream)
    return path


def test_reads_back_and_conforms(tmp_path):
    header = (HeaderItem("DATE", "2020-08-09 20:01:16"), HeaderItem("EKB", "25.5", "m", "Kelly bushing"))
    record = {"parameters": (HeaderItem("WINDOW", "400", "us", "Window"),), "config": CONFIG}
    path = written(tmp_path / "out.las", header=header, assumptions=("no mud",), warnings=("cut",), **record)
    las = lasio.read(path)
    assert_allclose(
        las.data, [[100, 61.2346, 61], [100.5, np.nan, np.nan], [101, -0.5, 0], [101.5, np.nan, np.nan]]
    )
    assert [(c.mnemonic, c.unit, c.descr) for c in las.curves[1:]] == [
        ("DTCO", "us/ft", "Slowness"),
        ("QC", "", "Flags"),
    ]
    well = [las.well[name].value for name in ("STRT", "STOP", "STEP", "NULL", "WELL", "DATE", "EKB")]
    assert well == [100, 101.5, 0.5, -999.25, "A-1", "2020-08-09 20:01:16", 25.5]
    assert (las.params["WINDOW"].value, las.params["WINDOW"].unit) == (400, "us")
    assert las.other.startswith("Assumed: no mud\nWarning: cut\n")
    assert lascheck.read(str(path)).get_non_conformities() == []
    assert read_recorded_config(path) == CONFIG
    assert_allclose(read_logs(path).logs["DTCO"].values, las["DTCO"])


@pytest.mark.parametrize(
    ("depth", "unit", "step"), [((1, 2, 3, 5), "m", 0), (0.1524 * np.arange(9000, 9004), "ft", 0.5)]
)
def test_step(tmp_path, depth, unit, step):
    las = lasio.read(written(tmp_path / "out.las", depth, unit))
    assert (las.well["STEP"].value, las.well["STEP"].unit, las.curves[0].unit) == (
        step,
        unit.upper(),
        unit.upper(),
    )


def test_text_from_files_stays_text(tmp_path):
    odd = Curve("~a.b c", VALUES, "0.1 in", "ratio: x\n~A")
    path = written(
        tmp_path / "out.las",
        name="Ærø 井\n~A\n1 2 3",
        curves=(odd, Curve("DEPT", VALUES)),
        parameters=(HeaderItem("RANGE", "500:8000:100", "", "From: to"),),
        warnings=("one\n~A",),
        config="logs: [été.csv]\n",
    )
    las = lasio.read(path)
    assert las.well["WELL"].value == r"AEro \u4e95 ~A 1 2 3"
    assert las.keys() == ["DEPT", "DTCO", "QC", "_A_B_C", "DEPT_2"]
    assert (las.curves[3].unit, las.curves[3].descr, las.data.shape) == ("0.1in", "ratio; x ~A", (4, 5))
    assert (las.params["RANGE"].value, las.params["RANGE"].descr) == ("500;8000;100", "From; to")
    assert yaml.safe_load(read_recorded_config(path)) == {"logs": ["été.csv"]}


def test_a_file_without_a_chain(tmp_path):
    assert read_recorded_config(written(tmp_path / "out.las")) is None


@pytest.mark.parametrize("decimals", [0, 1, 4, 8])
@pytest.mark.parametrize("largest", [-2, 4, 30])
def test_numbers_are_written_as_python_writes_them(decimals, largest):
    rng = np.random.default_rng(6)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-5, largest, 500)
    cells = [row.tobytes().decode() for row in fixed_point(values, decimals)]
    assert all(cell[0] == " " for cell in cells)
    assert [float(cell) for cell in cells] == [float(f"{value:.{decimals}f}") for value in values]
