"""Finding the arrivals in a frame, before any is given a name.

An arrival is a peak, over time and slowness, of coherence^4 times the rise of the stack's energy from the
window before. Coherence alone is a long ridge that drifts towards the guided waves; the rise pins it to its onset.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods import refinement
from sonicproc.methods.refinement import COHERENCE, ERROR, SLOWNESS, refine
from sonicproc.methods.semblance import (
    COHERENT,
    TOTAL,
    WORK_ROWS,
    Shifts,
    index,
    interpolate,
    plan_shifts,
    unit_peak,
    window_energies,
)
from sonicproc.model import Array, Geometry

_LEAST_COHERENCE = 0.25  # on a scale where unrelated traces give 0
_LEAST_RISE = 1.5
_FAINTEST = 3e-4  # of the frame's peak; anything weaker is leakage or rounding, however coherent
_MOST_PEAKS = 1024
_LOOKS_BACK = 3
_AS_COHERENT = 0.03
_DRIFT_WEIGHT = 1.3  # calibrated on simulated wells


class Search(NamedTuple):
    """Where to look."""

    slowness: Array
    """Evenly spaced, s/m."""
    earliest: Array
    latest: Array
    """For each slowness, the times between which a window may open at the middle of the array."""
    window: int
    resolution: float
    """Peaks closer in slowness than this, and within a window of each other, are one arrival."""
    by_onset: bool
    """Rank peaks by their rise (head waves), or else by their energy (guided waves)."""
    keep: int


class Arrivals(NamedTuple):
    """(frames, keep) arrays in SI, the clearest first, NaN in unused slots."""

    time: Array
    rise: Array
    """Energy of all traces in the window over that in the window before."""
    support: Array
    """Coherence at the peak of the panel that was searched, which may have been filtered."""
    slowness: Array
    coherence: Array
    frequency: Array
    attenuation: Array
    error: Array
    energy: Array
    """Mean square of the stack, relative to the frame's peak."""


