from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from sonicproc.plots.canvas import drawing
from sonicproc.plots.classify import evaluation_figure, model_figure
from sonicproc.steps.classify.evaluation import Score, Source, Sweep
from sonicproc.steps.classify.model import Wavelet
from sonicproc.steps.classify.model_file import load_model
from tests.plots.figures import at_depths, figure_of, line, made_log, track, words

STORED = Path(__file__).parents[1] / "stored"
WAVELETS = (Wavelet(3, 1e-3, 1.5e-3, 4e3, 8e3, 0.3), Wavelet(3, 2e-3, 3e-3, 1e3, 2e3, 0.1))
LABEL, PREDICTED = np.array([1.0, 1, 1, 2, 2, 2]), np.array([1.0, 2, 2, 2, 2, 2])


def titled(figure, word):
    return next(axes for axes in figure.axes if word in axes.get_title())


def boxes(figure):
    return [path.get_extents().extents for path in titled(figure, "wavelets").collections[0].get_paths()]


def evaluation(**changes):
    scores = {"score": Score("forest", 0, 0.25, 6), "comparisons": (Score("lda", 0, 0.5, 6),)}
    scores["sources"] = (
        Source("a constant guess", 0.75, None, ()),
        Source("waveforms alone", 0.25, None, ()),
    )
    frames = {
        "well": np.array([0, 0, 0, 1, 1, 1]),
        "depth": np.array([1.0, 2, 3, 1, 2, 3]),
        "depth_unit": "m",
    }
    about = {"target": "$X^$", "unit": "", "folds": 2, "split": "blocked", "wells": ("A", "B")}
    parts = {"sweeps": (Sweep("forest", (5, 10), (0.4, 0.3)),), "wavelets": WAVELETS}
    found = scores | frames | about | parts | {"label": LABEL, "predicted": PREDICTED}
    with drawing():
        return evaluation_figure(SimpleNamespace(**found, **changes))


def test_an_evaluation_of_classes():
    figure = evaluation(classes=("sand", "shale"), codes=(1, 2), confusion=np.array([[1, 2], [0, 3]]))
    counts = {text.get_position(): text.get_text() for text in titled(figure, "by class").texts}
    assert counts == {(0, 0): "1", (1, 0): "2", (0, 1): "0", (1, 1): "3"}
    first, second = [axes for axes in figure.axes if axes.get_ylabel() == "Depth, m"]
    assert_array_equal(at_depths(first, [1, 2, 3])[0], [[0, 0], [0, 1], [0, 1]])
    assert first.yaxis_inverted()
    assert_array_equal(at_depths(second, [1, 2, 3])[0], 1)
    assert_allclose(boxes(figure), [[2, 1, 3, 2], [1, 4, 1.5, 8]])
    assert [bar.get_width() for bar in titled(figure, "held-out").patches] == [25, 50, 75]


def test_an_evaluation_of_a_quantity():
    figure = evaluation(classes=(), codes=(), confusion=None)
    assert_array_equal(line(titled(figure, "Cross-plot"), "frames"), [LABEL, PREDICTED])
    assert_allclose(line(titled(figure, "size of the model"), "forest"), [[5, 10], [40, 30]])


def test_a_model_is_drawn_over_its_mean_traces_with_the_arrivals_marked():
    model = load_model(STORED / "version2_classes.model")
    with drawing():
        figure = model_figure(model)
    means, basis = titled(figure, "Mean training"), titled(figure, "basis functions")
    assert [label.get_text() for label in means.get_yticklabels()] == ["10", "30"]
    marks = [(text.get_text(), text.xy[0]) for text in means.texts]
    assert [name for name, _ in marks] == ["P", "shear", "Stoneley"] * 2
    # Class 10 has volumes near 0.8, and class 30 near 0.2. The pulses peak 150 us after 9 ft of travel.
    slowness = np.array([[100 - 35 * volume, 170 - 60 * volume, 215] for volume in (0.8, 0.2)])
    assert_allclose([at for _, at in marks], 0.15 + 9e-3 * slowness.ravel(), atol=0.12)
    heaviest, (time, height) = model.wavelets(1)[0], basis.lines[0].get_data()
    assert heaviest.start < 1e-3 * np.average(time, weights=height**2) < heaviest.end
    assert len(line(titled(figure, "discriminant"), "for 30")[0]) == len(time)
    assert 100 * model.training.guess_error in [bar.get_width() for bar in titled(figure, "held-out").patches]


def test_the_errors_of_a_model_with_balanced_classes_are_named_so():
    model = load_model(STORED / "version2_classes.model")
    with drawing():
        plain, balanced = (
            titled(model_figure(model.model_copy(update={"class_weights": weights})), "held-out").get_xlabel()
            for weights in (None, np.ones(2))
        )
    assert (plain, balanced) == ("Frames wrong, %", "Mean share of a class wrong, %")


def test_a_model_of_version_1_has_its_basis_drawn_alone():
    with drawing():
        figure = model_figure(load_model(STORED / "lda.model"))
    assert titled(figure, "basis functions").lines and len(boxes(figure))
    assert not any("Mean" in axes.get_title() for axes in figure.axes)


def test_a_prediction_beside_its_labels(tmp_path):
    curves = {"F": (PREDICTED, "", "1 sand, 2 shale"), "F_LABEL": (LABEL,)}
    curves |= {"F_PROB": (0.9,), "F_NOVELTY": (0.5,), "F_QC": (0,)}
    table = np.broadcast_to([3, 1000, 1500, 4e3, 8e3, 0.3], (6, 1, 6))
    arrays = {"classify/wavelets": (table, ("rank", [1], ""), ("property", np.arange(6), ""))}
    figure = figure_of(*made_log(tmp_path, np.arange(6), ["classify"], curves, arrays))
    assert_array_equal(at_depths(track(figure, "F"), np.arange(6))[0].T, [PREDICTED - 1, LABEL - 1])
    assert {"sand", "shale"} <= set(words(track(figure, "F header")))
    assert [text.get_text() for text in titled(figure, "by class").texts] == ["1", "2", "0", "3"]
    assert_allclose(boxes(figure), [[1, 4, 1.5, 8]], rtol=1e-6)
