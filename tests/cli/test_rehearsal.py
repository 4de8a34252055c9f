"""`compile` reaches every kernel, and the page of `curves` is current and holds every curve.

One rehearsal serves all of these. It needs a process of its own, in which no other test has loaded a kernel.
"""

import ast
import contextlib
import inspect
import io
import json
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import sonicproc
from sonicproc.cli.main import run
from sonicproc.cli.tuning import tune_process
from sonicproc.compiled import _LONGEST_INSIDE, cache_folder
from sonicproc.engine.curve_page import general
from sonicproc.model import Curve
from sonicproc.steps.base import Step
from sonicproc.steps.registry import STEPS, find_step
from tests.toys import ROOT

PACKAGE = Path(sonicproc.__file__).parent
MEASURING = [name for name in STEPS if isinstance(find_step(name), Step)]


def kernels():
    from numba.extending import is_jitted

    for module in pkgutil.walk_packages([str(PACKAGE)], "sonicproc."):
        path = Path(module.module_finder.find_spec(module.name).origin)
        if re.search(r"\bkernel\b", path.read_text(encoding="utf-8")):
            yield from filter(is_jitted, vars(import_module(module.name)).values())


def names_in(code):
    inner = [
        name for constant in code.co_consts if hasattr(constant, "co_names") for name in names_in(constant)
    ]
    return [*code.co_names, *inner]


def reached(every):
    """A kernel that comes from the cache holds those that it calls, which are then never loaded."""
    found = [kernel.py_func for kernel in every if kernel.signatures]
    for caller in found:
        called = (caller.__globals__.get(name) for name in names_in(caller.__code__))
        functions = {getattr(each, "py_func", each) for each in called if callable(each)}
        found += [each for each in functions if inspect.isfunction(each) and each not in found]
    return {kernel for kernel in every if kernel.py_func in found}


def observe():
    """Runs in the other process."""
    tune_process()
    makers, make = set(), Curve.__init__

    def noting(*arguments, **keywords):
        frame = sys._getframe()
        while frame := frame.f_back:
            makers.add((frame.f_code.co_filename, frame.f_lineno))
        make(*arguments, **keywords)

    Curve.__init__ = noting
    with contextlib.redirect_stdout(io.StringIO()) as page:
        assert run(["curves"]) == 0
    every = set(kernels())
    missed = [f"{kernel.py_func.__module__}.{kernel.__name__}" for kernel in every - reached(every)]
    loaded = {kernel: len(kernel.signatures) for kernel in every}
    sonicproc.process(ROOT / "sample_data/well.dlis", settings={"input.bottom": "1503m"}, jobs=1)
    late = [kernel.__name__ for kernel in every if len(kernel.signatures) > loaded[kernel]]
    folder = cache_folder()
    longest = max(len(str(path.relative_to(folder))) for path in folder.rglob("*.nbc"))
    found = {"page": page.getvalue(), "kernels": len(every), "missed": missed, "late": late}
    print(json.dumps(found | {"makers": list(makers), "longest": longest}))


@pytest.fixture(scope="module")
def seen():
    done = subprocess.run([sys.executable, "-m", "tests.cli.test_rehearsal"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_one_rehearsal_reaches_every_kernel_and_writes_every_curve_of_the_page(seen):
    """These are one test so that workers which share the tests do not each rehearse."""
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    assert seen["kernels"] >= sum(text.count("\n@kernel") for text in sources.values())
    assert not seen["missed"], "add a command to cli/rehearsal.py that calls these"
    assert not seen["late"], "a real file gave these other types than the rehearsal did"
    assert seen["longest"] + len("/.tmp.0123456789abcdef") <= _LONGEST_INSIDE, "shorten the kernel's name"

    page = (ROOT / "docs/curves.md").read_text(encoding="utf-8")
    assert page == seen["page"], "run: sonicproc curves > docs/curves.md"
    assert all(f"## {name}\n" in page for name in MEASURING)
    made = {(Path(file), line) for file, line in seen["makers"]}
    idle = [
        f"{path}:{call.lineno}"
        for path, text in sources.items()
        if PACKAGE / "steps" in path.parents
        for call in ast.walk(ast.parse(text))
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("Curve", "Curve.from_si")
        if not any((path, line) in made for line in range(call.lineno, call.end_lineno + 1))
    ]
    assert not idle, "add a command to cli/rehearsal.py that writes these curves"


@pytest.mark.parametrize("step", [name for name in MEASURING if name != "classify"])
def test_the_page_has_every_curve_that_a_step_plans(step):
    found, page = find_step(step), (ROOT / "docs/curves.md").read_text(encoding="utf-8")
    with sonicproc.open_well(ROOT / "sample_data/well.h5") as recording:
        planned = found.plan(found.parameters(), recording.well).curves
    assert not [name for name in planned if f"| `{general(name.replace('_*', '_1000'))}` |" not in page]


def test_compile_rehearses_and_says_where_the_code_is(cli, monkeypatch, tmp_path):
    @contextlib.contextmanager
    def rehearsal():
        (tmp_path / "kernel.nbc").touch()
        yield []

    monkeypatch.setattr("sonicproc.cli.rehearsal.rehearsal", contextlib.nullcontext)
    monkeypatch.setattr("sonicproc.compiled.cache_folder", lambda: None)
    status, _, message = cli("compile")
    assert status == 1 and "Set NUMBA_CACHE_DIR" in message
    monkeypatch.setattr("sonicproc.compiled.cache_folder", lambda: tmp_path)
    status, _, message = cli("compile")
    assert status == 1 and "could not be kept" in message
    monkeypatch.setattr("sonicproc.cli.rehearsal.rehearsal", rehearsal)
    status, _, message = cli("compile")
    assert status == 0 and str(tmp_path) in message


if __name__ == "__main__":
    observe()
