"""The manual's commands run, its example step works, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
import types
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from sonicproc.io.logs import mnemonics
from sonicproc.steps import registry
from tests import manual_files

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    """Pipes and clusters need processes of their own, and have their own tests."""
    lines = "".join(blocks(page, "sh")).splitlines()
    return [line for line in lines if line.startswith("sonicproc ") and "--scheduler" not in line]


def name_of(page):
    return page.stem


@pytest.mark.parametrize("page", [*filter(commands, PAGES)], ids=name_of)
def test_every_command_runs(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "sample_data", "sample_data")
    Path("wells").mkdir()
    for name in ("well.dlis", "other.dlis", "wells/north.dlis"):
        shutil.copy("sample_data/well.dlis", name)
    chains = [text for text in blocks(page, "yaml") if "steps:" in text]
    Path("chain.yaml").write_text(chains[0] if chains else "steps: [stc]")
    Path("tracks.yaml").write_text("".join(text for text in blocks(page, "yaml") if "tracks:" in text))
    Path("edits.csv").write_text("".join(blocks(page, "csv")))
    if page.stem in manual_files.BY_PAGE:
        manual_files.BY_PAGE[page.stem]()
    for line in commands(page):
        words = shlex.split(line, comments=True)[1:]
        expanded = [each for word in words for each in (Path().glob(word) if "*" in word else [word])]
        status, _, messages = cli(*expanded)
        assert status == 0, f"{line}\n{messages}"
        if "-o" in words:
            assert Path(words[words.index("-o") + 1].replace("{pass}", "1")).stat().st_size


def test_the_walkthrough_shows_the_real_summary(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert cli("stc", "sample_data/well.dlis")[2].endswith(blocks(ROOT / "docs/walkthrough.md", "text")[0])


def test_the_readme_links_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()}" not in readme] == []


def test_the_manual_lists_every_mnemonic():
    known = {name for log in mnemonics.STANDARD_LOGS.values() for name in (log.name, *log.others.split())}
    known.update(*mnemonics.VENDOR_NAMES.values(), mnemonics.POROSITY_NAMES, mnemonics.CASING_NAMES)
    known.update(mnemonics.TOOL_NAMES, mnemonics.HEADER_MUD_SLOWNESS_NAMES)
    listed = re.findall(r"`([^`\s]+)`", (ROOT / "docs/formats.md").read_text(encoding="utf-8"))
    assert known - set(listed) == set()


def test_the_example_step_works(monkeypatch):
    module = types.ModuleType("sonicproc.steps.peak")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(registry.STEPS, "peak", "peak:STEP")
    exec(blocks(ROOT / "docs/architecture.md", "python")[0], vars(module))
    log = sonicproc.process(ROOT / "sample_data/well.h5", [{"receivers": {"use": 1}}, "peak"])
    with sonicproc.open_well(ROOT / "sample_data/well.h5") as recording:
        block = recording.read(recording.well.firing("monopole"), np.arange(len(log.depth)))
    np.testing.assert_array_equal(log["PEAK"], np.abs(block.waveforms[:, 0]).max(axis=1))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
