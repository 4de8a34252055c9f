import pytest

from sonicproc.errors import UsageError
from sonicproc.io.options import InputOptions
from sonicproc.io.yaml_file import load_model, parse_yaml
from tests.io.builders import saved

BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(9))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \t\n\n"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = "# Forêt\npass: 2\nlogs: [été.csv]\nsample_interval: 10 µs\n".replace("\n", line_end)
    options = load_model(saved(tmp_path / "input.yaml", text, encoding), InputOptions)
    assert (options.pass_, options.logs, options.sample_interval) == (2, ("été.csv",), pytest.approx(10e-6))


def test_values_mean_what_they_look_like():
    data = parse_yaml("[40:50, 010, NO, 2020-01-05, 1e3, true, ~, -3]", "text").data
    assert data == ["40:50", "010", "NO", "2020-01-05", 1000.0, True, None, -3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top: 3\n\nofset: 9ft\n", "line 3: unknown key 'ofset'. Did you mean 'offset'"),
        ("offsets:\n  - 3ft\n  - 5\n", "line 3: offsets: '5' needs a unit"),
        ("top: 3\ntop: 4\n", "line 2: 'top' is given twice"),
        ("logs:\n\t- a\n", "line 2.*not tabs"),
        ("top: !!python/name:os.getcwd\n", "line 1: could not determine a constructor"),
        ("top: !!int x\n", "not valid YAML"),
        ("- 1\n", "expected 'key: value' pairs"),
        ("a: &a [*a]\n", "nested"),
        pytest.param("- " * 3000, "nested", id="deep"),
        pytest.param(BOMB, "aliases are expanded", id="bomb"),
        pytest.param("#" * 2**21, "larger than the limit", id="large"),
    ],
)
def test_faults_name_the_file_and_line(tmp_path, text, message):
    with pytest.raises(UsageError, match=f"input.yaml.*{message}"):
        load_model(saved(tmp_path / "input.yaml", text), InputOptions)
