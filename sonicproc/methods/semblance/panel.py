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
_VECTOR = 8  # floats; a loop whose length is a multiple of this ends with no slow remainder
_WORK_ROWS = 6  # the two results, and two pairs for the moving sums
COHERENT, TOTAL = 0, 1
"""Rows of the work array in which `window_energies` leaves its results."""


@cache
def _interpolators() -> Array:
    """(PHASES, TAPS): the even part of each phase's taps, and then the odd part."""
    lags = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(PHASES)[:, None] / PHASES
    taps = np.sinc(lags) * np.i0(_KAISER_SHAPE * np.sqrt(1 - (2 * lags / TAPS) ** 2))
    taps /= taps.sum(axis=1, keepdims=True)
    left, right = taps[:, : TAPS // 2], taps[:, ::-1][:, : TAPS // 2]
    return np.hstack([left + right, left - right]).astype(np.float32) / 2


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
    """Of the whole buffer: the copies, then one of zeros, and one for scratch."""
    needed: int
    """Samples of a copy beyond these are never read, and so not interpolated."""


def plan_shifts(geometry: Geometry, samples: int, slowness: Array, reach: int, last: int) -> Shifts:
    """Shifts for the `slowness` grid (s/m), readable `reach` samples beyond either end of a trace.

    Nothing after sample `last` at the middle of the array will be read.
    """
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
    return Shifts(
        starts, _interpolators(), pad, length, (receivers * PHASES + 2) * length, last + pad - reach
    )


def work_rows(samples: int) -> Array:
    """Scratch for `window_energies`. Each row starts on a vector's boundary, with room for `in_vectors`."""
    length = int(in_vectors(samples + _VECTOR))
    buffer = np.zeros(_WORK_ROWS * length + _VECTOR, np.float32)
    skip = -(buffer.ctypes.data // buffer.itemsize) % _VECTOR
    return buffer[skip : skip + _WORK_ROWS * length].reshape(_WORK_ROWS, length)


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
    shifts = plan_shifts(geometry, samples, slowness, window, int(spans.max()) + window)
    panels = np.empty((len(frames), len(slowness), 1 if project else samples), np.float32)
    buffers = np.zeros(shifts.size, np.float32), work_rows(samples + window)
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
        # A phase's taps are its complement's reversed, so both come from one even and one odd sum.
        for phase in range(1, PHASES // 2 + 1):
            sooner = copies[origin + phase * shifts.length - TAPS // 2 :]
            later = copies[origin + (PHASES - phase) * shifts.length - TAPS // 2 :]
            if 2 * phase == PHASES:  # its own complement, and two writes to one place would not vectorise
                later = copies[len(copies) - shifts.length :]
            e0, e1, e2, e3, e4, e5, o0, o1, o2, o3, o4, o5 = shifts.interpolators[phase]
            for n in range(min(samples + TAPS, shifts.needed)):
                a, b, c, d, e, f = (
                    plain[n],
                    plain[n + 1],
                    plain[n + 2],
                    plain[n + 3],
                    plain[n + 4],
                    plain[n + 5],
                )
                u, v, w = plain[n + 11], plain[n + 10], plain[n + 9]
                x, y, z = plain[n + 8], plain[n + 7], plain[n + 6]
                even = e0 * (a + u) + e1 * (b + v) + e2 * (c + w) + e3 * (d + x) + e4 * (e + y) + e5 * (f + z)
                odd = o0 * (a - u) + o1 * (b - v) + o2 * (c - w) + o3 * (d - x) + o4 * (e - y) + o5 * (f - z)
                sooner[n], later[n] = even + odd, even - odd


@subroutine
def in_vectors(count: int) -> int:
    """`count` rounded up to a multiple of _VECTOR. What a loop computes beyond `count` is not used."""
    rounded: int = index((count + _VECTOR - 1) // _VECTOR * _VECTOR)
    return rounded


@subroutine
def window_energies(copies: Array, starts: Array, first: int, count: int, window: int, work: Array) -> None:
    """Numerator and denominator (less its M) of semblance for `count` windows opening from sample `first`.

    The moving sums are built by doubling. Nothing is ever subtracted, so a weak arrival after a strong one
    keeps its precision in float32.
    """
    runs, doubled = index(2), index(4)  # pairs of rows: the stack's energy, then the traces'
    span, one = in_vectors(count + window - 1), index(1)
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
                for n in range(in_vectors(count)):
                    work[row, n] += work[runs + row, n + index(done)]
            if 2 * width <= window:
                for n in range(in_vectors(count + window - 2 * width)):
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
