"""The errors of each method on freshly simulated wells, as Markdown tables.

python benchmarks/accuracy.py [--seed N] [--only WORD] [--wells KIND] [--cache FOLDER] [--variants]

Finite differences take most of the time. With --cache their wells are kept, and the same --seed scores them
again at once. Empty that folder after changing the simulator.
"""

import argparse
import secrets
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import earth_scores
import hole_scores
import numpy as np
from earths import EARTHS, UNBONDED
from holes import HOLES
from scenarios import SCENARIOS, scenario
from shares import HEAD_WAVE, median, percent_error, share
from tables import print_table

import sonicproc
from sonicproc.borehole.modes.solver import dispersion
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.units import DB_PER_NEPER, US_PER_FT

DISPERSION_AT = 1200
IDEAL_FOR_VARIANTS = ["8 receivers, 8.5 in", "noisy, 14 dB", "rough", "slim sonde, 3 in"]
VARIANTS = {
    "default": {},
    "--semblance windowless": {"semblance": "windowless"},
    "--semblance svd": {"semblance": "svd"},
    "--dip-filter": {"dip_filter": True},
    "--panel-filter svd": {"panel_filter": "svd"},
    "--panel-filter nmf": {"panel_filter": "nmf"},
    "--panel-filter svd --by-component": {"panel_filter": "svd", "by_component": True},
    "--panel-filter nmf --by-component": {"panel_filter": "nmf", "by_component": True},
}


def written(simulation, folder):
    path = Path(folder) / "well.h5"
    write_waveforms(path, simulation.well, lambda firing, rows: simulation.waveforms(firing.name, rows))
    return path


def wanted_frames(simulation):
    """For each curve, its truth and the frames in which the wave exists."""
    truth = {curve.name.removeprefix("TRUE_"): curve.values for curve in simulation.truth}
    live = truth["FAULT"] < 6
    speed_over_mud = simulation.model.mud_slowness / US_PER_FT / truth["DTSM"]
    has_dipole = any(firing.source == "dipole" for firing in simulation.well.firings)
    wanted = {
        "DTCO": (truth["DTCO"], live),
        "DTSM_MONO": (truth["DTSM"], live & (speed_over_mud > HEAD_WAVE)),
    }
    if has_dipole:
        wanted |= {
            "DTSM_DIP": (truth["DTSM"], live),
            "DTSM": (truth["DTSM"], live),
            "DTST": (truth["DTST"], live),
        }
    return wanted, ~live, speed_over_mud < 0.98


def slowness_row(simulation, log):
    wanted, silent, slow = wanted_frames(simulation)
    row, trusted, wrong, covered = {}, [], [], []
    for name in ("DTCO", "DTSM_MONO", "DTSM_DIP", "DTSM", "DTST"):
        if name not in wanted:
            row[name] = "-"
            continue
        truth, frames = wanted[name]
        error = percent_error(log[name], truth)
        row[name] = f"{share(error[frames] < 3)} / {median(error[frames])}"
        good = (log[f"{name}_QC"] == 0) & ~silent
        trusted += [*good[frames]]
        wrong += [*(error[good] > 5)]
        covered += [*(np.abs(log[name] - truth) <= 2 * log[f"{name}_ERR"])[good]]
    ghosts = (
        sum(np.isfinite(log[name][silent]).sum() for name in wanted)
        + np.isfinite(log["DTSM_MONO"][slow]).sum()
    )
    return row | {
        "trusted": share(trusted),
        "of those, 5% wrong": f"{100 * np.mean(wrong):.1f}",
        "in 2 sigma": share(covered),
        "false picks": ghosts,
    }


def other_methods_row(simulation, path):
    (truth, live), row = wanted_frames(simulation)[0]["DTCO"], {}
    # A pair is stacked over the frames that cover it, and a simulated frame sees one rock only.
    log = sonicproc.process(path, ["ifs"], jobs=1)
    error, trusted = percent_error(log["DTIFS"], truth)[live], log["DTIFS_QC"][live] == 0
    row["ifs P"] = median(error)
    row["ifs trusted / of those, 5% wrong"] = f"{share(trusted)} / {share(error[trusted] > 5)}"
    stoneley = next((firing for firing in simulation.model.firings if firing.source == "stoneley"), None)
    for method in ("prony", "eprt"):
        row[f"{method} phase"] = row[f"{method} dB/m"] = "-"
        if stoneley is None:
            continue
        exact = cache(
            lambda rock: dispersion("stoneley", [DISPERSION_AT], rock.medium, stoneley.peak_frequency)
        )
        modes = [exact(rock) for rock in simulation.column.rocks]
        try:
            log = sonicproc.process(
                path, [{method: {"firing": "stoneley", "frequencies": DISPERSION_AT}}], jobs=1
            )
        except sonicproc.UsageError:
            row[f"{method} phase"] = "refused"
            continue
        phase = np.array([mode.phase_slowness[0] for mode in modes]) / US_PER_FT
        loss = np.array([mode.attenuation[0] for mode in modes]) * DB_PER_NEPER
        row[f"{method} phase"] = median(percent_error(log[f"DTPH_{DISPERSION_AT}"], phase)[live])
        row[f"{method} dB/m"] = median(
            np.nan_to_num(np.abs(log[f"ATTN_{DISPERSION_AT}"] - loss), nan=np.inf)[live]
        )
    return row


