"""What users have stored opens in every later release, and gives the same answers."""

import json
from pathlib import Path

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sonicproc

HERE = Path(__file__).parent
WELL = HERE / "well.h5"
VOLUME = np.array([0.1, 0.2, 0.3, 0.7, 0.8, 0.9])
P_PER_METRE, S_PER_METRE = (100 - 35 * VOLUME) / 0.3048, (170 - 60 * VOLUME) / 0.3048
PREDICTIONS = {
    f"{name} on {well}": curves
    for file, well in (("", "well.h5"), ("_version2", "well.h5"), ("_rough", "rough.h5"))
    for name, curves in json.loads((HERE / f"predictions{file}.json").read_text()).items()
}


@pytest.mark.parametrize("name", ["well.h5", "well.dlis"])
def test_a_converted_well(name):
    with sonicproc.open_well(HERE / name) as recording:
        well, (firing,) = recording.well, recording.well.firings
        samples = recording.recorded(firing, np.arange(6))
        assert_allclose(well.logs["VOLUME"].values, VOLUME)
    assert (well.name, well.depth_unit, firing.source, well.warnings) == ("STORED", "m", "monopole", ())
    assert_allclose(well.depth, 1000 + 0.1524 * np.arange(6))
    assert_allclose([firing.sample_interval, *firing.offsets], [10e-6, 2.7432, 2.8956, 3.048, 3.2004])
    assert samples.shape == (6, 4, 320)
    assert_array_equal(samples[2, 1, 100:104], [2394, 1974, 969, -119])


def test_a_chain_with_a_tool_a_zone_and_a_well_of_its_own():
    log = sonicproc.process(WELL, HERE / "chain.yaml", jobs=1)
    assert_allclose(log["VOLUME"], VOLUME[1:])
    assert_allclose(log["DTCO_A"][:-1], P_PER_METRE[1:-1], rtol=0.01)
    assert not log["DTCO_A"][-1] > 50 / 0.3048


@pytest.mark.parametrize("name", ["result.las", "result.json"])
def test_a_result_is_made_again_from_the_chain_that_it_records(name):
    log = sonicproc.process(WELL, HERE / name, jobs=1)
    assert {curve.mnemonic for curve in lasio.read(HERE / "result.las").curves[1:]} <= set(log.curves)
    assert_allclose(log["VOLUME"], VOLUME[1:])
    assert_allclose([log["DTCO"], log["DTSM"]], [P_PER_METRE[1:], S_PER_METRE[1:]], rtol=0.01)


def test_a_model_for_synth(cli, tmp_path):
    assert cli("synth", HERE / "rock.yaml", "-o", tmp_path / "rock.h5")[0] == 0
    with sonicproc.open_well(tmp_path / "rock.h5") as recording:
        assert_allclose(recording.well.logs["TRUE_DTSM"].values, [138, 138])
        assert [(each.source, each.samples) for each in recording.well.firings] == [("stoneley", 128)]


@pytest.mark.parametrize("name", PREDICTIONS)
def test_a_trained_model(name):
    model, well = name.split(" on ")
    log = sonicproc.process(HERE / well, [{"classify": {"model": HERE / model}}], jobs=1)
    for curve, values in PREDICTIONS[name].items():
        assert_allclose(log[curve], values, atol=2e-3, err_msg=curve)
