import os
import re
import subprocess
import sys
import tempfile
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import pytest
from numba.core.errors import TypingError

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


SCRIPT = """
from sonicproc.compiled import kernel

@kernel
def doubled(value):
    return 2 * value

@kernel
def quadrupled(value):
    return doubled(doubled(value))
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a kernel that calls another, as a new process would find it."""
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path / "cache")
    (tmp_path / "kernels.py").write_text(SCRIPT)

    def load():
        spec = spec_from_file_location("kernels", tmp_path / "kernels.py")
        monkeypatch.setitem(sys.modules, "kernels", module := module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.quadrupled

    return load


def run_script(folder, before="", **environment):
    """The same kernels in a process of their own, under a name that makes them ours."""
    start = "import logging, sys; logging.basicConfig(level=logging.INFO)\n"
    start += "__name__ = 'sonicproc.script'; sys.modules[__name__] = sys.modules['__main__']\n"
    (folder / "script.py").write_text(f"{start}{before}{SCRIPT}print(quadrupled(2), quadrupled(0.125))")
    os.utime(folder / "script.py", (1e9, 1e9))  # older numba takes a new time for new code
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": str(ROOT), **environment}
    command = [sys.executable, "-B", folder / "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.stdout == "8 0.5\n", done.stderr
    return done.stderr


def test_a_callers_own_generated_code_still_compiles(tmp_path):
    before = "import numba, sonicproc.compiled; own = lambda: 1; own.__module__ = None; numba.njit(own)()\n"
    assert run_script(tmp_path, before).count("compiling") == 1


def test_only_the_first_run_on_each_processor_compiles(tmp_path):
    assert run_script(tmp_path).count("compiling") == 1
    assert run_script(tmp_path, NUMBA_CPU_NAME="generic").count("compiling") == 1
    assert run_script(tmp_path) == ""
    assert len(list((tmp_path / "sonicproc").iterdir())) == 2


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: bytes(len(data))],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_cache_file_is_a_miss_and_is_replaced(fresh, tmp_path, files, damage):
    fresh()(2)
    for path in (tmp_path / "cache").rglob(files):
        path.write_bytes(damage(path.read_bytes()))
    for hits in (0, 1):
        quadrupled = fresh()
        assert quadrupled(2) == 8 and len(quadrupled.stats.cache_hits) == hits


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_cache_file_that_cannot_be_read_replaced_or_deleted_is_a_miss(fresh, tmp_path, files):
    fresh()(2)
    for path in list((tmp_path / "cache").rglob(files)):
        path.unlink()
        path.mkdir()  # unlike a permission, this stops root too
    quadrupled = fresh()
    assert quadrupled(2) == 8 and not quadrupled.stats.cache_hits


def test_a_cache_with_no_room_for_code_is_a_miss(tmp_path):
    run_script(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_kernel_that_cannot_be_compiled_still_says_so(fresh):
    with pytest.raises(TypingError):
        fresh()(None)


def test_every_kernel_is_in_a_folder_whose_changes_renew_the_cache():
    package = ROOT / "sonicproc"
    sources = {path.relative_to(package): path.read_text(encoding="utf-8") for path in package.rglob("*.py")}
    holders = [path for path, text in sources.items() if re.search("@(kernel|subroutine|inlined)", text)]
    assert holders
    assert all(path.as_posix().startswith(compiled._KERNEL_FOLDERS) for path in holders)


def test_a_place_where_paths_would_be_too_long_is_passed_over(shared_tmp, monkeypatch):
    private = find_folder()
    monkeypatch.setattr(compiled, "_LONGEST_PATH", len(str(private)) + compiled._LONGEST_INSIDE)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(shared_tmp / ("deep" * 5)))
    assert find_folder() == private


def test_code_in_a_read_only_install_is_copied_and_not_compiled_again(fresh, tmp_path, monkeypatch):
    install, home = tmp_path / "install", tmp_path / "home"
    monkeypatch.setattr(compiled, "cache_folder", find_folder)
    monkeypatch.setattr(compiled, "_candidates", lambda: [(install, True), (home, True)])
    fresh()(2)

    def refuse_the_install(folder):
        if install in folder.parents:
            raise PermissionError

    monkeypatch.setattr(compiled, "_probe", refuse_the_install)
    quadrupled = fresh()
    assert quadrupled(2) == 8 and quadrupled.stats.cache_hits
    assert home in Path(quadrupled.stats.cache_path).parents
