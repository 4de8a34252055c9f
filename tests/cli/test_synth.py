from pathlib import Path

import numpy as np
import pytest

from sonicproc.api import open_well
from sonicproc.borehole.simulation import Simulation
from sonicproc.borehole.specification import WellModel
from sonicproc.io.logs import read_logs
from sonicproc.io.yaml_file import load_model

SAMPLES = Path(__file__).parents[2] / "sample_data"
FIRINGS = "firings: [{source: stoneley, samples: 100, offsets: [2m, 2.5m, 3.5m]}]\n"
BED = "beds:\n  - {thickness: 2ft, dtco: 90us/ft, dtsm: 160us/ft, density: 2.3g/cm3%s}\n"
LOGS = """~V
VERS. 2.0 :
WRAP. NO :
~W
NULL. -999.25 :
~C
DEPT.M :
DTCO.US/M :
DTSM.US/M :
RHOB.K/M3 :
ZONE. :
~A
100 300 520 2300 1
101 300 -999.25 2300 1
102 360 %s 2200 2
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_beds_give_waveforms_truth_and_labels(cli):
    Path("model.yaml").write_text(FIRINGS + BED % ", labels: {FACIES: 2}")
    assert (
        cli("synth", "model.yaml", "-o", "well.h5", "--truth", "truth.las", "--labels", "labels.csv")[0] == 0
    )
    with open_well("well.h5") as recording:
        assert recording.well.firings[0].offsets == (2, 2.5, 3.5) and len(recording.well.depth) == 4
        assert recording.well.logs["TRUE_DTCO"].values == pytest.approx(90)
    assert read_logs("truth.las").logs["TRUE_DTSM"].values == pytest.approx(160)
    assert read_logs("labels.csv").logs["FACIES"].values == pytest.approx(2)


def test_rock_from_a_las_file_keeps_its_gaps_blank(cli):
    Path("logs.las").write_text(LOGS % 750)
    Path("model.yaml").write_text(FIRINGS + "step: 1m\nlogs: {file: logs.las, labels: ZONE}")
    status, _, said = cli("synth", "model.yaml", "-o", "well.h5")
    assert status == 0 and "1 of 3 frames" in said
    with open_well("well.h5") as recording:
        well = recording.well
        assert well.logs["TRUE_DTSM"].values / 0.3048 == pytest.approx(
            [520, np.nan, 750], rel=0.003, nan_ok=True
        )
        assert list(well.logs["TRUE_ZONE"].values) == [1, 1, 2]
        assert list(recording.read(well.firings[0], np.arange(3)).live.all(axis=1)) == [True, False, True]


def test_an_earth_from_a_las_file_bridges_its_gaps_on_any_number_of_threads(cli):
    Path("logs.las").write_text(LOGS % 750)
    Path("model.yaml").write_text(FIRINGS + "step: 1m\nlogs: {file: logs.las}\nearth: {}")
    frames = []
    for jobs in (1, 2):
        assert cli("synth", "model.yaml", "-o", "well.h5", "--jobs", jobs)[0] == 0
        with open_well("well.h5") as recording:
            frames.append(recording.read(recording.well.firings[0], np.arange(3)).waveforms)
            shear = recording.well.logs["TRUE_DTSM_6IN"].values / 0.3048
    assert np.array_equal(*frames) and list(frames[0].any(axis=(1, 2))) == [True, False, True]
    assert shear[[0, 2]] == pytest.approx([520, 750]) and 520 < shear[1] < 750


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (BED.replace("160us", "95us") % "", "line 2: beds: a Vp/Vs of 1.06"),
        (BED.replace("2.3g/cm3", "2.3kg/m3") % "", "rock density"),
        (BED % ", dtss: 150us/ft", "dtss"),
        (BED % ", labels: {DTCO: 1}", "label 'DTCO'"),
        (BED % "" + "mud_slowness: 20us/ft", "mud slowness"),
        (BED % "" + "mud_slownes: 200us/ft", "Did you mean 'mud_slowness'"),
        (BED % "" + "version: 2\nfuture_key: 1", "upgrade"),
        (BED % "" + "step: 1e-9m", "frames"),
        (BED % "" + "faults: {dead: 0.7, blank: 0.7}", "more than 1"),
        (BED % "" + "firings: [{source: dipole}, {source: dipole}]", "another 'name'"),
        (BED % "" + "firings: [{source: dipole, frequency: 20kHz}]", "sample_interval"),
        (BED % ", dtss: 170us/ft" + "earth: {}", "leave out 'dtss' or 'earth'"),
        (BED % ", grades_to: {dtco: 80us/ft, dtsm: 150us/ft, density: 2.4g/cm3}", "add 'earth: {}'"),
        (BED % ", labels: {BOND: 1}" + "casing: {}", "label 'BOND'"),
        (BED % ", gamma: 0.1, labels: {Gamma: 80}", "label 'GAMMA'"),
        (BED % ", gamma: 0.9", "line 2: beds: no solid of this Vp/Vs has an epsilon of 0, a gamma of 0.9"),
        (BED % ", delta: -0.4", "a delta of -0.4"),
        (BED % ", gamma: 0.1, dtss: 170us/ft", "does not split shear"),
        (BED % ", alteration: {drop: 15}", "an alteration of"),
        (BED % "" + "tool: {diameter: 9in}", "no room for the tool"),
        (BED % ", hole_diameter: 6in" + "collar: {}", "no room for the collar"),
        (BED % "" + "collar: {bore: 7in}", "cannot have a bore of 7in"),
        (BED % "" + "collar: {}\ntool: {}", "one 'tool' or one 'collar'"),
        (BED % "" + "casing: [{}, {diameter: 7.625in}]", "the casing is 6.81in wide inside"),
        (BED % "" + "casing: [{}, {}, {}]", "at most 2 strings"),
        (BED % "" + "casing:\n  top: 9m\n  shoo: 8m", "line 5: unknown key 'shoo'. Did you mean 'shoe'"),
        (BED % "" + "casing: {top: 9m, shoe: 8m}", "deeper 'shoe'"),
        (BED % "" + "stops: [{depth: 5m, frames: 3}]", "stop at 5m"),
        (BED % "" + "earth:", "'earth: {}'"),
        (BED % "" + "earth: {tool: {diameter: 9in}}", "wider hole or a thinner tool"),
        (BED % "" + "earth: {tool: {stiffness: 60MPa}}", "tool stiffness"),
        (BED % "" + "earth: {casing: {diameter: 9.625in}}", "wider hole or a thinner casing"),
        (BED % "" + "earth: {tool: {}, casing: {diameter: 4.5in}}", "no room for the tool"),
        (BED % "" + "earth: {casing: {bond: [{top: 9m, bottom: 8m, state: free_pipe}]}}", "deeper 'bottom'"),
        (BED % "" + "earth: {caves: [{depth: 5m, length: 1m, diameter: 12in}]}", "cave at 5m"),
        (
            BED % "" + "earth: {}\nfirings: [{source: monopole, frequency: 2e6Hz, sample_interval: 0.1us}]",
            "cells",
        ),
        ("well: EMPTY", "'beds' or as 'logs'"),
        ("step: 1m\nlogs: {file: logs.las}", "at 102.00 m, a Vp/Vs"),
        ("logs: {file: logs.las, dtsm: DTS}", "Did you mean 'DTSM'"),
    ],
)
def test_a_bad_model_is_refused_by_name(cli, model, words):
    Path("logs.las").write_text(LOGS % 370)
    Path("model.yaml").write_text(model)
    status, _, said = cli("synth", "model.yaml", "-o", "well.h5")
    assert status == 2 and words in said and "model.yaml" in said and not Path("well.h5").exists()


def test_the_logs_are_never_overwritten(cli):
    Path("logs.las").write_text(LOGS % 750)
    Path("model.yaml").write_text("logs: {file: logs.las}")
    assert cli("synth", "model.yaml", "-o", "logs.las")[0] == 2 and Path("logs.las").read_text() == LOGS % 750


def test_the_sample_files_are_what_their_model_gives():
    simulation, rows = Simulation(load_model(SAMPLES / "well.yaml", WellModel)), np.array([10])
    expected = {firing.source: simulation.waveforms(firing.name, rows) for firing in simulation.well.firings}
    for name in ("well.h5", "well.dlis", "monopole.las"):
        with open_well(SAMPLES / name) as recording:
            for firing in recording.well.firings:
                # Single precision rounds differently on another processor; full scale is 30,000.
                assert np.abs(recording.read(firing, rows).waveforms - expected[firing.source]).max() <= 10


@pytest.mark.parametrize("earth", ["", "earth: {}"])
def test_anisotropy_from_logs_and_one_true_row_a_depth(cli, earth):
    Path("logs.csv").write_text(
        "DEPT (m),DTCO (us/ft),DTSM (us/ft),RHOB (g/cm3),G\n"
        + "".join(f"{n},90,180,2.3,0.1\n" for n in (5, 6))
    )
    stand = "step: 1m\nstops: [{depth: 6m, frames: 3}]\nlogs: {file: logs.csv, gamma: G}\n"
    Path("model.yaml").write_text(FIRINGS + stand + earth)
    status, _, said = cli("synth", "model.yaml", "-o", "well.h5", "--truth", "truth.las")
    assert status == 0 and "4 frames" in said
    truth = read_logs("truth.las")
    assert truth.logs["TRUE_GAMMA"].values == pytest.approx([0.1, 0.1]) and not truth.warnings
