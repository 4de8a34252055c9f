import json
import socket
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.loopback_cluster import HOST
from tests.toys import PATIENCE, paused, started, toy_well, wait_until

pytestmark = pytest.mark.usefixtures("toy_steps")
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the cluster extra")
NODE = "tests.loopback_cluster"
RUN = ("run", "chain.yaml", "a.h5", "b.h5", "c.h5", "absent.h5")


@pytest.fixture(autouse=True)
def field(toy_steps):
    Path("offset.txt").write_text("0.25")
    Path("chain.yaml").write_text(
        "steps: [{level: {offset_file: offset.txt, window: 0.35ms}}]\n"
        "zones: [{top: 1003, set: {level.gain: 2}}]\n"
        "wells: [{match: c, set: {input.bottom: 1004}}]\n"
    )
    for scale, name in enumerate("abc", 1):
        toy_well(f"{name}.h5", scale=scale)


@needs_dask
def test_a_cluster_that_loses_a_worker_mid_well_gives_the_local_results(cli, tmp_path):
    address_file, mark = tmp_path / "address", tmp_path / "mark"
    Path("elsewhere").mkdir()
    node = {"module": NODE, "stderr": subprocess.DEVNULL, "cwd": "elsewhere"}
    with ExitStack() as stack:
        scheduler = stack.enter_context(started("scheduler", address_file, **node))
        address = wait_until(
            lambda: address_file.exists() and address_file.read_text(), lambda: scheduler.poll() is None
        )
        pausing = {"PAUSE_AT": "measure b", "PAUSE_MARK": mark}
        workers = [stack.enter_context(started("worker", address, env=pausing, **node)) for _ in range(2)]
        assert [worker.stdout.readline() for worker in workers] == ["ready\n"] * 2
        words = (*RUN, "--out-dir", "far", "--arrays", "far/{stem}.h5", "--scheduler", address, "--quiet")
        words += ("--report", "--plot", "far/{stem}.png")
        client = stack.enter_context(started("client", *words, module=NODE))
        busy = paused(mark, lambda: client.poll() is None)
        assert list(Path("far").glob(".b.h5.*.part"))
        next(worker for worker in workers if worker.pid == busy).kill()
        (error,) = client.communicate(timeout=PATIENCE)[1].splitlines()
    assert client.returncode == 3 and "absent.h5: no such file" in error
    wells = json.loads(Path("far/summary.json").read_text())["wells"]
    assert [(well["input"], well["output"]) for well in wells[:2]] == [
        ("a.h5", "far/a.las"),
        ("b.h5", "far/b.las"),
    ]
    assert not list(Path("far").rglob("*.part"))
    assert all(Path("far", name + kind).stat().st_size for name in "abc" for kind in (".png", ".html"))

    cli(*RUN, "--out-dir", "near")
    for name in ("a.las", "b.las", "c.las"):
        assert Path("far", name).read_bytes() == Path("near", name).read_bytes()
    assert "3 skipped" in cli(*RUN, "--out-dir", "far")[2]


@needs_dask
def test_a_scheduler_that_does_not_answer_is_one_clear_error():
    with socket.socket() as silent:
        silent.bind((HOST, 0))
        words = (*RUN, "--out-dir", "out", "--scheduler", f"tcp://{HOST}:{silent.getsockname()[1]}")
        with started(
            "client", *words, module=NODE, env={"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.2s"}
        ) as run:
            (error,) = run.communicate(timeout=PATIENCE)[1].splitlines()
    assert run.returncode == 1 and "cannot reach the scheduler" in error


@needs_dask
def test_a_scheduler_that_dies_is_one_clear_error(tmp_path):
    address_file = tmp_path / "address"
    with started("scheduler", address_file, module=NODE, stderr=subprocess.DEVNULL) as scheduler:
        address = wait_until(
            lambda: address_file.exists() and address_file.read_text(), lambda: scheduler.poll() is None
        )
        words = (*RUN, "--out-dir", "out", "--scheduler", address)
        impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
        with started("client", *words, module=NODE, env=impatient) as run:
            assert "has no workers yet" in run.stderr.readline()
            scheduler.kill()
            (error,) = run.communicate(timeout=PATIENCE)[1].splitlines()
    assert run.returncode == 1 and f"lost the scheduler at {address}" in error


def test_without_dask_the_remedy_is_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = cli(*RUN, "--out-dir", "out", "--scheduler", f"tcp://{HOST}:1")
    assert status == 2 and "sonicproc[cluster]" in err
