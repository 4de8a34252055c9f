"""Measuring an arrival between the grid points of a semblance panel.

Each aligned trace is fitted, under a taper, as a_m b(t) + c_m b'(t), with b the stack. Its delay is then
-c_m / a_m whatever its gain, so attenuation cannot pass for moveout, as it does in plain semblance on a
rising onset. A line through the delays gives the slowness, their scatter its error, and a line through
ln a_m the attenuation.

The coherence is the mean over the M live receivers of r_m |r_m|, where r_m = <y_m, b> / (|y_m| |b|) under the
taper. Unlike semblance, it does not fall when the traces differ in amplitude alone.
"""

from typing import NamedTuple

import numpy as np

from sonicproc.compiled import index, single, subroutine
from sonicproc.methods.semblance.panel import PHASES, Shifts
from sonicproc.model import Array

SLOWNESS, COHERENCE, FREQUENCY, ATTENUATION, ERROR, ENERGY, SEMBLANCE, MEASURES = range(8)
"""What is measured of an arrival, in order, and their number. `refine` writes all but the semblance."""
_ROUNDS = 4
_SETTLED = 0.02  # radians across the array
_LARGEST_STEP = 1.0  # radians at any receiver; beyond it the fit is no longer linear


class Workspace(NamedTuple):
    taper: Array
    stack: Array
    slope: Array
    starts: Array
    delay: Array
    amplitude: Array
    weight: Array


def workspace(receivers: int, window: int) -> Workspace:
    """Scratch arrays for `refine`, with a flat-topped taper."""
    ramp = np.minimum(np.arange(window) + 0.5, window - 0.5 - np.arange(window)) / (0.2 * window)
    taper = np.sin(np.pi / 2 * np.minimum(ramp, 1)).astype(np.float32) ** 2
    stack, slope = np.zeros((2, window + 4), np.float32)
    delay, amplitude, weight = np.zeros((3, receivers))
    return Workspace(taper, stack, slope, np.zeros(receivers, np.int64), delay, amplitude, weight)


@subroutine
def _line(x: Array, y: Array, weight: Array) -> tuple[float, float, float]:
    """Weighted least squares: the slope, the sum of squared residuals, and the spread of x."""
    count = mean_x = mean_y = 0.0
    for m in range(len(x)):
        count += weight[m]
        mean_x += weight[m] * x[m]
        mean_y += weight[m] * y[m]
    xx = xy = yy = 0.0
    for m in range(len(x)):
        dx, dy = x[m] - mean_x / count, y[m] - mean_y / count
        xx += weight[m] * dx * dx
        xy += weight[m] * dx * dy
        yy += weight[m] * dy * dy
    if not xx > 1e-12:
        return np.nan, np.nan, np.nan
    return xy / xx, max(yy - xy * xy / xx, 0.0), xx


@subroutine
def refine(
    copies: Array,
    shifts: Shifts,
    positions: Array,
    gain: Array,
    moveout: float,
    bounds: Array,
    first: int,
    work: Workspace,
    out: Array,
) -> bool:
    """Measure the arrival whose window opens at sample `first`. Times in `out` are in samples.

    Receivers with zero `gain` are left out. Returns whether the fit settled within `bounds`.
    """
    taper, stack, slope, starts, delay, amplitude, weight = work
    window, receivers, two = index(len(taper)), len(positions), index(2)
    settled = False
    omega = coherence = energy = scatter = spread = live = 0.0
    for _ in range(_ROUNDS):
        for n in range(len(stack)):
            stack[n] = 0
        for m in range(receivers):
            steps = int(np.rint(moveout * positions[m] * PHASES))
            delay[m] = steps / PHASES
            opens = shifts.pad + steps // PHASES + first
            if opens < 2 or opens + len(stack) > shifts.length:
                return False
            starts[m] = (m * PHASES + steps % PHASES) * shifts.length + opens
            before = index(starts[m] - 2)
            for at in range(index(len(stack))):
                stack[at] += copies[before + at]
        bb = bd = dd = 0.0
        for n in range(len(taper)):
            slope[n] = (8 * (stack[n + 3] - stack[n + 1]) - (stack[n + 4] - stack[n])) / 12
            bb += taper[n] * stack[n + 2] * stack[n + 2]
            bd += taper[n] * stack[n + 2] * slope[n]
            dd += taper[n] * slope[n] * slope[n]
        determinant = bb * dd - bd * bd
        if not determinant > 0:
            return False
        omega, live, coherence = np.sqrt(dd / bb), 0.0, 0.0
        for m in range(receivers):
            yb = yd = yy = single(0)
            start = index(starts[m])
            for at in range(window):
                weighted = taper[at] * copies[start + at]
                yb += weighted * stack[at + two]
                yd += weighted * slope[at]
                yy += weighted * copies[start + at]
            weight[m] = 1.0 if gain[m] > 0 and yy > 0 else 0.0
            amplitude[m] = 0.0
            if weight[m]:
                a, c = (yb * dd - yd * bd) / determinant, (yd * bb - yb * bd) / determinant
                delay[m] -= np.arctan2(c * omega, a) / omega
                size = np.sqrt(a * a + c * c * omega * omega) + 1e-30
                amplitude[m] = np.log(size / gain[m])
                coherence += yb * abs(yb) / (bb * yy)
                live += 1
        fitted, scatter, spread = _line(positions, delay, weight)
        if np.isnan(fitted):
            return False
        coherence, energy = max(coherence / live, 0.0), bb / (live * live * len(taper))
        turn = (fitted - moveout) * omega * positions[receivers - 1]
        moveout += (fitted - moveout) * min(1.0, _LARGEST_STEP / (abs(turn) + 1e-30))
        if not bounds[0] < moveout < bounds[1]:
            return False
        settled = abs(turn) < 10 * _SETTLED
        if abs(turn) < _SETTLED:
            break
    if not settled:
        return False
    # The scatter has few degrees of freedom or none, so pool it with what the incoherent energy predicts.
    cycles = max(omega * len(taper) / (2 * np.pi), 1.0)
    predicted = (
        (1 - min(coherence, 1.0)) / max(coherence, 0.05) / (omega * omega * 2 * cycles) * live / (live - 1)
    )
    variance = (scatter + 2 * predicted) / live
    out[SLOWNESS], out[ERROR] = moveout, np.sqrt(variance / spread)
    out[COHERENCE], out[FREQUENCY], out[ENERGY] = min(coherence, 1.0), omega / (2 * np.pi), energy
    out[ATTENUATION] = -_line(positions, amplitude, weight)[0]
    return True


@subroutine
def semblance_at(
    copies: Array, shifts: Shifts, positions: Array, gain: Array, moveout: float, first: int, work: Workspace
) -> float:
    """Plain semblance, with no taper, of an arrival that `refine` has measured."""
    stack, window, total, live = work.stack, index(len(work.taper)), single(0), 0.0
    for n in range(window):
        stack[n] = 0
    for m in range(len(positions)):
        steps = int(np.rint(moveout * positions[m] * PHASES))
        opens = min(max(shifts.pad + steps // PHASES + first, 0), shifts.length - len(stack))
        start = index((m * PHASES + steps % PHASES) * shifts.length + opens)
        live += gain[m] > 0
        for n in range(window):
            stack[n] += copies[start + n]
            total += copies[start + n] * copies[start + n]
    coherent = single(0)
    for n in range(window):
        coherent += stack[n] * stack[n]
    return min(coherent / (live * total + 1e-30), 1.0)
