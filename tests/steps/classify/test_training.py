import json

import lasio
import numpy as np
import pytest

from sonicproc import api
from sonicproc.engine.context import WellContext
from sonicproc.model import Geometry
from sonicproc.steps.classify import dataset
from sonicproc.steps.classify.model_file import load_model
from sonicproc.steps.classify.options import TrainingOptions
from tests.steps.classify.wells import TOOL, frames_of, table, volumes, well_of

VOLUME, DEPTH = volumes(80, 0), 1000 + 0.1524 * np.arange(80)
QUICK = ("--features", "energy", "--predictor", "kernel", "--receivers", "1", "--taper")


@pytest.fixture
def train(cli, taught, tmp_path):
    return lambda *words: cli("classify", "train", taught / "a.h5", *words, "-o", tmp_path / "model")


def gathered(well, labels=None, **options):
    with api.open_well(well) as recording:
        return dataset.gather(
            [dataset.LabelledWell(WellContext(recording), labels)], TrainingOptions(**options)
        )


def test_one_seed_gives_one_model_on_any_number_of_threads(train, taught, tmp_path):
    train("--target", "VOLUME", "-j2")
    assert (tmp_path / "model").read_bytes() == (taught / "VOLUME").read_bytes()
    train("--target", "VOLUME", "--seed", "1", "--predictor", "forest", "--features", "energy")
    first, other = (
        load_model(path).learners[0].predictors[0] for path in (taught / "VOLUME", tmp_path / "model")
    )
    assert first.threshold[1] != other.threshold[1]


def test_names_in_intervals_with_gaps_become_classes(train, cli, taught, tmp_path):
    names = np.array(["Shale", "silt", "sand"])[np.digitize(VOLUME, [0.25, 0.5])]
    names[np.flatnonzero(names == "Shale")[::2]] = "SHALE"
    rows = [(top - 0.07, top + 0.07, name) for top, name in zip(DEPTH, names, strict=True)][10:]
    train("--labels", table(tmp_path / "l.csv", "TOP,BASE,Rock type", rows), "--target", "rock type", *QUICK)
    assert load_model(tmp_path / "model").training.frames == 70
    las = lasio.read(cli("classify", "apply", taught / "a.h5", "--model", tmp_path / "model")[1])
    assert las.curves["ROCK_TYPE"].descr.lower() == "1 sand, 2 shale, 3 silt"
    assert (
        np.mean(np.array(["sand", "shale", "silt"])[las["ROCK_TYPE"].astype(int) - 1] == np.char.lower(names))
        > 0.9
    )


def test_a_text_curve_of_the_well_keeps_its_names(train, tmp_path):
    rows = zip(DEPTH, np.where(VOLUME > 0.5, "sand", "shale"), strict=True)
    train("--logs", table(tmp_path / "l.csv", "DEPT,ROCK", rows), "--target", "ROCK", *QUICK)
    assert [kind.name for kind in load_model(tmp_path / "model").target.classes] == ["sand", "shale"]


def test_whole_numbers_are_a_quantity_on_request(train, tmp_path):
    train("--target", "FACIES", "--task", "regression", *QUICK)
    target = load_model(tmp_path / "model").target
    assert (target.classes, target.lowest, target.highest) == ((), 10, 30)


def test_wells_of_other_sampling_and_units_are_pooled(cli, tmp_path):
    finer, shale, sand = Geometry(5e-6, TOOL.offsets), VOLUME[VOLUME < 0.5], VOLUME[VOLUME > 0.5]
    one = well_of(tmp_path / "1.h5", shale)
    two = well_of(tmp_path / "2.h5", sand, frames_of(sand, finer, 512), finer, VOLUME=(100 * sand, "%"))
    cli("classify", "train", one, two, "--target", "VOLUME", *QUICK, "-o", tmp_path / "model")
    blind = well_of(tmp_path / "3.h5", volumes(20, 5))
    log = api.process(blind, {"steps": [{"classify": {"model": str(tmp_path / "model")}}]})
    np.testing.assert_allclose(log["VOLUME"], volumes(20, 5), atol=0.08)


def test_labels_are_averaged_from_the_receiver_down_to_the_source(taught, tmp_path):
    labels = table(tmp_path / "l.csv", "DEPT,D,ZONE", [(d, d, int(n >= 40)) for n, d in enumerate(DEPTH)])
    data = gathered(taught / "a.h5", labels, target="D", receivers="2", average_labels=True)
    # Receiver 2 is half a frame above the array's centre, and the source 18.5 frames below it.
    np.testing.assert_allclose(data.response[:60, 0], DEPTH[:60] + 9 * 0.1524)
    zones = gathered(taught / "a.h5", labels, target="ZONE", receivers="2", average_labels=True)
    assert zones.response[:, 1].argmax() == 31


@pytest.mark.parametrize("taper", [True, False])
def test_only_a_tapered_model_is_deaf_to_the_stoneley_wave(train, tmp_path, taper):
    train("--target", "VOLUME", *QUICK[:-1], "--taper" if taper else "--no-taper")
    frames, chain = frames_of(VOLUME), [{"classify": {"model": str(tmp_path / "model")}}]
    usual = api.process(well_of(tmp_path / "1.h5", VOLUME, frames), chain)["VOLUME"]
    frames[..., 175:] *= 5
    louder = api.process(well_of(tmp_path / "2.h5", VOLUME, frames), chain)["VOLUME"]
    assert (np.median(abs(louder - usual)) < 0.002) == taper


