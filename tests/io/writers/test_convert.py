"""`convert` and `info`, as a user calls them."""

import json

import dlisio
import h5py
import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.model import Curve, Firing, HeaderItem, Well
from tests.io.builders import DEPTH, TRACES, dlis, las, load, load_block
from tests.io.dlis_builder import logical_file, write_dlis

EXTENSIONS = pytest.mark.parametrize("extension", ["h5", "las", "dlis"])
GEOMETRY = ("--sample-interval", "10us", "--offset", "9ft", "--spacing", "6in")
FLOATS = (np.random.default_rng(7).normal(size=TRACES.shape) * np.logspace(-12, 12, 40)).astype(np.float32)


@EXTENSIONS
@pytest.mark.parametrize(
    "traces", [TRACES, FLOATS, TRACES.astype(np.int32) * 100_001], ids=["i2", "f4", "i4"]
)
def test_everything_comes_back(tmp_path, extension, traces):
    firings = (
        Firing("PWF4", "quadrupole", 3, 40, 12.5e-6, (1.0, 1.0, 1.7), -20e-6, unapplied_gain=True),
        Firing("dipole_xy", "dipole", 1, 36, 40e-6, (3.3528,), component="xy"),
    )
    logs = {"CALI": Curve("CALI", np.where(DEPTH == 1001, np.nan, DEPTH / 117), "in", "Caliper")}
    header = (HeaderItem("COMP", "Acme"), HeaderItem("LOC", "North"))
    well = Well("", "A-1", DEPTH, "ft", firings, logs, header, source_below=False)
    path = tmp_path / f"out.{extension}"
    write_waveforms(path, well, lambda firing, rows: traces[rows, : firing.receivers, : firing.samples])
    for firing in firings:
        back, samples = load(path, firing.name)
        assert_array_equal(samples, traces[:, : firing.receivers, : firing.samples])
        same = back.firing(firing.name)
        assert (same.source, same.component, same.unapplied_gain) == (
            firing.source,
            firing.component,
            firing.unapplied_gain,
        )
        assert_allclose(
            [same.sample_interval, same.start_time, *same.offsets],
            [firing.sample_interval, firing.start_time, *firing.offsets],
        )
    assert [firing.name for firing in back.firings] == ["PWF4", "dipole_xy"]
    assert (back.name, back.depth_unit, back.source_below, back.warnings) == ("A-1", "ft", False, ())
    assert {("COMP", "Acme"), ("LOC", "North")} <= {(item.name, item.value) for item in back.header}
    assert_allclose(back.depth, DEPTH, atol=1e-6, rtol=0)
    assert_allclose(back.logs["CALI"].si("length"), logs["CALI"].si("length"))


def test_other_programs_read_what_we_write(tmp_path, cli):
    source = dlis(tmp_path / "well")
    for extension in ("h5", "las", "dlis"):
        assert cli("convert", source, "-o", tmp_path / f"out.{extension}", "--top", "1001", *GEOMETRY)[0] == 0
    with h5py.File(tmp_path / "out.h5") as file:
        assert_array_equal(file["TFWV01/waveforms"], TRACES[4:])
        assert (file["TFWV01/waveforms"].dtype, file["TFWV01"].attrs["sample_interval_us"]) == (np.int16, 10)
    assert_array_equal(lasio.read(tmp_path / "out.las").data[:, 1:], TRACES[4:].reshape(8, -1))
    with dlisio.dlis.load(tmp_path / "out.dlis") as (file,):
        assert_array_equal(file.frames[0].curves()["TFWV01_R2"], TRACES[4:, 1])


@EXTENSIONS
def test_start_times_by_frame_and_absent_samples_survive(tmp_path, cli, extension):
    traces = TRACES.astype(np.float32)
    traces[3, 1, 4] = np.nan
    channels = [("TDEP", DEPTH, "m"), ("T0", np.arange(12) * 7.0, "us"), ("WF", traces, None)]
    source, out = write_dlis(tmp_path / "well", logical_file({"F": channels})), tmp_path / f"out.{extension}"
    assert cli("convert", source, "-o", out, "--start-time-channel", "T0", *GEOMETRY)[0] == 0
    assert_array_equal(load(out)[1][4:], TRACES[4:])
    expected = load_block(
        source, start_time_channel="T0", sample_interval="10us", offset="9ft", spacing="6in"
    )
    assert_allclose(load_block(out).waveforms, expected.waveforms, atol=1e-3)
    assert not expected.live[3, 1]


