"""Finding the arrivals in a frame, before any is given a name.

An arrival is a peak, over time and slowness, of coherence^4 times the rise of the stack's energy from the
window before. Coherence alone is a long ridge that drifts towards the guided waves; the rise pins it to
its onset.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import index, inlined, integer, kernel, subroutine
from sonicproc.methods.semblance.panel import (
    COHERENT,
    TOTAL,
    Shifts,
    in_vectors,
    interpolate,
    plan_shifts,
    window_energies,
    work_rows,
)
from sonicproc.methods.semblance.refinement import (
    COHERENCE,
    ERROR,
    MEASURES,
    SEMBLANCE,
    SLOWNESS,
    Workspace,
    refine,
    semblance_at,
    workspace,
)
from sonicproc.model import Array, Geometry

_LEAST_COHERENCE = 0.25  # on a scale where unrelated traces give 0
_LEAST_RISE = 1.5
# Of the frame's peak: one count of 16 bits. Through steel, P can be 70 dB under the Stoneley wave.
_FAINTEST = 3e-5
_MOST_PEAKS = 1024
_LOOKS_BACK = 3
_AS_COHERENT = 0.03
_DRIFT_WEIGHT = 1.3  # calibrated on simulated wells
_SAMPLE, _RISE, _SUPPORT, _ROW, _STRENGTH = range(
    5
)  # columns of a peak; an arrival begins with the first three
_COHERENCE_ROW, _STRENGTH_ROW = 2, 3  # of the work array, free once the energies are summed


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
    """Mean squared correlation of the traces with their stack; see `refinement`."""
    frequency: Array
    attenuation: Array
    error: Array
    energy: Array
    """Mean square of the stack, relative to the frame's peak."""
    semblance: Array
    """Of the plain panel, at the refined slowness."""
    component: Array
    """Of the filtered panel, on which it is a peak; NaN unless the components were searched one by one."""


class _Plan(NamedTuple):
    """A search in samples, for the kernels."""

    shifts: Shifts
    moveouts: Array
    bounds: Array
    positions: Array
    corridor: Array
    window: int
    apart: int
    by_onset: bool


