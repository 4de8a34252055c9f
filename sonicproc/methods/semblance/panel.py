"""Windowed semblance with band-limited shifts.

    S(t, p) = sum_w [sum_m y_m(t + w + p x_m)]^2 / (M sum_w sum_m y_m(t + w + p x_m)^2)

x_m is receiver m's distance from the middle of the array, so t is when the window opens there.
Each trace is interpolated once at PHASES fractions of a sample. Any moveout is then a sum of contiguous
slices, and the energies are taken from the very same slices, so S never exceeds 1.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from sonicproc.compiled import index, kernel, subroutine
from sonicproc.methods.semblance.extremes import largest_magnitude
from sonicproc.model import Array, Geometry

PHASES = 8  # a shift is then within 1/16 of a sample
TAPS = 12  # of the interpolating sinc; `interpolate` spells out this many
_KAISER_SHAPE = 5.0  # leaves ripple near -54 dB
_GROUP = 4  # receivers summed in one sweep; `window_energies` spells out this many
WORK_ROWS = 6  # the two results, and two pairs for the moving sums
COHERENT, TOTAL = 0, 1
"""Rows of the work array in which `window_energies` leaves its results."""


@cache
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
    """Shifts for the `slowness` grid (s/m), readable `reach` samples beyond either end of a trace."""
    receivers = len(geometry.offsets)
    steps = np.rint(np.outer(slowness, geometry.positions) / geometry.sample_interval * PHASES).astype(
        np.int64
    )
    # A trace shifted by more than its length is all zeros, however much further it goes.
    steps = np.clip(steps, -PHASES * (samples + reach + TAPS), PHASES * (samples + reach + TAPS))
    pad = int(np.abs(steps).max()) // PHASES + reach + TAPS + 2
    length = samples + 2 * pad
    starts = np.full((len(slowness), -(-receivers // _GROUP) * _GROUP), receivers * PHASES * length + pad)
    starts[:, :receivers] = (np.arange(receivers) * PHASES + steps % PHASES) * length + pad + steps // PHASES
    return Shifts(starts, _interpolators(), pad, length, (receivers * PHASES + 1) * length)


def unit_peak(waveforms: Array) -> Array:
    """Each (..., receivers, samples) frame at a float32 peak of 1, so that energies stay in range."""
    peak = np.maximum(
        waveforms.max(axis=(-2, -1), keepdims=True), -waveforms.min(axis=(-2, -1), keepdims=True)
    )
    return np.ascontiguousarray(waveforms / np.where(peak > 0, peak, 1), np.float32)


def semblance(waveforms: Array, geometry: Geometry, slowness: Array, window: int) -> Array:
    """The (..., slownesses, samples) panels of (..., receivers, samples), for a window of `window` samples.

    `slowness` is in s/m. Traces that are all zeros do not count towards M.
    """
    if waveforms.ndim < 2 or waveforms.shape[-2] != len(geometry.offsets):
        raise ValueError(f"waveforms must be (..., {len(geometry.offsets)}, samples), not {waveforms.shape}")
    if window < 1 or not len(slowness) or not np.isfinite(slowness).all():
        raise ValueError("semblance needs a window of at least one sample, and finite slownesses")
    whole = np.tile([0, waveforms.shape[-1]], (len(slowness), 1))
    panels = _sweep(waveforms.reshape(-1, *waveforms.shape[-2:]), geometry, slowness, window, whole, False)
    return panels.reshape(*waveforms.shape[:-2], *panels.shape[1:])


def projection(waveforms: Array, geometry: Geometry, slowness: Array, window: int, spans: Array) -> Array:
    """(frames, slownesses): the greatest semblance between each slowness's two samples in `spans`.

    `waveforms` are (frames, receivers, samples), `slowness` is in s/m, and `spans` is (slownesses, 2).
    """
    return _sweep(waveforms, geometry, slowness, window, np.clip(spans, 0, waveforms.shape[2]), True)[..., 0]


def _sweep(
    frames: Array, geometry: Geometry, slowness: Array, window: int, spans: Array, project: bool
) -> Array:
    samples = frames.shape[2]
    shifts = plan_shifts(geometry, samples, slowness, window)
    panels = np.empty((len(frames), len(slowness), 1 if project else samples), np.float32)
    buffers = np.zeros(shifts.size, np.float32), np.zeros((WORK_ROWS, samples + window), np.float32)
    traces = np.ascontiguousarray(frames, np.float32)
    _panels(traces, shifts, int(window), spans.astype(np.int64), project, *buffers, panels)
    return panels


@subroutine
def interpolate(frame: Array, shifts: Shifts, copies: Array, peaks: Array) -> None:
    """Fill `copies` with each trace at every fraction of a sample, the frame scaled to a peak of 1.

    Each trace's own peak is left in `peaks`.

    `frame` is (receivers, samples), `copies` is (shifts.size,), and `peaks` is (receivers,).
    """
    receivers, samples = frame.shape
    highest = 1e-30
    for m in range(receivers):
        peaks[m] = largest_magnitude(frame[m])
        highest = max(highest, peaks[m])
    scale = np.float32(1 / highest)
    for m in range(receivers):
        origin = m * PHASES * shifts.length + shifts.pad
        trace, plain = frame[m], copies[origin:]
        for n in range(index(samples)):
            plain[n] = scale * trace[n]
        plain = copies[origin - TAPS + 1 :]
        for phase in range(1, PHASES):
            shifted = copies[origin + phase * shifts.length - TAPS // 2 :]
            t0, t1, t2, t3, t4, t5, t6, t7, t8, t9, t10, t11 = shifts.interpolators[phase]
            for n in range(samples + TAPS):
                early = t0 * plain[n] + t1 * plain[n + 1] + t2 * plain[n + 2] + t3 * plain[n + 3]
                middle = t4 * plain[n + 4] + t5 * plain[n + 5] + t6 * plain[n + 6] + t7 * plain[n + 7]
                late = t8 * plain[n + 8] + t9 * plain[n + 9] + t10 * plain[n + 10] + t11 * plain[n + 11]
                shifted[n] = early + middle + late


@subroutine
def window_energies(copies: Array, starts: Array, first: int, count: int, window: int, work: Array) -> None:
    """Numerator and denominator (less its M) of semblance for `count` windows opening from sample `first`.

    The moving sums are built by doubling. Nothing is ever subtracted, so a weak arrival after a strong one
    keeps its precision in float32.
    """
    runs, doubled = index(2), index(4)  # pairs of rows: the stack's energy, then the traces'
    span, one = index(count + window - 1), index(1)
    for n in range(span):
        work[runs, n] = work[runs + one, n] = 0
    for m in range(0, len(starts), _GROUP):
        a, b = index(starts[m] + first), index(starts[m + 1] + first)
        c, d = index(starts[m + 2] + first), index(starts[m + 3] + first)
        for n in range(span):
            w, x, y, z = copies[a + n], copies[b + n], copies[c + n], copies[d + n]
            work[runs, n] += (w + x) + (y + z)
            work[runs + one, n] += (w * w + x * x) + (y * y + z * z)
    for n in range(span):
        work[runs, n] *= work[runs, n]
        work[COHERENT, n] = work[TOTAL, n] = 0
    width, done = 1, 0
    while done < window:
        for row in range(index(2)):
            if window & width:
                for n in range(index(count)):
                    work[row, n] += work[runs + row, n + index(done)]
            if 2 * width <= window:
                for n in range(index(count + window - 2 * width)):
                    work[doubled + row, n] = work[runs + row, n] + work[runs + row, n + index(width)]
        done += window & width
        runs, doubled = doubled, runs
        width *= 2


@kernel
def _panels(
    frames: Array,
    shifts: Shifts,
    window: int,
    spans: Array,
    project: bool,
    copies: Array,
    work: Array,
    panels: Array,
) -> None:
    peaks, tiny, one = np.zeros(frames.shape[1]), np.float32(1e-30), np.float32(1)
    for frame in range(len(frames)):
        interpolate(frames[frame], shifts, copies, peaks)
        live = np.float32(0)
        for m in range(len(peaks)):
            live += np.float32(peaks[m] > 0)
        for row in range(len(spans)):
            count = max(spans[row, 1] - spans[row, 0], 0)
            window_energies(copies, shifts.starts[row], spans[row, 0], count, window, work)
            out = work[-1, :count] if project else panels[frame, row]
            for n in range(index(count)):
                ratio = work[COHERENT, n] / (live * work[TOTAL, n] + tiny)
                out[n] = ratio if ratio < one else one
            if project:
                panels[frame, row, 0] = largest_magnitude(out)
