import json
import subprocess
import sys

import pytest

from sonicproc.steps.registry import STEPS
from sonicproc.version import VERSION
from tests.toys import ROOT


def test_version_and_a_misspelt_command(cli):
    assert cli("--version") == (0, f"sonicproc {VERSION}\n", "")
    status, _, err = cli("pronny")
    assert status == 2 and "Did you mean 'prony'?" in err


def test_help_imports_nothing_slow():
    script = """if True:
        import sys
        from sonicproc.cli.main import _PRESETS, run

        run(["--help"])
        assert not {"numpy", "pydantic"} & set(sys.modules)
        for name in (*_PRESETS, "run"):
            assert run([name, "--help"]) == 0
        slow = {"numba", "scipy", "h5py", "yaml", "matplotlib", "sklearn", "lasio", "dlisio"}
        assert not slow & set(sys.modules), slow & set(sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("st", ["stc", "stoneley", "steps"]), ("stc --slown", ["--slowness-unit"]), ("run --format c", ["csv"])],
)
def test_completion(cli, monkeypatch, typed, offered):
    assert "_SONICPROC_COMPLETE=zsh_complete" in cli("completion", "zsh")[1]
    monkeypatch.setenv("_SONICPROC_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"sonicproc {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli()[1].split() == [f"plain,{word}" for word in offered]


def test_steps_lists_every_step_and_describes_one(cli):
    listed = {line.split()[0] for line in cli("steps")[1].splitlines() if line[:2] == "  " and line[2] != " "}
    assert listed == {"standard", *STEPS}
    assert "before: TIME" in cli("steps", "mute")[1]
    assert cli("steps", "mutt")[0] == 2


def test_the_reference_page_is_current(cli):
    page = (ROOT / "docs" / "steps.md").read_text(encoding="utf-8")
    assert cli("steps", "--markdown")[1] == page, "run: sonicproc steps --markdown > docs/steps.md"


def test_the_schema_is_whole_and_describes_what_users_write(cli):
    schema = json.loads(cli("steps", "--schema")[1])

    def resolved(node):
        if isinstance(node, list):
            return [resolved(item) for item in node]
        if isinstance(node, dict) and "$ref" in node:
            target = schema
            for part in node["$ref"].split("/")[1:]:
                target = target[part]
            return resolved(target)
        return {key: resolved(value) for key, value in node.items()} if isinstance(node, dict) else node

    chain = resolved(schema)["properties"]
    names, with_parameters = chain["steps"]["items"]["anyOf"]
    assert set(names["enum"]) == set(with_parameters["properties"]) == {"standard", *STEPS}
    bandpass = with_parameters["properties"]["bandpass"]["anyOf"][0]
    assert bandpass["additionalProperties"] is False
    assert {"type": ["string", "number"]} in bandpass["properties"]["band"]["anyOf"]
    assert "pass" in chain["input"]["anyOf"][0]["properties"]
    assert "stc.window" in chain["zones"]["items"]["properties"]["set"]["properties"]
