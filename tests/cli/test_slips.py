"""Slips that a new user or a script makes. Each gets one line with the remedy, and leaves nothing behind."""

import os
from pathlib import Path

import pytest

from tests.support import sonicproc
from tests.toys import ROOT, toy_well

RUN = ("run", "chain.yaml", "well.h5")


@pytest.fixture(autouse=True)
def folder(toy_steps):
    toy_well("well.h5", samples=256)
    Path("chain.yaml").write_text("steps: [level]")
    Path("modelless.yaml").write_text("steps: [classify]")
    Path("folder").mkdir()
    Path("loop.las").symlink_to("loop.las")
    Path("astray.las").symlink_to("absent/out.las")
    Path("alias.las").symlink_to("well.h5")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (("classify", "apply", "well.h5"), 2, "--model is missing. Give --model FILE: the model file."),
        (("classify", "train", "well.h5", "-o", "m"), 2, "--target is missing. Give --target TEXT"),
        (("run", "modelless.yaml", "well.h5"), 2, "modelless.yaml, line 1: 'model' is missing"),
        (("run", "folder", "well.h5"), 2, "folder: a folder, not a chain file"),
        (("info", ""), 2, "check that the variable is set"),
        ((*RUN, "--out-dir", ""), 2, "'--out-dir': it is empty"),
        ((*RUN, "--logs", ""), 2, "'--logs': it is empty"),
        ((*RUN, "-o", "new/"), 1, "new/: names a folder"),
        ((*RUN, "-o", "loop.las"), 1, "loop.las: is a link that leads back to itself"),
        ((*RUN, "-o", "astray.las"), 1, "absent. Create it first."),
        ((*RUN, "-o", "alias.las"), 2, "alias.las: the output would replace an input"),
        ((*RUN, "--out-dir", "chain.yaml"), 1, "chain.yaml: is a file. Give the name of a folder."),
        ((*RUN, "--out-dir", ".", "--summary", "folder"), 1, "folder: is a folder"),
        (("convert", "well.h5", "-o", "a.h5", "--firing", "x"), 2, "well.h5: there is no firing 'x'"),
        (("run", "x" * 300, "well.h5"), 1, "x: File name too long. Check the name"),
        (("info", "a\x1b]0;b\a"), 1, "a?]0;b?: no such file"),
    ],
)
def test_a_slip_is_explained_before_any_work(cli, words, status, message):
    before = sorted(Path().rglob("*"))
    found, out, err = cli(*words)
    assert (found, out) == (status, "") and message in err.splitlines()[-1]
    assert sorted(Path().rglob("*")) == before and Path("loop.las").is_symlink()


def test_no_report_is_written_beside_a_device(cli):
    Path("sink").symlink_to(os.devnull)
    status, _, err = cli(*RUN, "-o", "sink", "--report")
    assert status == 2 and "beside the result" in err


def test_a_log_without_a_pick_says_where_to_look(cli):
    toy_well("well.h5", scale=0)
    assert "LEVEL under half trusted: no such wave was found (not found). Check the geometry" in cli(*RUN)[2]


def test_a_name_that_the_locale_cannot_spell_is_escaped():
    toy_well("\u4e95.h5", samples=256)
    environment = {**os.environ, "PYTHONIOENCODING": "latin-1", "PYTHONPATH": str(ROOT)}
    done = sonicproc("first-arrival", "\u4e95.h5", "--dry-run", env=environment)
    assert done.returncode == 0 and done.stdout.startswith("\\u4e95.h5: 40 frames")


@pytest.mark.parametrize(("name", "full"), [("a.h5", "a.h5"), ("a.dlis", "folder")])
def test_a_full_disk_does_not_crash_the_hdf5_library(name, full):
    """DLIS is written by way of an HDF5 file in the temporary folder."""
    resource = pytest.importorskip("resource")
    done = sonicproc(
        *("convert", "well.h5", "-o", name),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
        env={**os.environ, "TMPDIR": str(Path("folder").absolute()), "PYTHONPATH": str(ROOT)},
    )
    (error,) = done.stderr.splitlines()
    assert done.returncode == 1 and f"{full}: cannot write (File too large)" in error
    assert not Path(name).exists() and not list(Path("folder").iterdir())
