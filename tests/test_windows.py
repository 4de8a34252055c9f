"""What Windows needs, tried on a system that is not Windows."""

import json
import os
import re
import tempfile
from pathlib import Path

import pytest

from sonicproc.engine import job
from tests import without_posix
from tests.support import sonicproc
from tests.toys import ROOT, toy_well

BATCH = ("--out-dir", "out", "--format", "csv")


@pytest.fixture(autouse=True)
def field(toy_steps):
    Path("chain.yaml").write_text("steps: [level]")
    for scale, name in enumerate("ba", 1):
        toy_well(f"{name}.h5", scale=scale)


def outcome():
    return [
        (well["input"], well["status"]) for well in json.loads(Path("out/summary.json").read_text())["wells"]
    ]


def test_a_batch_without_posix_gives_the_same_files_and_survives_a_crash(cli):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(
        "import os; from tests import without_posix; without_posix.hide()\n"
        "from tests import toys; toys.install()\n"
        "print(os.getpid(), file=open('processes', 'a'))"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(Path("site").absolute()), str(ROOT)])}
    toy_well("ab.h5", name="CRASH")
    toy_well("c.h5", name="SOUR")
    done = sonicproc("run", "chain.yaml", "*.h5", *BATCH, "--set", "level.gain=3", env=environment)
    assert done.returncode == 3 and "Traceback" not in done.stderr, done.stderr
    assert outcome() == [("a.h5", "done"), ("ab.h5", "failed"), ("b.h5", "done"), ("c.h5", "failed")]
    assert "ab.h5: its process ended abruptly" in done.stderr and "the frames are sour" in done.stderr
    assert len(Path("processes").read_text().split()) == 3  # the command, its worker, and one after the crash
    assert (
        Path("out/b.csv").read_text()
        == cli("run", "chain.yaml", "b.h5", *BATCH[2:], "--set", "level.gain=3")[1]
    )
    assert cli("run", "chain.yaml", "?.h5", *BATCH, "--set", "level.gain=3")[0] == 3
    assert [status for _, status in outcome()] == ["skipped", "skipped", "failed"]


def test_only_files_that_look_first_name_what_windows_lacks():
    modules = rf"(?:import|from) (?:{'|'.join(without_posix.MODULES)})\b"
    names = (
        rf"\bos\.(?:{'|'.join(without_posix.FUNCTIONS)})\b|\bsignal\.(?:{'|'.join(without_posix.SIGNALS)})\b"
    )
    used = {
        (path.name, name)
        for path in (ROOT / "sonicproc").rglob("*.py")
        for name in re.findall(f"{modules}|{names}", path.read_text(encoding="utf-8"))
    }
    assert used == {
        ("atomic.py", "os.geteuid"),
        ("compiled.py", "os.geteuid"),
        ("isolation.py", "os.fork"),
        ("isolation.py", "signal.SIGKILL"),
        ("signals.py", "signal.SIGALRM"),
        ("signals.py", "signal.setitimer"),
        ("workers.py", "os.sched_getaffinity"),
    }


def test_the_project_holds_no_link():
    folders = ("sonicproc", "configs", "docs", "sample_data", "tests")
    assert not [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_symlink()]


def test_wildcards_are_expanded_in_order_but_a_real_name_is_not(cli):
    Path("run [2]").mkdir()
    toy_well("run [2]/c.h5")
    assert cli("run", "chain.y*", "run [2]/*.h5", "*.h5", *BATCH)[0] == 0
    assert [name for name, _ in outcome()] == [str(Path("run [2]/c.h5")), "a.h5", "b.h5"]
    assert "a.h5" in cli("info", "a*")[1]
    status, _, message = cli("info", "*.h5")
    assert status == 2 and "it matches 2 files, such as a.h5" in message
    status, _, message = cli("info", "*.dlis")
    assert status == 1 and "*.dlis" in message
    toy_well("?.h5")
    cli("run", "chain.yaml", "?.h5", *BATCH)
    assert outcome() == [("?.h5", "done")]


def test_an_output_that_is_open_elsewhere_is_refused_before_the_work(cli, monkeypatch):
    rename = Path.replace

    def as_on_windows(source, target):
        if target.name == "held.las":
            raise PermissionError(13, "The file is being used by another process")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(job, "run_chain", lambda *_: pytest.fail("the work was started"))
    Path("held.las").write_text("earlier")
    status, _, message = cli("run", "chain.yaml", "a.h5", "-o", "held.las")
    assert status == 1 and "held.las: cannot be replaced. Close it" in message
    assert Path("held.las").read_text() == "earlier" and not list(Path().glob(".*"))


def test_another_users_file_in_a_shared_folder_is_refused_before_the_work(cli, monkeypatch):
    Path("theirs.las").write_text("earlier")
    Path().chmod(0o1777)
    monkeypatch.setattr(os, "geteuid", lambda: Path().stat().st_uid + 1)
    status, _, message = cli("run", "chain.yaml", "a.h5", "-o", "theirs.las")
    assert status == 1 and "belongs to another user" in message


def test_a_folder_that_refuses_files_is_asked_once(cli, monkeypatch):
    asked = []

    def refuse(path, *_, **__):
        asked.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", refuse)
    monkeypatch.delattr(tempfile, "TemporaryFile")
    status, _, message = cli("run", "chain.yaml", "a.h5", "-o", "a.las")
    assert (status, len(asked)) == (1, 1) and "a.las: cannot write (Permission denied)" in message
