import lasio
import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def written(cli):
    """Runs a command, and returns the LAS file that it prints."""

    def call(*words):
        status, text, messages = cli(*words)
        assert status == 0, messages
        return lasio.read(text)

    return call
