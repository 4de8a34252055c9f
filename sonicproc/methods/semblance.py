"""Windowed semblance with band-limited shifts.

    S(t, p) = sum_w [sum_m y_m(t + w + p x_m)]^2 / (M sum_w sum_m y_m(t + w + p x_m)^2)

x_m is receiver m's distance from the middle of the array, so t is when the window opens there.
Each trace is interpolated once at PHASES fractions of a sample. Any moveout is then a sum of contiguous
slices, and the energies are taken from the very same slices, so S never exceeds 1.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array, Geometry

PHASES = 8
TAPS = 12
_KAISER_SHAPE = 5.0
_GROUP = 4  # receivers summed in one sweep
_index = np.uint64  # an unsigned index spares numba the check for negatives, which would stop vectorisation


def _interpolators() -> Array:
    lags = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(PHASES)[:, None] / PHASES
    taps = np.sinc(lags) * np.i0(_KAISER_SHAPE * np.sqrt(1 - (2 * lags / TAPS) ** 2))
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)


class Shifts(NamedTuple):
    """Where each receiver's shifted trace starts, for each slowness, in the buffer of interpolated copies."""

    starts: Array
    """(slownesses, receivers rounded up to a multiple of four); the spare ones point at zeros."""
    interpolators: Array
    pad: int
    """Zeros on each side of a copy, so that nothing wraps round."""
    length: int
    """Of one padded copy."""
    size: int
    """Of the whole buffer."""


def plan_shifts(geometry: Geometry, samples: int, slowness: Array, reach: int) -> Shifts:
    """Shifts for the `slowness` grid (s/m), which may be read `reach` samples beyond either end of a trace."""
    receivers = len(geometry.offsets)
    steps = np.rint(np.outer(slowness, geometry.positions) / geometry.sample_interval * PHASES).astype(np.int64)
    # A trace shifted by more than its length is all zeros, however much further it goes.
    steps = np.clip(steps, -PHASES * (samples + reach + TAPS), PHASES * (samples + reach + TAPS))
    pad = int(np.abs(steps).max()) // PHASES + reach + TAPS + 2
    length = samples + 2 * pad
    starts = np.full((len(slowness), -(-receivers // _GROUP) * _GROUP), receivers * PHASES * length + pad)
    starts[:, :receivers] = (np.arange(receivers) * PHASES + steps % PHASES) * length + pad + steps // PHASES
    return Shifts(starts, _interpolators(), pad, length, (receivers * PHASES + 1) * length)


def semblance(waveforms: Array, geometry: Geometry, slowness: Array, window: int) -> Array:
    """The (slownesses, samples) panel of one frame, for a window of `window` samples.

    Traces that are all zeros do not count towards M.
    """
    frame = np.ascontiguousarray(waveforms, np.float32)
    shifts = plan_shifts(geometry, frame.shape[1], slowness, window)
    peak = np.abs(frame).max()
    panel = np.zeros((len(slowness), frame.shape[1]), np.float32)
    if peak > 0:
        live = int(frame.any(axis=1).sum())
        work = np.zeros((WORK_ROWS, frame.shape[1] + window), np.float32)
        _panel(frame / peak, shifts, window, live, np.zeros(shifts.size, np.float32), work, panel)
    return panel


WORK_ROWS = 6
COHERENT, TOTAL = 0, 1
"""Rows of the work array in which `window_energies` leaves its results."""


@kernel
def interpolate(frame: Array, shifts: Shifts, stop: int, copies: Array) -> None:
    """Fill `copies` with each trace, up to sample `stop`, at every fraction of a sample."""
    receivers, samples = frame.shape
    half = TAPS // 2
    count = min(stop, samples + half) + half
    for m in range(receivers):
        origin = m * PHASES * shifts.length + shifts.pad
        trace, plain = frame[m], copies[origin - TAPS :]
        for n in range(samples):
            plain[_index(TAPS + n)] = trace[n]
        for phase in range(1, PHASES):
            shifted = copies[origin + phase * shifts.length - half :]
            t0, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, t11 = shifts.interpolators[phase]
            for n in range(count):
                early = t0 * plain[n + 1] + t1 * plain[n + 2] + t2 * plain[n + 3] + t3 * plain[n + 4]
                middle = t4 * plain[n + 5] + t5 * plain[n + 6] + t6 * plain[n + 7] + t7 * plain[n + 8]
                late = t8 * plain[n + 9] + t9 * plain[n + 10] + t10 * plain[n + 11] + t11 * plain[n + 12]
                shifted[n] = early + middle + late


@kernel
def _moving_sums(work: Array, row: int, count: int, window: int) -> None:
    """Sums of `window` values of work[row + 2] into work[row], built by doubling.

    Nothing is ever subtracted, so a weak arrival after a strong one keeps its precision in float32.
    """
    sums, runs, doubled = work[row], work[row + 2], work[row + 4]
    for n in range(count):
        sums[n] = 0
    width, done = 1, 0
    while True:
        if window & width:
            for n in range(count):
                sums[n] += runs[_index(n + done)]
            done += width
        if done == window:
            return
        for n in range(count + window - 2 * width):
            doubled[n] = runs[n] + runs[_index(n + width)]
        runs, doubled = doubled, runs
        width *= 2


@kernel
def window_energies(copies: Array, starts: Array, first: int, count: int, window: int, work: Array) -> None:
    """Numerator and denominator (less its M) of semblance for `count` windows opening from sample `first`."""
    stack, power = work[COHERENT + 2], work[TOTAL + 2]
    span = count + window - 1
    for n in range(span):
        stack[n] = 0
        power[n] = 0
    for m in range(0, len(starts), _GROUP):
        a, b = _index(starts[m] + first), _index(starts[m + 1] + first)
        c, d = _index(starts[m + 2] + first), _index(starts[m + 3] + first)
        for n in range(span):
            at = _index(n)
            w, x, y, z = copies[a + at], copies[b + at], copies[c + at], copies[d + at]
            stack[n] += (w + x) + (y + z)
            power[n] += (w * w + x * x) + (y * y + z * z)
    for n in range(span):
        stack[n] *= stack[n]
    for row in range(2):
        _moving_sums(work, row, count, window)


@kernel
def _panel(frame: Array, shifts: Shifts, window: int, live: int, copies: Array, work: Array, panel: Array) -> None:
    samples = frame.shape[1]
    interpolate(frame, shifts, samples + TAPS, copies)
    coherent, total = work[COHERENT], work[TOTAL]
    receivers, tiny, one = np.float32(live), np.float32(1e-30), np.float32(1)
    for row in range(len(panel)):
        window_energies(copies, shifts.starts[row], np.int64(0), samples, window, work)
        out = panel[row]
        for n in range(samples):
            out[n] = min(coherent[n] / (receivers * total[n] + tiny), one)
