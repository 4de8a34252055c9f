import pytest

from sonicproc.cli.main import run
from sonicproc.cli.tuning import tune_process

# Before numpy is imported, or each worker starts a pool of threads on cores that the others need.
tune_process()

# One worker starts with the rehearsal, which compiles every kernel, while the other runs tests that need few.
# Slow tests come next and quick ones last, so that the workers finish together.
ORDER = ("cli/test_rehearsal", "io/", "borehole/", "test_", "plots/", "engine/", "steps/")


def pytest_collection_modifyitems(items):
    def place(item):
        name = item.nodeid.removeprefix("tests/")
        return next((number for number, start in enumerate(ORDER) if name.startswith(start)), len(ORDER))

    items.sort(key=place)


@pytest.fixture
def toy_steps(monkeypatch, tmp_path):
    """Adds the toy steps, and works in an empty folder."""
    from tests import toys

    toys.install(monkeypatch.setitem)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process. Returns its status, standard output and standard error."""

    def call(*words):
        status = run([str(word) for word in words])
        return (status, *capsys.readouterr())

    return call
