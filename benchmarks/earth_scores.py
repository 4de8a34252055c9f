"""Scores the logs of an earth, where the truth at a depth is a range of slownesses."""

import hashlib
import json

import numpy as np
from earths import earth_model
from shares import HEAD_WAVE, percent_error, share

import sonicproc
from sonicproc.borehole.relations import USUAL_MUD
from sonicproc.borehole.simulation import simulate
from sonicproc.io.writers.waveforms import write_waveforms
from sonicproc.units import US_PER_FT

EVEN = 1.12  # greatest over least slowness near the array, below which a bed has one slowness to find


def earth_file(name, seed, folder):
    return cached_well(name, seed, folder, earth_model(name, seed))


def cached_well(name, seed, folder, keys):
    """The well of these keys in `folder`, simulated only if no file there has the same model."""
    digest = hashlib.sha256(json.dumps(keys).encode()).hexdigest()[:8]
    path = folder / f"{name.split(',')[0].replace(' ', '_')}-{seed}-{digest}.h5"
    if not path.exists():
        simulation = simulate(**keys)
        write_waveforms(path, simulation.well, lambda firing, rows: simulation.waveforms(firing.name, rows))
    return path


def true(log, name):
    return log.well.logs[f"TRUE_{name}"].values


def passed(log):
    """The frames that the source has passed too. Those at the top of a pass cannot be compensated."""
    return log.depth >= log.depth[0] + max(log.well.firings[0].offsets) + np.diff(log.depth[:2])


def even(log, name):
    """Passed frames with one slowness near the array and, in casing, good cement on the whole path."""
    bonded = np.isin(true(log, "BOND"), (-1, 1)) if "TRUE_BOND" in log.well.logs else True
    return passed(log) & bonded & (true(log, f"{name}_HIGH") < EVEN * true(log, f"{name}_LOW"))


def misleading(log, name, wave):
    """Trusted, and over 5% from every slowness in or near the array."""
    ends = ("_LOW", "_HIGH") if f"TRUE_{wave}_LOW" in log.well.logs else ("", "")
    low, high = (true(log, wave + end) for end in ends)
    outside = (log[name] < 0.95 * low) | (log[name] > 1.05 * high)
    return (log[f"{name}_QC"] == 0) & outside


def with_shear(log):
    """Without a dipole, shear can be had only from its head wave, in rock clearly faster than the mud."""
    has_dipole = any(firing.source == "dipole" for firing in log.well.firings)
    return has_dipole | has_head_wave(log)


def has_head_wave(log):
    return HEAD_WAVE * true(log, "DTSM_HIGH") < USUAL_MUD / US_PER_FT


def slowness_row(path):
    log, row = sonicproc.process(path, jobs=1), {}
    for name, frames in (("DTCO", even(log, "DTCO")), ("DTSM", even(log, "DTSM") & with_shear(log))):
        trusted = frames & (log[f"{name}_QC"] == 0)
        covered = abs(log[name] - true(log, name)) <= 2 * log[f"{name}_ERR"]
        row |= {
            f"{name} frames": frames.sum(),
            f"{name} within 3%": share(percent_error(log[name], true(log, name))[frames] < 3),
            f"{name} trusted": share(trusted[frames]),
            f"{name} in 2 sigma": share(covered[trusted]),
        }
    wrong = misleading(log, "DTCO", "DTCO") | misleading(log, "DTSM", "DTSM")
    near = percent_error(log["DTCO"], true(log, "DTCO"))[passed(log)] < 5
    return row | {"DTCO within 5%, any bed": share(near), "trusted and 5% wrong, any bed": share(wrong, 1)}


def other_methods_row(path):
    log = sonicproc.process(path, ["ifs"], jobs=1)
    error, trusted = percent_error(log["DTIFS"], true(log, "DTCO_6IN")), log["DTIFS_QC"] == 0
    row = {
        "DTIFS within 5% of the 6 in mean": share(error[passed(log)] < 5),
        "DTIFS trusted": share(trusted[passed(log)]),
        "DTIFS trusted and 10% wrong": share((trusted & (error > 10))[passed(log)], 1),
    }
    log = sonicproc.process(path, ["first_arrival"], jobs=1)
    return row | {
        "DTFA within 3%, even beds": share(
            percent_error(log["DTFA"], true(log, "DTCO"))[even(log, "DTCO")] < 3
        ),
        "DTFA trusted": share(log["DTFA_QC"] == 0),
        "DTFA trusted and 5% wrong": share(misleading(log, "DTFA", "DTCO"), 1),
    }


def head_waves(log):
    """For each monopole curve, its truth and the frames in which to score it."""
    return {
        "DTCO": (true(log, "DTCO"), even(log, "DTCO")),
        "DTSM_MONO": (true(log, "DTSM"), even(log, "DTSM") & has_head_wave(log)),
    }
