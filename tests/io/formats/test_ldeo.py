import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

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
