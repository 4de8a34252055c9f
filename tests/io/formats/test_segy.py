import struct
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import UsageError
from sonicproc.model import Geometry
from tests.io.builders import DEPTH, FLAGS, GEOMETRY, TRACES, dlis, las, load, load_block, segy
from tests.support import write_well


@pytest.mark.parametrize("down", [1, -1])
def test_geometry_from_the_trace_headers(tmp_path, down):
    def fields(frame, receiver):
        centre = round(100 * DEPTH[frame])
        places = {41: 3000 - centre - down * (25 - 25 * receiver), 45: 3000, 49: centre + down * 125}
        return {at: ("i", value) for at, value in places.items()} | {
            69: ("h", -100),
            109: ("h", 25),
            215: ("h", -100),
        }

    well, _ = load(segy(tmp_path / "well", fields=fields))
    assert_allclose(well.depth, DEPTH)
    assert_allclose([*well.firings[0].offsets, well.firings[0].start_time], [1, 1.25, 1.5, 250e-6])
    assert well.source_below == (down == 1)


def test_bare_headers_ask_for_what_they_lack(tmp_path):
    def fields(frame, receiver):
        return {
            9: ("i", 0),
            13: ("i", 0),
            41: ("i", 0),
            73: ("i", round(100 * DEPTH[frame])),
            71: ("h", -100),
        }

    path = segy(tmp_path / "well", interval=10_000, fields=fields)
    with pytest.raises(UsageError, match="--receiver-count"):
        load(path)
    with pytest.raises(UsageError, match=r"--depth-channel.*SOURCE_X"):
        load(path, receiver_count=3)
    well, traces = load(path, receiver_count=3, depth_channel="SOURCE_X")
    assert_array_equal(traces, TRACES)
    assert_array_equal(well.depth, DEPTH)
    assert well.firings[0].sample_interval is None and "10000 us" in well.warnings[0]


def test_dead_and_weighted_traces(tmp_path):
    path = segy(tmp_path / "well", fields=lambda f, r: {29: ("h", 1 + ((f, r) == (2, 0))), 169: ("h", r)})
    block = load_block(path, **FLAGS)
    assert np.argwhere(~block.live).tolist() == [[2, 0]]
    assert_array_equal(block.waveforms[3:], TRACES[3:] / np.array([1, 2, 4])[:, None])


def test_what_is_written_follows_the_standard(tmp_path, cli):
    flags = "--sample-interval 10us --offsets 1m,1.25m,1.5m --start-time 0.2ms".split()  # noqa: SIM905
    assert cli("convert", dlis(tmp_path / "well"), "-o", tmp_path / "out.sgy", *flags)[0] == 0
    data = (tmp_path / "out.sgy").read_bytes()
    assert data[:3200].decode("cp037").startswith("C 1 Borehole") and len(data) == 3600 + 36 * (240 + 80)
    assert [struct.unpack_from(">h", data, at - 1)[0] for at in (3213, 3217, 3221, 3225, 3255)] == [
        3,
        10,
        40,
        3,
        1,
    ]
    trace = data[3600 + 5 * 320 :][:320]  # the far receiver of the second frame
    assert [struct.unpack_from(">i", trace, at - 1)[0] for at in (9, 13, 37, 41, 49)] == [
        2,
        3,
        1500,
        -10_000_000,
        10_015_000,
    ]
    assert [struct.unpack_from(">h", trace, at - 1)[0] for at in (69, 109, 215)] == [-10_000, 2000, -10_000]
    assert_array_equal(np.frombuffer(trace[240:], ">i2"), TRACES[1, 2])


def test_a_cross_dipole_set_comes_back_whole(tmp_path, cli):
    geometry, names = (
        Geometry(12.5e-6, (3.3528, 3.5052, 3.6576), 40e-6),
        ["dipole_xx", "dipole_xy", "dipole_yx", "dipole_yy"],
    )
    traces = TRACES / 8
    traces[4, 1, 7] = np.nan
    path = write_well(
        tmp_path / "well", {name: (traces + n, geometry) for n, name in enumerate(names)}, DEPTH
    )
    assert cli("convert", path, "-o", tmp_path / "out.sgy", "--source-above")[0] == 0
    well, copied = load(tmp_path / "out.sgy", "dipole_yx")
    traces[4, 1] = np.nan
    assert_array_equal(copied, traces + 2)
    assert_allclose(well.depth, DEPTH, rtol=0, atol=1e-9)
    assert [(f.name, f.component) for f in well.firings] == [(name, name[-2:]) for name in names]
    found = well.firings[2].geometry
    assert_allclose(
        [found.sample_interval, found.start_time, *found.offsets], [12.5e-6, 40e-6, *geometry.offsets]
    )
    assert (well.name, well.source_below, well.warnings) == ("TEST", False, ())
    (tmp_path / "cut").write_bytes((tmp_path / "out.sgy").read_bytes()[: -12 * 400])
    assert "holds 11 frames and its header promises 12" in load(tmp_path / "cut")[0].warnings[0]


def test_start_times_by_frame_come_back(tmp_path, cli):
    path = las(tmp_path / "well", logs=[("WF_START_TIME.US :", 10 * np.arange(12))], parameters="DSI.US 10 :")
    assert cli("convert", path, "-o", tmp_path / "out.sgy")[0] == 0
    block = load_block(tmp_path / "out.sgy", **FLAGS)
    assert_array_equal(block.waveforms[5, :, 5:45], TRACES[5])


def test_firings_on_different_time_axes_must_be_chosen_between(tmp_path, cli):
    firings = {"monopole": (TRACES, GEOMETRY), "dipole": (TRACES, Geometry(40e-6, GEOMETRY.offsets))}
    status, _, err = cli("convert", write_well(tmp_path / "well", firings), "-o", tmp_path / "out.sgy")
    assert status == 2 and "Choose with --firing" in err and not (tmp_path / "out.sgy").exists()


def test_without_segyio_the_remedy_is_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "segyio", None)
    with pytest.raises(UsageError, match=r"sonicproc\[segy\]"):
        load(segy(tmp_path / "well"))


def test_gathers_that_only_the_source_depth_tells_apart_survive_a_stop(tmp_path):
    depth = DEPTH[[0, 1, 2, 2, 2, 3, 4, 5, 6, 7, 8, 9]]

    def fields(frame, receiver):
        return {9: ("i", 0), 49: ("i", round(1000 * depth[frame]) + 1250)}

    well, _ = load(segy(tmp_path / "well", depth, fields=fields))
    assert_allclose(well.depth, DEPTH[:10])
    assert not well.damaged and well.warnings[0].startswith("3 of 12 frames were recorded while")
