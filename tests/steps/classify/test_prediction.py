import subprocess
import sys

import h5py
import numpy as np
import pytest

from sonicproc import api
from sonicproc.engine import context
from sonicproc.errors import UsageError
from sonicproc.methods.classify.quality import Quality
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Geometry
from tests.steps.classify.wells import TOOL, frames_of, volumes, well_of
from tests.support import write_well

VOLUME = volumes(24, 1)


@pytest.fixture
def apply(taught, tmp_path):
    def call(frames=None, geometry=TOOL, target="VOLUME", before=(), step=None, **options):
        well = well_of(tmp_path / "b.h5", VOLUME, frames, geometry)
        steps = [*before, {"classify": {"model": str(taught / target), **(step or {})}}]
        return api.process(well, {"steps": steps}, **options)

    return call


def test_a_quantity_carries_to_another_well(apply):
    log = apply()
    np.testing.assert_allclose(log["VOLUME"], VOLUME, atol=0.06)
    assert (abs(log["VOLUME"] - VOLUME) < 3 * log["VOLUME_ERR"]).all() and log["VOLUME_ERR"].max() < 0.1
    assert np.mean(log["VOLUME_QC"] == 0) > 0.9 and log.curves["VOLUME"].unit == "v/v"


def test_classes_keep_their_codes_and_labels_go_beside_them(apply, tmp_path):
    log = apply(target="FACIES", step={"labels": str(tmp_path / "b.h5")}, arrays=tmp_path / "arrays.h5")
    assert list(log["FACIES"]) == list(log["FACIES_LABEL"]) == list(np.where(VOLUME > 0.5, 10, 30))
    assert {item.name: item.value for item in log.parameters}["CLASSIFY_LABEL_ERROR"] == "0.0000"
    with h5py.File(tmp_path / "arrays.h5") as file:
        shares = file["classify/probability/values"][:]
        np.testing.assert_allclose(shares.max(axis=1), log["FACIES_PROB"], rtol=1e-6)
        assert file["classify/wavelets/values"].shape == (24, 20, 6)
    assert log["FACIES_PROB"].min() > 0.8


def test_gain_offset_blocks_jobs_and_the_chains_conditioning_change_nothing(apply, monkeypatch):
    plain = apply()["VOLUME"]
    np.testing.assert_allclose(apply(3e4 * frames_of(VOLUME) + 500)["VOLUME"], plain, atol=1e-3)
    filtered = apply(before=[{"bandpass": {"band": "9kHz:12kHz"}}, {"mute": {"before": "1500us"}}])
    np.testing.assert_array_equal(filtered["VOLUME"], plain)
    assert filtered.assumptions == ("classify conditions waveforms itself, whatever the chain states",)
    monkeypatch.setattr(context, "BLOCK_SAMPLES", 1500)
    np.testing.assert_allclose(apply(jobs=2)["VOLUME"], plain, atol=1e-9)


def test_frames_without_signal_are_null_and_strange_ones_are_flagged(apply):
    frames = frames_of(VOLUME)
    frames[0], frames[1] = 0, np.random.default_rng(0).normal(size=frames[1].shape)
    frames[2] = frames_of(VOLUME[2:3], frequency=16000)
    frames[3, 0] = 0
    log = apply(frames)
    assert all(np.isnan(log[name][:2]).all() for name in ("VOLUME", "VOLUME_ERR", "VOLUME_NOVELTY"))
    assert list(log["VOLUME_QC"][:4]) == [*[Quality.NO_SIGNAL + Flag.NOT_FOUND] * 2, Quality.UNFAMILIAR, 0]
    assert log["VOLUME"][3] == pytest.approx(VOLUME[3], abs=0.06)


def test_a_blank_well_is_all_null(apply):
    assert np.isnan(apply(np.zeros((24, 2, 256)), target="FACIES")["FACIES"]).all()


def test_a_dropped_receiver_is_not_heard(apply):
    frames = frames_of(VOLUME)
    frames[:, 0] = frames[::-1, 0]
    np.testing.assert_allclose(
        apply(frames, before=[{"receivers": {"drop": 1}}])["VOLUME"], VOLUME, atol=0.06
    )


@pytest.mark.parametrize(
    ("geometry", "samples"),
    [
        (Geometry(4e-6, TOOL.offsets), 700),
        (Geometry(12e-6, TOOL.offsets, 205e-6), 220),
        (Geometry(10e-6, (2.0, 2.8, 2.96, 4.0)), 300),
        (TOOL, 180),
    ],
)
def test_other_sampling_offsets_and_lengths_are_brought_to_the_model(apply, geometry, samples):
    log = apply(frames_of(VOLUME, geometry, samples), geometry)
    np.testing.assert_allclose(log["VOLUME"], VOLUME, atol=0.08)
    assert any("only 2 of the model's 4 views" in text for text in log.warnings) == (samples == 180)


@pytest.mark.parametrize(
    ("geometry", "samples", "reason"),
    [
        (Geometry(50e-6, TOOL.offsets), 64, "sample interval of 50us is too long"),
        (Geometry(10e-6, (1.0, 1.5)), 256, "offset of 2.74 to 2.90 m, and this well's are at 1.00 to 1.50"),
        (TOOL, 100, "runs from 0 to 990us"),
        (Geometry(10e-6, TOOL.offsets, 900e-6), 256, "runs from 900"),
    ],
)
def test_a_well_that_does_not_fit_is_refused(apply, geometry, samples, reason):
    with pytest.raises(UsageError, match=reason):
        apply(frames_of(VOLUME, geometry, samples), geometry)


def test_another_kind_of_source_is_refused(taught, tmp_path, cli):
    well = write_well(tmp_path / "d.h5", {"dipole": (frames_of(VOLUME), TOOL)})
    status, _, said = cli("classify", "apply", well, "--model", taught / "VOLUME", "--firing", "dipole")
    assert status == 2 and "trained on a monopole" in said


def test_applying_needs_no_scikit_learn(taught):
    script = "import sys; sys.modules['sklearn'] = None; from sonicproc.cli.main import main; main()"
    words = ["classify", "apply", taught / "a.h5", "--model", taught / "FACIES"]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True)
    assert done.returncode == 0 and "FACIES_PROB" in done.stdout
