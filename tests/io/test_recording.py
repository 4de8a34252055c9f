"""One suite, run over every reader. No file has an extension: formats are recognised by content."""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError, UsageError
from sonicproc.io.options import InputOptions
from sonicproc.io.recording import open_recording
from tests.io.builders import (
    BUILDERS,
    DEPTH,
    FLAGS,
    GEOMETRY,
    TRACES,
    dlis,
    las,
    load,
    load_block,
    own_hdf5,
    saved,
)


@pytest.fixture(params=BUILDERS)
def build(request, tmp_path):
    return lambda depth=DEPTH, traces=TRACES: BUILDERS[request.param](tmp_path / "well", depth, traces)


def test_depths_samples_and_geometry(build):
    well, traces = load(build(), **FLAGS)
    assert_allclose(well.depth, DEPTH, atol=1e-9)
    assert_array_equal(traces, TRACES)
    (firing,) = well.firings
    assert (firing.source, firing.receivers, firing.samples) == ("monopole", 3, 40)
    assert firing.geometry.offsets == pytest.approx(GEOMETRY.offsets)
    assert firing.geometry.sample_interval == pytest.approx(10e-6)
    assert (well.depth_unit, well.warnings, well.damaged) == ("m", (), False)


def test_logged_upwards(build):
    well, traces = load(build(DEPTH[::-1], TRACES[::-1]))
    assert_allclose(well.depth, DEPTH)
    assert_array_equal(traces, TRACES)


def test_receivers_are_sorted_by_offset(build):
    well, traces = load(build(), offsets="5ft,3ft,5ft")
    assert well.firings[0].offsets == pytest.approx((0.9144, 1.524, 1.524))
    assert_array_equal(traces, TRACES[:, [1, 0, 2]])


def test_depth_range_includes_its_ends(build):
    well, traces = load(build(), top="1000.5", bottom=f"{1001.25 / 0.3048}ft")
    assert_allclose(well.depth, DEPTH[2:6])
    assert_array_equal(traces, TRACES[2:6])
    with pytest.raises(UsageError, match=r"well.*no frame.*covers 1000 to 1002.75 m"):
        load(build(), top="2000")


def test_any_rows_from_many_threads(build):
    rng = np.random.default_rng(0)
    choices = [np.sort(rng.choice(12, rng.integers(1, 12), replace=False)) for _ in range(24)]
    with open_recording(build(DEPTH[::-1], TRACES[::-1]), InputOptions(**FLAGS)) as recording:
        firing = recording.well.firings[0]
        with ThreadPoolExecutor(4) as pool:
            blocks = list(pool.map(lambda rows: recording.read(firing, rows), choices))
    for rows, block in zip(choices, blocks, strict=True):
        assert_array_equal(block.waveforms, TRACES[rows])
        assert_array_equal(block.rows, rows)


def test_absent_samples_are_not_signal(build):
    traces = TRACES.astype(np.float32)
    traces[1, 0, 5], traces[2], traces[3, 1, 10:], traces[4, 2, 0] = -999.25, -999.25, -999, np.nan
    traces[5, 0, 7] = -999  # signal may pass through this value
    block = load_block(build(DEPTH, traces), **FLAGS)
    assert np.argwhere(~block.live).tolist() == [[1, 0], [2, 0], [2, 1], [2, 2], [3, 1], [4, 2]]
    assert_array_equal(block.waveforms, np.where(block.live[..., None], traces, 0))


def test_the_first_visit_to_a_depth_wins(build):
    depth = np.array([0, 1, 2, 2, 3, 4, 3.1, 2.2, 3.9, 5, -999.25, 6]) / 4 + 1000
    depth[10] = -999.25
    well, traces = load(build(depth))
    assert_allclose(well.depth, DEPTH[:7])
    assert_array_equal(traces, TRACES[[0, 1, 2, 4, 5, 9, 11]])
    assert [warning[:18] for warning in well.warnings] == [
        "1 of 12 frames hav",
        "3 of 12 frames rep",
        "2 of 12 frames wer",
    ]


