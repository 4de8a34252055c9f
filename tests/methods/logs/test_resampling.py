import numpy as np
import pytest

from sonicproc.methods.logs.resampling import Blocks, filled, multiples
from sonicproc.methods.logs.sampling import interpolated, nearest_rows, without_missing_rows

NAN = np.nan


@pytest.mark.parametrize("step", [0.05, 0.1524, 0.3048, 1.7])
def test_blocks_that_tile_a_log_keep_its_integral(step):
    random = np.random.default_rng(1)
    depth, values = 1000 + np.cumsum(random.uniform(0.13, 0.17, 300)), random.uniform(40, 200, 300)
    top, bottom = depth[0] - (depth[1] - depth[0]) / 2, depth[-1] + (depth[-1] - depth[-2]) / 2
    step = (bottom - top) / round((bottom - top) / step)
    centres = np.arange(top + step / 2, bottom, step)
    expected = values @ np.gradient(depth)
    assert Blocks(depth, centres, step).mean(values).sum() * step == pytest.approx(expected, rel=2e-5)


def test_a_null_spoils_only_its_own_block_and_bits_are_joined():
    blocks = Blocks(np.arange(6.0), np.array([0.5, 2.5, 4.5]), 2)
    np.testing.assert_allclose(blocks.mean(np.array([1, 3, NAN, 5, 6, 8])), [2, NAN, 7])
    np.testing.assert_array_equal(blocks.bits(np.array([1, 4, NAN, NAN, 4096, 4098])), [5, NAN, 4098])


def test_rounded_depths_do_not_bring_a_neighbour_into_a_block():
    exact = 0.15243 * np.arange(6000, 6050)
    flags = np.arange(50.0) % 2
    np.testing.assert_array_equal(Blocks(exact.round(4), exact, 0.15243).bits(flags), flags)


def test_only_inner_gaps_up_to_the_length_are_filled():
    values = np.array([NAN, 1, NAN, NAN, 4, NAN, NAN, NAN, 8, NAN])
    np.testing.assert_array_equal(
        filled(0.5 * np.arange(10), values, 1), [NAN, 1, 2, 3, 4, *[NAN] * 3, 8, NAN]
    )


def test_nothing_is_read_across_missing_rows():
    depth = np.array([0, 1, 2, 3, 7, 8, 9.0])
    wanted = np.array([-0.6, -0.4, 1.25, 3, 3.4, 5, 9.6])
    assert nearest_rows(depth, wanted).tolist() == [-1, 0, 1, 3, 3, -1, -1]
    np.testing.assert_array_equal(interpolated(depth, 2 * depth, wanted), [NAN, NAN, 2.5, 6, NAN, NAN, NAN])
    assert without_missing_rows(depth).tolist() == list(range(10))
    assert multiples(0.9, 2.0, 0.5).tolist() == [1, 1.5, 2]