def measure(seed, earths, name):
    if name in EARTHS:
        path = earth_scores.earth_file(name, seed, earths)
        return earth_scores.slowness_row(path), earth_scores.other_methods_row(path)
    simulation = scenario(name, seed)
    with tempfile.TemporaryDirectory() as folder:
        path = written(simulation, folder)
        return slowness_row(simulation, sonicproc.process(path, jobs=1)), other_methods_row(simulation, path)


def measure_variants(seed, earths, name):
    cells, simulation = {}, None if name in EARTHS else scenario(name, seed)
    with tempfile.TemporaryDirectory() as folder:
        path = written(simulation, folder) if simulation else earth_scores.earth_file(name, seed, earths)
        log = sonicproc.process(path, [{"stc": {"firing": "monopole"}}], jobs=1)
        wanted = wanted_frames(simulation)[0] if simulation else earth_scores.head_waves(log)
        for label, parameters in VARIANTS.items():
            start = time.process_time()
            log = sonicproc.process(path, [{"stc": {"firing": "monopole", **parameters}}], jobs=1)
            cost = 1e3 * (time.process_time() - start) / len(log.depth)
            hits = [
                share(percent_error(log[n], wanted[n][0])[wanted[n][1]] < 3) for n in ("DTCO", "DTSM_MONO")
            ]
            cells[label] = f"{' / '.join(hits)} ({cost:.0f} ms)"
    return cells


TITLES = {
    "ideal": (
        "stc: % of frames within 3% / median error in %",
        f"Median errors, % (Stoneley at {DISPERSION_AT} Hz)",
    ),
    "earths": ("stc in earths: % of the frames in even beds", "ifs and first-arrival in earths: % of frames"),
}
# The wells that get the options a user would give: a title, their names, and what makes their rows.
WITH_OPTIONS = {
    "holes": ("stc with the tool's size given: % of frames, and errors in %", HOLES, hole_scores.hole_rows),
    "cased": (
        "stc with the casing given: % of frames, and errors in %",
        [hole_scores.CASED],
        hole_scores.cased_rows,
    ),
    "unbonded": (
        "stc behind unbonded casing, which is given: % of frames",
        UNBONDED,
        hole_scores.unbonded_rows,
    ),
}


def report(kind, names, results, variants):
    if variants:
        rows = [
            {"Option": label} | {name: cells[label] for name, cells in zip(names, results, strict=True)}
            for label in VARIANTS
        ]
        where = " in even beds" if kind == "earths" else ""
        print_table(f"DTCO / DTSM_MONO within 3%, % of frames{where} (CPU time a frame)", rows)
        return
    for title, rows in zip(TITLES[kind], zip(*results, strict=True), strict=True):
        print_table(title, [{"Well": name} | row for name, row in zip(names, rows, strict=True)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--only", default="", help="wells whose name holds this")
    parser.add_argument("--wells", choices=[*TITLES, *WITH_OPTIONS], help="only this kind")
    parser.add_argument("--cache", type=Path, help="keep the simulated wells in this folder, and reuse them")
    parser.add_argument("--variants", action="store_true", help="compare the semblance variants instead")
    arguments = parser.parse_args()
    wells = {"ideal": IDEAL_FOR_VARIANTS if arguments.variants else SCENARIOS, "earths": EARTHS}
    if not arguments.variants:
        wells |= {kind: names for kind, (_, names, _) in WITH_OPTIONS.items()}
    chosen = {
        kind: [name for name in names if arguments.only in name]
        for kind, names in wells.items()
        if arguments.wells in (None, kind)
    }
    if not any(chosen.values()):
        parser.error(f"no well's name holds '{arguments.only}'")
    print(f"Seed {arguments.seed}", flush=True)
    with ProcessPoolExecutor() as pool, tempfile.TemporaryDirectory() as scratch:
        earths = arguments.cache or Path(scratch)
        earths.mkdir(parents=True, exist_ok=True)
        work = partial(measure_variants if arguments.variants else measure, arguments.seed, earths)
        for kind, names in chosen.items():
            if names and kind in WITH_OPTIONS:
                title, _, rows_of = WITH_OPTIONS[kind]
                found = pool.map(partial(rows_of, seed=arguments.seed, folder=earths), names)
                print_table(title, [row for rows in found for row in rows])
            elif names:
                report(kind, names, list(pool.map(work, names)), arguments.variants)


if __name__ == "__main__":
    main()
