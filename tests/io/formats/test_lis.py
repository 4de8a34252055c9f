import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.io.builders import DEPTH, TRACES, lis, load, own_hdf5
from tests.io.lis_builder import lis_file, write_lis


@pytest.mark.parametrize("step", [(0.25, "M"), (25.0, "CM")])
@pytest.mark.parametrize("way", [1, -1])
def test_one_depth_a_record(tmp_path, step, way):
    well, traces = load(lis(tmp_path / "well", DEPTH[::way], TRACES[::way], step=step, per_record=4))
    assert_allclose(well.depth, DEPTH)
    assert_array_equal(traces, TRACES)


def test_parameters_give_the_well_the_tool_and_the_hole(tmp_path):
    stated = {"WN": ("Brønn 7", ""), "DSI0": (5.0, "US"), "BS": (12.25, "IN")}
    well, _ = load(lis(tmp_path / "well", traces=TRACES[:, [0, 1, 2, 0]], parameters=stated))
    assert (well.name, set(well.logs["BS"].values)) == ("Brønn 7", {12.25})
    assert well.firings[0].sample_interval == pytest.approx(5e-6)
    assert_allclose(well.firings[0].offsets, 0.3048 * np.array([8, 10, 10, 12]))


def test_channels_with_several_samples_a_frame(tmp_path):
    fine = np.arange(36.0).reshape(12, 3)
    channels = [("DEPT", DEPTH, "M"), ("MSFL", fine, "OHMM"), ("GR", DEPTH / 8, "GAPI"), ("WF", TRACES, "")]
    well, traces = load(write_lis(tmp_path / "well", lis_file(channels, fast=("MSFL", "WF"))))
    assert_array_equal(traces, TRACES)
    assert_array_equal(
        [well.depth, well.logs["MSFL"].values, well.logs["GR"].values], [DEPTH, fine[:, 2], DEPTH / 8]
    )


def test_logical_files_are_passes_and_serve_as_side_logs(tmp_path):
    def one(depth, size):
        return lis_file(
            [("DEPT", depth, ".1IN"), ("CALI", np.full(12, size), "IN"), ("WF1", TRACES[:, 0], "")]
        )

    path = write_lis(
        tmp_path / "tape", one(1000 + 60.0 * np.arange(12), 17.5) + one(393_660 + 120.0 * np.arange(12), 8.5)
    )
    assert load(path)[0].depth[0] == pytest.approx(3280.5 * 0.3048)
    assert set(load(own_hdf5(tmp_path / "well"), logs=str(path))[0].logs["CALI"].values) == {8.5}


def test_a_file_without_its_trailer_may_be_cut(tmp_path):
    records = lis_file([("DEPT", DEPTH, "M"), ("WF1", TRACES[:, 0], "")])
    well, _ = load(write_lis(tmp_path / "well", records[:-3]))
    assert len(well.depth) == 10 and "no trailer" in well.warnings[0]