def find_arrivals(
    waveforms: Array, gain: Array, geometry: Geometry, search: Search, panels: Array | None = None
) -> Arrivals:
    """The arrivals in (frames, receivers, samples). `panels` stand in for plain semblance, if given."""
    frames, receivers, samples = waveforms.shape
    dt, window = geometry.sample_interval, search.window
    # Refinement may go a little past the grid, and reads a window before and after the one it measures.
    bounds = np.array([0.8 * search.slowness[0], 1.2 * search.slowness[-1]])
    edges = (np.stack([search.earliest, search.latest], axis=1) - geometry.start_time) / dt
    corridor = np.clip(np.rint(edges), -(window // 2), samples - window // 2).astype(np.int64)
    last = int(corridor.max()) + window + 2
    plan = _Plan(
        plan_shifts(geometry, samples, np.append(search.slowness, bounds), 3 * window + 2, last),
        search.slowness / dt,
        bounds / dt,
        geometry.positions,
        corridor,
        window,
        max(1, round(search.resolution / (search.slowness[1] - search.slowness[0]))),
        search.by_onset,
    )
    found = np.full((frames, search.keep, len(Arrivals._fields)), np.nan)
    _find(
        np.ascontiguousarray(waveforms, np.float32),
        np.array(gain, np.float64),
        np.zeros((frames, 0, 0), np.float32) if panels is None else np.ascontiguousarray(panels, np.float32),
        plan,
        np.zeros(plan.shifts.size, np.float32),
        work_rows(samples + 4 * window),
        workspace(receivers, window),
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
def _find(
    frames: Array,
    gain: Array,
    panels: Array,
    plan: _Plan,
    copies: Array,
    work: Array,
    scratch: Workspace,
    found: Array,
) -> None:
    peaks = np.zeros((_MOST_PEAKS, 5))
    for frame in range(len(frames)):
        interpolate(frames[frame], plan.shifts, copies, scratch.weight)
        live, used = integer(0), integer(0)
        for m in range(frames.shape[1]):
            gain[frame, m] *= scratch.weight[m] > 0
            live += gain[frame, m] > 0
        for row in range(len(plan.moveouts) if live > 1 else 0):
            used = _row_peaks(copies, plan, row, live, panels[frame], work, peaks, used)
        _measure_peaks(copies, plan, gain[frame], peaks[:used], scratch, found[frame])


@inlined
def _row_peaks(
    copies: Array, plan: _Plan, row: int, live: int, panel: Array, work: Array, peaks: Array, used: int
) -> int:
    """Append the peaks in time of one slowness to the `used` rows of `peaks`, and return the new count."""
    window, first = plan.window, plan.corridor[row, 0]
    count = plan.corridor[row, 1] - first
    if count < 3:
        return used
    window_energies(copies, plan.shifts.starts[row], first - window, count + window, window, work)
    coherent, total, coherence, strength = (
        work[COHERENT],
        work[TOTAL],
        work[_COHERENCE_ROW],
        work[_STRENGTH_ROW],
    )
    ahead, receivers, tiny = index(window), np.float32(live), np.float32(1e-30)
    for n in range(in_vectors(count)):
        coherence[n] = coherent[n + ahead] / (receivers * total[n + ahead] + tiny)
    for at in range(count if len(panel) else 0):
        coherence[at] = panel[row, max(first + at, 0)]
    chance, zero, summed = np.float32(1 / live), np.float32(0), np.float32(0)
    floor = np.float32(live * live * window * (_FAINTEST**2 if plan.by_onset else 1.0))
    least_rise, least = np.float32(_LEAST_RISE if plan.by_onset else 0.0), np.float32(_LEAST_COHERENCE)
    for n in range(in_vectors(count)):
        above_chance = (coherence[n] - chance) / (np.float32(1) - chance)
        # Adding the traces' energy keeps a lucky null of the earlier stack from passing for silence.
        rise = coherent[n + ahead] / (coherent[n] + total[n] + floor)
        clear = (above_chance > least) & (rise > least_rise)
        squared = above_chance * above_chance
        strength[n] = squared * squared * rise if clear else zero
        summed += strength[n]
    for at in range(1, count - 1 if summed else 0):
        here = strength[index(at)]
        if here > zero and here >= strength[at - 1] and here > strength[at + 1] and used < len(peaks):
            if used and peaks[used - 1, _ROW] == row and first + at - peaks[used - 1, _SAMPLE] < window:
                if here < peaks[used - 1, _STRENGTH]:
                    continue
                used -= 1
            peaks[used, _SAMPLE], peaks[used, _ROW], peaks[used, _STRENGTH] = first + at, row, here
            peaks[used, _RISE] = total[at + window] / (total[at] + live * window * _FAINTEST**2)
            peaks[used, _SUPPORT] = coherence[at]
            used += 1
    return used


@inlined
def _measure_peaks(
    copies: Array, plan: _Plan, gain: Array, peaks: Array, scratch: Workspace, found: Array
) -> None:
    """Fill the slots of `found` with the strongest distinct peaks, refined."""
    shifts, moveouts, bounds, positions, _, window, apart, by_onset = plan
    sooner, slot, earliest = np.zeros(MEASURES), 0, np.inf
    for attempt in range(2 * len(found)):
        # A faint first arrival must not be crowded out by the many peaks of the strong waves behind it.
        best = _strongest(peaks, earliest - window / 2) if attempt <= _LOOKS_BACK else -1
        if best < 0:
            best = _strongest(peaks, np.inf)
        if best < 0 or slot == len(found):
            return
        row, sample, measured = int(peaks[best, _ROW]), int(peaks[best, _SAMPLE]), found[slot, _ROW:]
        for column in range(_ROW):
            found[slot, column] = peaks[best, column]
        for peak in range(len(peaks)):
            if abs(peaks[peak, _ROW] - row) <= apart and abs(peaks[peak, _SAMPLE] - sample) <= window:
                peaks[peak, _STRENGTH] = 0
        new = refine(copies, shifts, positions, gain, moveouts[row], bounds, sample, scratch, measured)
        for other in range(slot):
            alike = abs(found[other, _ROW + SLOWNESS] - measured[SLOWNESS]) < apart * (
                moveouts[1] - moveouts[0]
            )
            new &= not (alike and abs(found[other, _SAMPLE] - sample) <= window)
        if not new:
            for column in range(found.shape[1]):
                found[slot, column] = np.nan
            continue
        slot, earliest, early = slot + 1, min(earliest, sample), sample - window // 4
        if by_onset and refine(
            copies, shifts, positions, gain, measured[SLOWNESS], bounds, early, scratch, sooner
        ):
            _reconcile(measured, sooner)
        measured[SEMBLANCE] = semblance_at(
            copies, shifts, positions, gain, measured[SLOWNESS], sample, scratch
        )


@subroutine
def _strongest(peaks: Array, before: float) -> int:
    best, strength = -1, 0.0
    for peak in range(len(peaks)):
        if peaks[peak, _STRENGTH] > strength and peaks[peak, _SAMPLE] < before:
            best, strength = peak, peaks[peak, _STRENGTH]
    return best


@subroutine
def _reconcile(measured: Array, sooner: Array) -> None:
    """Weigh a head wave's slowness against that from a window a quarter sooner.

    Guided waves behind the onset pull the later one slow; noise and the previous wave's tail spoil the
    sooner. Either way, their difference belongs in the error.
    """
    drift = sooner[SLOWNESS] - measured[SLOWNESS]
    if sooner[COHERENCE] > measured[COHERENCE] - _AS_COHERENT and 2 * sooner[ERROR] < abs(drift):
        measured[SLOWNESS] = sooner[SLOWNESS]
    measured[ERROR] = np.sqrt(measured[ERROR] ** 2 + (_DRIFT_WEIGHT * drift) ** 2)
