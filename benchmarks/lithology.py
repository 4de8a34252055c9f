"""How `classify` carries to another hole and mud, and what it makes of a real well's lithology.

python benchmarks/lithology.py holes [--keep FOLDER]
python benchmarks/lithology.py force FILE [--keep FOLDER]

FILE is well 16/2-16 of the FORCE 2020 lithology contest, as LAS. With --keep, wells are simulated once.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import sonicproc
from sonicproc.cli.main import run
from sonicproc.engine.context import WellContext
from sonicproc.methods.classify.validation import blocked_folds, error_of, well_folds
from sonicproc.steps.classify.dataset import LabelledWell, gather
from sonicproc.steps.classify.evaluation import held_out
from sonicproc.steps.classify.options import TrainingOptions
from sonicproc.steps.classify.training import Trainer

TARGETS = ("FACIES", "VQTZ", "VGAS")
HOLES = (  # diameter in inches, mud in us/ft and g/cm3; the first is that of training
    (8.5, 203, 1.0),
    (8.75, 206, 1.05),
    (9.25, 209, 1.0),
    (12.25, 230, 1.4),
    (6, 190, 1.1),
)
LITHOLOGY, INTERVAL = "FORCE_2020_LITHOFACIES_LITHOLOGY", 30.0  # m


def command(*words: object) -> None:
    if status := run([*map(str, words), "--jobs", "1", "--quiet"]):
        raise SystemExit(status)


def simulated(path: Path, **model: Any) -> Path:
    if not path.exists():
        path.with_suffix(".yaml").write_text(yaml.safe_dump(model))
        command("synth", path.with_suffix(".yaml"), "-o", path)
    return path


def sand_and_shale(seed: int, count: int) -> list[dict[str, Any]]:
    """Beds of two frames. Speeds fall with porosity and clay; gas slows and damps the P wave."""
    random, beds = np.random.default_rng(seed), []
    for _ in range(count):
        clay = random.uniform(0.02, 0.8)
        porosity = random.uniform(0.08, 0.24 - 0.12 * clay)
        gas = porosity * random.uniform(0.5, 0.8) * (clay < 0.35 and random.random() < 0.4)
        wet = 2650 - 1650 * porosity
        vp = (5590 - 6930 * porosity - 2180 * clay) * (1 - 0.5 * porosity * (gas > 0))
        vs = (3520 - 4910 * porosity - 1890 * clay) * (wet / (wet - 800 * gas)) ** 0.5
        rock = {"dtco": f"{1 / vp}s/m", "dtsm": f"{1 / vs}s/m", "density": f"{wet - 800 * gas}kg/m3"}
        losses = {"q_compressional": 20 if gas else 90 - 50 * clay, "q_shear": 70 - 40 * clay}
        labels = dict(zip(TARGETS, (1 + (clay > 0.35), (1 - clay) * (1 - porosity), gas), strict=True))
        beds.append({"thickness": "1ft", **rock, **losses, "labels": labels})
    return beds


def holes(folder: Path) -> None:
    def well(seed: int, beds: int, diameter: float, slowness: float, density: float) -> Path:
        return simulated(
            folder / f"{seed}_{100 * diameter:.0f}.h5",
            seed=seed,
            beds=sand_and_shale(seed, beds),
            firings=[{"source": "monopole", "samples": 400}],
            hole_diameter=f"{diameter}in",
            mud_slowness=f"{slowness}us/ft",
            mud_density=f"{density}g/cm3",
            noise={"snr": 30},
        )

    first, others, model = (
        well(10, 200, *HOLES[0]),
        [well(11, 300, *hole) for hole in HOLES],
        folder / "model",
    )
    print(
        "Trained on 400 frames in the first hole, and tried on 600 of other rocks: error (share unfamiliar)"
    )
    print(
        f"{'':20}" + "".join(f"{f'{diameter} in, {mud} us/ft':>21}" for diameter, mud, _ in HOLES),
        " worst ratio",
    )
    for flags in ((), ("--no-moveout",)):
        for name in (f"TRUE_{name}" for name in TARGETS):
            command("classify", "train", first, "--target", name, *flags, "-o", model)
            errors, cells = [], ""
            for other in others:
                log = sonicproc.process(other, [{"classify": {"model": model, "labels": other}}], jobs=1)
                errors += [
                    float(item.value) for item in log.parameters if item.name == "CLASSIFY_LABEL_ERROR"
                ]
                cells += f"{errors[-1]:14.3f} ({np.mean(log[f'{name}_NOVELTY'] > 1):4.0%})"
            print(f"{name[5:]:<7}{' '.join(flags):<13}{cells}{max(errors) / errors[0]:13.2f}", flush=True)


def force(folder: Path, logs: Path) -> None:
    """Every third sample of the logs, where both slownesses exist. Q is the same in all rocks."""
    well = simulated(
        folder / "force.h5",
        logs={
            "file": str(logs.absolute()),
            "dtco": "DTC",
            "dtsm": "DTS",
            "density": "RHOB",
            "caliper": "CALI",
        },
        top="1670m",
        bottom="2193m",
        step="0.456m",
        firings=[{"source": "monopole", "samples": 448}, {"source": "dipole", "samples": 256}],
        noise={"snr": 30},
    )
    options = TrainingOptions(target=LITHOLOGY, with_curves=("GR", "RHOB", "DTCO", "VPVS"))
    with sonicproc.open_well(well, logs=[str(logs)]) as recording:
        data = gather([LabelledWell(WellContext(recording))], options)
    alternate = well_folds(((data.depth - data.depth[0]) // INTERVAL % 2).astype(int), 2)
    halves = blocked_folds(data.position, 2, data.reach)
    without_sonic = replace(data, curves=data.curves[:2], table=data.table[:, :-2])
    balanced = options.model_copy(update={"balance_classes": True})
    print(f"{len(data):,} frames in {data.target.outputs} classes: frames wrong (mean of the classes)")
    for title, known, folds, settings, smooth in (
        ("alternate intervals of 30 m", data, alternate, options, None),
        ("  with --smooth 2m", data, alternate, options, 2.0),
        ("  with --balance-classes", data, alternate, balanced, None),
        ("  with GR and RHOB alone", without_sonic, alternate, options, None),
        ("ten blocks of depth", data, blocked_folds(data.position, 10, data.reach), options, None),
        ("each half from the other", data, halves, options, None),
    ):
        cells = (
            f"{name} {error_of(said, data.response):.1%} ({error_of(said, data.response, balanced=True):.0%})"
            for name, said in held_out(known, folds, Trainer(settings), smooth).decided.items()
        )
        print(f"{title:<30}{'   '.join(cells)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=("holes", "force"))
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    given = parser.parse_args()
    if (given.part == "force") != bool(given.file):
        parser.error("force takes the LAS file, and holes takes none")
    with tempfile.TemporaryDirectory() as scratch:
        (folder := given.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        force(folder, given.file) if given.file else holes(folder)
