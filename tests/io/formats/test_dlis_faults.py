"""DLIS files whose index or description invites a wrong reading."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sonicproc.errors import InputError, UsageError
from tests.io.builders import DEPTH, TRACES, dlis, load
from tests.io.dlis_builder import logical_file, obname, visible_records, write_dlis

WAVES = ("WF", TRACES, None)


def written(tmp_path, *channels, **style):
    return write_dlis(tmp_path / "well", logical_file({"MAIN": channels}, **style))


@pytest.mark.parametrize("index_type", [None, "NON-STANDARD"])
def test_without_an_index_the_first_channel_is_not_the_depth(tmp_path, index_type):
    caliper = ("CALI", 8 + np.arange(12) / 10, "in")
    well, _ = load(written(tmp_path, caliper, WAVES, ("TDEP", DEPTH, "m"), index_type=index_type))
    assert_array_equal([well.depth, well.logs["CALI"].values], [DEPTH, caliper[1]])
    assert not well.warnings
    path = written(tmp_path, caliper, WAVES, ("WINCH", DEPTH, "m"), index_type=index_type)
    with pytest.raises(UsageError, match=r"--depth-channel.*WINCH"):
        load(path)
    assert_array_equal(load(path, depth_channel="WINCH")[0].depth, DEPTH)


def test_a_vertical_index_is_not_taken_for_measured_depth(tmp_path):
    vertical = ("DEPT", DEPTH * 0.8, "m")
    well, _ = load(written(tmp_path, vertical, ("TDEP", DEPTH, "m"), WAVES, index_type="VERTICAL-DEPTH"))
    assert_array_equal(well.depth, DEPTH)
    assert "vertical depth" in well.warnings[0]
    path = written(tmp_path, vertical, WAVES, index_type="VERTICAL-DEPTH")
    with pytest.raises(UsageError, match="vertical depth"):
        load(path)
    assert "vertical depth" in load(path, depth_channel="DEPT")[0].warnings[0]


@pytest.mark.parametrize("length", [b"\xff\xff\xff\xf0", b"\xc0\x10\x00\x00", b"\xc0\x00\x00\x01"])
@pytest.mark.parametrize(("text", "as_ibm"), [(b"gr\xe8s", ()), (b"sand", ("WF",))])
def test_a_bad_text_length_costs_one_frame(tmp_path, length, text, as_ibm):
    notes = np.array([b"\xc0\x00\x00\x04" + text] * 12)
    notes[5] = length + b"shal"
    well, traces = load(written(tmp_path, ("TDEP", DEPTH, "m"), ("NOTE", notes, None), WAVES, as_ibm=as_ibm))
    assert_array_equal(traces, np.delete(TRACES, 5, axis=0))
    assert well.damaged and "1 records of frame set MAIN" in well.warnings[0]


def test_a_channel_that_is_defined_twice(tmp_path):
    path = tmp_path / "well"
    assert_array_equal(load(dlis(path, again=[(7, "metres")]))[0].depth, DEPTH)
    with pytest.raises(UsageError, match="TDEP is defined with two units, m and ft"):
        load(dlis(path, again=[(7, "ft")]))
    assert_array_equal(load(path, depth_unit="m")[1], TRACES)
    with pytest.raises(InputError, match=r"TDEP is defined twice, with different sizes.*Ask for an export"):
        load(dlis(path, again=[(2, "m")]))


def test_a_fault_that_dlisio_finds_after_loading_is_reported(tmp_path):
    # The template gives one value, and the object claims three without giving any.
    template = b"\xf0\x09PARAMETER" + b"\x35\x06VALUES\x0f\x07"
    for count, more in ((b"\x01", []), (b"\x03", ["header of logical file 1 is broken"])):
        extra = visible_records(template + b"\x70" + obname("DSI") + b"\x28" + count, 5, True)
        records = logical_file({"MAIN": [("TDEP", DEPTH, "m"), WAVES]})
        well, traces = load(write_dlis(tmp_path / "well", [*records[:3], *extra, *records[3:]]))
        assert_array_equal(traces, TRACES)
        assert [cause for cause in more if cause in " ".join(well.warnings)] == more
        assert well.damaged == bool(more)


def test_a_depth_unit_that_contradicts_the_file_is_a_warning(tmp_path):
    path = dlis(tmp_path / "well")
    assert "gives TDEP in m, but --depth-unit" in load(path, depth_unit="ft")[0].warnings[0]
    assert not load(path, depth_unit="m")[0].warnings