def find_arrivals(
    waveforms: Array, gain: Array, geometry: Geometry, search: Search, panels: Array | None = None
) -> Arrivals:
    """The arrivals in (frames, receivers, samples). `panels` stand in for plain semblance, if given."""
    frames, receivers, samples = waveforms.shape
    dt, window = geometry.sample_interval, search.window
    # Refinement may go a little past the grid, and reads a window before and after the one it measures.
    bounds = np.array([0.8 * search.slowness[0], 1.2 * search.slowness[-1]])
    shifts = plan_shifts(geometry, samples, np.append(search.slowness, bounds), 3 * window + 2)
    edges = (np.stack([search.earliest, search.latest], axis=1) - geometry.start_time) / dt
    corridor = np.clip(np.rint(edges), -(window // 2), samples - window // 2).astype(np.int64)
    found = np.full((frames, search.keep, len(Arrivals._fields)), np.nan)
    scaled = unit_peak(waveforms)
    _find(
        scaled,
        np.where(scaled.any(axis=2), gain, 0).astype(np.float64),
        np.zeros((0, 0, 0), np.float32) if panels is None else np.ascontiguousarray(panels, np.float32),
        shifts,
        search.slowness / dt,
        bounds / dt,
        geometry.positions,
        corridor,
        window,
        max(1, round(search.resolution / (search.slowness[1] - search.slowness[0]))),
        search.by_onset,
        np.zeros(shifts.size, np.float32),
        np.zeros((WORK_ROWS, samples + 4 * window), np.float32),
        refinement.workspace(receivers, window),
        np.zeros((_MOST_PEAKS, 5)),
        found,
    )
    raw = Arrivals(*np.moveaxis(found, 2, 0))
    return raw._replace(
        time=geometry.start_time + raw.time * dt,
        slowness=raw.slowness * dt,
        error=raw.error * dt,
        frequency=raw.frequency / dt,
    )


@kernel
def _row_peaks(
    work: Array,
    count: int,
    window: int,
    live: int,
    by_onset: bool,
    row: int,
    first: int,
    peaks: Array,
    used: int,
) -> int:
    """Append the peaks in time of one slowness to `peaks`: strength, row, sample, rise, coherence."""
    coherent, total, coherence, strength = work[COHERENT], work[TOTAL], work[2], work[3]
    chance, zero = np.float32(1 / live), np.float32(0)
    floor = np.float32(live * live * window * (_FAINTEST**2 if by_onset else 1.0))
    least_rise, least = np.float32(_LEAST_RISE if by_onset else 0.0), np.float32(_LEAST_COHERENCE)
    ahead, hits = index(window), 0
    for n in range(index(count)):
        above_chance = (coherence[n] - chance) / (np.float32(1) - chance)
        # Adding the traces' energy keeps a lucky null of the earlier stack from passing for silence.
        rise = coherent[n + ahead] / (coherent[n] + total[n] + floor)
        clear = (above_chance > least) & (rise > least_rise)
        squared = above_chance * above_chance
        strength[n] = squared * squared * rise if clear else zero
        hits += clear
    for n in range(1, count - 1 if hits else 0):
        here = strength[n]
        if here > zero and here >= strength[n - 1] and here > strength[n + 1] and used < len(peaks):
            if used and peaks[used - 1, 1] == row and first + n - peaks[used - 1, 2] < window:
                if here < peaks[used - 1, 0]:
                    continue
                used -= 1
            peaks[used, 0], peaks[used, 1], peaks[used, 2] = here, row, first + n
            peaks[used, 3] = total[n + window] / (total[n] + live * window * _FAINTEST**2)
            peaks[used, 4] = coherence[n]
            used += 1
    return used


@kernel
def _find(
    frames: Array,
    gain: Array,
    panels: Array,
    shifts: Shifts,
    moveouts: Array,
    bounds: Array,
    positions: Array,
    corridor: Array,
    window: int,
    apart: int,
    by_onset: bool,
    copies: Array,
    work: Array,
    scratch: refinement.Workspace,
    peaks: Array,
    found: Array,
) -> None:
    sooner = np.zeros(found.shape[2] - 3)
    for frame in range(len(frames)):
        live = 0
        for m in range(frames.shape[1]):
            live += gain[frame, m] > 0
        if live < 2:
            continue
        interpolate(frames[frame], shifts, copies)
        used = np.int64(0)
        for row in range(len(moveouts)):
            first, count = corridor[row, 0], corridor[row, 1] - corridor[row, 0]
            if count < 3:
                continue
            window_energies(copies, shifts.starts[row], first - window, count + window, window, work)
            if len(panels):
                for n in range(count):
                    work[2, n] = panels[frame, row, max(first + n, 0)]
            else:
                ahead, receivers, tiny = index(window), np.float32(live), np.float32(1e-30)
                for at in range(index(count)):
                    work[2, at] = work[COHERENT, at + ahead] / (receivers * work[TOTAL, at + ahead] + tiny)
            used = _row_peaks(work, count, window, live, by_onset, row, first, peaks, used)
        slot, earliest, looks_back = 0, np.inf, 0
        for _ in range(2 * found.shape[1]):
            # A faint first arrival must not be crowded out by the many peaks of the strong waves behind it.
            best = _strongest(peaks, used, earliest - window / 2) if looks_back <= _LOOKS_BACK else -1
            looks_back += 1
            if best < 0:
                best = _strongest(peaks, used, np.inf)
            if best < 0 or slot == found.shape[1]:
                break
            row, sample, out = int(peaks[best, 1]), int(peaks[best, 2]), found[frame, slot]
            out[0], out[1], out[2] = sample, peaks[best, 3], peaks[best, 4]
            for peak in range(used):
                if abs(peaks[peak, 1] - row) <= apart and abs(peaks[peak, 2] - sample) <= window:
                    peaks[peak, 0] = 0
            live_gain, measured = gain[frame], out[3:]
            new = refine(
                copies, shifts, positions, live_gain, moveouts[row], bounds, sample, scratch, measured
            )
            for other in range(slot):
                alike = abs(found[frame, other, 3] - out[3]) < apart * (moveouts[1] - moveouts[0])
                new &= not (alike and abs(found[frame, other, 0] - sample) <= window)
            if new and by_onset:
                early = sample - window // 4
                if refine(
                    copies, shifts, positions, live_gain, measured[SLOWNESS], bounds, early, scratch, sooner
                ):
                    _reconcile(measured, sooner)
            if new:
                slot, earliest = slot + 1, min(earliest, sample)
            else:
                for field in range(len(out)):
                    out[field] = np.nan


@kernel
def _strongest(peaks: Array, used: int, before: float) -> int:
    best, strength = -1, 0.0
    for peak in range(used):
        if peaks[peak, 0] > strength and peaks[peak, 2] < before:
            best, strength = peak, peaks[peak, 0]
    return best


@kernel
def _reconcile(measured: Array, sooner: Array) -> None:
    """Weigh a head wave's slowness against that from a window a quarter sooner.

    Guided waves behind the onset pull the later one slow; noise and the previous wave's tail spoil the sooner.
    Either way, their difference belongs in the error.
    """
    drift = sooner[SLOWNESS] - measured[SLOWNESS]
    if sooner[COHERENCE] > measured[COHERENCE] - _AS_COHERENT and sooner[ERROR] < 0.5 * abs(drift):
        measured[SLOWNESS] = sooner[SLOWNESS]
    measured[ERROR] = np.sqrt(measured[ERROR] ** 2 + (_DRIFT_WEIGHT * drift) ** 2)
