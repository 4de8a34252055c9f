"""Poles at separate frequencies, joined into tracks."""

import math

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array
from sonicproc.units import US_PER_FT

_USUAL_GROUP = 250 * US_PER_FT  # where the filter starts: midway between P and the Airy phase of a slow rock
_GROUP_SPREAD = 120 * US_PER_FT  # one sigma of that, so that the gate takes in both
_GROUP_WANDER = 150 * US_PER_FT  # over a factor e in frequency; a flexural wave in fast rock needs this much
_GATE = 3.0  # sigmas; a true pole is missed once in 370
_MODEL_ERROR = 0.015  # of the array's resolution: the least by which a pole strays from its curve
_LOST = 0.12  # of the resolution: a prediction this uncertain could meet another mode
_TIME_JUMP = 0.4  # of the later time; where aliases cross, this tells P from a much slower wave
_NOTCH = 0.15  # of the first pole's strength: what grows to double beyond such a low is another wave
_LEAST_POINTS = 4  # two fix a line, and a third can fall on it by chance


def link_poles(
    wavenumber: Array,
    error: Array,
    time: Array,
    strength: Array,
    frequencies: Array,
    spacing: float,
    aperture: float,
    least_span: float,
    tracks: int,
) -> tuple[Array, Array, Array]:
    """Follow up to `tracks` modes a frame, each from the strongest pole that is not yet taken.

    The first four arrays are (frames, frequencies, slots); a slot counts if its `strength` is above 0.
    A Kalman filter on wavenumber and group slowness predicts the next pole, across gaps too, with wavenumbers
    compared modulo 2 pi / spacing. The mode's arrival `time` may not jump.
    Tracks narrower than `least_span` (Hz) are spurious, and are dropped.

    Returns each track's frame, and two (tracks, frequencies) arrays: the slot, or -1, and the wavenumber
    without its jumps.
    """
    slots = np.full((len(wavenumber), tracks, len(frequencies)), -1)
    unwrapped = np.full(slots.shape, np.nan)
    resolution = 2 * np.pi / (aperture + spacing)
    variance = np.fmax(error, 0) ** 2 + (_MODEL_ERROR * resolution) ** 2
    free = np.array(strength, order="C")
    seeds = np.argsort(-free.reshape(len(free), -1), axis=1, kind="stable")
    _link(
        np.ascontiguousarray(wavenumber),
        np.ascontiguousarray(variance),
        np.ascontiguousarray(time),
        free,
        seeds,
        frequencies,
        2 * np.pi / spacing,
        _LOST * resolution,
        least_span,
        slots,
        unwrapped,
    )
    found = (slots >= 0).any(axis=2)
    return np.nonzero(found)[0], slots[found], unwrapped[found]


@kernel
def _link(
    wavenumber: Array,
    variance: Array,
    time: Array,
    free: Array,
    seeds: Array,
    frequencies: Array,
    period: float,
    lost: float,
    least_span: float,
    slots: Array,
    unwrapped: Array,
) -> None:
    count, width = free.shape[1], free.shape[2]
    for frame in range(len(free)):
        track = 0
        for seed in seeds[frame]:
            start, first_slot = seed // width, seed % width
            if track == slots.shape[1] or not free[frame, start, first_slot] > 0:
                continue
            slots[frame, track, start] = first_slot
            unwrapped[frame, track, start] = wavenumber[frame, start, first_slot]
            points, span = 1, 0.0
            for direction in (1, -1):
                k, slope = wavenumber[frame, start, first_slot], 2 * math.pi * _USUAL_GROUP
                var_k, shared = variance[frame, start, first_slot], 0.0
                var_slope, last = (2 * math.pi * _GROUP_SPREAD) ** 2, start
                arrival, weakest = time[frame, start, first_slot], free[frame, start, first_slot]
                for at in range(start + direction, count if direction > 0 else -1, direction):
                    step = frequencies[at] - frequencies[at - direction]
                    wander = (2 * math.pi * _GROUP_WANDER) ** 2 * abs(step) / frequencies[at]
                    k += slope * step
                    var_k += step * (2 * shared + step * (var_slope + wander / 3))
                    shared += step * (var_slope + wander / 2)
                    var_slope += wander
                    if var_k > lost**2 and last != at - direction:
                        break
                    best, nearest, innovation = -1, _GATE**2, 0.0
                    for slot in range(width):
                        miss = (wavenumber[frame, at, slot] - k + period / 2) % period - period / 2
                        distance = miss**2 / (var_k + variance[frame, at, slot])
                        when = time[frame, at, slot]
                        on_time = abs(when - arrival) < _TIME_JUMP * max(abs(when), abs(arrival))
                        if free[frame, at, slot] > 0 and on_time and distance < nearest:
                            best, nearest, innovation = slot, distance, miss
                    if best < 0:
                        continue
                    if weakest < min(_NOTCH * free[frame, start, first_slot], free[frame, at, best] / 2):
                        break
                    weakest = min(weakest, free[frame, at, best])
                    slots[frame, track, at], unwrapped[frame, track, at] = best, k + innovation
                    total = var_k + variance[frame, at, best]
                    k, slope = k + innovation * var_k / total, slope + innovation * shared / total
                    var_slope -= shared**2 / total
                    shared, var_k = shared * (1 - var_k / total), var_k * (1 - var_k / total)
                    arrival += (time[frame, at, best] - arrival) / 3
                    points, last = points + 1, at
                span += abs(frequencies[last] - frequencies[start])
            real = points >= _LEAST_POINTS and span >= least_span
            for at in range(count):
                if not real:
                    slots[frame, track, at], unwrapped[frame, track, at] = -1, math.nan
                elif slots[frame, track, at] >= 0:
                    free[frame, at, slots[frame, track, at]] = 0
            track += real
