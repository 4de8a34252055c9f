import numpy as np
import pytest

from sonicproc.methods.depth.common_depth import departures, depths_of, gather

SPACING = 0.1524


def stack_of(depth, receivers, source_below=True):
    middles = depths_of(depth, SPACING * (np.arange(receivers - 1) - (receivers - 2) / 2), source_below)
    return gather(depth, middles, np.full(middles.shape, SPACING), np.ones(middles.shape), SPACING), middles


def test_far_receivers_are_shallower_when_the_source_is_below():
    assert depths_of(np.array([100.0]), np.array([-1.0, 1.0]), True).tolist() == [[101, 99]]
    assert depths_of(np.array([100.0]), np.array([-1.0, 1.0]), False).tolist() == [[99, 101]]


def test_a_step_of_one_spacing_stacks_exactly_the_pairs_at_that_depth():
    depth = 1000 + SPACING * np.arange(20)
    stack, middles = stack_of(depth, 8)
    assert stack.fold.tolist() == [4, 5, 6] + [7] * 14 + [6, 5, 4]
    np.testing.assert_allclose(middles.ravel()[stack.member], depth[stack.row])


@pytest.mark.parametrize("receivers", [2, 3, 4, 8, 13])
@pytest.mark.parametrize("step", [0.025, 0.1, SPACING, 0.25, 2.0])
def test_no_step_or_array_shifts_the_log_in_depth(step, receivers):
    depth = 1000 + step * np.arange(120)
    stack, middles = stack_of(depth, receivers)
    np.testing.assert_allclose(stack.mean(middles)[45:-45], depth[45:-45], atol=1e-6, rtol=0)


def test_a_depth_that_nothing_spans_gets_nothing():
    middles = np.array([[0.0], [np.nan], [2 * SPACING]])
    stack = gather(SPACING * np.arange(3), middles, np.full((3, 1), SPACING), np.ones((3, 1)), SPACING)
    np.testing.assert_array_equal(stack.mean(np.array([[1.0], [2], [3]])), [1, np.nan, 3])


def test_a_tool_that_stood_still_has_a_bounded_fold():
    assert stack_of(np.full(3000, 50.0), 8)[0].fold.max() <= 128


def test_beds_leave_no_departure_and_a_wrong_pair_does():
    _, middles = stack_of(1000 + SPACING * np.arange(30), 8)
    values = np.where(np.rint((middles - 1000) / SPACING) % 2, 60.0, 100.0)
    values[15, 2] += 7
    departure, _ = departures(middles, values, SPACING)
    assert departure[15, 2] == 7
    assert np.nansum(np.abs(departure)) == 7
    assert np.isnan(departure[0, -1])
