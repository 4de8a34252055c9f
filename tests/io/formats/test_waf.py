import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sonicproc.errors import InputError, UsageError
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from tests.io.builders import DEPTH, TRACES, load, saved, waf, waf_text


def test_one_receiver_needs_no_spacing(tmp_path):
    text = waf_text(DEPTH, TRACES[:, 0] / 4).replace(",", ";").replace(".", ",").replace("us", "µs")
    saved(tmp_path / "well2.waf", text)
    well, traces = load(saved(tmp_path / "well1.waf", "Well 1\n\n" + text, "cp1252"), offset="60cm")
    geometry = well.firings[0].geometry
    assert (geometry.offsets, geometry.sample_interval) == ((0.6,), pytest.approx(10e-6))
    assert_array_equal(traces, TRACES[:, :1] / 4)


def test_a_trace_is_not_cut_up_to_fit_the_offsets(tmp_path):
    with pytest.raises(UsageError, match="2 values"):
        load(saved(tmp_path / "one.waf", waf_text(DEPTH, TRACES[:, 0])), offsets="3ft,5ft")


def test_listed_files_are_matched_by_depth(tmp_path):
    near = saved(tmp_path / "near.waf", waf_text(DEPTH, TRACES[:, 0]))
    far = saved(tmp_path / "far.waf", waf_text(DEPTH[:1:-1], TRACES[:1:-1, 1]))
    _, traces = load(near, receiver_files=str(far))
    assert_array_equal(traces[2:], TRACES[2:, :2])
    assert np.isnan(traces[:2, 1]).all()


def test_any_file_opens_its_set_unless_one_is_missing(tmp_path):
    waf(tmp_path / "well")
    assert_array_equal(load(tmp_path / "well_rx3")[1], TRACES)
    (tmp_path / "well_rx2").unlink()
    with pytest.raises(InputError, match="--receiver-files"):
        load(tmp_path / "well_rx1")


def test_unlike_files_are_refused(tmp_path):
    first = waf(tmp_path / "well")
    saved(tmp_path / "well_rx2", waf_text(DEPTH, TRACES[:, 1]).replace(" us", " ms"))
    with pytest.raises(InputError, match=r"well_rx2: its sample times"):
        load(first)


def test_the_frames_of_a_stop_are_matched_in_their_order(tmp_path):
    depth = DEPTH[[0, 1, 1, 1, 2]]
    near = saved(tmp_path / "near.waf", waf_text(depth, TRACES[:5, 0]))
    far = saved(tmp_path / "far.waf", waf_text(depth[1:3], TRACES[1:3, 1]))
    with open_recording(near, InputOptions(receiver_files=str(far))) as opened:
        traces = opened.unstacked().recorded(opened.well.firings[0], np.arange(5))
    assert_array_equal(traces[1:3], TRACES[1:3, :2])
    assert np.isnan(traces[[0, 3, 4], 1]).all()
