"""Training time, and the cylinder-bell-funnel problem.

python benchmarks/classify.py [speed] [shapes]
"""

import argparse
import time

import numpy as np

from sonicproc.methods.classify.conditioning import Conditioning
from sonicproc.methods.classify.learning import Method, Settings, TrainingSet
from sonicproc.methods.classify.moveout import FEATURES
from sonicproc.methods.classify.validation import error_of
from sonicproc.steps.classify.dataset import Dataset
from sonicproc.steps.classify.fitted import train
from sonicproc.steps.classify.labels import Category, Target
from sonicproc.steps.classify.layout import Layout, View
from sonicproc.steps.classify.options import TrainingOptions


def speed() -> None:
    """3,000 traces of 256 samples, each with two arrivals whose times follow the response."""
    random, frames, samples = np.random.default_rng(0), 3000, 256
    volume = random.random(frames)
    lags = (np.arange(samples) - (first - delay * volume)[:, None] for first, delay in ((100, 30), (190, 60)))
    traces = sum(
        np.exp(-((lag / 12) ** 2)) * np.cos(0.6 * lag + random.normal(0, 1, (frames, 1))) for lag in lags
    )
    traces = traces + random.normal(0, 0.1, traces.shape)
    view = View(offset=2.74, start=0, samples=samples, ramp=0)
    layout = Layout(
        source="monopole",
        firing="monopole",
        sample_interval=1e-5,
        dominant=9500,
        conditioning=Conditioning.usual(),
        band=(1e3, 3e4),
        views=(view,),
    )
    classes = Target(name="FACIES", classes=(Category(code=1, name="sand"), Category(code=2, name="shale")))
    problems = (
        (classes, np.eye(2)[(volume < 0.5).astype(int)], (None, "ldb-energy", "ldb-ash")),
        (Target(name="VOLUME"), volume[:, None], (None, "lrb-tree", "lrb-stepwise")),
    )
    print(f"CPU seconds to train on {frames:,} traces of {samples} samples, validation included")
    for target, response, kinds in problems:
        rows, live = np.arange(frames), np.ones((frames, 1), bool)
        whole, arrivals, table = (np.full((frames, width), np.nan) for width in (0, 3, len(FEATURES)))
        places = 0 * rows, rows, 0.1524 * rows
        data = Dataset(target, layout, ("made",), *places, live, whole, arrivals, table, (traces,), response)
        for features in kinds:
            start = time.process_time()
            model = train(data, TrainingOptions(target=target.name, features=features))
            seconds = time.process_time() - start
            print(f"  {target.task:<15}{features or 'default':<14}{seconds:5.1f}  {model.training.method}")


def cylinder_bell_funnel(count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Saito's three classes: a plateau, a rising ramp and a falling one, placed at random in noise."""
    t, kind = np.arange(1, 129), np.arange(count) % 3
    start = random.integers(16, 33, (count, 1))
    length = random.integers(32, 97, (count, 1))
    along = (t - start) / length
    shape = np.choose(kind[:, None], [np.ones_like(along), along, 1 - along]) * (along >= 0) * (along <= 1)
    return random.normal(6, 1, (count, 1)) * shape + random.normal(size=shape.shape), np.eye(3)[kind]


def shapes() -> None:
    methods = [
        Method(features=features, predictor=predictor, coordinates=count)
        for predictor in ("lda", "tree")
        for features in ("samples", "ldb-energy", "ldb-ash")
        for count in ((None,) if features == "samples" else (10, 20))
    ]
    errors = np.empty((10, 2, len(methods)))
    for seed in range(len(errors)):
        random = np.random.default_rng(seed)
        known, (traces, response) = cylinder_bell_funnel(300, random), cylinder_bell_funnel(3000, random)
        for column, family in enumerate(("sine", "packets")):
            training_set = TrainingSet(*known, Settings(dominant=0.1, family=family))
            errors[seed, column] = [
                error_of(training_set.learn(method)(traces), response) for method in methods
            ]
    print("Cylinder-bell-funnel, 300 signals to train and 3,000 to test, mean of 10 draws: sines, packets")
    for method, (sines, packets) in zip(methods, errors.mean(axis=0).T, strict=True):
        print(f"  {method!s:<30}{sines:7.1%}{packets:7.1%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, shapes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    chosen = parser.parse_args().parts or list(parts)
    if not set(chosen) <= set(parts):
        parser.error(f"choose from {', '.join(parts)}")
    for part in chosen:
        parts[part]()
