"""The march from scale to scale that follows each mode (Aeron, Bose and Valero, section V)."""

import math
from dataclasses import dataclass

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, Scalogram
from sonicproc.methods.dispersion.radon import align, project, receiver_pairs
from sonicproc.methods.dispersion.tracks import MOST_PHASE_OVER_GROUP
from sonicproc.model import Array

_SPARE_SEEDS = 4  # energy peaks that may turn out to be no mode
_LEAST_SCALES = 4
_REFINEMENTS = 3
_NEIGHBOURHOOD = 2  # search steps on each side of the previous scale's moveout
_JUMP = 0.15  # of the array's resolution in wavenumber: more than this between scales is another mode
_MOVEOUT, _ALPHA, _K, _SEMBLANCE, _TIME = range(5)


@dataclass(frozen=True)
class Ridges:
    """What the march found, as (frames, modes, scales) in SI; NaN where it did not go."""

    moveout: Array
    attenuation: Array
    wavenumber: Array
    """At the scale's carrier: the paper's phi plus 2 pi carrier moveout."""
    semblance: Array
    time: Array
    stacks: Array
    """The projected baseband window, along a fourth axis."""


def follow_ridges(
    scalogram: Scalogram,
    live: Array,
    positions: Array,
    limits: tuple[float, float],
    reach: int,
    threshold: float,
    floor: float,
    modes: int,
) -> Ridges:
    """March up and down from the strongest peak of each frame, then from the strongest not yet covered.

    `positions` (m) are from the reference receiver and `limits` bound the moveout (s/m). A march stops where
    the semblance is under `threshold`, the power under `floor` times its peak, or the mode is lost.
    """
    frames, scales = len(live), len(scalogram.steps)
    found = np.full((frames, modes, scales, 5), np.nan)
    stacks = np.zeros((frames, modes, scales, 2 * reach + 1), complex)
    pairs = receiver_pairs(positions)
    scale_of = np.repeat(np.arange(scales), np.diff(scalogram.bounds))
    times = (np.arange(len(scale_of)) - scalogram.bounds[scale_of]) * scalogram.steps[scale_of]
    spreads = SAMPLES_PER_SPREAD * scalogram.steps
    for frame in np.flatnonzero(live.any(axis=1)):
        series, used = scalogram.series[frame], positions[live[frame]]
        gaps = np.diff(used)
        nearest = int(np.where(live[frame], np.abs(positions), np.inf).argmin())
        seeds, power = _peaks(series[nearest], scalogram.steps, scale_of, floor)
        mode = 0
        for _ in range(modes + _SPARE_SEEDS):
            if mode == modes or not len(seeds):
                break
            seed = seeds[power.argmax()]
            _march(
                series,
                scalogram.bounds,
                scalogram.steps,
                scalogram.carriers,
                positions,
                pairs,
                scale_of[seed],
                times[seed],
                positions[nearest],
                gaps[gaps > 1e-4].min(),
                used[-1] - used[0],
                limits[0],
                limits[1],
                threshold,
                floor,
                mode,
                found[frame],
                stacks[frame],
            )
            ridge = found[frame, mode]
            passing = ridge[:, _TIME] + ridge[:, _MOVEOUT] * positions[nearest]
            around = slice(max(scale_of[seed] - _LEAST_SCALES, 0), scale_of[seed] + _LEAST_SCALES + 1)
            passing[around] = np.where(np.isnan(passing[around]), times[seed], passing[around])
            left = ~(np.abs(times[seeds] - passing[scale_of[seeds]]) < 2 * spreads[scale_of[seeds]]) & (
                seeds != seed
            )
            seeds, power = seeds[left], power[left]
            if np.isfinite(ridge[:, _TIME]).sum() >= _LEAST_SCALES:
                mode += 1
            else:
                ridge[:] = np.nan
    moveout, alpha, k, semblance, time = np.moveaxis(found, 3, 0)
    return Ridges(moveout, alpha, k, semblance, time, stacks)


def _peaks(coefficients: Array, steps: Array, scale_of: Array, floor: float) -> tuple[Array, Array]:
    """Where one receiver's envelope peaks in time, and the spectral power there."""
    power = coefficients.real**2 + coefficients.imag**2
    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    density = power[peaks] * steps[scale_of[peaks]]
    strong = density > floor * density.max(initial=0)
    return peaks[strong], density[strong]


