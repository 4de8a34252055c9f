import gc
import itertools
import json
import os
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sonicproc.engine import batch, job
from tests.toys import toy_well

pytestmark = pytest.mark.usefixtures("toy_steps")
RUN = ("run", "chain.yaml", "a.h5", "b.h5", "--out-dir", "out", "--format", "csv")


@pytest.fixture(autouse=True)
def field(toy_steps, monkeypatch):
    monkeypatch.setattr(batch.gc, "collect", lambda: 0)  # slow among all that the other tests have imported
    Path("chain.yaml").write_text("steps: [{level: {offset_file: offset.txt, trust_below: 11}}]")
    Path("offset.txt").write_text("0")
    toy_well("a.h5")
    toy_well("b.h5", scale=2)


def entries():
    return json.loads(Path("out/summary.json").read_text())["wells"]


def statuses():
    return [entry["status"] for entry in entries()]


def test_wells_that_fail_do_not_stop_the_others(cli):
    Path("junk.dlis").write_bytes(b"not a log")
    toy_well("bug.h5", name="BUG")
    status, out, err = cli(
        "run", "chain.yaml", "junk.dlis", "absent.h5", "bug.h5", "b.h5", "--out-dir", "out"
    )
    assert (status, out) == (3, "")
    assert statuses() == ["failed", "failed", "failed", "done"]
    assert "bug.h5: unexpected failure (ZeroDivisionError" in err and "4 wells: 3 failed, 1 done" in err
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["b.las", "summary.json"]
    junk, *_, good = entries()
    assert junk["error"].startswith("junk.dlis: ") and junk["output"] is None
    (curve,) = good["summary"]["curves"]
    assert (curve["name"], curve["picked"], curve["trusted"]) == ("LEVEL", 1, 5 / 40)
    assert good["output"] == "out/b.las" and good["seconds"] > 0


@pytest.mark.parametrize(("words", "status"), [(["absent.h5"], 1), (["a.h5", "--top", "9999"], 2)])
def test_a_batch_in_which_nothing_was_done_is_not_partly_done(cli, words, status):
    assert cli("run", "chain.yaml", *words, "--out-dir", "out")[0] == status


def test_a_current_result_is_left_alone_and_keeps_its_summary(cli):
    assert cli(*RUN, "--quiet") == (0, "", "")
    first, written = entries(), Path("out/a.csv").stat()
    os.utime("a.h5")
    Path("chain.yaml").write_text(
        "# the same\nsteps: [{level: {trust_below: 11, offset_file: offset.txt, gain: 1}}]"
    )
    assert cli(*RUN, "--jobs", 3)[0] == 0
    assert statuses() == ["skipped", "skipped"]
    assert Path("out/a.csv").stat().st_mtime_ns == written.st_mtime_ns
    assert [entry["summary"] for entry in entries()] == [entry["summary"] for entry in first]


def rewrite_keeping_size_and_time(path):
    before = Path(path).stat()
    toy_well(path, scale=3)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert Path(path).stat().st_size == before.st_size


@pytest.mark.parametrize(
    ("change", "words", "expected"),
    [
        (lambda patch: rewrite_keeping_size_and_time("a.h5"), [], ["done", "skipped"]),
        (lambda patch: Path("offset.txt").write_text("5"), [], ["done", "done"]),
        (lambda patch: Path("out/b.csv").unlink(), [], ["skipped", "done"]),
        (lambda patch: Path("out/b.csv").write_text("DEPT\n"), [], ["skipped", "done"]),
        (lambda patch: Path("out/.sonicproc/a.csv.json").write_text("{"), [], ["done", "skipped"]),
        (lambda patch: patch.setattr("sonicproc.engine.ledger.VERSION", "99"), [], ["done", "done"]),
        (lambda patch: None, ["--set", "level.gain=2"], ["done", "done"]),
        (lambda patch: None, ["--arrays", "arrays/{stem}.h5"], ["done", "done"]),
        (lambda patch: None, ["--force"], ["done", "done"]),
    ],
)
def test_whatever_would_change_a_result_redoes_it(cli, monkeypatch, change, words, expected):
    cli(*RUN)
    change(monkeypatch)
    assert cli(*RUN, *words)[0] == 0
    assert statuses() == expected


def test_an_input_that_changes_during_the_work_is_redone(cli, monkeypatch):
    def run_then_change(*arguments):
        finished = job.run_job(*arguments)
        toy_well("a.h5", scale=3)
        return finished

    with monkeypatch.context() as patch:
        patch.setattr(batch, "run_job", run_then_change)
        cli(*RUN)
    cli(*RUN)
    assert statuses() == ["done", "skipped"]


