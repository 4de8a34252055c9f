import numpy as np
import pytest

from sonicproc.plots.depth import SLAB, DepthGrid
from sonicproc.plots.saved import to_columns
from sonicproc.plots.tracks import Scale

LONG = 1000 + 0.1524 * np.arange(20_000)


def shown_frames(grid):
    return grid.image(np.arange(len(grid.depth), dtype=float)[:, None].__getitem__, -1)[:, 0]


def test_stations_lie_at_their_depths_and_gaps_are_blank():
    depth = np.array([10, 11, 12, 13, 14, 20, 21, 22, 22.5, 23])
    grid = DepthGrid(depth, 1400)
    rows = grid.top + (np.arange(1400) + 0.5) / 1400 * (grid.bottom - grid.top)
    distance = np.abs(rows[:, None] - depth)
    expected = np.where(distance.min(axis=1) < 0.5, distance.argmin(axis=1), np.nan)
    np.testing.assert_array_equal(shown_frames(grid), expected)
    across, down = grid.broken(np.arange(10), depth)
    assert np.flatnonzero(np.isnan(across)).tolist() == [5]
    assert len(down) == 11


def test_a_change_of_sampling_rate_is_no_gap_but_a_missing_frame_is():
    depth = np.concatenate([np.arange(0, 10, 0.05), np.arange(10, 20, 0.5)])
    assert np.isfinite(shown_frames(DepthGrid(depth, 2000))).all()
    assert np.isnan(shown_frames(DepthGrid(np.delete(depth, 50), 2000))).any()


@pytest.mark.parametrize("depth", [[5.0], [5.0, 5.0], [5.0, 6.0]])
def test_the_shortest_wells_fill_the_plot(depth):
    assert set(shown_frames(DepthGrid(np.array(depth), 100))) == set(range(len(depth)))


@pytest.mark.parametrize("bad", [0, SLAB - 1, SLAB, 12_345, len(LONG) - 1])
@pytest.mark.parametrize("value", [0.0, np.nan])
def test_one_bad_frame_shows_in_an_image_beside_a_typical_one(bad, value):
    values = np.random.default_rng(bad).uniform(0.7, 0.9, (len(LONG), 4))
    values[bad], sizes = value, []

    def read(frames):
        sizes.append(frames.stop - frames.start)
        return values[frames]

    image = DepthGrid(LONG, 500).image(read, -1)
    (row,) = np.flatnonzero(~(image > 0.5).all(axis=1))
    assert abs(row - bad / len(LONG) * 500) <= 2
    assert max(sizes) <= SLAB


def test_one_bad_frame_shows_in_curves_and_flags():
    grid, values = DepthGrid(LONG, 500), np.random.default_rng(0).normal(size=len(LONG))
    values[[700, 701, 702, 9000]] = 50, -50, np.nan, np.nan
    kept = grid.extremes(values)
    assert {700, 701, 702, 9000} <= set(kept)
    assert len(kept) <= 750
    assert np.flatnonzero(grid.worst((values == 50)[:, None] * 2.0) == 2).tolist() == [16, 17]


def test_columns_keep_peaks_or_average_and_end_with_the_axis():
    values, axis = np.array([[0, 1, 0, 0, 3, 5.0]]), np.arange(6.0)
    edges = np.array([-2.5, -0.5, 1.5, 3.5, 5.5, 7.5])
    np.testing.assert_array_equal(to_columns(values, axis, edges, True), [[np.nan, 1, 0, 5, np.nan]])
    np.testing.assert_array_equal(to_columns(values, axis, edges, False), [[np.nan, 0.5, 0, 4, np.nan]])
    uneven = to_columns(np.array([[1.0, 2, 3]]), np.array([1.0, 2, 6]), np.arange(1, 6.1, 0.5), True)
    assert uneven.tolist() == [[1, 2, 2, 2, 2, 2, 3, 3, 3, 3]]


def test_a_scale_holds_every_value():
    random = np.random.default_rng(0)
    for _ in range(100):
        values = random.normal(random.normal(), 10 ** random.uniform(-3, 1), random.integers(1, 5))
        values *= 10 ** random.uniform(-4, 6)
        scale = Scale.around([values, [np.nan]])
        assert scale.low <= values.min() <= values.max() <= scale.high > scale.low
