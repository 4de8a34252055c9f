import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from sonicproc import compiled
from tests.toys import ROOT

find_folder = compiled.cache_folder.__wrapped__
KERNELS = compiled.cache_folder().name


@pytest.fixture
def shared_tmp(tmp_path, monkeypatch):
    """The temporary folder of a user who has no home and cannot write to the install."""
    (tmp_path / "install").write_text("not a folder, so not even root can write below it")
    monkeypatch.setattr(compiled, "_BESIDE_THE_CODE", tmp_path / "install" / "__pycache__")
    monkeypatch.setenv("HOME", str(tmp_path / "absent"))
    for name in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    shared = tmp_path / "tmp"
    shared.mkdir()
    shared.chmod(0o1777)
    monkeypatch.setattr(tempfile, "tempdir", str(shared))
    return shared


def test_the_cache_is_where_the_user_says_or_at_home_or_else_in_a_private_folder(shared_tmp, monkeypatch):
    private = shared_tmp / f"sonicproc-{os.geteuid()}"
    assert find_folder() == private / KERNELS
    assert private.stat().st_mode & 0o777 == 0o700
    home = Path(os.environ["HOME"])
    home.mkdir(0o755)
    assert find_folder() == home / ".cache" / "sonicproc" / KERNELS
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(home / "mine"))
    assert find_folder() == home / "mine" / "sonicproc" / KERNELS


@pytest.mark.parametrize("fault", ["writable", "sticky", "link", "open parent", "another's"])
def test_a_folder_that_others_could_write_to_is_not_used(shared_tmp, fault):
    private = shared_tmp / f"sonicproc-{os.geteuid()}"
    if fault == "link":
        private.symlink_to(shared_tmp.parent)
    else:
        private.mkdir()
        private.chmod({"writable": 0o770, "sticky": 0o1777}.get(fault, 0o700))
    if fault == "open parent":
        shared_tmp.chmod(0o777)
    if fault == "another's":
        if os.geteuid():
            pytest.skip("only root can give a folder away")
        os.chown(private, 12345, -1)
    assert find_folder() is None


def test_a_kernel_still_runs_with_no_cache(monkeypatch):
    monkeypatch.setattr(compiled, "cache_folder", lambda: None)
    doubled = compiled.kernel(lambda value: 2 * value)
    assert doubled(4) == 8 and doubled.stats.cache_path is None


def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    (tmp_path / "script.py").write_text("""if True:
        import logging
        from sonicproc.compiled import kernel

        logging.basicConfig(level=logging.INFO)
        __name__ = "sonicproc.script"
        import sys; sys.modules[__name__] = sys.modules["__main__"]

        @kernel
        def doubled(value):
            return 2 * value

        print(doubled(4), doubled(0.25))
    """)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    first, second = (
        subprocess.run(
            [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, env=environment
        )
        for _ in range(2)
    )
    assert first.stdout == second.stdout == "8 0.5\n"
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")


def test_every_kernel_is_in_a_folder_whose_changes_renew_the_cache():
    package = ROOT / "sonicproc"
    holders = [path.relative_to(package) for path in package.rglob("*.py") if "@kernel" in path.read_text()]
    assert holders
    assert all(path.as_posix().startswith(compiled._KERNEL_FOLDERS) for path in holders)
