"""Curves, the moveout, several wells, rare classes and smoothing, as a user meets them."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc import api
from sonicproc.engine import context
from sonicproc.errors import InputError
from sonicproc.methods.classify.conditioning import Conditioning
from sonicproc.methods.classify.quality import Quality
from sonicproc.methods.conditioning import blocks, glitches, health
from sonicproc.steps.classify.model_file import load_model, save_model
from tests.steps.classify.wells import ARRAY, frames_of, table, volumes, well_of

STORED = Path(__file__).parents[2] / "stored"
VOLUME, BLIND, DEPTH = volumes(80, 0), volumes(30, 1), 1000 + 0.1524 * np.arange(80)
QUICK = ("--features", "energy", "--predictor", "kernel", "--receivers", "1", "--taper")


@pytest.fixture
def train(cli, tmp_path):
    def call(*words):
        status, _, said = cli("classify", "train", *words, "-j1", "-o", tmp_path / "model")
        assert status == 0, said
        return load_model(tmp_path / "model")

    return call


@pytest.fixture
def apply(tmp_path):
    return lambda well, *before, **step: api.process(
        well, [*before, {"classify": {"model": str(tmp_path / "model"), **step}}], jobs=1
    )


def with_density(path, volume, seed, unit="g/cm3", scale=1):
    """The target needs both: the waveforms tell the volume, and only the log tells the density."""
    density = np.random.default_rng(seed).uniform(2, 3, len(volume))
    return well_of(path, volume, RHOB=(scale * density, unit), X=(volume + density, ""), GR=(volume, "API"))


def test_the_moveout_stands_in_where_the_mud_delays_the_traces(train, apply, tmp_path, monkeypatch):
    well = well_of(tmp_path / "a.h5", VOLUME, geometry=ARRAY)
    later = well_of(tmp_path / "b.h5", BLIND, frames_of(BLIND, ARRAY, delay=260e-6), ARRAY)
    train(well, "--target", "VOLUME", *QUICK)
    assert abs(apply(later)["VOLUME"] - BLIND).mean() > 0.12
    assert train(well, "--target", "VOLUME", *QUICK, "--moveout").members == ("traces", "moveout")
    log = apply(later)
    assert abs(log["VOLUME"] - BLIND).mean() < 0.04 and np.mean(log["VOLUME_QC"] == 0) > 0.8
    assert any("rests on the moveout" in text for text in log.assumptions)
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 5000)
    assert_allclose(apply(later)["VOLUME"], log["VOLUME"], atol=1e-9)


def test_curves_are_converted_and_their_absence_is_flagged(train, apply, tmp_path):
    train(with_density(tmp_path / "a.h5", VOLUME, 0), "--target", "X", *QUICK, "--with-curves", "rhob,GR")
    density = np.random.default_rng(1).uniform(2.1, 2.9, 30)
    logged = np.where(np.arange(30) < 3, np.nan, 1000 * density)
    log = apply(well_of(tmp_path / "b.h5", BLIND, RHOZ=(logged, "kg/m3"), GR=(BLIND, "gAPI")))
    assert abs(log["X"] - BLIND - density)[3:].mean() < 0.1
    assert_allclose(log["X"][:3], BLIND[:3] + 2.5, atol=0.25)
    assert list(log["X_QC"].astype(int) & Quality.FEW_VIEWS > 0) == [True] * 3 + [False] * 27
    bare = apply(well_of(tmp_path / "c.h5", BLIND))
    assert np.corrcoef(bare["X"], BLIND)[0, 1] > 0.7 and (bare["X_QC"] > 0).all()
    assert any("no values of RHOB, GR" in text for text in bare.warnings)
    with pytest.raises(InputError, match="GR is in 'cps' here, and the model knows it in 'API'"):
        apply(well_of(tmp_path / "d.h5", BLIND, GR=(BLIND, "cps")))


def test_evaluation_shows_what_the_curves_and_the_waveforms_each_give(cli, tmp_path):
    wells = [with_density(tmp_path / f"{n}.h5", volumes(50, n), n + 9) for n in range(3)]
    words = (
        "classify",
        "evaluate",
        *wells,
        "--target",
        "X",
        *QUICK,
        "--split",
        "wells",
        "-j1",
        "--with-curves",
    )
    found = json.loads(cli(*words, "RHOB", "--json")[1])
    guess, curves, waveforms, both = (source["error"] for source in found["sources"])
    assert found["fold"] == found["well"] and len(found["sources"][0]["by_well"]) == 3
    # The volume and the density each have a standard deviation near 0.3, in a target near 3.
    assert_allclose([guess, curves, waveforms], [0.14, 0.105, 0.1], atol=0.02)
    assert both < 0.6 * min(curves, waveforms) and both == found["score"]["test_error"]
    rows = {line[:19].strip(): line[19:].split() for line in cli(*words, "RHOB,GR")[1].splitlines()}
    assert rows["both"] == rows["curves alone"] != rows["waveforms alone"]


def test_slownesses_are_measured_or_taken_from_an_earlier_step(train, apply, tmp_path):
    well = well_of(tmp_path / "a.h5", VOLUME, geometry=ARRAY)
    model = train(well, "--target", "VOLUME", *QUICK, "--with-curves", "DTCO")
    assert model.curves[0].unit == "us/ft"
    assert model.tables[0].scaling.centre[0] == pytest.approx(np.mean(100 - 35 * VOLUME), rel=0.01)
    blind = well_of(tmp_path / "b.h5", BLIND, geometry=ARRAY)
    assert_allclose(apply(blind)["VOLUME"], BLIND, atol=0.06)
    assert_array_equal(apply(blind, "stc")["VOLUME"], apply(blind)["VOLUME"])


@pytest.mark.parametrize("flag", ["--logs", "--labels"])
def test_each_well_takes_its_own_file_of_logs(train, tmp_path, flag):
    words = []
    for number, level in enumerate((10, 20, 60)):
        rows = [(depth, level, volume) for depth, volume in zip(DEPTH, volumes(25, number), strict=False)]
        words += [well_of(tmp_path / f"{number}.h5", volumes(25, number))]
        words += [flag, table(tmp_path / f"{number}.csv", "DEPT[m],GR,V", rows)]
    model = train(*words, "--target", "V", *QUICK, "--with-curves", "GR")
    assert model.tables[0].scaling.centre[0] == pytest.approx(30) and model.training.held_out == "wells"


def test_a_rare_class_is_found_when_classes_count_alike(train, apply, tmp_path):
    volume = volumes(200, 2)
    coal = (volume > 0.8) & (np.arange(200) % 3 == 0)
    well = well_of(tmp_path / "a.h5", volume, COAL=(1.0 * coal, ""))
    blind = well_of(tmp_path / "b.h5", np.repeat([0.2, 0.92], 10))
    train(well, "--target", "COAL", *QUICK)
    assert apply(blind)["COAL"].mean() < 0.15
    assert train(well, "--target", "COAL", *QUICK, "--balance-classes").training.guess_error == 0.5
    log = apply(blind)
    assert list(log["COAL"]) == [0] * 10 + [1] * 10 and log["COAL_PROB"][10:].max() < 0.6


def test_smoothing_overrules_a_doubtful_frame_and_moves_no_boundary(train, apply, tmp_path):
    volume = np.random.default_rng(0).random(120)
    sand = volume + np.random.default_rng(1).normal(0, 0.1, 120) > 0.5
    train(well_of(tmp_path / "a.h5", volume, SAND=(1.0 * sand, "")), "--target", "SAND", *QUICK)
    blind = well_of(tmp_path / "b.h5", np.repeat([0.1, 0.58, 0.1, 0.9], [6, 1, 6, 8]))
    assert list(apply(blind)["SAND"]) == [0] * 6 + [1] + [0] * 6 + [1] * 8
    log = apply(blind, smooth="1m")
    assert list(log["SAND"]) == [0] * 13 + [1] * 8 and list(np.flatnonzero(log["SAND_PROB"] < 0.5)) == [6]


@pytest.mark.parametrize("name", ["blend.model", "version2_quantity.model"])
def test_a_model_conditions_by_its_own_numbers_and_not_by_the_defaults(apply, tmp_path, monkeypatch, name):
    model = load_model(STORED / name)
    (tmp_path / "model").write_bytes((STORED / name).read_bytes())
    before = apply(STORED / "rough.h5")[model.target.name]
    monkeypatch.setattr(glitches, "OUTSTANDING", 1e5)
    monkeypatch.setattr(blocks, "USUAL_DESIGN", blocks.FilterDesign(order=2))
    monkeypatch.setattr(health, "USUAL_THRESHOLDS", health.Thresholds(dead=1e-9, noisy=1e3))
    assert_array_equal(apply(STORED / "rough.h5")[model.target.name], before)
    for key in ("spike", "filter_order", "receivers"):
        changed = model.layout.conditioning.model_copy(update={key: getattr(Conditioning.usual(), key)})
        layout = model.layout.model_copy(update={"conditioning": changed})
        save_model(model.model_copy(update={"layout": layout}), tmp_path / "model")
        assert not np.allclose(apply(STORED / "rough.h5")[model.target.name], before, atol=1e-4), key
