import pytest

from sonicproc.cli.main import run
from tests import toys


@pytest.fixture
def toy_steps(monkeypatch, tmp_path):
    """Adds the toy steps, and works in an empty folder."""
    toys.install(monkeypatch.setitem)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process. Returns its status, standard output and standard error."""

    def call(*words):
        status = run([str(word) for word in words])
        return (status, *capsys.readouterr())

    return call