def test_long_wells_are_thinned_and_blank_frames_skipped(tmp_path, monkeypatch):
    monkeypatch.setattr(dataset, "MOST_FRAMES", 40)
    frames = frames_of(VOLUME)
    frames[0] = 0
    data = gathered(well_of(tmp_path / "w.h5", VOLUME, frames), target="VOLUME")
    assert len(data) == 39 and data.row[-1] == 79
    np.testing.assert_allclose(data.response[:, 0], VOLUME[data.row])


def test_a_model_of_noise_says_so_and_is_not_trusted(train, cli, taught, tmp_path):
    rows = zip(DEPTH, np.random.default_rng(7).normal(size=80), strict=True)
    assert (
        "hardly better"
        in train("--labels", table(tmp_path / "l.csv", "DEPT,X", rows), "--target", "X", *QUICK)[2]
    )
    _, log, said = cli("classify", "apply", taught / "a.h5", "--model", tmp_path / "model")
    assert (lasio.read(log)["X_QC"].astype(int) & 516 == 516).all() and "constant guess" in said


@pytest.mark.parametrize(
    ("rows", "words", "status", "reason"),
    [
        ([(d, 1) for d in DEPTH], (), 1, "only one class, '1'"),
        ([(d, 0.5) for d in DEPTH], (), 1, "only one value"),
        ([(d, n % 2) for n, d in enumerate(DEPTH[:9])], (), 1, "only 9 frames"),
        ([(d, int(n < 2)) for n, d in enumerate(DEPTH)], (), 1, "too few labels"),
        ([(d + 500, n % 2) for n, d in enumerate(DEPTH)], (), 1, "(1500.0 to 1512.0 m) falls on a frame"),
        ([(d, "") for d in DEPTH], (), 1, "has no values"),
        ([(d, n) for n, d in enumerate(DEPTH)], (), 2, "--task regression"),
        ([(d, "ab"[n % 2]) for n, d in enumerate(DEPTH)], ("--task", "regression"), 2, "holds names"),
        ([(d, n % 2) for n, d in enumerate(DEPTH)], ("--features", "lrb-tree"), 2, "not for classification"),
        ([(d, d) for d in DEPTH], ("--predictor", "lda"), 2, "not for regression"),
        ([(d, d) for d in DEPTH], ("--target", "ROK"), 2, "Did you mean 'ROCK'"),
        ([(d, d) for d in DEPTH], ("--moveout",), 2, "4 receivers or more"),
        ([(d, d) for d in DEPTH], ("--balance-classes",), 2, "is a quantity"),
        ([(d, d) for d in DEPTH], ("--with-curves", "rock"), 2, "is the target"),
        ([(d, d) for d in DEPTH], ("--with-curves", "VOLUM"), 2, "Did you mean 'VOLUME'"),
        ([(d, d) for d in DEPTH], ("--receivers", "3"), 2, "no receiver 3"),
        ([(d, d) for d in DEPTH], ("--labels", "more.csv"), 2, "once for each well"),
        (
            [(d, d) for d in DEPTH],
            ("--dictionary", "packets", "--wavelet", "bior2.2"),
            2,
            "not an orthogonal",
        ),
        ([(d, d) for d in DEPTH], ("--taper", "--taper-slowness", "30us/ft"), 2, "next to nothing"),
    ],
)
def test_what_cannot_be_learnt_is_explained(train, tmp_path, rows, words, status, reason):
    found, _, said = train(
        "--labels", table(tmp_path / "l.csv", "DEPT,ROCK", rows), "--target", "ROCK", *words
    )
    assert (found, said.count("\n")) == (status, 1) and reason in said
    assert not (tmp_path / "model").exists()


def test_the_model_does_not_replace_its_labels(cli, taught, tmp_path):
    labels = table(tmp_path / "labels", "DEPT,X", zip(DEPTH, VOLUME, strict=True))
    status, _, said = cli(
        "classify", "train", taught / "a.h5", "--labels", labels, "--target", "X", "-o", labels
    )
    assert status == 2 and "replace an input" in said


def test_the_listed_wavelets_lie_on_the_arrivals_that_carry_the_target(cli, taught):
    wavelets = json.loads(cli("classify", "show", taught / "VOLUME", "--json", "--wavelets", "8")[1])[
        "wavelets"
    ]
    assert len(wavelets) == 8
    assert sorted(wavelets, key=lambda wavelet: -wavelet["weight"]) == wavelets
    # The P and S waves come between 65 and 170 us/ft, in pulses that last 300 us.
    assert (
        sum(wavelet["end"] > 9 * 65e-6 and wavelet["start"] < 300e-6 + 9.5 * 170e-6 for wavelet in wavelets)
        == 8
    )
    assert "frequency, kHz" in cli("classify", "show", taught / "FACIES")[1]


@pytest.mark.parametrize(
    "words",
    [
        ("--target", "FACIES", "--features", "ldb-energy", "--dictionary", "packets", "--wavelet", "db4"),
        ("--target", "VOLUME", "--features", "lrb-stepwise", "--dictionary", "cosine"),
    ],
)
def test_the_papers_methods_use_one_tapered_trace_and_survive_the_file(train, taught, tmp_path, words):
    train(*words)
    (view,) = load_model(tmp_path / "model").layout.views
    assert view.offset == TOOL.offsets[0] and view.ramp > 0
    step = {"model": str(tmp_path / "model"), "labels": str(taught / "a.h5")}
    log = api.process(taught / "a.h5", [{"classify": step}])
    assert np.corrcoef(log[words[1]], log[f"{words[1]}_LABEL"])[0, 1] > 0.8
