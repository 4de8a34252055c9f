"""The march from scale to scale that follows each mode (Aeron, Bose and Valero, section V)."""

import math
from dataclasses import dataclass

import numpy as np

from sonicproc.compiled import integer, kernel
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, Scalogram
from sonicproc.methods.dispersion.radon import SAME_DISTANCE, align, project, receiver_pairs
from sonicproc.methods.dispersion.tracks import MOST_PHASE_OVER_GROUP
from sonicproc.model import Array

_SPARE_SEEDS = 4  # energy peaks that may turn out to be no mode
_LEAST_SCALES = 4  # two bandwidths; noise alone is coherent over about one
_REFINEMENTS = 3  # parabolic steps of the moveout, each on half the last one's stride
_NEIGHBOURHOOD = 2  # search steps on each side of the previous scale's moveout
_JUMP = 0.15  # of the array's resolution in wavenumber: more than this between scales is another mode
_MOVEOUT, _ALPHA, _K, _SEMBLANCE, _TIME = range(5)
Scales = tuple[Array, Array, Array]
"""A scalogram's bounds, steps and carriers."""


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

    `live` is (frames, receivers), and a window has `reach` samples on each side.
    """
    frames, scales = len(live), len(scalogram.steps)
    found = np.full((frames, modes, scales, 5), np.nan)
    stacks = np.zeros((frames, modes, scales, 2 * reach + 1), complex)
    pairs = receiver_pairs(positions)
    for frame in np.flatnonzero(live.any(axis=1)):
        used = positions[live[frame]]
        gaps, nearest = np.diff(used), int(np.where(live[frame], np.abs(positions), np.inf).argmin())
        _follow_frame(
            scalogram.series[frame],
            (scalogram.bounds, scalogram.steps, scalogram.carriers),
            positions,
            pairs,
            nearest,
            (gaps[gaps > SAME_DISTANCE].min(), used[-1] - used[0]),
            (float(limits[0]), float(limits[1])),
            threshold,
            floor,
            found[frame],
            stacks[frame],
        )
    moveout, alpha, k, semblance, time = np.moveaxis(found, 3, 0)
    return Ridges(moveout, alpha, k, semblance, time, stacks)


@kernel
def _seeds(coefficients: Array, bounds: Array, steps: Array, floor: float) -> Array:
    """The spectral power where one receiver's envelope has a strong peak in time, and 0 elsewhere."""
    power, density, strongest = np.empty(len(coefficients)), np.zeros(len(coefficients)), 0.0
    for at in range(len(power)):
        power[at] = coefficients[at].real ** 2 + coefficients[at].imag ** 2
    for scale in range(len(steps)):
        for at in range(max(bounds[scale], 1), min(bounds[scale + 1], len(power) - 1)):
            if power[at - 1] < power[at] >= power[at + 1]:
                density[at] = power[at] * steps[scale]
                strongest = max(strongest, density[at])
    for at in range(len(power)):
        if density[at] <= floor * strongest:
            density[at] = 0
    return density


@kernel
def _follow_frame(
    series: Array,
    scales: Scales,
    positions: Array,
    pairs: Array,
    nearest: int,
    extent: tuple[float, float],
    limits: tuple[float, float],
    threshold: float,
    floor: float,
    found: Array,
    stacks: Array,
) -> None:
    """Seed at the receiver `nearest`. `extent` is the least gap and the aperture of the live receivers."""
    bounds, steps, _ = scales
    seeds, mode = _seeds(series[nearest], bounds, steps, floor), integer(0)
    for _ in range(len(found) + _SPARE_SEEDS):
        seed = seeds.argmax()
        if mode == len(found) or not seeds[seed] > 0:
            return
        start = integer(np.searchsorted(bounds, seed, side="right") - 1)
        time, position = (seed - bounds[start]) * steps[start], positions[nearest]
        _march(
            series,
            scales,
            positions,
            pairs,
            (start, time, position),
            extent,
            limits,
            threshold,
            floor,
            mode,
            found,
            stacks,
        )
        # What this ridge passes through seeds no other.
        ridge, seeds[seed], length = found[mode], 0, 0
        for scale in range(len(steps)):
            passing = ridge[scale, _TIME] + ridge[scale, _MOVEOUT] * position
            length += not math.isnan(passing)
            if math.isnan(passing) and abs(scale - start) <= _LEAST_SCALES:
                passing = time
            for at in range(bounds[scale + 1] - bounds[scale]):
                if abs(at - passing / steps[scale]) < 2 * SAMPLES_PER_SPREAD:
                    seeds[bounds[scale] + at] = 0
        if length >= _LEAST_SCALES:
            mode += 1
        else:
            ridge[:] = np.nan


@kernel
def _march(
    series: Array,
    scales: Scales,
    positions: Array,
    pairs: Array,
    seed: tuple[int, float, float],
    extent: tuple[float, float],
    limits: tuple[float, float],
    threshold: float,
    floor: float,
    mode: int,
    found: Array,
    stacks: Array,
) -> None:
    """Follow one mode into found[mode] and stacks[mode], keeping clear of the modes before it."""
    (bounds, steps, carriers), (start, seed_time, seed_position) = scales, seed
    (gap, aperture), (fastest, slowest), width = extent, limits, stacks.shape[2]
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
