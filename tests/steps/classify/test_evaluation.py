import json

import numpy as np
import pytest

from tests.steps.classify.wells import TOOL, frames_of, volumes, well_of

VOLUME = volumes(60, 0)


@pytest.fixture
def evaluate(cli, tmp_path):
    def call(*words, frames=None, **curves):
        well = well_of(tmp_path / "w.h5", VOLUME, frames, VPVS=(2 - 0.4 * VOLUME, ""), **curves)
        status, out, _ = cli("classify", "evaluate", well, "--folds", "3", "-j1", *words)
        assert status == 0
        return json.loads(out) if "--json" in words else out

    return call


def test_classes_are_scored_beside_the_papers_combinations(evaluate):
    found = evaluate(
        "--target", "FACIES", "--features", "ldb-ash", "--coordinates", "10", "--paper", "--json"
    )
    label, predicted = np.array(found["label"]), np.array(found["predicted"])
    assert list(label) == list(np.where(VOLUME > 0.5, 10, 30)) and found["fold"] == sorted([0, 1, 2] * 20)
    assert found["confusion"] == [
        [((label == a) & (predicted == b)).sum() for b in (10, 30)] for a in (10, 30)
    ]
    assert found["score"]["test_error"] == np.mean(label != predicted) < 0.2
    scores = {score["method"]: score["test_error"] for score in found["comparisons"]}
    assert len(scores) == 8 and scores["lda on Vp/Vs"] == scores["tree on Vp/Vs"] == 0
    assert [sweep["coordinates"] for sweep in found["sweeps"]] == [list(range(5, 101, 5))] * 4


def test_a_quantity_is_scored_by_equation_10(evaluate):
    words = ("--target", "VOLUME", "--features", "energy", "--predictor", "kernel", "--receivers", "1")
    found = evaluate(*words, "--json")
    error = np.sqrt(np.sum((found["predicted"] - VOLUME) ** 2) / np.sum(VOLUME**2))
    assert found["score"]["test_error"] == pytest.approx(error) and error < 0.1
    assert (
        found["comparisons"][-1]["method"] == "linear on Vp/Vs"
        and found["comparisons"][-1]["test_error"] < 0.02
    )
    assert f"relative l2 error {error:.4f} in 3 depth-blocked folds" in evaluate(*words)


def test_no_label_reaches_the_choice_of_basis_of_its_own_fold(evaluate):
    """Among so many coordinates of noise, some fit any labels by chance."""
    frames = np.random.default_rng(0).normal(size=(60, len(TOOL.offsets), 256)) * (
        abs(np.arange(256) - 100) < 60
    )
    words = ("--features", "samples", "--predictor", "lda", "--coordinates", "15", "--json")
    score = evaluate("--target", "FACIES", *words, frames=frames)["score"]
    assert score["training_error"] < 0.15 and score["test_error"] > 0.35


def test_random_folds_flatter_when_neighbours_are_alike(evaluate):
    frames = frames_of(np.repeat(volumes(12, 3), 5))
    unrelated = np.repeat(np.random.default_rng(1).normal(size=12), 5), ""
    words = ("--target", "X", "--features", "energy", "--predictor", "kernel", "--receivers", "1", "--json")
    blocked, random = (
        evaluate(*words, "--split", split, frames=frames, X=unrelated)["score"]["test_error"]
        for split in ("blocked", "random")
    )
    assert random < 0.8 < blocked
