import json
import re
from pathlib import Path

import numpy as np
import pytest

from sonicproc import Curve, Log, Well, process, summarise
from sonicproc.engine.summary import advice
from sonicproc.methods.classify.quality import Quality
from sonicproc.methods.picking.picks import Flag
from sonicproc.steps.flags import MEANINGS
from tests.toys import ROOT, toy_well


def summary_of(**bits):
    curves = {}
    for name, flags in bits.items():
        curves[name] = Curve(name, np.where(np.array(flags) & 256, np.nan, 1), quality=f"{name}_QC")
        curves[f"{name}_QC"] = Curve(f"{name}_QC", np.array(flags, float))
    return summarise(Log(Well("well.h5", "", np.arange(4.0), "m", ()), curves))


@pytest.mark.parametrize(
    ("name", "bits", "reason", "remedy"),
    [
        ("DTCO", [0, 1, 65, 64 + 512], "low coherence", "caliper"),
        ("DTCO", [0, 1, 64, 64], "clipped", "less gain"),
        ("DTCO", [258, 258, 256, 0], "low signal", "--band"),
        ("DTCO", [256, 256, 258, 0], "not found", "geometry"),
        ("DTSM_MONO_B", [256, 256, 256, 0], "no shear head wave", "normal"),
        ("DTSM_DIP", [256, 256, 256, 0], "no flexural wave", "geometry"),
        ("DTCO", [1 << 20] * 4, "bit 1048576", "came from"),
    ],
)
def test_the_commonest_reason_and_its_remedy(name, bits, reason, remedy):
    (share,) = summary_of(**{name: bits}).curves
    assert reason in share.reason and remedy in share.remedy


def test_curves_with_one_reason_share_a_line_and_half_trusted_needs_none():
    (line,) = advice(summary_of(DTCO=[4] * 4, DTSM=[0, 0, 4, 4], DTST=[0, 4, 4, 4]))
    assert line.startswith("DTCO, DTST under half trusted: the arrival's time")


@pytest.mark.parametrize(("count", "start"), [(2, "2 curves: "), (20, "20 curves, among them: ")])
def test_a_set_of_curves_is_summarised_by_what_was_written(count, start):
    curves = {"DISP_QC": Curve("DISP_QC", np.array([0.0, 0, 0, 64]))}
    for at in range(count):
        values = np.array([1, np.nan, np.nan, 1]) if at % 2 else np.array([1, np.nan, np.nan, np.nan])
        curves[f"DTPH_{at}"] = Curve(f"DTPH_{at}", values, quality="DISP_QC", error=f"DTPH_ERR_{at}")
        curves[f"Q_{at}"] = Curve(f"Q_{at}", np.nan * values, quality="DISP_QC")
    summary = summarise(Log(Well("well.h5", "", np.arange(4.0), "m", ()), curves))
    (share,) = summary.curves
    assert (share.name, share.picked, share.trusted) == ("DISP", 3 / 8, 1 / 4)
    parts, why = advice(summary)
    assert parts.startswith(f"DISP is the mean of {start}DTPH_0 25%, ") and parts.endswith(
        f"_{count - 1} 50%"
    )
    assert "--frequencies" in why


def test_every_bit_is_explained_with_options_that_exist():
    assert set(MEANINGS["pick"]) == set(Flag) and set(MEANINGS["prediction"]) == set(Quality)
    options = re.findall(r"--([a-z-]+)", (ROOT / "sonicproc/steps/flags.py").read_text())
    keys = re.findall(r"^\| `(\w+)`", (ROOT / "docs/steps.md").read_text(), re.MULTILINE)
    assert {option.replace("-", "_") for option in options} - set(keys) == {"depth", "fill"}  # plot, export


def test_a_kept_prediction_has_the_bits_of_classify(toy_steps):
    logs = {"F": (np.ones(40), ""), "F_QC": (np.ones(40), ""), "F_NOVELTY": (np.full(40, 2.0), "")}
    log = process(toy_well("well.h5", curves=logs), {"steps": ["level"], "output": {"keep": ["F", "F_QC"]}})
    assert "unfamiliar" in summarise(log).curves[1].reason


def test_a_batch_gives_the_reason_and_reads_a_record_without_one(cli, toy_steps):
    toy_well("well.h5")
    Path("chain.yaml").write_text("steps: [level: {trust_below: 10.5}]")
    words = ("run", "chain.yaml", "well.h5", "--out-dir", "out")
    assert "LEVEL under half trusted" in cli(*words)[2]
    (curve,) = json.loads(Path("out/summary.json").read_text())["wells"][0]["summary"]["curves"]
    assert "low coherence" in curve["reason"] and "--band" in curve["remedy"]
    path = Path("out/.sonicproc/well.las.json")
    record = json.loads(path.read_text())
    record["summary"]["curves"] = [{"name": "LEVEL", "picked": 1.0, "trusted": 0.25}]
    path.write_text(json.dumps(record))
    assert "1 skipped" in cli(*words)[2]
