"""Training time, the cylinder-bell-funnel problem, and how models carry from one simulated well to others.

python benchmarks/classify.py [speed] [shapes] [wells]
"""

import argparse
import time
from typing import Any, cast

import numpy as np

from sonicproc.borehole.simulation import simulate
from sonicproc.engine.context import WellContext
from sonicproc.io.recording import Recording
from sonicproc.methods.classify.learning import Method, Settings, TrainingSet
from sonicproc.methods.classify.validation import error_of
from sonicproc.steps.classify.dataset import Dataset, LabelledWell, gather
from sonicproc.steps.classify.labels import Category, Target
from sonicproc.steps.classify.layout import Layout, View, Viewer
from sonicproc.steps.classify.options import TrainingOptions
from sonicproc.steps.classify.training import train

TARGETS = ("FACIES", "VQTZ", "VGAS")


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
        data = Dataset(target, layout, ("made",), 0 * rows, rows, 0.1524 * rows, (traces,), live, response)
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


def sand_and_shale(seed: int, count: int, hole: str, mud: str) -> WellContext:
    """Beds of two frames. Speeds fall with porosity and clay; gas slows and damps the P wave."""
    random, beds = np.random.default_rng(seed), []
    for _ in range(count):
        clay = random.uniform(0.02, 0.8)
        porosity = random.uniform(0.08, 0.24 - 0.12 * clay)
        gas = porosity * random.uniform(0.5, 0.8) * (clay < 0.35 and random.random() < 0.4)
        wet = 2650 - 1650 * porosity
        vp = (5590 - 6930 * porosity - 2180 * clay) * (1 - 0.5 * porosity * (gas > 0))
        vs = (3520 - 4910 * porosity - 1890 * clay) * (wet / (wet - 800 * gas)) ** 0.5
        rock: dict[str, Any] = {
            "dtco": f"{1 / vp}s/m",
            "dtsm": f"{1 / vs}s/m",
            "density": f"{wet - 800 * gas}kg/m3",
        }
        losses = {"q_compressional": 20 if gas else 90 - 50 * clay, "q_shear": 70 - 40 * clay}
        labels = dict(zip(TARGETS, (1 + (clay > 0.35), (1 - clay) * (1 - porosity), gas), strict=True))
        beds.append({"thickness": "1ft", **rock, **losses, "labels": labels})
    firing = {"source": "monopole", "samples": 400}
    well = simulate(
        seed=seed, beds=beds, firings=[firing], hole_diameter=hole, mud_slowness=mud, noise={"snr": 30}
    )
    return WellContext(cast(Recording, well))


def wells() -> None:
    first = sand_and_shale(0, 200, "8.5in", "203us/ft")
    others = {
        "same hole and mud": sand_and_shale(1, 80, "8.5in", "203us/ft"),
        "9.25 in, 209 us/ft": sand_and_shale(2, 80, "9.25in", "209us/ft"),
    }
    print("Trained on 400 frames in an 8.5 in hole with 203 us/ft mud: error (frames flagged as unfamiliar)")
    for name in TARGETS:
        paper = {"features": "ldb-ash" if name == "FACIES" else "lrb-tree"}
        for title, changes in {
            "default": {},
            "no taper": {"taper": False},
            "taper": {"taper": True},
            "paper": paper,
        }.items():
            options = TrainingOptions(target=f"TRUE_{name}", **changes)
            model, cells = train(gather([LabelledWell(first)], options), options), []
            for place, context in others.items():
                firing, truth = context.well.firings[0], context.well.logs[options.target].values
                seen = Viewer(model.layout, firing, context)(context.read(firing, np.arange(len(truth)), ()))
                found = model.target.values(model.outputs(seen.traces, seen.live))
                error = (
                    np.mean(found != truth)
                    if model.target.classes
                    else error_of(found[:, None], truth[:, None])
                )
                cells.append(
                    f"{place} {error:.3f} ({np.mean(model.novelty(seen.traces, seen.live) > 1):4.0%})"
                )
            print(f"  {name:<8}{title:<10}{'   '.join(cells)}   {model.training.method}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, shapes, wells)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="|".join(parts))
    chosen = parser.parse_args().parts or list(parts)
    if not set(chosen) <= set(parts):
        parser.error(f"choose from {', '.join(parts)}")
    for part in chosen:
        parts[part]()
