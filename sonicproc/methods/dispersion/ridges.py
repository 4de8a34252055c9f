"""The march from scale to scale that follows each mode (Aeron, Bose and Valero, section V)."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from sonicproc.compiled import integer, kernel
from sonicproc.methods.dispersion.morlet import SAMPLES_PER_SPREAD, Scalogram
from sonicproc.methods.dispersion.radon import SAME_DISTANCE, Gather, align, project, remaining_moveout
from sonicproc.methods.dispersion.tracks import MOST_PHASE_OVER_GROUP, lattice_spacing, receiver_patterns
from sonicproc.model import Array

_SPARE_SEEDS = 4  # energy peaks that may turn out to be no mode
_LEAST_SCALES = 4  # two bandwidths; noise alone is coherent over about one
_MOST_STEPS = 8  # towards a scale's best time and moveout; one or two are usual
_SETTLED = 0.15  # spreads, by which a last step may move the window's time, or one end of the array
_NEIGHBOURHOOD = 1.0  # spreads across the array, by which the moveout may differ from the previous scale's
_MOST_CHANGE = 0.6  # of the moveout: the same, for long wavelets
_JUMP = 0.15  # of the array's resolution in wavenumber: more than this between scales is another mode
_MOVEOUT, _ALPHA, _K, _SEMBLANCE, _TIME = range(5)


@dataclass(frozen=True)
class Ridges:
    """What the march found, in SI. There is an entry for each frame, mode and scale, in that order."""

    frame: Array
    mode: Array
    scale: Array
    moveout: Array
    attenuation: Array
    wavenumber: Array
    """At the scale's carrier: the paper's phi plus 2 pi carrier moveout."""
    semblance: Array
    time: Array
    stacks: Array
    """The projected baseband window, along a second axis."""

    def where(self, keep: Array) -> "Ridges":
        return Ridges(*(getattr(self, item.name)[keep] for item in fields(self)))


class _Search(NamedTuple):
    """For the frames that have the same receivers live."""

    nearest: int
    """To the reference. Marches start from its peaks."""
    gap: float
    aperture: float
    aliased: bool
    """Whether wavenumbers that differ by 2 pi over the least `gap` look just the same."""
    fastest: float
    slowest: float
    threshold: float
    floor: float


def follow_ridges(
    scalogram: Scalogram,
    live: Array,
    gather: Gather,
    limits: tuple[float, float],
    threshold: float,
    floor: float,
    modes: int,
) -> Ridges:
    """March up and down from the strongest peak of each frame, then from the strongest not yet covered.

    `live` is (frames, receivers), and `limits` bound the moveout (s/m). A march stops where the semblance is
    under `threshold`, the power under `floor` times its peak, or the mode is lost.
    """
    found = np.full((len(live), modes, len(scalogram.steps), 5), np.nan)
    stacks = np.empty((*found.shape[:3], len(gather.stack)), np.complex64)
    for pattern, frames in receiver_patterns(live):
        if pattern.any():
            used = gather.positions[pattern]
            gaps, nearest = np.diff(used), int(np.where(pattern, np.abs(gather.positions), np.inf).argmin())
            gap = float(gaps[gaps > SAME_DISTANCE].min())
            extent = gap, float(used[-1] - used[0]), bool(lattice_spacing(used) > 0.9 * gap)
            search = _Search(nearest, *extent, float(limits[0]), float(limits[1]), threshold, floor)
            _follow(scalogram, frames, gather, search, found, stacks)
    cells = np.nonzero(np.isfinite(found[..., _MOVEOUT]))
    moveout, alpha, k, semblance, time = found[cells].T
    return Ridges(cells[0], cells[1], cells[2], moveout, alpha, k, semblance, time, stacks[cells])


@kernel
def _seeds(scalogram: Scalogram, frame: int, receiver: int, seeds: Array) -> int:
    """List the scale, time and spectral power of each peak in time of one receiver's envelope; count them."""
    series, starts, counts, steps, _ = scalogram
    used: int = integer(0)
    for scale in range(len(steps)):
        start, before, here = starts[frame, scale] + receiver * counts[scale], math.inf, math.inf
        for at in range(counts[scale]):
            after = float(series[start + at].real ** 2 + series[start + at].imag ** 2)
            seeds[0, used], seeds[1, used], seeds[2, used] = (
                scale,
                (at - 1) * steps[scale],
                here * steps[scale],
            )
            used += (before < here) & (here >= after)
            before, here = here, after
    return used


@kernel
def _follow(
    scalogram: Scalogram, frames: Array, gather: Gather, search: _Search, found: Array, stacks: Array
) -> None:
    steps, position = scalogram.steps, gather.positions[search.nearest]
    seeds = np.empty((3, scalogram.counts.sum()))
    scales, times, powers = seeds[0], seeds[1], seeds[2]
    for frame in frames:
        used, mode, least = _seeds(scalogram, frame, search.nearest, seeds), integer(0), 0.0
        for _ in range(found.shape[1] + _SPARE_SEEDS):
            seed, power = -1, least
            for other in range(used):
                if powers[other] > power:
                    seed, power = other, powers[other]
            if mode == found.shape[1] or seed < 0:
                break
            start, least = integer(scales[seed]), max(least, search.floor * power)
            moveout, k = _scan(scalogram, frame, start, times[seed], gather, search)
            first = (start, times[seed] - moveout * position, moveout, k)
            length = _march(scalogram, frame, first, gather, search, mode, found[frame], stacks[frame])
            # What this ridge passes through seeds no other.
            for other in range(used):
                scale = integer(scales[other])
                passing = found[frame, mode, scale, _TIME] + found[frame, mode, scale, _MOVEOUT] * position
                if math.isnan(passing) and abs(scale - start) <= _LEAST_SCALES:
                    passing = times[seed]
                if other == seed or abs(times[other] - passing) < 2 * SAMPLES_PER_SPREAD * steps[scale]:
                    powers[other] = 0
            if length >= _LEAST_SCALES:
                mode += 1
            else:
                found[frame, mode] = np.nan