def test_a_result_of_a_newer_version_is_not_replaced_unasked(cli):
    cli(*RUN)
    Path("out/.sonicproc/a.csv.json").write_text('{"format_version": 2}')
    status, _, err = cli(*RUN)
    assert status == 3 and "out/a.csv: made by a newer sonicproc" in err
    assert cli(*RUN, "--force")[0] == 0


def test_a_damaged_well_stays_partly_done_when_it_is_skipped(cli, monkeypatch):
    summarise = job.summarise
    monkeypatch.setattr(
        job, "summarise", lambda log: replace(summarise(log), damaged=True, warnings=("cut",))
    )
    status, _, err = cli(*RUN, "--quiet")
    assert (status, statuses()) == (3, ["partial", "partial"]) and "warning: cut" in err
    assert (cli(*RUN)[0], statuses()) == (3, ["skipped", "skipped"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a.h5", "other/a.dlis"], "out/a.las: would be written for both a.h5 and other/a.dlis"),
        (["a.h5", "A.dlis"], "would be written for both"),
        (["summary.h5", "--format", "json"], "for both summary.h5 and the summary"),
        (["index.h5", "--report"], "for both index.h5 and the index"),
        (["a.h5", "--arrays", "{stem}.h5"], "a.h5: the output would replace an input"),
        (["a.h5", "--plot", "all.png"], "Put {stem} in it"),
        (["a.h5", "--plot", "{stem}.gif"], "must end in .png or .pdf or .svg"),
        (["a.h5", "-"], "standard input has no name"),
        (["a.h5", "-o", "a.las"], "Give one of them"),
        (["a.h5", "--scheduler", ""], "--scheduler is empty"),
    ],
)
def test_a_batch_that_cannot_be_right_is_refused_before_any_work(cli, words, message):
    status, _, err = cli("run", "chain.yaml", *words, "--out-dir", "out")
    assert status == 2 and message in err
    assert not Path("out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_not_utf8_is_done_and_remembered(cli):
    name = Path("a.h5").rename(os.fsdecode(b"br\xf8nn.h5"))
    for expected in ("done", "skipped"):
        assert cli("run", "chain.yaml", name, "--out-dir", "out")[0] == 0
        assert statuses() == [expected]


def test_a_well_named_twice_is_done_once(cli):
    status, out, _ = cli("run", "chain.yaml", "a.h5", "./a.h5", "--out-dir", "out", "--summary", "-")
    assert status == 0 and [entry["input"] for entry in json.loads(out)["wells"]] == ["a.h5"]


def test_a_dry_run_checks_each_well_and_writes_nothing(cli):
    toy_well("c.h5", firings=("dipole",))
    status, out, err = cli(*RUN, "c.h5", "--dry-run", "--set", "level.firing=monopole")
    assert status == 3 and "c.h5: there is no firing 'monopole'" in err
    assert "read monopole through standard\n    make LEVEL LEVEL_QC BADRX\n  write out/a.csv" in out
    assert "has no receiver 9" in cli(*RUN, "--dry-run", "--receivers", 9)[2]
    assert not Path("out").exists()
    cli(*RUN)
    assert "skip, since current: out/a.csv" in cli(*RUN, "--dry-run")[1]


def test_memory_does_not_grow_over_fifty_wells(cli, monkeypatch, collect=gc.collect):
    frames = 2000
    first = toy_well(Path("w0.h5"), frames)
    for number in range(1, 50):
        os.link(first, f"w{number}.h5")
    calls = itertools.count(1)

    def measured(*arguments):
        with Path("held").open("a") as notes:  # this is not the process of the test
            print(os.getpid(), tracemalloc.get_traced_memory()[0], file=notes)
        if next(calls) == 42:  # tracing is slow, and a leak would show in the last wells as in any
            tracemalloc.start()
        return job.run_job(*arguments)

    monkeypatch.setattr(batch, "run_job", measured)
    monkeypatch.setattr(batch.gc, "collect", collect)
    status, *_ = cli("run", "chain.yaml", *Path().glob("w*.h5"), "--out-dir", "out", "--format", "csv", "-q")
    processes, held = np.loadtxt("held").T
    assert (status, len(held), len(set(processes))) == (0, 50, 1)
    # Even one of a well's curves would be more.
    assert held[-1] > 0 and np.median(np.diff(held[43:])) < 8 * frames


def test_a_native_crash_costs_its_well_only(cli):
    toy_well("crash.h5", name="CRASH")
    status, _, err = cli(*RUN[:3], "crash.h5", *RUN[3:], "--arrays", "out/{stem}.h5")
    assert (status, statuses()) == (3, ["done", "failed", "done"])
    assert "crash.h5: its process ended abruptly (Segmentation fault" in err
    assert Path("out/b.csv").read_text().splitlines()[1] == "1000.0000,2.0000,0,0"
    assert not list(Path("out").glob("*crash*"))