def test_convert_statuses(tmp_path, cli):
    source = las(tmp_path / "well.las")
    data = source.read_bytes()
    assert cli("convert", source, "-o", source)[0] == 2
    assert cli("convert", source, "-o", tmp_path / "out.txt")[0] == 2
    assert cli("convert", source, "-o", tmp_path / "out.h5", "--firing", "dipole")[0] == 2
    assert (source.read_bytes(), list(tmp_path.iterdir())) == (data, [source])
    source.write_bytes(data[:-100])
    status, _, err = cli("convert", source, "-o", tmp_path / "out.h5")
    assert status == 3
    assert "Reading reached 1002.5 m" in err
    assert_array_equal(load(tmp_path / "out.h5")[1], TRACES[:11])


def test_info_says_where_each_number_came_from(tmp_path, cli):
    path = dlis(tmp_path / "well", DEPTH[::-1], parameters={"DSI": (20.0, "us")}, well="A\x1b[2J")
    status, out, _ = cli("info", path)
    assert status == 0
    for part in (
        "12 frames, 1000 to 1002.75 m, every 0.25 m, logged upwards",
        "20 us  [parameter DSI]",
        "give --offset and",
        "A?[2J",
    ):
        assert part in out
    status, out, _ = cli("info", path, "--json", "--offsets", "1m,3m,2m")
    assert status == 0
    (firing,) = json.loads(out)["passes"][0]["firings"]
    assert (firing["offsets_m"], firing["origins"]["offsets"], firing["samples"]) == (
        [1, 2, 3],
        "--offsets",
        40,
    )


def test_info_shows_what_cannot_be_processed(tmp_path, cli):
    channels = [("TDEP", DEPTH, "m"), ("WFA", TRACES, None), ("WFB", TRACES, None)]
    status, out, _ = cli("info", write_dlis(tmp_path / "well", logical_file({"F": channels})))
    assert status == 0
    assert "not clear which waveforms to use: WFA, WFB" in out


def test_info_gives_even_offsets_as_a_spacing_and_lists_a_file_of_ordinary_logs(tmp_path, cli):
    path = dlis(tmp_path / "well")
    assert "2.7432 m (9 ft), then every 0.1524 m (0.5 ft)" in cli("info", path, *GEOMETRY)[1]
    ordinary = logical_file({"F": [("TDEP", DEPTH, "m"), ("GR", DEPTH / 10, "gAPI")]})
    status, out, _ = cli("info", write_dlis(tmp_path / "logs", ordinary))
    assert status == 0 and "No waveforms." in out and "GR (gAPI)" in out


@pytest.mark.parametrize("extension", ["h5", "las", "dlis", "sgy"])
def test_every_frame_of_a_stop_and_the_tool_are_copied(tmp_path, cli, extension):
    depth, copy = np.repeat([1000, 1000.1, 1000.5, 1000.6], [1, 6, 2, 3]), tmp_path / f"out.{extension}"
    traces = TRACES + 9 * TRACES[0]
    source = dlis(tmp_path / "well", depth[::-1], traces, parameters={"COLLAR_OD": (6.75, "in")})
    assert cli("convert", source, "-o", copy, *GEOMETRY)[0] == 0
    (described,) = json.loads(cli("info", copy, "--json")[1])["passes"]
    assert (described["depth"]["frames"], described["depth"]["repeats"]) == (4, 8)
    original = load_block(source, sample_interval="10us", offset="9ft", spacing="6in")
    assert_array_equal(load_block(copy).waveforms, original.waveforms)
    assert load(copy)[0].parameters["COLLAR_OD"].value.startswith("6.75")
