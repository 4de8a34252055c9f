"""Head waves through flat beds, timed by the integral of slowness between source and receiver."""

from dataclasses import dataclass

import numpy as np

from sonicproc.units import US_PER_FT

VP_VS = 1.75
MUD_DELAY = 120e-6


@dataclass(frozen=True)
class Beds:
    """Beds between successive `tops` (m), with their P slownesses (s/m)."""

    tops: np.ndarray
    slowness: np.ndarray

    def time_to(self, depth):
        return np.interp(depth, self.tops, np.cumsum(np.r_[0, np.diff(self.tops) * self.slowness]))

    def mean_slowness(self, depth, length):
        return (self.time_to(depth + length / 2) - self.time_to(depth - length / 2)) / length


def alternating_beds(top, bottom, thickness, fast=60, slow=100, seed=0):
    """Beds of `thickness` (m), each within 10%, by turns near the `fast` and `slow` slownesses (us/ft)."""
    random = np.random.default_rng(seed)
    count = int((bottom - top + 20) / thickness * 1.2) + 2
    tops = top - 10 + np.cumsum(np.r_[0, thickness * random.uniform(0.9, 1.1, count)])
    slowness = np.where(np.arange(count) % 2, slow, fast) * random.uniform(0.95, 1.05, count)
    return Beds(tops, slowness * US_PER_FT)


def record(
    beds, depth, geometry, samples=384, frequency=12e3, noise=0.0, source_below=True, seed=0, wall=None
):
    """(frames, receivers, samples) of P and a stronger S. `noise` is rms over the peak of P.

    `wall(depth)` is the time (s) that a cave adds at either end of the path.
    """
    away = -1 if source_below else 1
    source = depth[:, None] - away * geometry.centre
    travel = np.abs(beds.time_to(depth[:, None] + away * geometry.positions) - beds.time_to(source))
    caves = wall(source) + wall(depth[:, None] + away * geometry.positions) if wall else 0 * travel
    since_mud = geometry.times(samples) - MUD_DELAY - caves[..., None]

    def pulse(arrival, cycles_a_second):
        cycles = np.maximum(since_mud - arrival[..., None], 0) * cycles_a_second
        return (cycles * np.exp(1 - cycles)) ** 3 * np.sin(2 * np.pi * cycles)

    waves = pulse(travel, frequency) + 3 * pulse(VP_VS * travel, 0.7 * frequency)
    return waves + noise * np.random.default_rng(seed).normal(size=waves.shape)