@kernel
def _scan(
    scalogram: Scalogram, frame: int, scale: int, time: float, gather: Gather, search: _Search
) -> tuple[float, float]:
    """The best moveout and k through a seed, with every alias that an uneven array might tell apart."""
    step, gap, position = scalogram.steps[scale], search.gap, gather.positions[search.nearest]
    stride = min(SAMPLES_PER_SPREAD * step / search.aperture, (search.slowest - search.fastest) / 8)
    best, moveout, k = 0.0, search.fastest, 0.0
    for trial in range(int((search.slowest - search.fastest) / stride) + 1):
        p = search.fastest + trial * stride
        start, count = scalogram.starts[frame, scale], scalogram.counts[scale]
        align(scalogram.series, start, count, (time - p * position) / step, p / step, gather)
        guess = 2 * math.pi * scalogram.carriers[scale] * p * MOST_PHASE_OVER_GROUP - math.pi / gap
        least_misfit = 2.0
        while least_misfit > 1 or (guess > -math.pi / gap and not search.aliased):
            semblance, _, wavenumber = project(gather, guess)
            if not 1 - semblance >= least_misfit / 2 - 1e-6:
                least_misfit = min(1 - semblance, 1.0) if semblance > 0 else 1.0
                if semblance > best:
                    best, moveout, k = semblance, p, wavenumber
            guess -= 2 * math.pi / gap
    return moveout, k


@kernel
def _march(
    scalogram: Scalogram,
    frame: int,
    first: tuple[int, float, float, float],
    gather: Gather,
    search: _Search,
    mode: int,
    found: Array,
    stacks: Array,
) -> int:
    """Follow one mode into found[mode] and stacks[mode], clear of the modes before it. Count its scales.

    It starts from the scale, time, moveout and k in `first`.
    """
    series, starts, counts, steps, carriers = scalogram
    (start, time, moveout, k), stack, peak, length = first, gather.stack, 0.0, 0
    for direction in (1, -1):
        for scale in range(
            start if direction > 0 else start - 1, len(steps) if direction > 0 else -1, direction
        ):
            if scale != start:
                before = scale - direction
                moveout, time = found[mode, before, _MOVEOUT], found[mode, before, _TIME]
                k = found[mode, before, _K] + 2 * math.pi * moveout * (carriers[scale] - carriers[before])
            step, spread, previous = steps[scale], SAMPLES_PER_SPREAD * steps[scale], moveout
            near = _NEIGHBOURHOOD * spread / search.aperture
            near = near if scale == start else min(near, _MOST_CHANGE * moveout)
            semblance, alpha, wavenumber, lost = 0.0, 0.0, k, True
            for attempt in range(_MOST_STEPS):
                align(series, starts[frame, scale], counts[scale], time / step, moveout / step, gather)
                semblance, alpha, wavenumber = project(gather, k)
                if not semblance > search.threshold / 2:
                    break
                tau, along, rise = remaining_moveout(gather)
                late = _uphill(stack) * step if attempt == 0 else 0.0
                moveout += min(max(tau * step, -near), near)
                if max(abs(tau) * step * search.aperture, abs(late)) < _SETTLED * spread:
                    alpha, wavenumber = alpha - tau * along.real, wavenumber - tau * along.imag
                    semblance, lost = semblance * (1 + rise), abs(moveout - previous) > near
                    break
                time += late
            power = 0.0
            for n in range(len(stack)):
                stacks[mode, scale, n] = stack[n]
                power += (stack[n].real ** 2 + stack[n].imag ** 2) * step
            peak = max(peak, power)
            lost |= abs(wavenumber - k) > _JUMP * 2 * math.pi / search.aperture
            lost |= not (semblance >= search.threshold and power > search.floor * peak)
            for earlier in range(mode):
                lost |= abs(found[earlier, scale, _TIME] - time) < spread
            if lost or not search.fastest <= moveout <= search.slowest:
                if scale == start:
                    return 0
                break
            for column, value in enumerate((moveout, alpha, wavenumber, semblance, time)):
                found[mode, scale, column] = value
            length += 1
    return length


@kernel
def _uphill(stack: Array) -> float:
    """Samples from the middle of the window to where the projected energy peaks, uphill from there."""
    top = middle = len(stack) // 2
    while 0 < top < len(stack) - 1:
        below = stack[top - 1].real ** 2 + stack[top - 1].imag ** 2
        here = stack[top].real ** 2 + stack[top].imag ** 2
        above = stack[top + 1].real ** 2 + stack[top + 1].imag ** 2
        if not max(below, above) > here:
            return float(top - middle + (above - below) / (2 * (2 * here - below - above) + 1e-30))
        top += 1 if above > below else -1
    return float(top - middle)
