"""Runs in processes of their own that are killed, overlap, fill the disk or lose their pipe."""

import json
import os
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from tests.toys import PATIENCE, paused, started, toy_well

fcntl, resource, termios = map(pytest.importorskip, ("fcntl", "resource", "termios"))
pytestmark = pytest.mark.usefixtures("toy_steps")
RUN = ("run", "chain.yaml", "a.h5", "b.h5", "c.h5", "--out-dir", "out", "--format", "csv")
ARRAYS = ("--arrays", "out/{stem}.h5")
MARK = Path("mark")


@pytest.fixture(autouse=True)
def field(toy_steps):
    Path("chain.yaml").write_text("steps: [level]")
    for scale, name in enumerate("abc", 1):
        toy_well(f"{name}.h5", scale=scale)


def whole(scale, frames=40):
    rows = (f"{1000 + 0.1524 * n:.4f},{scale * (n + 1):.4f},0,0\n" for n in range(frames))
    return "DEPT,LEVEL,LEVEL_QC,BADRX\n" + "".join(rows)


def statuses(summary="out/summary.json"):
    return [entry["status"] for entry in json.loads(Path(summary).read_text())["wells"]]


def assert_finished():
    assert [Path(f"out/{name}.csv").read_text() for name in "abc"] == [whole(1), whole(2), whole(3)]
    assert not list(Path("out").rglob("*.part"))


@pytest.mark.parametrize(
    ("number", "point", "standing"),
    [
        (signal.SIGINT, "measure", []),
        (signal.SIGTERM, "write", ["b.h5"]),
        (signal.SIGKILL, "measure", []),
        (signal.SIGKILL, "write", ["b.h5"]),
        (signal.SIGKILL, "remember", ["b.csv", "b.h5"]),
    ],
)
def test_a_killed_run_leaves_only_whole_files_and_the_next_finishes(cli, number, point, standing):
    with started(*RUN, *ARRAYS, "--quiet", env={"PAUSE_AT": f"{point} b", "PAUSE_MARK": MARK}) as run:
        paused(MARK, lambda: run.poll() is None)
        run.send_signal(number)
        assert run.communicate(timeout=PATIENCE) == ("", "")
    assert run.returncode == -number
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["a.csv", "a.h5", *standing]
    assert bool(list(Path("out").glob(".*.part"))) == (number == signal.SIGKILL and point != "remember")
    assert cli(*RUN, *ARRAYS)[0] == 0
    assert statuses() == ["skipped", "done", "done"]
    assert_finished()


def test_a_well_that_is_killed_for_memory_costs_no_other():
    Path("scratch").mkdir()
    pausing = {"PAUSE_AT": "measure b", "PAUSE_MARK": MARK, "TMPDIR": Path("scratch").absolute()}
    with started(*RUN, *ARRAYS, "--quiet", env=pausing) as run:
        os.kill(paused(MARK, lambda: run.poll() is None), signal.SIGKILL)
        (error,) = run.communicate(timeout=PATIENCE)[1].splitlines()
    assert run.returncode == 3 and "b.h5: its process was killed, most likely for want of memory" in error
    assert statuses() == ["done", "failed", "done"] and Path("out/c.csv").read_text() == whole(3)
    assert not list(Path("out").rglob("*.part")) and not list(Path("scratch").iterdir())


def test_an_interrupt_does_not_wait_for_a_thread_that_is_stuck():
    script = """if True:
        import signal, threading
        from pathlib import Path
        from sonicproc.cli.signals import stop_on_signals
        from sonicproc.engine.workers import for_each
        from sonicproc.io.atomic import replacing

        both = threading.Barrier(2)

        def work(item):
            both.wait()
            if threading.current_thread() is threading.main_thread():
                signal.raise_signal(signal.SIGTERM)
            threading.Event().wait()

        stop_on_signals()
        with replacing(Path("result.las")):
            for_each(work, range(2), jobs=2)
    """
    Path("stuck.py").write_text(script)
    with started(module="stuck") as run:
        assert run.wait(PATIENCE) == -signal.SIGTERM
    assert not list(Path().glob("*result.las*"))


def test_overlapping_runs_share_the_wells():
    with started(*RUN, "--summary", "first.json", env={"PAUSE_AT": "write a", "PAUSE_MARK": MARK}) as first:
        paused(MARK, lambda: first.poll() is None)
        with started(*RUN, "--summary", "second.json") as second:
            assert any("a.h5: waiting for another run" in line for line in second.stderr)
            assert sorted(path.name for path in Path("out").glob("*.csv")) == ["b.csv", "c.csv"]
            MARK.write_text("")
            assert (first.wait(PATIENCE), second.wait(PATIENCE)) == (0, 0)
    assert statuses("first.json") == ["done", "skipped", "skipped"]
    assert statuses("second.json") == ["skipped", "done", "done"]
    assert_finished()


@pytest.mark.parametrize("words", [(), ARRAYS])
def test_a_full_disk_fails_the_well_and_keeps_its_earlier_result(cli, words):
    toy_well("b.h5", frames=2000, scale=2)
    Path("out").mkdir()
    Path("out/b.csv").write_text("earlier")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    with started(*RUN, *words, "--quiet", preexec_fn=limit_file_size) as run:
        errors = run.communicate(timeout=PATIENCE)[1].splitlines()
    assert run.returncode == 3
    assert all(
        line.startswith("sonicproc: out/") and "cannot write (File too large)" in line for line in errors
    )
    assert any("out/b." in line for line in errors)
    assert Path("out/b.csv").read_text() == "earlier" and not Path("out/b.h5").exists()
    assert not list(Path("out").rglob("*.part"))
    assert cli(*RUN, *words)[0] == 0
    assert Path("out/b.csv").read_text() == whole(2, 2000)


def test_a_closed_pipe_ends_the_run_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    with started("run", "chain.yaml", "a.h5", stdout=writing) as run:
        os.close(writing)
        assert run.communicate(timeout=PATIENCE)[1] == ""
    assert run.returncode == -signal.SIGPIPE


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_standard_output_is_one_clear_error():
    environment = {"PYTHONUNBUFFERED": ""}
    with (
        Path("/dev/full").open("w") as full,
        started("run", "chain.yaml", "a.h5", "--format", "csv", stdout=full, env=environment) as run,
    ):
        (error,) = run.communicate(timeout=PATIENCE)[1].splitlines()
    assert run.returncode == 1 and error.startswith("sonicproc: standard output: cannot write (No space")


def test_a_well_goes_through_a_pipe_with_a_bar_only_on_a_terminal():
    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    words = ("run", "chain.yaml", "-", "--format", "csv")
    with started(*words, stdin=subprocess.PIPE, stderr=terminal, text=False) as run:
        assert run.communicate(Path("b.h5").read_bytes(), timeout=PATIENCE)[0].decode() == whole(2)
    os.write(terminal, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(screen, 4096)
    os.close(terminal)
    os.close(screen)
    assert b"level monopole:   0%" in shown and b"standard input: 40 frames" in shown
