import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.errors import InputError
from tests.io.builders import DEPTH, TRACES, ldeo, load


def test_the_dsi_gets_its_offsets_from_the_preset(tmp_path):
    well, _ = load(ldeo(tmp_path / "well", traces=TRACES[:, [0] * 8], tool=0, mode=1))
    (firing,) = well.firings
    assert (firing.source, firing.origins["offsets"]) == ("dipole", "preset dsi")
    assert_allclose([firing.sample_interval, firing.offsets[0]], [10e-6, 11.5 * 0.3048])
    assert "preset" in well.warnings[0]


def test_other_tools_get_no_offsets(tmp_path):
    assert load(ldeo(tmp_path / "well", traces=TRACES[:, [0] * 8]))[0].firings[0].offsets is None


def test_depths_in_feet_and_times_ten(tmp_path):
    well, _ = load(ldeo(tmp_path / "well", depth=10 * DEPTH, scale=0.3048))
    assert_allclose(well.depth, DEPTH * 0.3048)
    assert well.depth_unit == "ft"
    assert "divided by ten" in well.warnings[0]


def test_single_precision_does_not_make_the_step_uneven(tmp_path):
    depth = 4321 + 0.1524 * np.arange(12)
    assert_allclose(load(ldeo(tmp_path / "well", depth, step=0.1524))[0].depth, depth, atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ((12, 2**30, 3), "limit"),
        ((2**30, 40, 3), "limit"),
        ((12, 39, 3), "not fit"),
        ((12, 41, 3), "not fit"),
    ],
)
def test_a_wrong_header_is_refused(tmp_path, counts, message):
    path = ldeo(tmp_path / "well")
    path.write_bytes(struct.pack(">3i", *counts) + path.read_bytes()[12:])
    with pytest.raises(InputError, match=message):
        load(path)


@pytest.mark.parametrize("order", "<>")
def test_two_byte_records(tmp_path, order):
    depth = 4000.03 + 0.1524 * np.arange(12)
    path = ldeo(tmp_path / "well", np.rint(10 * depth) - 2**16, order=order, step=0.1524, kind="i2")
    well, traces = load(path)
    assert_array_equal(traces, TRACES)
    assert_allclose(np.diff(well.depth), 0.1524)
    assert abs(well.depth - depth).max() < 0.01 and not well.damaged
    path.write_bytes(struct.pack(f"{order}3H", 12, 40, 3).ljust(32, b"\0") + path.read_bytes()[32:])
    well, traces = load(path, depth_unit="m")
    assert_array_equal(traces, TRACES)
    assert abs(well.depth - depth).max() < 0.051


@pytest.mark.parametrize(
    "names",
    [
        ["a_XX.bin", "a_XY.bin", "a_YX.bin", "a_YY.bin"],
        [
            "7B-cd_udip_inline_p1",
            "7B-cd_udip_crossline_p1",
            "7B-cd_ldip_crossline_p1",
            "7B-cd_ldip_inline_p1",
        ],
        ["one", "two", "three", "four"],
    ],
)
def test_a_cross_dipole_set_is_joined(tmp_path, names):
    eight = TRACES[:, [0, 1, 2] * 2 + [0, 1]]
    paths = [
        ldeo(
            tmp_path / name,
            DEPTH[n // 3 :],
            eight[n // 3 :] + n,
            tool=0,
            mode=2,
            extra=[DEPTH[n // 3 :] - 990],
        )
        for n, name in enumerate(names)
    ]
    opened = (
        (paths[0], {"component_files": list(map(str, paths[1:]))}) if names[0] == "one" else (paths[2], {})
    )
    for n, component in enumerate(("xx", "xy", "yx", "yy")):
        well, traces = load(opened[0], f"dipole_{component}", **opened[1])
        assert_array_equal(traces[1:], eight[1:] + n)
        assert np.isnan(traces[0]).all() == (component == "yy")
    assert_allclose(well.logs["EXTRA"].values, DEPTH - 990)
    assert well.firings[0].offsets[0] == pytest.approx(11 * 0.3048)


def test_part_of_a_set_is_read_alone_with_a_warning(tmp_path):
    assert "xy part of a cross-dipole set" in load(ldeo(tmp_path / "a_xy.bin"))[0].warnings[0]