def test_frames_at_a_stop_are_stacked_and_a_second_pass_is_not(build):
    """The depth jitters by 2 mm at the stop. The last three frames come back to depths already logged."""
    depth = 1000 + np.array([0, 0.25, 0.252, 0.249, 0.25, 0.5, 0.75, 0.5, 0.25, 0.25])
    signs = np.array([1, 1, -1, 1, -1, 1, 1, 1, 1, 1], np.int16)[:, None, None]
    traces = 10 * TRACES[[0, 1, 1, 1, 1, 2, 3, 2, 1, 1]] + signs * TRACES[9]
    path = build(depth, traces)
    well, block = load(path)[0], load_block(path, **FLAGS)
    assert_allclose(well.depth, DEPTH[:4])
    assert_array_equal(block.waveforms[[0, 2, 3]], traces[[0, 5, 6]])
    gain = np.vdot(block.waveforms[1], TRACES[1]) / np.vdot(TRACES[1], TRACES[1].astype(float))
    assert (block.waveforms[1] - gain * TRACES[1]).std() < 0.2 * TRACES[9].std()
    assert_array_equal(load_block(path, stack_repeats=False, **FLAGS).waveforms[1], traces[1])


def test_short_steps_are_not_a_stop(build):
    depth = 1000 + np.array([*(0.005 * np.arange(11)), 0.06])
    assert_allclose(load(build(depth))[0].depth, depth)


def test_stations_in_no_order_are_all_kept(build):
    order = [0, 7, 2, 9, 4, 1, 10, 3, 8, 5, 6, 11]
    well, traces = load(build(DEPTH[order], TRACES[order]))
    assert_allclose(well.depth, DEPTH)
    assert_array_equal(traces, TRACES)


def test_one_frame(build):
    well, traces = load(build(DEPTH[:1], TRACES[:1]))
    assert well.depth.tolist() == [1000]
    assert_array_equal(traces, TRACES[:1])


def test_files_lists_all_that_was_read(build, tmp_path):
    path, logs = build(), saved(tmp_path / "logs.csv", "DEPT (m),GR\n1000,1.5\n1003,2.5\n")
    options = InputOptions(logs=str(logs))
    with open_recording(path, options) as recording:
        assert recording.files[0] == path
        assert set(recording.files) == set(tmp_path.iterdir())
    assert options.side_files() == (logs,)


@pytest.mark.parametrize("builder", [dlis, las, own_hdf5])
def test_standard_input(builder, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(builder(tmp_path / "well").read_bytes())))
    well, traces = load("-")
    assert well.path == "standard input"
    assert_array_equal(traces, TRACES)


@pytest.mark.parametrize(
    ("options", "shift"),
    [
        ({"depth_reference": "source"}, -1.25),
        ({"depth_reference": "source", "source_above": True}, 1.25),
        ({"depth_reference": "midpoint"}, -0.625),
        ({"depth_reference": "first-receiver", "depth_shift": "-1m"}, -1.25),
    ],
)
def test_depth_reference_moves_frames_and_not_logs(tmp_path, options, shift):
    path = las(tmp_path / "well", logs=[("GR.GAPI :", DEPTH / 7)])
    well, _ = load(path, **FLAGS, **options)
    assert_allclose(well.depth, DEPTH + shift)
    assert_allclose(well.logs["GR"].values[5:7], well.depth[5:7] / 7)
    assert well.source_below == ("source_above" not in options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"Dear Sir,\n" * 9, "not a waveform log"),
        (b"\x1f\x8b\x08", "gzip archive"),
        (b"\x89HDF\r\n\x1a\n" + bytes(100), "damaged or cut HDF5"),
        (b"~V\nVERS. 2.0:\n~C\nDEPT.M:\nGR.:\n~A\n1 2\n", "no waveforms"),
        (b"   1V1.00RECORD 8192" + bytes(300), "no frame could be saved"),
    ],
)
def test_unusable_files_are_named(tmp_path, content, message):
    if content is not None:
        (tmp_path / "well").write_bytes(content)
    with pytest.raises(InputError, match=f"well: .*{message}"):
        load(tmp_path / "well")


def test_hdf5_needs_no_other_reader_s_library(tmp_path):
    script = (
        "import sys; from tests.io.builders import load; import sonicproc.io.writers.las_log; "
        "load(sys.argv[1]); print({'dlisio', 'lasio', 'numba'} & set(sys.modules))"
    )
    root = __file__.rpartition("tests")[0]
    done = subprocess.run(
        [sys.executable, "-c", script, own_hdf5(tmp_path / "well")], capture_output=True, text=True, cwd=root
    )
    assert done.stdout == "set()\n"
