"""Scores `stc` where there is a tool, a collar, casing, altered rock or shale."""

import numpy as np
from earth_scores import EVEN, cached_well, misleading, true
from earths import earth_model, unbonded_model
from holes import hole_model, stated
from shares import median, percent_error, share

import sonicproc

CASED = "cased, 9.625 in"
BONDS = {"cemented": 1, "free pipe": 2, "cement on the pipe only": 3}
ALTERED = 5  # % at the wall, above which rock is called altered
RINGING = 0.5  # above which pipe is called unbonded


def with_and_without_options(name, seed, folder, keys):
    path = cached_well(name, seed, folder, keys)
    return (sonicproc.process(path, [{"stc": options}], jobs=1) for options in (stated(keys), {}))


def curve(log, name):
    """A curve that was not written is NULL throughout."""
    return log[name] if name in log else np.full(len(log.depth), np.nan)


def slowness_cells(log, name, frames):
    error, trusted = percent_error(log[name], true(log, name)), frames & (log[f"{name}_QC"] == 0)
    covered = abs(log[name] - true(log, name)) <= 2 * log[f"{name}_ERR"]
    return {
        f"{name} within 3% / median": f"{share(error[frames] < 3)} / {median(error[frames])}",
        f"{name} trusted / in 2 sigma": f"{share(trusted[frames])} / {share(covered[trusted])}",
    }


def wrong_cell(logs, frames):
    wrong = (misleading(log, "DTCO", "DTCO") | misleading(log, "DTSM", "DTSM") for log in logs)
    return {"trusted and 5% wrong / with no options": " / ".join(share(each[frames], 1) for each in wrong)}


def hole_rows(name, seed, folder):
    log, bare = with_and_without_options(name, seed, folder, hole_model(name, seed))
    frames, truths = np.full(len(log.depth), True), log.well.logs
    guided = "DTSM_QUAD" if log.well.firings_like("quadrupole") else "DTSM_DIP"
    drop = true(log, "WALL_DROP") if "TRUE_WALL_DROP" in truths else np.zeros(len(frames))
    called = curve(log, "ALTERATION") > ALTERED
    gamma = abs(curve(log, "THOMSEN_GAMMA") - true(log, "GAMMA")) if "TRUE_GAMMA" in truths else np.zeros(0)
    row = slowness_cells(log, "DTCO", frames) | slowness_cells(log, "DTSM", frames)
    row |= {
        "dipole or quadrupole median": median(percent_error(curve(log, guided), true(log, "DTSM"))),
        **wrong_cell((log, bare), frames),
        "altered found / sound called altered": f"{share(called[drop > 0])} / {share(called[drop == 0])}",
        "gamma x 100, median error": median(100 * np.nan_to_num(gamma, nan=np.inf, posinf=np.inf)),
    }
    return [{"Well": name} | row]


def cased_rows(name, seed, folder):
    """A row for each bond, over the frames in even beds."""
    log, bare = with_and_without_options(name, seed, folder, earth_model(name, seed))
    even = np.all(
        [true(log, f"{wave}_HIGH") < EVEN * true(log, f"{wave}_LOW") for wave in ("DTCO", "DTSM")], 0
    )
    rows = []
    for label, code in BONDS.items():
        bond = true(log, "BOND") == code
        rows.append(
            {"Bond": label, "frames / in even beds": f"{bond.sum()} / {(bond & even).sum()}"}
            | slowness_cells(log, "DTCO", bond & even)
            | slowness_cells(log, "DTSM", bond & even)
            | wrong_cell((log, bare), bond)
            | {"called unbonded": share(curve(log, "PIPE_RINGING")[bond] > RINGING)}
        )
    return rows


def unbonded_rows(name, seed, folder):
    """Over all frames that see one bond, in any bed."""
    log, bare = with_and_without_options(name, seed, folder, unbonded_model(name, seed))
    frames = true(log, "BOND") > BONDS["cemented"]
    row = {"Well": name, "frames": frames.sum()}
    for wave in ("DTCO", "DTSM"):
        right, null = percent_error(log[wave], true(log, wave)) < 5, np.isnan(log[wave])
        shares = (share(each[frames]) for each in (right, null, log[f"{wave}_QC"] == 0))
        row[f"{wave} within 5% / NULL / trusted"] = " / ".join(shares)
    called = share(curve(log, "PIPE_RINGING")[frames] > RINGING)
    return [row | wrong_cell((log, bare), frames) | {"called unbonded": called}]
