import json
import sys
import types
from pathlib import Path

import click
import h5py
import lasio
import numpy as np
import pytest

from sonicproc.cli import main
from sonicproc.engine.summary import percent
from tests.toys import toy_well

RAMP = np.arange(1.0, 41)


@pytest.fixture(autouse=True)
def level_command(toy_steps, monkeypatch):
    monkeypatch.setitem(main._PRESETS, "level", "A toy.")
    toy_well("well.h5", curves={"GR": (RAMP + 50, "gAPI")})


def test_the_log_goes_to_standard_output_and_the_summary_to_standard_error(cli):
    status, out, err = cli("level", "well.h5", "--trust-below", 11, "--bad", 6, "--keep", "GR")
    assert status == 0
    np.testing.assert_allclose(lasio.read(out)["LEVEL"], RAMP)
    np.testing.assert_allclose(lasio.read(out)["GR"], RAMP + 50)
    assert err.splitlines() == [
        "well.h5: 40 frames, 1000.00 to 1005.94 m",
        "  LEVEL  100% picked   25% trusted",
        "  bad receivers: 2 in 40 frames, 3 in 40",
        "  LEVEL under half trusted: the wave differs from one receiver to the next (low coherence). "
        "Check the caliper and BADRX, and try a --band around the wave.",
        "  assumed: a gain of 1",
    ]
    assert cli("level", "well.h5", "-o", "well.las", "--quiet") == (0, "", "")


def test_only_none_is_zero_percent_and_only_all_is_a_hundred():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "1%", "50%", "99%", "100%"]


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (["-o", "out.csv"], "DEPT,"),
        (["-o", "out.JSON"], "{"),
        (["-o", "out.las"], "~V"),
        (["-o", "out.txt"], "{"),
        (["-o", "out.las", "--format", "csv"], "DEPT,"),
    ],
)
def test_the_format_flag_beats_the_extension_which_beats_the_chain(cli, words, start):
    Path("chain.yaml").write_text("output: {format: json}")
    assert cli("level", "well.h5", "-c", "chain.yaml", *words)[0] == 0
    assert Path(words[1]).read_text().startswith(start)


@pytest.mark.parametrize("first", ["first.las", "first.json"])
def test_a_result_runs_its_own_chain_again_from_any_folder(cli, monkeypatch, first):
    Path("offset.txt").write_text("0.5")
    Path("chain.yaml").write_text("steps: [level, double]\nzones: [{top: 1003, set: {level.gain: 2}}]")
    flags = (
        "--offset-file",
        "offset.txt",
        "--receivers",
        "1,2",
        "--bottom",
        "1005m",
        "--slowness-unit",
        "us/m",
    )
    assert cli("level", "well.h5", "-c", "chain.yaml", *flags, "-o", first)[0] == 0
    Path("other").mkdir()
    monkeypatch.chdir("other")
    assert cli("level", "../well.h5", "-c", f"../{first}", "-o", first)[0] == 0
    assert Path(first).read_text() == Path("..", first).read_text()
    curves = json.loads(cli("run", first, "../well.h5", "--format", "json")[1])["curves"]
    assert curves["DOUBLE"]["values"][::30] == [2 * (1 + 0.5), 2 * (2 * 31 + 0.5)]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["-o", "absent/out.las"], 1, "there is no folder absent"),
        (["-o", "."], 1, "is a folder"),
        (["-o", "other.dlis"], 2, "the result is a log"),
        (["-o", "offset.txt", "--offset-file", "offset.txt"], 2, "would replace an input"),
        (["-o", "offset.txt", "-c", "offset.txt"], 2, "would replace an input"),
        (["--arrays", "sour.h5"], 2, "would replace an input"),
        (["--arrays", "out.npy"], 2, "must end in .h5"),
        (["--plot", "out.gif"], 2, "must end in .png"),
        (["--plot", "absent/out.png"], 1, "there is no folder absent"),
        (["--offset-file", "absent.txt"], 1, "absent.txt, which the chain needs"),
        (["-c", "absent.yaml"], 2, "absent.yaml: no such file"),
        (["-c", "fast_rok"], 2, "Did you mean 'fast_rock'"),
        (["--jobs", "0"], 2, "--jobs"),
        (["-o", "offset.txt"], 1, "sour.h5: the frames are sour"),
    ],
)
def test_a_fault_is_found_before_the_work_and_changes_no_file(cli, words, status, message):
    toy_well("sour.h5", name="SOUR")  # measuring it fails, so any other message came first
    Path("offset.txt").write_text("{}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    got, out, err = cli("level", "sour.h5", *words)
    assert (got, out) == (status, "") and message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "words", [["well.h5", "other.h5"], ["well.h5", "--summary", "s.json"], ["well.h5", "--report"]]
)
def test_run_asks_for_a_folder_where_it_needs_one(cli, words):
    status, _, err = cli("run", "chain.yaml", *words)
    assert status == 2 and "--out-dir" in err


def test_plots_and_reports_get_arrays_even_when_none_are_kept(cli, monkeypatch):

    def draw(log, *rest):
        *_, arrays, out, _ = rest
        with h5py.File(arrays) as file:
            np.testing.assert_array_equal(file["level/levels/values"][:, 0], log["LEVEL"])
        out.write_text("drawn")
        Path("seen").write_text(str(arrays))  # a batch draws in another process

    def index(entries, out):
        out.write_text(" ".join(f"{entry.status} {entry.report}" for entry in entries))

    plots = types.SimpleNamespace(save_log_plot=draw, save_report=draw, save_index=index)
    for module in ("logs", "report"):
        monkeypatch.setitem(sys.modules, f"sonicproc.plots.{module}", plots)
    Path("chain.yaml").write_text("steps: [level]")
    words = ("run", "chain.yaml", "well.h5", "--out-dir", "out", "--report", "--plot", "plots/{stem}.png")
    assert cli(*words)[0] == 0
    assert Path("plots/well.png").read_text() == Path("out/well.html").read_text() == "drawn"
    assert not Path(Path("seen").read_text()).exists()
    cli(*words)
    assert Path("out/index.html").read_text() == "skipped out/well.html"


def test_help_shows_kinds_and_defaults_with_units(cli):
    text = " ".join(cli("level", "--help")[1].split())
    assert "--window TIME Only recorded. [default: 300us]" in text
    assert "--format [las|csv|json]" in text and "--offsets LENGTH,..." in text
    assert text.index("Method:") < text.index("--gain NUMBER") < text.index("Geometry")


@pytest.mark.parametrize("name", ["run", *main._PRESETS])
def test_no_flag_hides_another(name):
    command = main.sonicproc.get_command(click.Context(main.sonicproc), name)
    spellings = [word for parameter in command.params for word in (parameter.name, *parameter.secondary_opts)]
    assert len(spellings) == len(set(spellings))
    assert all(parameter.help for parameter in command.params if isinstance(parameter, click.Option))