@kernel
def _march(
    series: Array,
    bounds: Array,
    steps: Array,
    carriers: Array,
    positions: Array,
    pairs: Array,
    start: int,
    seed_time: float,
    seed_position: float,
    gap: float,
    aperture: float,
    fastest: float,
    slowest: float,
    threshold: float,
    floor: float,
    mode: int,
    found: Array,
    stacks: Array,
) -> None:
    """Follow one mode into found[mode] and stacks[mode], keeping clear of the modes before it."""
    width = stacks.shape[2]
    aligned = np.empty((len(positions), width), np.complex128)
    ridge = found[mode]

    # The whole range of moveouts, each with every alias that an uneven array might tell apart.
    step, stack = steps[start], stacks[mode, start]
    stride = min(step / aperture, (slowest - fastest) / 8)
    best, moveout, k = 0.0, 0.0, 0.0
    for trial in range(int((slowest - fastest) / stride) + 1):
        p = fastest + trial * stride
        middle = (seed_time - p * seed_position) / step
        align(series, bounds[start], bounds[start + 1] - bounds[start], positions, middle, p / step, aligned)
        guess, least_misfit = 2 * math.pi * carriers[start] * p * MOST_PHASE_OVER_GROUP - math.pi / gap, 2.0
        while least_misfit > 1 or guess > -math.pi / gap:
            semblance, _, wavenumber = project(aligned, positions, pairs, guess, stack)
            if not 1 - semblance >= least_misfit / 2 + 1e-9:
                least_misfit = min(1 - semblance, 1.0) if semblance > 0 else 1.0
                if semblance > best:
                    best, moveout, k = semblance, p, wavenumber
            guess -= 2 * math.pi / gap
    time, peak = seed_time - moveout * seed_position, 0.0

    for direction in (1, -1):
        for scale in range(
            start if direction > 0 else start - 1, len(steps) if direction > 0 else -1, direction
        ):
            if scale != start:
                before = ridge[scale - direction]
                moveout, time = before[_MOVEOUT], before[_TIME]
                k = before[_K] + 2 * math.pi * moveout * (carriers[scale] - carriers[scale - direction])
            step, stack, low = steps[scale], stacks[mode, scale], bounds[scale]
            count = bounds[scale + 1] - low

            # The window goes where the projected energy peaks, uphill from where it was.
            align(series, low, count, positions, time / step, moveout / step, aligned)
            project(aligned, positions, pairs, k, stack)
            top = width // 2
            while top + 1 < width and abs(stack[top + 1]) > abs(stack[top]):
                top += 1
            while top > 0 and abs(stack[top - 1]) > abs(stack[top]):
                top -= 1
            time += (top - width // 2) * step

            stride, moves, refined = min(step / aperture, moveout / 4), 0, 0
            semblance, alpha, wavenumber = 0.0, 0.0, k
            while refined < _REFINEMENTS and moves <= _NEIGHBOURHOOD:
                below = above = 0.0
                for side in (-1, 1, 0):
                    align(
                        series, low, count, positions, time / step, (moveout + side * stride) / step, aligned
                    )
                    semblance, alpha, wavenumber = project(aligned, positions, pairs, k, stack)
                    below, above = semblance if side < 0 else below, semblance if side > 0 else above
                refined += 1
                if max(below, above) > semblance:
                    moveout += stride if above > below else -stride
                    moves, refined = moves + 1, refined - 1
                elif refined < _REFINEMENTS and below + above < 2 * semblance:
                    moveout += stride * (above - below) / (2 * (2 * semblance - below - above))
                    stride /= 2

            power = 0.0
            for n in range(width):
                power += (stack[n].real ** 2 + stack[n].imag ** 2) * step
            peak = max(peak, power)
            lost = moves > _NEIGHBOURHOOD or abs(wavenumber - k) > _JUMP * 2 * math.pi / aperture
            for earlier in range(mode):
                lost = lost or abs(found[earlier, scale, _TIME] - time) < SAMPLES_PER_SPREAD * step
            if lost or not (
                semblance >= threshold and power > floor * peak and fastest <= moveout <= slowest
            ):
                if scale == start:
                    return
                break
            here = ridge[scale]
            here[_MOVEOUT], here[_ALPHA], here[_K] = moveout, alpha, wavenumber
            here[_SEMBLANCE], here[_TIME] = semblance, time
