"""A first run shares its compiling with a second process, which is stood in for here."""

import subprocess
import sys
from unittest.mock import Mock

import pytest

from sonicproc import compiled
from sonicproc.cli import head_start
from tests.toys import ROOT

SAME_TYPES = """
import runpy, sonicproc
from sonicproc.cli.head_start import search_for_arrivals
from tests.cli.test_rehearsal import kernels

search_for_arrivals()
runpy.run_module("sonicproc.cli.head_start", run_name="__main__")
ahead = {kernel: len(kernel.signatures) for kernel in kernels()}
sonicproc.process("sample_data/well.dlis", jobs=1)
print(*(kernel.py_func.__module__ for kernel in ahead if len(kernel.signatures) > ahead[kernel]))
"""


def twice(value):
    return 2 * value


@pytest.fixture
def stand_ins(monkeypatch, tmp_path):
    """An empty cache, and in place of the helper and of this process's share, a record of their calls."""
    calls = Mock()
    monkeypatch.setattr(compiled, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(subprocess, "Popen", calls.start)
    monkeypatch.setattr(head_start, "search_for_arrivals", calls.search)
    return calls


def names(calls):
    return [call[0] for call in calls.mock_calls]


def test_what_is_compiled_ahead_is_what_a_real_file_needs():
    done = subprocess.run([sys.executable, "-c", SAME_TYPES], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["sonicproc.methods.compensation.delays"], done.stderr


def test_the_helper_starts_with_the_first_kernel_and_ends_with_a_run_that_fails(stand_ins):
    doubled = compiled.kernel(twice)
    with pytest.raises(KeyboardInterrupt), head_start.head_start():
        assert names(stand_ins) == []
        assert (doubled(2), doubled(0.25)) == (4, 0.5)
        assert names(stand_ins) == ["start", "search"]
        raise KeyboardInterrupt
    assert names(stand_ins)[2:] == ["start().kill", "start().wait"]


def test_there_is_no_helper_once_the_cache_holds_the_search(monkeypatch):
    head_start.search_for_arrivals()
    monkeypatch.setattr(compiled, "before_first_kernel", waiting := Mock())
    with head_start.head_start():
        assert not waiting.called


def test_a_run_goes_on_alone_where_no_process_can_be_started(stand_ins):
    stand_ins.start.side_effect = PermissionError
    with head_start.head_start():
        assert compiled.kernel(twice)(2) == 4
    assert names(stand_ins) == ["start"]


def test_a_missing_file_is_reported_before_anything_is_compiled(stand_ins, cli, tmp_path):
    assert cli("stc", tmp_path / "absent.dlis", "--jobs", 2)[0] == 1
    assert compiled.kernel(twice)(2) == 4
    assert names(stand_ins) == []


@pytest.mark.parametrize(("jobs", "shared"), [(1, False), (2, True)])
def test_one_job_means_one_process(cli, monkeypatch, tmp_path, jobs, shared):
    monkeypatch.setattr(head_start, "head_start", asked := Mock(wraps=head_start.head_start))
    cli("stc", tmp_path / "absent.dlis", "--jobs", jobs)
    assert asked.called == shared
