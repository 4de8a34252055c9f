"""Multishot semblance: short sub-arrays of successive frames, stacked where they span the same rock.

    S(p) = sum_k w_k  sum_t |sum_m z_km(t + p x_m)|^2 / (M sum_t sum_m |z_km(t + p x_m)|^2)

z_km is the analytic signal of receiver m of sub-array k, x_m its distance from the sub-array's middle,
and t runs over the window that the whole array picked in that sub-array's frame.
"""

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods.ifs.instantaneous import SKIP_PENALTY, Windows, analytic_cuts
from sonicproc.model import Array, Geometry

TRIALS = np.linspace(-2, 2, 41)
"""Trial slownesses, as cycles gained across a sub-array against the whole array's moveout."""
_OVERSAMPLING = 4
_INSTANTS = 20
_CONTRAST = 2.5  # no bed differs from the mean of its surroundings by a greater factor


def subarray_semblance(
    waveforms: Array,
    live: Array,
    geometry: Geometry,
    windows: Windows,
    guide: Array,
    subarrays: tuple[Array, Array],
    receivers: int,
    slowness: Array,
) -> Array:
    """Semblance of each of `subarrays`, given as (frame, first receiver), at its row of `slowness` (s/m).

    `guide` is the slowness at which each frame's `windows` move out. The result is NaN for a sub-array
    without live receivers at two offsets.
    """
    signal, origin = analytic_cuts(waveforms, geometry, windows, _OVERSAMPLING)
    interval = geometry.sample_interval / _OVERSAMPLING
    frames, firsts = subarrays
    semblance = np.full(slowness.shape, np.nan)
    _semblance(
        signal,
        live & windows.exists,
        geometry.positions,
        (windows.opens - origin) / interval,
        windows.duration / interval,
        np.ascontiguousarray(frames),
        np.ascontiguousarray(firsts),
        receivers,
        (slowness - guide[frames, None]) / interval,
        np.zeros(_INSTANTS, np.complex128),
        semblance,
    )
    return semblance


@kernel
def _semblance(
    signal: Array,
    live: Array,
    positions: Array,
    opens: Array,
    length: Array,
    frames: Array,
    firsts: Array,
    receivers: int,
    moveout: Array,
    beam: Array,
    semblance: Array,
) -> None:
    last = signal.shape[2] - 2.0
    for entry in range(len(frames)):
        frame, first = frames[entry], firsts[entry]
        count, nearest, farthest = 0, np.inf, -np.inf
        for m in range(first, first + receivers):
            if live[frame, m]:
                count, nearest, farthest = count + 1, min(nearest, positions[m]), positions[m]
        if not farthest > nearest:
            continue
        step = length[frame] / _INSTANTS
        for trial in range(moveout.shape[1]):
            total = coherent = 0.0
            for m in range(first, first + receivers):
                if not live[frame, m]:
                    continue
                start = opens[frame, m] + moveout[entry, trial] * (positions[m] - (nearest + farthest) / 2)
                for instant in range(_INSTANTS):
                    at = min(max(start + (instant + 0.5) * step, 0.0), last)
                    k = int(at)
                    value = signal[frame, m, k] + (at - k) * (signal[frame, m, k + 1] - signal[frame, m, k])
                    beam[instant] += value
                    total += value.real**2 + value.imag**2
            for instant in range(_INSTANTS):
                coherent += beam[instant].real ** 2 + beam[instant].imag ** 2
                beam[instant] = 0
            semblance[entry, trial] = coherent / (count * total)


def best_peak(semblance: Array, slowness: Array, guide: Array, alias: Array) -> tuple[Array, Array]:
    """Slowness and height of each row's best peak, refined by a parabola; NaN where it has none.

    Aliases lie `alias` (s/m) apart, and of equal peaks the one nearest to `guide` wins.
    """
    before, here, after = semblance[:, :-2], semblance[:, 1:-1], semblance[:, 2:]
    with np.errstate(invalid="ignore", divide="ignore"):
        vertex = (after - before) / (2 * (2 * here - before - after))
        height = here + vertex * (after - before) / 4
        refined = slowness[:, 1:-1] + vertex * np.diff(slowness[:, :2])
        plausible = np.abs(np.log(refined / guide[:, None])) < np.log(_CONTRAST)
    peak = (here > before) & (here >= after) & plausible
    # Semblance of a pair falls half as far as its correlation does.
    score = height - SKIP_PENALTY / 2 * ((refined - guide[:, None]) / alias[:, None]) ** 2
    rows, best = np.arange(len(semblance)), np.where(peak, score, -np.inf).argmax(axis=1)
    found = np.where(peak.any(axis=1), 1, np.nan)
    return refined[rows, best] * found, np.minimum(height[rows, best], 1) * found


def noise_error(semblance: Array, frequency: Array, duration: Array, positions: Array) -> Array:
    """One-sigma slowness error of a sub-array whose loss of `semblance` is all noise.

    A window holds about one independent reading of phase a period.
    """
    above_chance = np.maximum(semblance - 1 / len(positions), 1e-3)
    phase = np.sqrt((1 - semblance) / above_chance / (2 * frequency * duration))
    lever = max(float(np.std(positions)) * np.sqrt(len(positions)), 1e-3)
    error: Array = phase / (2 * np.pi * frequency * lever)
    return error
