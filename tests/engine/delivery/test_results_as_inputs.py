import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import sonicproc
from sonicproc.io.logs.links import quality_names
from sonicproc.plots.logs import log_figure, opened
from tests.finished import rows, write_las
from tests.toys import toy_well

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture(autouse=True)
def result():
    curves = {"DTCO": (250, "us/m"), "DTCO_QC": [0, 0, 8, 0], "DTSM": (500, "us/m"), "RHOZ": (2.5, "g/cm3")}
    return write_las("in.las", rows(1000, 4), well="007", **curves)


@pytest.fixture
def piped(monkeypatch):
    return lambda name: monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(name).read_bytes()))
    )


def test_a_step_on_curves_adds_to_a_piped_log_and_one_on_waveforms_is_refused(cli, written, piped):
    Path("moduli.yaml").write_text("steps: [moduli]")
    piped("in.las")
    las = written("run", "moduli.yaml", "-")
    assert las.keys()[:6] == ["DEPT", "DTCO", "DTCO_QC", "DTSM", "RHOZ", "GMOD"]
    assert (las["GMOD"].tolist(), las["MOD_QC"].tolist()) == ([10] * 4, [0, 0, 8, 0])
    assert written("run", "moduli.yaml", "in.las", "--curves", "GMOD,DTCO").keys() == ["DEPT", "GMOD", "DTCO"]
    status, _, messages = cli("stc", "in.las")
    assert (status, "no waveforms" in messages) == (1, True)


def test_info_plot_and_report_take_a_log(cli, piped):
    write_las("odd.las", rows(1000, 4), well="<b>A</b>", DTCO=[80, 81, 82, 83], DTCO_QC=[0, 0, 8, 0])
    piped("odd.las")
    curve = json.loads(cli("info", "-", "--json")[1])["log"]["curves"]["DTCO"]
    assert (curve["trusted"], curve["least"], curve["greatest"]) == (0.75, 80, 83)
    piped("odd.las")
    assert cli("report", "-", "-o", "out.html")[0] == 0
    assert "&lt;b&gt;A" in Path("out.html").read_text()
    assert "no curve 'DTX'" in cli("plot", "odd.las", "--curves", "DTX")[2]
    assert "no waveforms" in cli("plot", "odd.las", "--depth", "1000m")[2]
    log = sonicproc.read_log("odd.las")
    with opened(log, None) as results:
        lines = {line.get_label(): line for axes in log_figure(log, results).axes for line in axes.lines}
    assert lines["DTCO flagged"].get_xdata().tolist() == [82]


def test_released_results_are_read_with_their_record():
    las, other = (sonicproc.read_log(STORED / name) for name in ("result.las", "result.json"))
    assert "stc" in las.config and "stc" in other.config
    for log in (las, other):
        assert log.error_of(log.curves["DTCO"]).name == "DTCO_ERR"
        assert ("PROGRAM", "Program that made this log") in [(p.name, p.description) for p in log.parameters]


@pytest.mark.parametrize(
    ("change", "expected", "status"),
    [
        (lambda text: text, [2.5] * 4, 0),
        (lambda text: text.replace(" 2.5", " 2,5"), [2.5] * 4, 0),
        (lambda text: text.replace("WRAP. NO", "WRAP. YES").replace(" 250", "\n250"), [2.5] * 4, 0),
        (lambda text: text[: text.rindex("1000.4572")], [2.5] * 3, 3),
        (lambda text: text.replace(" 8 500", " 8"), [2.5] * 3, 3),
    ],
    ids=["plain", "decimal commas", "wrapped", "cut", "ragged"],
)
def test_no_column_slips_in_an_irregular_file(cli, change, expected, status):
    Path("in.las").write_text(change(Path("in.las").read_text()))
    log = sonicproc.read_log("in.las")
    assert (log["RHOZ"][np.isfinite(log["RHOZ"])].tolist(), log.well.name) == (expected, "007")
    assert cli("export", "in.las")[0] == status


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ('{"content": "log", "format_version": 1', "not a whole sonicproc result"),
        ('{"content": "log", "format_version": 2}', "Upgrade"),
        ("DEPT,DT\n1,80\n2,81\n", "--log-units DEPT=m"),
        ("TOP (m),BOTTOM (m),DT\n1,2,80\n", "table of intervals"),
    ],
)
def test_what_is_no_log_is_named_and_explained(text, message):
    Path("bad").write_text(text)
    with pytest.raises(sonicproc.SonicError, match=f"^bad: .*{message}"):
        sonicproc.read_log("bad")


def test_qc_curves_are_found_by_name_whatever_the_suffix():
    names = "DTSM DTSM_QC DTSM_DIP DTSM_DIP_QC DTSM_DIP_COH DTSM_IN"
    names += " EMOD_B EMOD MOD_QC_B Q_5 FIT_5 ATTN_QC DISP_QC DTSM_SEMB FLOW_LOSS MOBILITY_QC"
    assert quality_names(names.split()) == {
        **{"DTSM": "DTSM_QC", "DTSM_DIP": "DTSM_DIP_QC", "DTSM_DIP_COH": "DTSM_DIP_QC"},
        **{"EMOD_B": "MOD_QC_B", "Q_5": "ATTN_QC", "FIT_5": "DISP_QC"},
        **{"DTSM_SEMB": "DTSM_QC", "FLOW_LOSS": "MOBILITY_QC"},
    }


@pytest.mark.usefixtures("toy_steps")
def test_curves_chooses_what_a_chain_writes_and_is_checked_first(cli, written):
    Path("chain.yaml").write_text("steps: [level]")
    toy_well("well.h5", frames=3, curves={"GR": ([1, 2, 3], "gAPI")})
    assert written("run", "chain.yaml", "well.h5", "--curves", "gr,LEV*").keys() == [
        "DEPT",
        "GR",
        "LEVEL",
        "LEVEL_QC",
    ]
    assert "Did you mean 'LEVEL'" in cli("run", "chain.yaml", "well.h5", "--curves", "LEVL", "--dry-run")[2]
    assert list(sonicproc.process("well.h5", ["level"], settings={"output.curves": "BADRX"})) == ["BADRX"]
