import threading

import h5py
import numpy as np
import pytest

from sonicproc import open_well
from sonicproc.engine import context as context_module
from sonicproc.engine.cache import BlockCache
from sonicproc.engine.context import WellContext
from sonicproc.engine.workers import available_cores, for_each
from sonicproc.io.writers.arrays import ArrayWriter
from sonicproc.model import Block
from tests.toys import GEOMETRY, PATIENCE, toy_well

FRAME_SAMPLES = 3 * 16


@pytest.fixture
def recording(tmp_path):
    with open_well(toy_well(tmp_path / "well.h5")) as opened:
        yield opened


def levels(block):
    return {"level": block.waveforms.max(axis=(1, 2))}


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("block_frames", [1, 7, 100])
def test_a_moving_sum_is_the_same_for_any_blocks_and_jobs(
    recording, monkeypatch, tmp_path, jobs, block_frames
):
    monkeypatch.setattr(context_module, "BLOCK_SAMPLES", block_frames * FRAME_SAMPLES)
    writer = ArrayWriter(tmp_path / "arrays.h5", recording.well)
    context = WellContext(recording, jobs, writer)
    context.label = "sum"
    save = context.array("sum", "", "")

    def moving_sum(block):
        sums = np.convolve(levels(block)["level"], np.ones(3))[1:-1]
        save(block.rows, sums)
        return {"sum": sums}

    got = context.map_blocks(moving_sum, recording.well.firings[0], conditioning=("dc",), margin=1)["sum"]
    writer.close()
    expected = [*range(3, 120, 3), 39 + 40]
    assert got.tolist() == expected
    with h5py.File(tmp_path / "arrays.h5") as arrays:
        assert arrays["sum/sum/values"][:].tolist() == expected


def test_a_second_pass_reads_nothing_and_does_not_see_what_the_first_did_to_its_blocks(
    recording, monkeypatch
):
    monkeypatch.setattr(context_module, "BLOCK_SAMPLES", 7 * FRAME_SAMPLES)
    context, firing = WellContext(recording), recording.well.firings[0]

    def spoil(block):
        block.waveforms[:] = 0
        return {}

    context.map_blocks(spoil, firing, conditioning=("dc",))
    monkeypatch.setattr(recording, "read", None)
    for _ in range(2):
        again = context.map_blocks(levels, firing, conditioning=("dc",), margin=3)
        assert again["level"].tolist() == list(range(1, 41))
        context.map_blocks(spoil, firing, conditioning=("dc",))
    assert levels(context.read(firing, np.array([0, 8, 39]), ("dc",)))["level"].tolist() == [1, 9, 40]


def test_other_conditioning_is_not_served_from_the_cache(recording):
    context, firing = WellContext(recording), recording.well.firings[0]
    context.map_blocks(levels, firing, conditioning=("dc",))
    assert context.map_blocks(levels, firing, conditioning=())["level"].tolist() == list(range(101, 141))


def test_the_cache_keeps_the_start_of_the_latest_pass_within_its_budget():
    def block(start):
        return Block.of(
            np.random.default_rng(start).normal(size=(10, 3, 100)), GEOMETRY, start + np.arange(10)
        )

    cache = BlockCache(100, budget=30_000)  # a block's waveforms take 12,000
    for key in ("first", "second"):
        cache.begin_pass([key])
        for start in range(0, 100, 10):
            cache.keep(key, block(start), start + np.arange(10))
            assert cache.size <= 30_000
    assert cache.fetch("first", np.arange(5)) is None
    assert cache.fetch("second", np.arange(15, 25)) is None
    across = cache.fetch("second", np.array([9, 10]))
    np.testing.assert_array_equal(across.waveforms, [block(0).waveforms[9], block(10).waveforms[0]])


def test_exactly_as_many_items_are_in_flight_as_there_are_jobs():
    together, threads, done = threading.Barrier(3, timeout=PATIENCE), set(), []

    def work(item):
        threads.add(threading.get_ident())
        together.wait()
        done.append(item)

    for_each(work, range(12), jobs=3)
    assert len(threads) == 3
    assert sorted(done) == list(range(12))


def test_parts_that_finish_out_of_turn_come_back_in_order(recording):
    last_done = threading.Event()

    def square(number):
        if number == 0:
            assert last_done.wait(PATIENCE)
        if number == 4:
            last_done.set()
        return number**2

    assert WellContext(recording, jobs=2).spread(square, range(5)) == [0, 1, 4, 9, 16]


def test_a_pass_goes_on_while_one_job_imports(recording, monkeypatch):
    monkeypatch.setattr(context_module, "BLOCK_SAMPLES", 10 * FRAME_SAMPLES)
    context, last_done, imported = WellContext(recording, jobs=2), threading.Event(), []
    monkeypatch.setattr(
        context_module, "import_module", lambda name: imported.append((name, last_done.wait(PATIENCE)))
    )

    def measure(block):
        if block.rows[-1] == 39:
            last_done.set()
        return {}

    context.import_meanwhile("slow")
    for _ in range(2):
        context.map_blocks(measure, recording.well.firings[0], conditioning=())
    assert imported == [("slow", True)]


def test_the_earliest_failure_is_raised_and_stops_the_rest():
    second_failed, begun = threading.Event(), []

    def work(item):
        begun.append(item)
        if item == 0:
            second_failed.wait(PATIENCE)
        second_failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match="0"):
        for_each(work, range(100), jobs=2)
    assert sorted(begun) == [0, 1]


@pytest.mark.parametrize(("quota", "cores"), [("150000 100000\n", 2), ("max 100000\n", 16)])
def test_a_containers_quota_limits_the_cores(monkeypatch, tmp_path, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr("sonicproc.engine.workers._CPU_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: set(range(16)), raising=False)
    assert available_cores() == cores


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_pass_over_some_rows_leaves_the_others_absent(recording, monkeypatch, jobs):
    monkeypatch.setattr(context_module, "BLOCK_SAMPLES", 2 * FRAME_SAMPLES)
    context, firing, only = (
        WellContext(recording, jobs),
        recording.well.firings[0],
        np.array([3, 4, 9, 20, 39]),
    )
    expected = np.full(40, np.nan)
    expected[only] = only + 1
    np.testing.assert_array_equal(
        context.map_blocks(levels, firing, conditioning=("dc",), only=only)["level"], expected
    )
    assert context.map_blocks(levels, firing, conditioning=("dc",))["level"].tolist() == list(range(1, 41))
